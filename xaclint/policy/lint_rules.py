"""Rules that contradict one another, and rules that do nothing."""

from collections.abc import Iterator, Sequence

from xaclint.files.diagnostics import Diagnostic, Related, error, warning
from xaclint.operations.sets import Operations, equal_sets, intersect, subtract, unite
from xaclint.policy.fields import with_field
from xaclint.policy.matching import match, match_fields, spelled_out
from xaclint.policy.model import Rule
from xaclint.policy.permissions import Matched, Permissions
from xaclint.policy.places import Places
from xaclint.policy.scopes import under_fact


def lint_rules(permissions: Permissions) -> Iterator[Diagnostic]:
    places = permissions.places
    conflicts = list(_conflicts(permissions))
    yield from conflicts
    if not conflicts:
        yield from _overridden(permissions)
    for side in (permissions.allow_rules, permissions.deny_rules):
        yield from _duplicates(places, side)
        for matched in side:
            if any(_idle_exceptions(places, matched.rule)):
                yield from _idle_exceptions(places.revealing(matched.rule), matched.rule)


def _conflicts(permissions: Permissions) -> Iterator[Diagnostic]:
    places = permissions.places
    contested = intersect(permissions.allow_matches, permissions.denied_by_rule)
    if not contested:
        return
    allows = [_spelled_out(places, matched, contested) for matched in permissions.allow_rules]
    spelled_as_allowed = unite(allow.operations for allow in allows)
    for matched in permissions.deny_rules:
        deny = _spelled_out(places, matched, spelled_as_allowed)
        if deny.operations and places.graph.schema.openings:
            from xaclint.policy.lint_undeclared import as_meant

            deny = deny._replace(operations=as_meant(permissions, deny.rule, deny.operations))
        if not deny.operations:
            continue
        for allow in allows:
            both = intersect(deny.operations, allow.operations)
            if both and (both := intersect(both, _by_same_paths(places, allow.rule, deny.rule))):
                step = next(places.graph.each(both))
                message = f"`{step}` is spelled out as both allowed and denied"
                note = "help: remove it from one side"
                related = [Related("allowed here", allow.rule.span)]
                fault = error("conflicting-rules", message, deny.rule.span, note, related=related)
                yield fault._replace(label="denied here")


def _spelled_out(places: Places, matched: Matched, among: Operations) -> Matched:
    """The part of a rule that has no glob and no field left out, with its share of `among`."""
    operations = intersect(matched.operations, among)
    plain = spelled_out(matched.rule)
    if not operations or plain is None:
        return Matched(matched.rule, {})
    return Matched(plain, intersect(operations, match_fields(places, plain)))


def _by_same_paths(places: Places, allow: Rule, deny: Rule) -> Operations:
    """What `deny` matches by a path that `allow` has too. A narrower path is no contradiction."""
    allowed_paths = {word.as_path for word in allow.subjects}
    shared = [word for word in deny.subjects if word.as_path in allowed_paths]
    if not shared or under_fact(allow) != under_fact(deny):
        return {}
    return match_fields(places, with_field(deny, "edit" if deny.verb == "edit" else "in", shared))


def _overridden(permissions: Permissions) -> Iterator[Diagnostic]:
    for allow in permissions.allow_rules:
        if intersect(allow.operations, permissions.allowed):
            continue
        places = permissions.places.revealing(allow.rule)
        operations = match(places, allow.rule)
        if not operations:
            continue
        if intersect(operations, places.spread(permissions.allowed, permissions.places)):
            continue
        related = []
        for deny in permissions.deny_rules:
            if intersect(places.spread(deny.operations, permissions.places), operations):
                related.append(Related("denied here", deny.rule.span))
        message = "this rule allows nothing: `deny` wins for every operation that it matches"
        yield warning("overridden-allow", message, allow.rule.span, related=related[:3])


def _duplicates(places: Places, side: Sequence[Matched]) -> Iterator[Diagnostic]:
    sets = {number: each.operations for number, each in enumerate(side) if each.operations}
    for group in equal_sets(sets):
        earlier, *later = (side[number].rule for number in group)
        for rule in later:
            # A later rule that adds `keep` does say something new.
            if rule.keep and not earlier.keep:
                continue
            # Two rules may differ only where a blanket rule hides them.
            if (places.hides(rule) or places.hides(earlier)) and rule.summary != earlier.summary:
                continue
            message = "this rule matches the same operations as an earlier one"
            related = [Related("the earlier rule", earlier.span)]
            yield warning("duplicate-rule", message, rule.span, related=related)


def _idle_exceptions(places: Places, rule: Rule) -> Iterator[Diagnostic]:
    if not rule.exceptions:
        return
    left = match_fields(places, rule)
    # An empty rule is an error of its own.
    if not left:
        return
    for exception in rule.exceptions:
        excepted = match(places, exception)
        if not intersect(left, excepted):
            message = "this `except` takes nothing out of its rule"
            yield warning("unused-except", message, exception.span)
        left = subtract(left, excepted)
        yield from _idle_exceptions(places, exception)
