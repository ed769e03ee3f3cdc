"""What allowed steps can do among one element's children, from below and from above.

A path or cycle inside one slot is real: the slot's hole gives the attack. And whatever is real is
a path or cycle of the element's whole graph, because the steps taken at one parent must add up,
as a flow, to the net change. On a structured DTD the two bounds meet in the paper's Theorem 1.
"""

from functools import lru_cache
from typing import NamedTuple

from xaclint.analysis import graph
from xaclint.operations.automaton import Automaton
from xaclint.operations.grid import NO_CHILD

_NO_CHILD = 1 << NO_CHILD


class Reach(NamedTuple):
    pairs: int = 0
    """The pairs that allowed steps add up to, the allowed ones among them."""
    reinserted: int = 0
    """The children on a cycle that holds an insert."""
    cycled: int = 0
    """The children on a cycle of replaces alone."""

    @property
    def rebuilt(self) -> int:
        return self.reinserted | self.cycled

    def merge(self, other: "Reach") -> "Reach":
        return Reach(*(mine | theirs for mine, theirs in zip(self, other, strict=True)))


class Doubt(NamedTuple):
    """Pairs and children that are neither proved nor refuted."""

    pairs: int = 0
    children: int = 0


@lru_cache(maxsize=4096)
def bounds(automaton: Automaton, allowed: int) -> tuple[Reach, Doubt]:
    """What some slot proves, and what only the whole graph leaves open."""
    grid = automaton.grid
    sure = Reach()
    for slot, square in zip(automaton.slots, automaton.squares, strict=True):
        if allowed & square == square:
            children = slot & ~_NO_CHILD
            cycled = children if children.bit_count() > 1 else 0
            sure = sure.merge(Reach(square, children if slot & _NO_CHILD else 0, cycled))
        elif allowed & square:
            sure = sure.merge(_inside(automaton, allowed & square, square))
    if allowed == automaton.pairs or any(allowed & s == allowed for s in automaton.squares):
        return sure, Doubt()
    reach = graph.closure(grid.rows(allowed))
    pairs = grid.pack(reach) & automaton.pairs & ~sure.pairs
    return sure, Doubt(pairs, graph.on_cycles(reach) & grid.children & ~sure.rebuilt)


def _inside(automaton: Automaton, allowed: int, square: int) -> Reach:
    grid = automaton.grid
    rows = grid.rows(allowed)
    reach = graph.closure(rows)
    cycled = graph.on_cycles(reach)
    reinserted = 0
    if cycled & _NO_CHILD:
        reinserted = graph.components(reach)[NO_CHILD] & grid.children
        cycled = graph.on_cycles(graph.closure(graph.restrict(rows, grid.children)))
    return Reach(grid.pack(reach) & square, reinserted, cycled)
