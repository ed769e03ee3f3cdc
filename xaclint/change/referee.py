"""What a policy says of a step on a real element, which its graph of places may never have seen."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from xaclint.change.elements import Value
from xaclint.operations.bits import EMPTY, is_within
from xaclint.operations.grid import Vertices
from xaclint.operations.names import ElementName, Place
from xaclint.operations.operation import Operation, Step
from xaclint.policy.facts import Facts
from xaclint.policy.globs import glob_matches
from xaclint.policy.labels import NO_LABEL, fits, holds
from xaclint.policy.model import Rule, Word
from xaclint.policy.paths import Comparison, Label
from xaclint.policy.permissions import Permissions, Ruling
from xaclint.policy.scopes import under_fact
from xaclint.schema.domains import normalized
from xaclint.schema.model import Attribute


class Decision(NamedTuple):
    ruling: Ruling
    is_modelled: bool
    """Whether the step is valid in its place, so that a proof of consistency covers it."""

    @property
    def grants(self) -> bool:
        return self.is_modelled and self.ruling.status == "allow"


class Referee:
    def __init__(self, permissions: Permissions):
        self._permissions = permissions
        self._graph = permissions.graph
        self.places = permissions.places
        self.guards = self.places.guards
        self.decision = cache(self._find_decision)
        self.facts = cache(self.places.after)
        self.tests = cache(self._find_tests)
        self.allowed_rows = cache(self._find_allowed_rows)

    def _find_tests(self, element: str, attribute: str) -> tuple[Comparison, ...]:
        """The comparisons that paths make on one attribute of the elements of a name."""
        comparisons = self.places.scopes.automaton.comparisons(element)
        return tuple(each for each in comparisons if fits(each.attribute, attribute))

    def has_tests(self, element: str) -> bool:
        return bool(self.places.scopes.automaton.comparisons(element))

    def holding(self, element: str, attribute: Attribute, text: str | None) -> Label:
        """The comparisons that one value of an attribute makes true."""
        tests = self.tests(element, attribute.name)
        if text is None or not tests:
            return NO_LABEL
        value = normalized(attribute, text)
        return frozenset(each for each in tests if holds(each, attribute, value))

    def label(self, element: str, values: Iterable[Value]) -> Label:
        label = NO_LABEL
        for value in values:
            label |= self.holding(element, value.attribute, value.text)
        return label

    def _place(self, name: str, facts: Facts) -> Place:
        if not self.places.has_paths:
            return Place(ElementName(name))
        return Place(ElementName(name), self.places.context(facts))

    def knows(self, name: str, facts: Facts) -> bool:
        """Whether some valid document has such an element."""
        return self._place(name, facts) in self._graph.types_at

    def _find_allowed_rows(self, name: str, facts: Facts) -> list[Vertices]:
        """For each source among a known element's children, the targets that are allowed."""
        table = self._graph.tables[ElementName(name)]
        allowed = self._permissions.allowed.get(self._place(name, facts), EMPTY)
        return table.grid.rows(table.pairs(allowed))

    def _find_decision(self, operation: Operation, facts: Facts) -> Decision:
        step = Step(operation, self._place(operation.element, facts))
        if self._graph.holds(self._graph.valid, step):
            return Decision(self._permissions.decide(step), is_modelled=True)
        return Decision(self._by_rules_alone(step, facts), is_modelled=False)

    def _by_rules_alone(self, step: Step, facts: Facts) -> Ruling:
        policy = self._permissions.policy
        for rule in policy.deny:
            if self._covers(rule, step, facts):
                return Ruling("deny", rule)
        for rule in policy.allow:
            if self._covers(rule, step, facts):
                return Ruling("allow", rule)
        if self._permissions.default is None:
            return Ruling("unset")
        return Ruling("allow" if self._permissions.default == "allow" else "deny")

    def _covers(self, rule: Rule, step: Step, facts: Facts) -> bool:
        """As `policy.matching.match`, for one step that need not be valid."""
        operation, scopes = step.operation, self.places.scopes
        if rule.verb not in ("all", operation.verb):
            return False
        # Where a blanket rule hides whether this one applies, the blanket decides.
        if not is_within(scopes.needs(rule), self.places.known(facts)):
            return False
        if rule.under and not facts & scopes.bit(under_fact(rule)):
            return False
        if rule.subjects and not any(self.places.matches(w, step.place) for w in rule.subjects):
            return False
        if rule.verb not in ("all", "edit") and not _names(rule.names, operation.name):
            return False
        if rule.replacements and not _names(rule.replacements, operation.replacement):
            return False
        return not any(self._covers(each, step, facts) for each in rule.exceptions)


def _names(words: Iterable[Word], name: str) -> bool:
    return any(glob_matches(word.pattern, name) for word in words)
