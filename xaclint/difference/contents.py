"""Which children the new policy lets come or go with content that the old one does not."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from xaclint.analysis.instances import free_of, holes_among
from xaclint.difference.alignment import Alignment, Standing
from xaclint.difference.causes import Causes, spread
from xaclint.operations.bits import EMPTY, only, union
from xaclint.operations.grid import ONLY_NO_CHILD, Grid, Vertices
from xaclint.operations.names import Key
from xaclint.operations.type_graph import ElementType
from xaclint.policy.model import Guard, GuardVerb


class Guarded(NamedTuple):
    """Which guards apply, and how one of the old policy's becomes a cause."""

    verb: GuardVerb
    blame: Callable[[Guard, Standing], Causes]


class Children(NamedTuple):
    """A parent's children, in one direction: as they come, or as they go."""

    free: Vertices
    """Those that the new guards let pass in some instance, and "no child"."""
    further: Mapping[Causes, Vertices]
    """Those with such an instance that the old schema or the old guards refuse, by the causes."""
    direct: Mapping[Causes, Vertices]
    """Of those, the ones that are refused for what they are, and not for what they hold."""


class Contents:
    """For the subtrees that steps add, or for those that they remove.

    An instance is refused if any one element in it is. So it is enough to find the types that can
    be refused for themselves, and the ways down to them on which all else can pass the new guards.
    """

    def __init__(self, alignment: Alignment, guarded: Guarded | None):
        """Without `guarded`, only the schemas are compared."""
        self._alignment = alignment
        self._graph = graph = alignment.graph
        self._guarded = guarded
        verb = guarded.verb if guarded else None
        guards = alignment.new.guards
        banned = set()
        for key, standing in alignment.standings.items():
            if any(watch.guard.verb == verb for watch in guards.matching(standing.facts)):
                banned.add(key)
        self._free = free_of(graph, banned) if banned else frozenset(graph.types)
        self._is_all_free = not banned
        self._own: dict[Key, Causes] = {}
        for key in graph.types:
            if key in self._free and (causes := self._own_causes(key)):
                self._own[key] = causes
        self.held = spread(self._own, self._holders()) if self._own else {}
        """For each type with an instance that is refused, all the causes."""
        self._children: dict[tuple[int, Grid], Children] = {}

    def _own_causes(self, key: Key) -> Causes:
        alignment = self._alignment
        standing = alignment.standings[key]
        if standing.old_key is None:
            return standing.departure
        causes = standing.unknown
        for watch in alignment.old.guards.matching(standing.old_facts):
            if self._guarded and watch.guard.verb == self._guarded.verb:
                causes |= self._guarded.blame(watch.guard, standing)
        if alignment.counterparts.has_one_schema:
            return causes
        pair = (standing.key, standing.old_key)
        declarations = alignment.declarations(*pair)
        tested = alignment.tags(*pair).tested
        causes |= union(own for name, own in declarations.widened.items() if name not in tested)
        if alignment.models.may_differ(*pair):
            causes |= alignment.models.further_list(*pair, self._free_vertices(key))
        return causes | declarations.text

    def _free_vertices(self, parent: Key) -> Vertices:
        if self._is_all_free:
            return self._graph.types[parent].grid.children
        return self._graph.child_vertices(parent, self._free)

    def _holders(self) -> Mapping[Key, Collection[Key]]:
        """For each free type, the free parents that can hold it among free siblings."""
        graph = self._graph
        if self._is_all_free:
            return graph.parents
        holders: dict[Key, list[Key]] = {key: [] for key in self._free}
        for key in self._free:
            holes = holes_among(graph.types[key].automaton, self._free_vertices(key))
            for child in self._free.intersection(graph.child_keys(key, holes.children)):
                holders[child].append(key)
        return holders

    def children(self, parent: ElementType) -> Children:
        # Types with the same children share one tuple.
        case = (id(parent.children), parent.grid)
        if case not in self._children:
            self._children[case] = Children(
                self._free_vertices(parent.key) | ONLY_NO_CHILD,
                self._by_causes(parent, self.held),
                self._by_causes(parent, self._own),
            )
        return self._children[case]

    def _by_causes(
        self, parent: ElementType, found: Mapping[Key, Causes]
    ) -> dict[Causes, Vertices]:
        vertices: dict[Causes, Vertices] = {}
        if not found:
            return vertices
        vertex, names = parent.grid.vertex, self._graph.names
        for child in filter(found.__contains__, parent.children):
            causes = found[child]
            vertices[causes] = vertices.get(causes, EMPTY) | only(vertex[names[child]])
        return vertices
