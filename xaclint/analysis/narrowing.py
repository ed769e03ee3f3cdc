"""What further guards do to the grants that they leave: each is then good for fewer documents."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.operations.bits import EMPTY, only
from xaclint.operations.grid import NO_CHILD
from xaclint.operations.names import ElementName, Key
from xaclint.operations.sets import Operations, by_name, intersect, unite
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import Distances, ElementType, distances_from
from xaclint.policy.model import Guard, GuardVerb


class Limit(NamedTuple):
    """An example of a child that can still come or go, though not with just any content."""

    verb: GuardVerb
    child: ElementName
    by_replace: bool
    """Whether it comes or goes only by a replace."""


class Narrowing:
    """`analysis` is that of the policy with the `new` guards."""

    def __init__(self, analysis: Analysis, new: Collection[Guard]):
        self._analysis = analysis
        self._graph = analysis.graph
        self._new = new

    def operations(self) -> Operations:
        """The permitted operations that a new guard stops on some document, by name."""
        going, coming = self._holders("remove"), self._holders("add")
        found = []
        for key, element_type in self._graph.types.items():
            mask = self._limited_sets(element_type)
            if parent := self._analysis.parents.get(key):
                grid = element_type.grid
                pairs = grid.moving(self._graph.child_vertices(key, going), brings=False)
                pairs |= grid.moving(self._graph.child_vertices(key, coming), brings=True)
                mask |= OperationMask(parent.allowed & pairs)
            if mask:
                found.append({element_type.place: mask})
        return by_name(intersect(unite(found), self._analysis.permitted))

    def example(self, verb: GuardVerb) -> Limit | None:
        """The limited child that is nearest to what is guarded, and then the most common one."""
        parents, distances = self._graph.parents, self._holders(verb)
        holders = sorted(distances, key=lambda key: (distances[key], -len(parents[key]), key))
        replaced = None
        for limit in (limit for key in holders for limit in self._limits(verb, key)):
            if not limit.by_replace:
                return limit
            replaced = replaced or limit
        return replaced

    def _limits(self, verb: GuardVerb, key: Key) -> Iterator[Limit]:
        """One for each parent in which permitted steps move this child."""
        for parent_key in self._graph.parents[key]:
            if parent := self._analysis.parents.get(parent_key):
                grid, child = parent.automaton.grid, self._graph.vertex(parent_key, key)
                brings = verb == "add"
                alone = grid.bit(NO_CHILD, child) if brings else grid.bit(child, NO_CHILD)
                if parent.allowed & grid.moving(only(child), brings=brings):
                    yield Limit(verb, self._graph.names[key], not parent.allowed & alone)

    def _holders(self, verb: GuardVerb) -> Distances:
        """The types that are or can hold what only a new guard of this verb matches."""
        places = self._analysis.places
        guarded: set[Key] = set()
        guarded_before: set[Key] = set()
        for place, types in self._graph.types_at.items():
            for watch in places.guards.matching(places.facts[place.context]):
                if watch.guard.verb == verb:
                    own = guarded if watch.guard in self._new else guarded_before
                    own.update(each.key for each in types)
        parents = self._graph.parents
        if guarded_before:
            parents = {key: list(set(each) - guarded_before) for key, each in parents.items()}
        return distances_from(guarded - guarded_before, parents)

    def _limited_sets(self, element_type: ElementType) -> OperationMask:
        standing = self._analysis.relabelling.standing(element_type)
        names = set()
        for change in standing.changes:
            if self._analysis.places.guards.stops_moving(standing.facts, change.after) in self._new:
                names.add(change.attribute)
        return element_type.table.sets(names) if names else EMPTY
