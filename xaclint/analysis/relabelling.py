"""Steps that a role can borrow from another place, by setting an attribute that a rule tests.

Such a `set` moves an element, and all that is below it, to other places. Steps that imitate one
step leave every other attribute as it was, so each context that they pass through is *joined* to
the first: permitted `set`s lead there and back. And any step that is allowed in a joined context
can be wrapped in those `set`s. So an element's grants are exactly those of all its joined contexts,
while its denials stay its own. A change that cannot be undone joins nothing.

Two elements of one place may be joined to different contexts, so the types are told apart further.
"""

from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING

from xaclint.analysis.standing import ABOVE_THE_ROOT, Standing
from xaclint.operations.bits import EMPTY, union
from xaclint.operations.names import Context, Key, Place
from xaclint.operations.sets import Operations
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import ElementType
from xaclint.policy.labels import NO_LABEL
from xaclint.policy.places import Places

if TYPE_CHECKING:
    from xaclint.analysis.settings import SettingGraph


class Relabelling:
    """Raises `BudgetSpentError` when there are too many types."""

    start = ABOVE_THE_ROOT

    def __init__(self, places: Places, allowed: Operations):
        self.places = places
        self.allowed = allowed
        self.graph = places.graph
        """The types to analyse. They lie in the policy's own places."""
        self._standings: dict[Key, Standing] = {}
        self._setting_graph = cache(self._make_setting_graph)
        self._unjoined = cache(lambda facts: Standing(facts, frozenset([facts])))
        self.passed_on = cache(self._find_passed_on)
        self.sets = self._allowed_sets()
        """The allowed `set`s of tested attributes."""
        if self.sets or (places.guards and places.scopes.automaton.has_tests):
            from xaclint.operations.unfolding import Unfolding

            unfolding = Unfolding(places.base, self)
            self.graph = unfolding.graph
            self._standings = unfolding.states

    def _allowed_sets(self) -> Operations:
        if not self.places.has_paths:
            return {}
        found: dict[Place, OperationMask] = {}
        for origin in self.places.base.types.values():
            tested = self._tested_sets(origin)
            if not tested:
                continue
            for place in self.places.graph.places_named[origin.name]:
                if mask := tested & self.allowed.get(place, EMPTY):
                    found[place] = found.get(place, EMPTY) | mask
        return found

    def _tested_sets(self, element_type: ElementType) -> OperationMask:
        tested = self.places.labels.tested(element_type.element)
        if not tested:
            return EMPTY
        return element_type.table.sets([each.attribute.name for each in tested])

    def states(self, passed: Standing, element_type: ElementType) -> Iterable[Standing]:
        if self.places.labels.tested(element_type.element):
            return dict.fromkeys(self._setting_graph(element_type.key, passed, "").standings)

        after, name = self.places.after, element_type.name
        facts = after(passed.facts, name, NO_LABEL)
        if len(passed.joined) == 1:
            return [self._unjoined(facts)]
        return [Standing(facts, frozenset(after(each, name, NO_LABEL) for each in passed.joined))]

    def _find_passed_on(self, state: Standing) -> Standing:
        passed_on = self.places.passed_on
        return Standing(passed_on(state.facts), frozenset(map(passed_on, state.joined)))

    def context(self, state: Standing) -> Context:
        return self.places.context(state.facts)

    def standing(self, element_type: ElementType) -> Standing:
        if self._standings:
            return self._standings[element_type.key]
        return self._unjoined(self.places.facts[element_type.place.context])

    def setting_graph(
        self, parent: ElementType | None, element_type: ElementType, favoured: str = ""
    ) -> "SettingGraph":
        """The settings of an element under this parent, or as a root."""
        passed = self.passed_on(self.standing(parent)) if parent else self.start
        return self._setting_graph(self.places.origin(element_type).key, passed, favoured)

    def _make_setting_graph(self, origin: Key, passed: Standing, favoured: str) -> "SettingGraph":
        from xaclint.analysis.settings import SettingGraph

        element_type = self.places.base.types[origin]
        return SettingGraph(self.places, self.allowed, element_type, passed, favoured)

    def joined_places(self, element_type: ElementType) -> list[Place]:
        """The places whose grants an element has, its own first."""
        standing = self.standing(element_type)
        others = sorted(map(self.places.context, standing.joined - {standing.facts}))
        return [element_type.place, *(Place(element_type.name, each) for each in others)]

    def _can_move(self, element_type: ElementType) -> bool:
        is_joined = len(self.standing(element_type).joined) > 1
        return is_joined or bool(self.places.labels.tested(element_type.element))

    def granted(self, element_type: ElementType) -> OperationMask:
        """The operations that an element of this type can be given, in its place or by a detour."""
        if not (self.sets and self._can_move(element_type)):
            allowed = self.allowed.get(element_type.place, EMPTY)
            return allowed if allowed is element_type.valid else allowed & element_type.valid
        in_joined = union(
            self.allowed.get(each, EMPTY) for each in self.joined_places(element_type)
        )
        # The `set` of a tested attribute may lead out of the joined contexts, so it is found apart.
        tested_sets = element_type.table.sets(self.standing(element_type).sets)
        return (in_joined & ~self._tested_sets(element_type) | tested_sets) & element_type.valid
