"""A quick guess at the length of a patch, to give up on a long one before writing it."""

from heapq import nlargest

from xaclint.operations.bits import union
from xaclint.operations.grid import Grid
from xaclint.operations.sets import Operations
from xaclint.operations.space import Space
from xaclint.patch.render import WIDTH

_SAMPLED_ELEMENTS = 3


def fewest_lines(space: Space, wanted: Operations, spare: Operations) -> int:
    """About the least that `compress` can need, judged by the replaces of the widest elements."""
    lines = 0
    for name in nlargest(_SAMPLED_ELEMENTS, wanted, key=lambda name: wanted[name].bit_count()):
        table = space.tables[name]
        avoided = table.valid & ~(wanted[name] | spare.get(name, 0))
        lines = max(lines, _lines(table.grid, wanted[name], avoided))
    return lines


def _lines(grid: Grid, wanted: int, avoided: int) -> int:
    # Two children cannot share a rule if one must be replaced with what the other must not.
    apart: list[tuple[int, int]] = []
    for want, avoid in zip(grid.rows(wanted)[1:], grid.rows(avoided)[1:], strict=True):
        want, avoid = want & grid.children, avoid & grid.children
        if want and avoid and all(want & no or avoid & yes for yes, no in apart):
            apart.append((want, avoid))
    # What all of them have in common may be said once.
    varying = _varying(apart)
    name_width = sum(map(len, grid.names)) // grid.size + len(", ")
    names = (min((w & varying).bit_count(), (a & varying).bit_count()) for w, a in apart)
    return sum(1 + count * name_width // WIDTH for count in names)


def _varying(rows: list[tuple[int, int]]) -> int:
    return union(want for want, _ in rows) & union(avoid for _, avoid in rows)
