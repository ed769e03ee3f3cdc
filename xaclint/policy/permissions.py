"""What a policy allows and denies, and which rule says so."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import Literal, NamedTuple

from xaclint.operations.bits import has
from xaclint.operations.grammar import Grammar
from xaclint.operations.grid import Vertices
from xaclint.operations.names import TOP, Place
from xaclint.operations.operation import Step
from xaclint.operations.sets import Operations, compacted, subtract, unite
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.matching import match
from xaclint.policy.model import Policy, Rule
from xaclint.policy.places import Places
from xaclint.policy.scopes import Scopes

Status = Literal["allow", "deny", "unset"]


class Ruling(NamedTuple):
    """What a policy says of one step."""

    status: Status
    rule: Rule | None = None
    """The first rule that says so. None when `default` does, or nothing does."""


class Matched(NamedTuple):
    rule: Rule
    operations: Operations


class Grant(NamedTuple):
    """What one allow rule matches in one place."""

    rule: Rule
    mask: OperationMask


class GrantRow(NamedTuple):
    """The targets that one allow rule grants to one source among an element's children."""

    rule: Rule
    targets: Vertices


class Permissions:
    """`deny` wins over `allow`, and both over `default`. What is left is unset.

    The analysis sees only `allowed` and `denied`, and never a rule.
    """

    def __init__(self, policy: Policy, grammar: Grammar, base: TypeGraph):
        """Raises `BudgetSpentError` when the policy's paths tell too many places apart."""
        self.policy = policy
        self.grammar = grammar
        self.places = Places(base, Scopes(policy))
        self.graph = graph = self.places.graph
        self.default = policy.default.text if policy.default else None
        self.allow_rules = list(map(self._matched_allow, policy.allow))
        self.deny_rules = list(map(self._matched, policy.deny))
        self.denied_by_rule: Operations = unite(m.operations for m in self.deny_rules)
        self.allow_matches: Operations = unite(m.operations for m in self.allow_rules)
        """What the allow rules stand for, before any deny rule overrides them."""

        granted = self.allow_matches
        if self.default == "allow":
            granted = graph.valid
        if self.default == "allow" and grammar.has_top:
            granted = unite([_below_top(graph.valid), self.allow_matches])
        self.allowed: Operations = subtract(granted, self.denied_by_rule)
        self.denied: Operations = self.denied_by_rule
        if self.default == "deny" or (self.total and grammar.has_top):
            self.denied = subtract(graph.valid, self.allowed)
        self.grants_by_source = cache(self._index_by_source)

    def _matched(self, rule: Rule) -> Matched:
        return Matched(rule, compacted(match(self.places, rule)))

    def _matched_allow(self, rule: Rule) -> Matched:
        """Only a rule that spells `/` lets a file be created or deleted."""
        matched = self._matched(rule)
        if self.grammar.has_top and not rule.spells_top:
            return Matched(rule, _below_top(matched.operations))
        return matched

    def decide(self, step: Step) -> Ruling:
        """Whether a valid step is allowed, denied or unset, and by which rule."""
        if self.graph.holds(self.allowed, step):
            return Ruling("allow", self._first_allow_rule(step))
        if self.graph.holds(self.denied, step):
            return Ruling("deny", self._first_deny_rule(step))
        return Ruling("unset")

    @property
    def total(self) -> bool:
        """Whether every valid operation is allowed or denied."""
        return self.default is not None

    @cached_property
    def locked(self) -> Operations:
        """The grants of rules marked `keep: true`, which no repair may withdraw."""
        matched = unite(m.operations for m in self.allow_rules if m.rule.keep)
        return subtract(matched, self.denied_by_rule)

    def grants(self, place: Place) -> Iterator[Grant]:
        """The allow rules about a place, in order."""
        for matched in self._allow_rules_by_place.get(place, ()):
            yield Grant(matched.rule, matched.operations[place])

    def _first_allow_rule(self, step: Step) -> Rule | None:
        table = self.graph.tables[step.place.name]
        # A choice may have thousands of rules, so steps on children go by the index.
        if pair := table.pair(step.operation):
            source, target = pair
            rows = self.grants_by_source(step.place)[source]
            return next((row.rule for row in rows if has(row.targets, target)), None)
        bit = table.bit(step.operation)
        return next((grant.rule for grant in self.grants(step.place) if grant.mask & bit), None)

    def _first_deny_rule(self, step: Step) -> Rule | None:
        for matched in self.deny_rules:
            if self.graph.holds(matched.operations, step):
                return matched.rule
        return None

    @cached_property
    def _allow_rules_by_place(self) -> dict[Place, list[Matched]]:
        by_place: dict[Place, list[Matched]] = {}
        for matched in self.allow_rules:
            for place in matched.operations:
                by_place.setdefault(place, []).append(matched)
        return by_place

    def _index_by_source(self, place: Place) -> list[list[GrantRow]]:
        """For each source among a place's children, the targets that each rule grants it."""
        table = self.graph.tables[place.name]
        by_source: list[list[GrantRow]] = [[] for _ in range(table.grid.size)]
        for grant in self.grants(place):
            for source, targets in table.grid.filled_rows(table.pairs(grant.mask)):
                by_source[source].append(GrantRow(grant.rule, targets))
        return by_source


def _below_top(operations: Operations) -> Operations:
    return {place: mask for place, mask in operations.items() if place.name != TOP}
