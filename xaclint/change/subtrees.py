"""Looks inside what a step brings in or takes away."""

from functools import cache
from typing import Literal

from xaclint.change.declared import DeclaredType
from xaclint.change.elements import Child, Elements
from xaclint.change.model import Stop
from xaclint.change.referee import Referee
from xaclint.policy.facts import Facts
from xaclint.policy.labels import NO_LABEL
from xaclint.schema.model import Production

Direction = Literal["add", "remove"]
# An instance is looked for only this far down. Missing a deeper one can only cause a refusal.
_DEEPEST_INSTANCE = 20


class Subtrees:
    def __init__(self, elements: Elements, referee: Referee):
        self._elements = elements
        self._referee = referee
        self._guards = referee.guards
        self._schema = elements.names.schema
        self._stops: dict[object, Stop | None] = {}
        self._has_free_instance = cache(self._find_free_instance)

    def stop(self, direction: Direction, child: Child, parent: Facts) -> Stop | None:
        """The first thing in a subtree that keeps it from coming in, or from going."""
        if direction == "remove" and not self._guards:
            return None
        passed = self._referee.places.passed_on(parent)
        case = (direction, child.node, child.types, passed)
        if case not in self._stops:
            stops = [self._stop_as(direction, child, each, passed) for each in child.types]
            self._stops[case] = _for_any_type(stops)
        return self._stops[case]

    def _stop_as(
        self, direction: Direction, child: Child, declared: DeclaredType | None, parent: Facts
    ) -> Stop | None:
        node = child.node
        # What is not read may hold anything, and so also what a guard is about.
        if node.unread_entity:
            return Stop(node, obstacle="unread-entity")
        label = NO_LABEL
        if self._referee.has_tests(child.name):
            label = self._referee.label(child.name, self._elements.values(node, declared).values())
        facts = self._referee.facts(parent, child.name, label)
        if direction == "add":
            guard = self._guards.stops_adding(facts)
        else:
            guard = self._guards.stops_removing(facts)
        if guard:
            return Stop(node, guard)
        if direction == "add" and not self._elements.is_valid(node, declared):
            return Stop(node, obstacle="not-admitted")
        for inner in self._elements.read_children(node, declared).children:
            if stop := self.stop(direction, inner, facts):
                return stop
        return None

    def is_passable(self, key: str, parent: Facts) -> bool:
        """Whether an element of this type can come and go again, since no guard matches in it."""
        if not self._guards:
            return True
        passed = self._referee.places.passed_on(parent)
        return self._has_free_instance(key, passed, _DEEPEST_INSTANCE)

    def _find_free_instance(self, key: str, parent: Facts, depth: int) -> bool:
        production = self._schema.productions.get(key)
        if production is None:
            return False
        if key not in self._schema.elements:
            return self._has_free_list(production, parent, depth)
        if depth == 0:
            return False
        element, places = self._schema.elements[key], self._referee.places
        for label in places.labels.of(element):
            facts = self._referee.facts(parent, element.name, label)
            is_free = not self._guards.matching(facts)
            if is_free and self._has_free_list(production, places.passed_on(facts), depth - 1):
                return True
        return False

    def _has_free_list(self, production: Production, parent: Facts, depth: int) -> bool:
        if production.kind == "star" or production.low == 0:
            return True
        free = (self._has_free_instance(part, parent, depth) for part in production.parts)
        return any(free) if production.kind == "choice" else all(free)


def _for_any_type(stops: list[Stop | None]) -> Stop | None:
    """Where the type cannot be told, each that admits the subtree must let it pass."""
    possible = [stop for stop in stops if stop is None or stop.obstacle != "not-admitted"]
    return next(filter(None, possible or stops), None)
