"""An element whose copy differs in an attribute that guards test from below.

The same content then stands in two contexts. It must be removable in the old one, and addable in
the new, so the types below are told apart by both at once.
"""

from collections.abc import Iterable
from typing import NamedTuple

from xaclint.analysis.instances import free_of
from xaclint.operations.names import Context
from xaclint.operations.type_graph import ElementType
from xaclint.operations.unfolding import Unfolding
from xaclint.policy.facts import DOCUMENT, Facts
from xaclint.policy.paths import Label
from xaclint.policy.places import Places


class BothFacts(NamedTuple):
    before: Facts
    after: Facts


class ChangedCopy:
    start = BothFacts(DOCUMENT, DOCUMENT)

    def __init__(self, places: Places, element_type: ElementType, after: Facts):
        self._places = places
        self._top = BothFacts(places.facts[element_type.place.context], after)
        unfolding = Unfolding(places.base, self, [places.origin(element_type).key])
        self.graph = unfolding.graph
        self.facts = unfolding.states
        guards = places.guards
        banned = []
        for key, both in self.facts.items():
            if guards.stops_removing(both.before) or guards.stops_adding(both.after):
                banned.append(key)
        self.free = free_of(self.graph, banned)
        (self.root,) = self.graph.roots
        self.exists = self.root in self.free

    def below(self, parent: BothFacts, name: str, label: Label) -> BothFacts:
        return BothFacts(*(self._places.after(facts, name, label) for facts in parent))

    def states(self, passed: BothFacts, element_type: ElementType) -> Iterable[BothFacts]:
        if passed == self.start:
            return [self._top]
        labels = self._places.labels.of(element_type.element)
        return {self.below(passed, element_type.name, label): None for label in labels}

    def passed_on(self, state: BothFacts) -> BothFacts:
        return BothFacts(*map(self._places.passed_on, state))

    def context(self, state: BothFacts) -> Context:
        return self._places.context(state.before)
