"""Rules that contradict one another, and rules that do nothing."""

from collections.abc import Iterator, Sequence

from xaclint.files.diagnostics import Diagnostic, Related, error, warning
from xaclint.operations.sets import Operations, equal_sets, intersect, subtract, unite
from xaclint.operations.space import Space
from xaclint.policy.matching import match, match_fields, spelled_out
from xaclint.policy.model import Rule
from xaclint.policy.permissions import Matched, Permissions


def lint_rules(permissions: Permissions) -> Iterator[Diagnostic]:
    conflicts = list(_conflicts(permissions))
    yield from conflicts
    if not conflicts:
        yield from _overridden(permissions)
    for rules in (permissions.allow_rules, permissions.deny_rules):
        yield from _duplicates(rules)
        for rule, _ in rules:
            yield from _idle_exceptions(permissions.space, rule)


def _conflicts(permissions: Permissions) -> Iterator[Diagnostic]:
    space = permissions.space
    contested = intersect(permissions.allow_matches, permissions.denied_by_rule)
    if not contested:
        return
    allows = [(m.rule, _spelled_out(space, m, contested)) for m in permissions.allow_rules]
    spelled = unite(operations for _, operations in allows)
    for matched in permissions.deny_rules:
        denied = _spelled_out(space, matched, spelled)
        for rule, allowed in allows if denied else ():
            if both := intersect(denied, allowed):
                message = f"`{next(space.each(both))}` is spelled out as both allowed and denied"
                related = [Related("allowed here", rule.span)]
                found = error("conflicting-rules", message, matched.rule.span, related=related)
                yield found._replace(label="denied here", notes=("help: remove it from one side",))


def _spelled_out(space: Space, matched: Matched, among: Operations) -> Operations:
    """Those of a rule's operations that it names with no glob and no field left out."""
    operations, plain = intersect(matched.operations, among), spelled_out(matched.rule)
    return intersect(operations, match_fields(space, plain)) if operations and plain else {}


def _overridden(permissions: Permissions) -> Iterator[Diagnostic]:
    for rule, operations in permissions.allow_rules:
        if operations and not intersect(operations, permissions.allowed):
            denies = [m.rule for m in permissions.deny_rules if intersect(m.operations, operations)]
            related = [Related("denied here", deny.span) for deny in denies[:3]]
            message = "this rule allows nothing: `deny` wins for every operation that it matches"
            yield warning("overridden-allow", message, rule.span, related=related)


def _duplicates(rules: Sequence[Matched]) -> Iterator[Diagnostic]:
    for first, *later in equal_sets({n: m.operations for n, m in enumerate(rules) if m.operations}):
        earlier = rules[first].rule
        for rule in (rules[number].rule for number in later):
            if earlier.keep or not rule.keep:
                message = "this rule matches the same operations as an earlier one"
                related = [Related("the earlier rule", earlier.span)]
                yield warning("duplicate-rule", message, rule.span, related=related)


def _idle_exceptions(space: Space, rule: Rule) -> Iterator[Diagnostic]:
    left = match_fields(space, rule) if rule.exceptions else {}
    for exception in rule.exceptions if left else ():
        excepted = match(space, exception)
        if not intersect(left, excepted):
            message = "this `except` takes nothing out of its rule"
            yield warning("unused-except", message, exception.span)
        left = subtract(left, excepted)
        yield from _idle_exceptions(space, exception)
