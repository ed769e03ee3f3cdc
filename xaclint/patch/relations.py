"""One verb's operations as a relation over the names of the whole schema."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from xaclint.operations.bits import EMPTY, Mask, mask_of, members
from xaclint.operations.grid import Grid, Pairs, Vertices
from xaclint.operations.sets import Operations
from xaclint.operations.table import OperationMask, OperationTable
from xaclint.operations.type_graph import TypeGraph
from xaclint.patch.boxes import Relation, Row
from xaclint.policy.model import Verb

ATOMIC_VERBS: tuple[Verb, ...] = ("insert", "delete", "replace", "edit", "set")


class View(NamedTuple):
    relation: Relation
    fields: tuple[str, str, str]
    """The rule's field on each axis. An axis with none has a single position."""


class _Part(NamedTuple):
    """One element's share of a verb's operations."""

    table: OperationTable
    element: int
    """The element's own bit among all elements."""
    wanted: OperationMask
    avoided: OperationMask


class Relations:
    """Numbers the names in their sorted order. The graph must have one place for each."""

    def __init__(self, graph: TypeGraph):
        self.graph = graph
        self._elements = sorted(graph.tables)
        self._attributes = sorted(graph.attribute_names)
        self._element_number = {name: at for at, name in enumerate(self._elements)}
        self._attribute_number = {name: at for at, name in enumerate(self._attributes)}
        self._as_elements = cache(self._renumber)

    def vocabulary(self, verb: Verb, field: str) -> Sequence[str]:
        if verb == "set" and field == "names":
            return self._attributes
        return self._elements

    def views(self, verb: Verb, wanted: Operations, avoided: Operations) -> Iterator[View]:
        """The ways to lay out the verb's operations; none when none of them is wanted."""
        tables = self.graph.tables
        if not any(mask & tables[place.name].of_verb(verb) for place, mask in wanted.items()):
            return
        parts = list(self._parts(verb, wanted, avoided))
        if verb == "replace":
            yield View(self._replaces(parts), ("names", "parents", "replacements"))
        elif verb == "edit":
            want = sum(part.element for part in parts if part.wanted)
            avoid = sum(part.element for part in parts if part.avoided)
            yield View({0: [Row(1, want, avoid)]}, ("", "", "names"))
        else:
            rows = []
            for part in parts:
                want = self._names(part.table, verb, part.wanted)
                avoid = self._names(part.table, verb, part.avoided)
                rows.append(Row(part.element, want, avoid))
            yield View({0: rows}, ("", "parents", "names"))
            yield View({0: _transpose(rows)}, ("", "names", "parents"))

    def _parts(self, verb: Verb, wanted: Operations, avoided: Operations) -> Iterator[_Part]:
        for place in sorted(wanted.keys() | avoided.keys()):
            table = self.graph.tables[place.name]
            of_verb = table.of_verb(verb)
            want = wanted.get(place, EMPTY) & of_verb
            avoid = avoided.get(place, EMPTY) & of_verb
            if want or avoid:
                yield _Part(table, 1 << self._element_number[place.name], want, avoid)

    def _names(self, table: OperationTable, verb: Verb, mask: OperationMask) -> int:
        """The attributes that these operations set, or the children that they insert or delete."""
        if verb == "set":
            return int(mask_of(self._attribute_number[name] for name in table.set_names(mask)))
        grid, pairs = table.grid, table.pairs(mask)
        if verb == "delete":
            return self._as_elements(grid, grid.deleted(pairs))
        return self._as_elements(grid, grid.inserted(pairs))

    def _replaces(self, parts: list[_Part]) -> Relation:
        # Many elements share a content model, and a policy mostly treats those alike.
        alike: dict[tuple[Grid, Pairs, Pairs], int] = {}
        for part in parts:
            kind = (part.table.grid, Pairs(part.wanted), Pairs(part.avoided))
            alike[kind] = alike.get(kind, 0) | part.element
        relation: Relation = {}
        for (grid, wanted, avoided), elements in alike.items():
            rows = zip(grid.names, grid.rows(wanted), grid.rows(avoided), strict=True)
            for child, want, avoid in rows:
                if want or avoid:
                    row = Row(
                        elements, self._as_elements(grid, want), self._as_elements(grid, avoid)
                    )
                    relation.setdefault(self._element_number[child], []).append(row)
        return dict(sorted(relation.items()))

    def _renumber(self, grid: Grid, children: Vertices) -> int:
        """A mask of a grid's children as a mask of all elements."""
        others = grid.children ^ children
        if 0 < others.bit_count() < children.bit_count():
            return self._as_elements(grid, grid.children) ^ self._as_elements(grid, others)
        names = [grid.names[vertex] for vertex in members(children)]
        return int(mask_of(map(self._element_number.__getitem__, names)))


def _transpose(rows: list[Row]) -> list[Row]:
    wants: dict[int, int] = {}
    avoids: dict[int, int] = {}
    for keys, want, avoid in rows:
        for column in members(Mask[int](want)):
            wants[column] = wants.get(column, 0) | keys
        for column in members(Mask[int](avoid)):
            avoids[column] = avoids.get(column, 0) | keys
    return [Row(1 << at, wants.get(at, 0), avoids.get(at, 0)) for at in sorted(wants | avoids)]
