"""Which instances an attack may use under guards, and values for a `set` that guards let pass."""

from collections.abc import Collection
from typing import NamedTuple

from xaclint.analysis.changed_copy import ChangedCopy
from xaclint.analysis.goals import Goal
from xaclint.analysis.guarding import Freedom, Guarding
from xaclint.analysis.relabelling import Relabelling
from xaclint.analysis.settings import changes_of
from xaclint.attack.grow import Grower, Stock
from xaclint.attack.positions import typed_hole
from xaclint.attack.sizes import Child, Sizes, own_cost, sizes_of, smallest_runs
from xaclint.attack.tree import Instance, Update
from xaclint.operations.bits import has
from xaclint.operations.grid import NO_CHILD, Vertex
from xaclint.operations.memo import remembered
from xaclint.operations.names import Key
from xaclint.operations.positional import positional_children
from xaclint.operations.slots import START
from xaclint.operations.type_graph import ElementType, TypeGraph
from xaclint.policy.labels import label_of


class _SizesAmong(Sizes):
    """Sizes of the instances that are made of some types alone. Each of those must have one."""

    def __init__(self, graph: TypeGraph, usable: frozenset[Key]):
        super().__init__(graph)
        self._own_costs: dict[Key, int] = {}
        pending = sorted(usable)
        while pending:
            # A round builds on earlier rounds only, so that no instance has to hold itself.
            costs = self._next_costs(pending, by_position=True)
            self._own_costs.update(costs or self._next_costs(pending, by_position=False))
            pending = [key for key in pending if key not in self._own_costs]

    def _next_costs(self, keys: list[Key], *, by_position: bool) -> dict[Key, int]:
        """The analysis goes by names alone, so a type may have no instance `by_position`."""
        costs = {}
        for key in keys:
            if runs := self._smallest_children(key, by_position=by_position):
                inside = sum(child.cost for run in runs for child in run)
                costs[key] = own_cost(self.graph.types[key].element) + inside
        return costs

    def _smallest_children(self, key: Key, *, by_position: bool) -> list[list[Child]]:
        automaton = self.graph.types[key].automaton
        if has(automaton.accepting, START):
            return [[]]
        if by_position and positional_children(self.graph, key):
            hole = typed_hole(self, key, [NO_CHILD], None)
            return hole.runs if hole else []
        return smallest_runs(automaton, self.cheapest_in_groups(key), ())

    def cost(self, key: Key) -> int:
        return self._own_costs[key]

    def usable_children(self, parent: Key) -> Collection[Key]:
        return [child for child in self.graph.children[parent] if child in self._own_costs]


@remembered
def sizes_among(graph: TypeGraph, usable: frozenset[Key]) -> Sizes:
    if len(usable) == len(graph.types):
        return sizes_of(graph)
    return _SizesAmong(graph, usable)


def stock_for(graph: TypeGraph, freedom: Freedom) -> Stock:
    usable = (freedom.around, freedom.taken_out, freedom.put_in)
    return Stock(*(sizes_among(graph, each) for each in usable))


def sizes_on_route(guarding: Guarding, parent: Key, goal: Goal, vertex: Vertex) -> Sizes:
    """Where a child for a route comes from. Only the goal's own ends may hold what is guarded."""
    choices = [guarding.passable]
    if vertex == goal.source:
        choices.append(guarding.removable)
    if vertex == goal.target:
        choices.append(guarding.addable)
    usable = (each for each in choices if has(guarding.vertices(parent, each), vertex))
    return sizes_among(guarding.graph, next(usable, guarding.anything))


class Alterer(NamedTuple):
    """Gives the `set` of a tested attribute, inside a subtree that moves, its two values."""

    relabelling: Relabelling
    guarding: Guarding
    freedom: Freedom

    def alter(self, parent: ElementType, subject: Instance, update: Update) -> None:
        places = self.relabelling.places
        passed = places.passed_on(places.facts[parent.place.context])
        by_context = changes_of(places, subject.type, passed)
        changes = by_context.get(places.facts[subject.type.place.context], {})
        for change, alteration in changes.items():
            if change.attribute != update.operation.name or update.attributes is None:
                continue
            if not self.freedom.may_change(subject.type, change):
                continue
            subject.markup.setting = alteration.before
            update.attributes[change.attribute] = alteration.value
            copy = self.guarding.changed_copy(subject.type, change)
            if copy and self.freedom is self.guarding.freedom("copy"):
                subject.children = self._content(copy)
            return

    def _content(self, copy: ChangedCopy) -> list[Instance]:
        """Children that guards let go under the old value, and come under the new."""
        sizes = sizes_among(copy.graph, copy.free)
        top = Grower(Stock(sizes, sizes, sizes)).smallest(copy.root)
        for instance, parent in top.walk():
            if parent:
                self._give_setting(copy, parent, instance)
        return top.children

    def _give_setting(self, copy: ChangedCopy, parent: Instance, instance: Instance) -> None:
        passed = copy.passed_on(copy.facts[parent.type.key])
        for setting in self.relabelling.places.labels.settings(instance.element):
            facts = copy.below(passed, instance.type.name, label_of(setting))
            if facts == copy.facts[instance.type.key]:
                instance.markup.setting = setting
                return
