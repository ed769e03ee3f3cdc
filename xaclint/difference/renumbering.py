"""One name's operations, from the bits of one schema's table to those of another's."""

from functools import cache

from xaclint.operations.bits import EMPTY, mask_of, members
from xaclint.operations.grid import NO_CHILD, Grid, Pairs, Vertex, Vertices
from xaclint.operations.table import OperationMask, OperationTable


class Renumbering:
    """Operations that the target table has no number for are dropped."""

    def __init__(self) -> None:
        self._grids = cache(_GridMap)

    def __call__(
        self, mask: OperationMask, source: OperationTable, target: OperationTable
    ) -> OperationMask:
        has_same_children = source.grid.names == target.grid.names
        if not mask or (has_same_children and source.attributes == target.attributes):
            return mask
        pairs = source.pairs(mask)
        if not has_same_children:
            pairs = self._grids(source.grid, target.grid).pairs(pairs)
        result = OperationMask(pairs) | target.sets(set(source.set_names(mask)))
        return result | target.edit if mask & source.edit else result


class _GridMap:
    def __init__(self, source: Grid, target: Grid):
        self._source = source
        self._target = target
        self._vertices: dict[Vertex, Vertex] = {NO_CHILD: NO_CHILD}
        for name in source.vertex.keys() & target.vertex.keys():
            self._vertices[source.vertex[name]] = target.vertex[name]
        self._row = cache(self._find_row)
        self.pairs = cache(self._find_pairs)

    def _find_pairs(self, pairs: Pairs) -> Pairs:
        rows: list[Vertices] = [EMPTY] * self._target.size
        for source, targets in self._source.filled_rows(pairs):
            if source in self._vertices:
                # The rows of a slot differ only in their own vertex, so with that they are one.
                own = mask_of([source]) & ~targets
                rows[self._vertices[source]] = self._row(targets | own) ^ self._row(own)
        return self._target.pack(rows)

    def _find_row(self, row: Vertices) -> Vertices:
        return mask_of(self._vertices[each] for each in members(row) if each in self._vertices)
