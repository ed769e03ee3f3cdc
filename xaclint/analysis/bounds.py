"""What allowed steps can do among one element's children, from below and from above.

From below: a path or cycle inside one slot is real, because its steps can all be taken in that
slot's hole.

From above: whatever is real is a path or cycle of the element's whole graph. Each step moves one
unit along an edge, from the count of one child's name to another's, so the steps taken at one
parent are a flow whose net effect is the change in those counts. A flow from `b` to `c` holds a
path from `b` to `c`, and a flow with no net effect consists of cycles. Children whose name is on no
cycle are neither removed nor created, so they keep their order and can change only from inside.

Under guards, a child may be a *dead end*: it can come and it can go, but no one instance can do
both. To take one out then destroys what no step can restore, and to put one in creates what no step
can undo. So it comes or goes only as an end of the goal itself.

On a structured DTD each element has one slot, and the bounds meet in the paper's Theorem 1.
"""

from typing import NamedTuple

from xaclint.analysis import digraph
from xaclint.analysis.goals import Goals
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import EMPTY, has, is_within, mask_of
from xaclint.operations.grid import NO_CHILD, Grid, Pairs, Vertices
from xaclint.operations.memo import remembered


class Proved(NamedTuple):
    """The goals that steps are sure to reach: one field for each condition of Theorem 1."""

    pairs: Pairs = EMPTY
    """The pairs that steps add up to, the allowed ones among them."""
    reinserted: Vertices = EMPTY
    """The children on a cycle that holds an insert."""
    cycled: Vertices = EMPTY
    """The children on a cycle of replaces alone."""

    @property
    def goals(self) -> Goals:
        return Goals(self.pairs, self.reinserted | self.cycled)

    def __or__(self, other: "Proved") -> "Proved":
        return Proved(
            self.pairs | other.pairs, self.reinserted | other.reinserted, self.cycled | other.cycled
        )


class Bounds(NamedTuple):
    proved: Proved
    """What some slot proves."""
    doubts: Goals
    """What only the whole graph admits. Any goal that is in neither field cannot be reached."""


@remembered
def bounds(automaton: Automaton, allowed: Pairs, dead_ends: Vertices = EMPTY) -> Bounds:
    """The bounds for these steps, which must all be valid in the automaton."""
    grid = automaton.grid
    proved = Proved()
    for slot, square in zip(automaton.slots, automaton.squares, strict=True):
        if is_within(square, allowed) and not slot & dead_ends:
            proved |= _in_open_slot(grid, slot, square)
        elif allowed & square:
            proved |= _in_slot(grid, allowed & square, square, dead_ends)
    if _slots_show_everything(automaton, allowed):
        return Bounds(proved, Goals())
    return Bounds(proved, upper_bound(automaton, allowed, dead_ends) - proved.goals)


def _slots_show_everything(automaton: Automaton, allowed: Pairs) -> bool:
    """A shortcut: whether the upper bound can be no higher than the lower."""
    # Each valid pair is then allowed, and each child that has one can go and come back in its slot.
    if allowed == automaton.pairs:
        return True
    # The whole graph is then that slot's graph.
    return any(is_within(allowed, square) for square in automaton.squares)


def upper_bound(automaton: Automaton, steps: Pairs, dead_ends: Vertices = EMPTY) -> Goals:
    """The goals with a path or cycle among these steps, whatever slots it crosses."""
    grid = automaton.grid
    reach = digraph.closure_to_ends(grid.rows(steps), dead_ends)
    return Goals(grid.pack(reach) & automaton.pairs, digraph.on_cycles(reach) & grid.children)


def _in_open_slot(grid: Grid, slot: Vertices, square: Pairs) -> Proved:
    """What `_in_slot` would find when every step in the slot is allowed."""
    children = slot & grid.children
    proved = Proved(square)
    if has(slot, NO_CHILD):
        proved = proved._replace(reinserted=children)
    if children.bit_count() > 1 or children & grid.stand_ins:
        proved = proved._replace(cycled=children)
    return proved


def _in_slot(grid: Grid, allowed: Pairs, square: Pairs, dead_ends: Vertices) -> Proved:
    rows = grid.rows(allowed)
    reach = digraph.closure_to_ends(rows, dead_ends)
    pairs = grid.pack(reach) & square
    leaving = mask_of(vertex for vertex, row in digraph.numbered(reach) if has(row, NO_CHILD))
    reinserted = leaving & reach[NO_CHILD] & grid.children
    if not reinserted:
        return Proved(pairs, cycled=digraph.on_cycles(reach))
    by_replaces = digraph.closure_to_ends(digraph.restrict(rows, grid.children), dead_ends)
    return Proved(pairs, reinserted, digraph.on_cycles(by_replaces))
