"""One verb's operations as a relation over the names of the whole schema."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from xaclint.operations.bits import mask_of, members
from xaclint.operations.grid import Grid
from xaclint.operations.sets import Operations, Table
from xaclint.operations.space import Space
from xaclint.patch.boxes import Relation, Row
from xaclint.policy.model import Verb

ATOMIC_VERBS: tuple[Verb, ...] = ("insert", "delete", "replace", "edit", "set")


class View(NamedTuple):
    relation: Relation
    fields: tuple[str, str, str]
    """The rule's field on each axis. An axis with none has a single position."""


class Relations:
    def __init__(self, space: Space):
        self.space = space
        self.elements = sorted(space.tables)
        self.attributes = sorted(space.attribute_names)
        self._element = {name: at for at, name in enumerate(self.elements)}
        self._attribute = {name: at for at, name in enumerate(self.attributes)}
        self._children = cache(self._renumber)

    def vocabulary(self, verb: Verb, field: str) -> Sequence[str]:
        return self.attributes if (verb, field) == ("set", "names") else self.elements

    def views(self, verb: Verb, wanted: Operations, avoided: Operations) -> Iterator[View]:
        """The ways to lay out the verb's operations; none when none of them is wanted."""
        tables = self.space.tables
        if not any(mask & tables[name].of_verb(verb) for name, mask in wanted.items()):
            return
        parts = []
        for name in sorted(wanted.keys() | avoided.keys()):
            own = tables[name].of_verb(verb)
            want, avoid = wanted.get(name, 0) & own, avoided.get(name, 0) & own
            if want or avoid:
                parts.append((tables[name], Row(1 << self._element[name], want, avoid)))
        if verb == "replace":
            yield View(self._replaces(parts), ("names", "parents", "replacements"))
        elif verb == "edit":
            want = sum(row.keys for _, row in parts if row.want)
            avoid = sum(row.keys for _, row in parts if row.avoid)
            yield View({0: [Row(1, want, avoid)]}, ("", "", "names"))
        else:
            rows = [
                Row(keys, self._names(table, verb, want), self._names(table, verb, avoid))
                for table, (keys, want, avoid) in parts
            ]
            yield View({0: rows}, ("", "parents", "names"))
            yield View({0: _transpose(rows)}, ("", "names", "parents"))

    def _names(self, table: Table, verb: Verb, mask: int) -> int:
        if verb == "set":
            return mask_of(self._attribute[name] for name in table.set_names(mask))
        if verb == "delete":
            mask = table.grid.deleted(mask)
        return self._children(table.grid, mask)

    def _replaces(self, parts: list[tuple[Table, Row]]) -> Relation:
        # Many elements share a content model, and a policy mostly treats those alike.
        alike: dict[tuple[Grid, int, int], int] = {}
        for table, (keys, want, avoid) in parts:
            alike[table.grid, want, avoid] = alike.get((table.grid, want, avoid), 0) | keys
        relation: Relation = {}
        for (grid, wants, avoids), keys in alike.items():
            for name, want, avoid in zip(
                grid.names, grid.rows(wants), grid.rows(avoids), strict=True
            ):
                if want or avoid:
                    row = Row(keys, self._children(grid, want), self._children(grid, avoid))
                    relation.setdefault(self._element[name], []).append(row)
        return dict(sorted(relation.items()))

    def _renumber(self, grid: Grid, vertices: int) -> int:
        """A mask of a grid's children as a mask of all elements."""
        others = grid.children ^ vertices
        if 0 < others.bit_count() < vertices.bit_count():
            return self._children(grid, grid.children) ^ self._children(grid, others)
        return mask_of([self._element[grid.names[vertex]] for vertex in members(vertices)])


def _transpose(rows: list[Row]) -> list[Row]:
    wants: dict[int, int] = {}
    avoids: dict[int, int] = {}
    for keys, want, avoid in rows:
        for columns, mask in ((wants, want), (avoids, avoid)):
            for column in members(mask):
                columns[column] = columns.get(column, 0) | keys
    return [Row(1 << at, wants.get(at, 0), avoids.get(at, 0)) for at in sorted(wants | avoids)]
