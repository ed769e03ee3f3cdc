"""What steps can add up to at one element."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from xaclint.operations.bits import EMPTY, mask_of, members
from xaclint.operations.grid import Grid, Pair, Pairs, Vertex, Vertices
from xaclint.operations.table import OperationMask


class Chain(NamedTuple):
    """To give the result of one insert, delete or replace by other steps."""

    source: Vertex
    target: Vertex


class Rebuild(NamedTuple):
    """To take a child out and put a changed copy back, which imitates any operation inside it."""

    child: Vertex

    @property
    def source(self) -> Vertex:
        return self.child

    @property
    def target(self) -> Vertex:
        return self.child


Goal = Chain | Rebuild
"""In the graph of allowed steps, a route to either kind leads from its `source` to its `target`."""


def goal_between(source: Vertex, target: Vertex) -> Goal:
    if source == target:
        return Rebuild(source)
    return Chain(source, target)


def ends(goal: Goal) -> Pair:
    return goal.source, goal.target


class Goals(NamedTuple):
    """A set of goals at the elements of one type."""

    chains: Pairs = EMPTY
    rebuilds: Vertices = EMPTY
    borrowed: OperationMask = EMPTY
    """The element's own operations that are made by way of a place where they are allowed."""

    def __bool__(self) -> bool:
        return bool(self.chains or self.rebuilds or self.borrowed)

    def __and__(self, other: "Goals") -> "Goals":
        return Goals(
            self.chains & other.chains,
            self.rebuilds & other.rebuilds,
            self.borrowed & other.borrowed,
        )

    def __or__(self, other: "Goals") -> "Goals":
        return Goals(
            self.chains | other.chains,
            self.rebuilds | other.rebuilds,
            self.borrowed | other.borrowed,
        )

    def __sub__(self, other: "Goals") -> "Goals":
        return Goals(
            self.chains & ~other.chains,
            self.rebuilds & ~other.rebuilds,
            self.borrowed & ~other.borrowed,
        )

    def each_chain(self, grid: Grid) -> Iterator[Goal]:
        return (Chain(*pair) for pair in grid.pairs(self.chains))

    def each_rebuild(self) -> Iterator[Goal]:
        return map(Rebuild, members(self.rebuilds))

    def each(self, grid: Grid) -> Iterator[Goal]:
        yield from self.each_chain(grid)
        yield from self.each_rebuild()


def goals_of(grid: Grid, goals: Iterable[Goal]) -> Goals:
    chains = []
    rebuilds = []
    for goal in goals:
        if isinstance(goal, Rebuild):
            rebuilds.append(goal.child)
        else:
            chains.append(goal)
    return Goals(grid.mask(chains), mask_of(rebuilds))
