"""Rules that contradict one another, and rules that do nothing."""

from collections.abc import Iterator, Sequence

from xaclint.files.diagnostics import Diagnostic, Related, error, warning
from xaclint.operations.sets import Operations, equal_sets, intersect, subtract, unite
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.matching import match, match_fields, spelled_out
from xaclint.policy.model import Rule
from xaclint.policy.permissions import Matched, Permissions


def lint_rules(permissions: Permissions) -> Iterator[Diagnostic]:
    conflicts = list(_conflicts(permissions))
    yield from conflicts
    if not conflicts:
        yield from _overridden(permissions)
    for side in (permissions.allow_rules, permissions.deny_rules):
        yield from _duplicates(side)
        for matched in side:
            yield from _idle_exceptions(permissions.graph, matched.rule)


def _conflicts(permissions: Permissions) -> Iterator[Diagnostic]:
    graph = permissions.graph
    contested = intersect(permissions.allow_matches, permissions.denied_by_rule)
    if not contested:
        return
    allows = [_spelled_out(graph, matched, contested) for matched in permissions.allow_rules]
    spelled_as_allowed = unite(allow.operations for allow in allows)
    for matched in permissions.deny_rules:
        deny = _spelled_out(graph, matched, spelled_as_allowed)
        if not deny.operations:
            continue
        for allow in allows:
            if both := intersect(deny.operations, allow.operations):
                message = f"`{next(graph.each(both))}` is spelled out as both allowed and denied"
                note = "help: remove it from one side"
                related = [Related("allowed here", allow.rule.span)]
                fault = error("conflicting-rules", message, deny.rule.span, note, related=related)
                yield fault._replace(label="denied here")


def _spelled_out(graph: TypeGraph, matched: Matched, among: Operations) -> Matched:
    """A rule with those of these operations that it names with no glob and no field left out."""
    operations = intersect(matched.operations, among)
    plain = spelled_out(matched.rule)
    if not operations or plain is None:
        return Matched(matched.rule, {})
    return Matched(matched.rule, intersect(operations, match_fields(graph, plain)))


def _overridden(permissions: Permissions) -> Iterator[Diagnostic]:
    for allow in permissions.allow_rules:
        if not allow.operations or intersect(allow.operations, permissions.allowed):
            continue
        related = []
        for deny in permissions.deny_rules:
            if intersect(deny.operations, allow.operations):
                related.append(Related("denied here", deny.rule.span))
        message = "this rule allows nothing: `deny` wins for every operation that it matches"
        yield warning("overridden-allow", message, allow.rule.span, related=related[:3])


def _duplicates(side: Sequence[Matched]) -> Iterator[Diagnostic]:
    sets = {number: each.operations for number, each in enumerate(side) if each.operations}
    for group in equal_sets(sets):
        earlier, *later = (side[number].rule for number in group)
        for rule in later:
            # A later rule that adds `keep` does say something new.
            if rule.keep and not earlier.keep:
                continue
            message = "this rule matches the same operations as an earlier one"
            related = [Related("the earlier rule", earlier.span)]
            yield warning("duplicate-rule", message, rule.span, related=related)


def _idle_exceptions(graph: TypeGraph, rule: Rule) -> Iterator[Diagnostic]:
    if not rule.exceptions:
        return
    left = match_fields(graph, rule)
    # An empty rule is an error of its own.
    if not left:
        return
    for exception in rule.exceptions:
        excepted = match(graph, exception)
        if not intersect(left, excepted):
            message = "this `except` takes nothing out of its rule"
            yield warning("unused-except", message, exception.span)
        left = subtract(left, excepted)
        yield from _idle_exceptions(graph, exception)
