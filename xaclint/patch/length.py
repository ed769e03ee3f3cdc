"""A quick guess at the length of a patch, to give up on a long one before writing it."""

from heapq import nlargest
from typing import NamedTuple

from xaclint.operations.bits import EMPTY, union
from xaclint.operations.grid import Grid, Pairs, Vertices
from xaclint.operations.sets import Operations
from xaclint.operations.type_graph import TypeGraph
from xaclint.patch.render import WIDTH

_SAMPLED_ELEMENTS = 3


class _Replacements(NamedTuple):
    """What rules must, and must not, let one child be replaced with."""

    wanted: Vertices
    avoided: Vertices

    def clashes_with(self, other: "_Replacements") -> bool:
        return bool(self.wanted & other.avoided or self.avoided & other.wanted)


def fewest_lines(graph: TypeGraph, wanted: Operations, spare: Operations) -> int:
    """About the least that `compress` can need, judged by the replaces of the widest elements."""
    lines = 0
    for place in nlargest(_SAMPLED_ELEMENTS, wanted, key=lambda place: wanted[place].bit_count()):
        table = graph.tables[place.name]
        avoided = table.valid & ~(wanted[place] | spare.get(place, EMPTY))
        lines = max(lines, _lines(table.grid, table.pairs(wanted[place]), table.pairs(avoided)))
    return lines


def _lines(grid: Grid, wanted: Pairs, avoided: Pairs) -> int:
    # Two children cannot share a rule if one must be replaced with what the other must not.
    apart: list[_Replacements] = []
    for want, avoid in zip(grid.rows(wanted)[1:], grid.rows(avoided)[1:], strict=True):
        row = _Replacements(want & grid.children, avoid & grid.children)
        if row.wanted and row.avoided and all(map(row.clashes_with, apart)):
            apart.append(row)
    # What all of them have in common may be said once.
    varying = union(row.wanted for row in apart) & union(row.avoided for row in apart)
    name_width = sum(map(len, grid.names)) // grid.size + len(", ")
    lines = 0
    for row in apart:
        names = min((row.wanted & varying).bit_count(), (row.avoided & varying).bit_count())
        lines += 1 + names * name_width // WIDTH
    return lines
