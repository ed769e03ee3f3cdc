"""What a policy allows and denies, and which rule says so."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

from xaclint.operations.sets import Operation, Operations, stored, subtract, unite
from xaclint.operations.space import Space
from xaclint.policy.matching import match
from xaclint.policy.model import Policy, Rule


class Matched(NamedTuple):
    rule: Rule
    operations: Operations


class Permissions:
    """`deny` wins over `allow`, and both over `default`. What is left is unset."""

    def __init__(self, policy: Policy, space: Space):
        self.policy = policy
        self.space = space
        self.default = policy.default.text if policy.default else None
        self.allow_rules = [Matched(rule, stored(match(space, rule))) for rule in policy.allow]
        self.deny_rules = [Matched(rule, stored(match(space, rule))) for rule in policy.deny]
        self.denied_by_rule: Operations = unite(m.operations for m in self.deny_rules)
        self.allow_matches: Operations = unite(m.operations for m in self.allow_rules)
        """What the allow rules stand for, before any deny rule overrides them."""
        granted = space.valid if self.default == "allow" else self.allow_matches
        self.allowed: Operations = subtract(granted, self.denied_by_rule)
        self.denied: Operations = self.denied_by_rule
        if self.default == "deny":
            self.denied = subtract(space.valid, self.allowed)
        self.rules_from = cache(self._index_by_source)

    @property
    def total(self) -> bool:
        return self.default is not None

    @cached_property
    def kept(self) -> Operations:
        """The grants of rules marked `keep: true`, which no repair may withdraw."""
        kept = unite(m.operations for m in self.allow_rules if m.rule.keep)
        return subtract(kept, self.denied_by_rule)

    def granting_rule(self, operation: Operation) -> Rule | None:
        """The first allow rule for an operation. None when only `default` can allow it."""
        table = self.space.tables[operation.element]
        if pair := table.pair(operation):
            rules = self.rules_from(table.name)[pair[0]]
            return next((rule for rule, targets in rules if targets >> pair[1] & 1), None)
        bit = table.bit(operation)
        return next((rule for rule, mask in self.grants(table.name) if mask & bit), None)

    def denying_rule(self, operation: Operation) -> Rule | None:
        holding = (m.rule for m in self.deny_rules if self.space.holds(m.operations, operation))
        return next(holding, None)

    def grants(self, element: str) -> Iterator[tuple[Rule, int]]:
        """The allow rules about an element, in order, each with its operations there."""
        return ((rule, operations[element]) for rule, operations in self._about.get(element, ()))

    @cached_property
    def _about(self) -> dict[str, list[Matched]]:
        about: dict[str, list[Matched]] = {}
        for matched in self.allow_rules:
            for name in matched.operations:
                about.setdefault(name, []).append(matched)
        return about

    def _index_by_source(self, element: str) -> list[list[tuple[Rule, int]]]:
        """For each source among an element's children, the targets that each rule grants it."""
        grid = self.space.tables[element].grid
        by_source: list[list[tuple[Rule, int]]] = [[] for _ in range(grid.size)]
        for rule, mask in self.grants(element):
            for source, targets in grid.filled_rows(mask):
                by_source[source].append((rule, targets))
        return by_source
