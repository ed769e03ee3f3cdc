"""The allowed steps that reach a goal in one parent, shortest first."""

from collections.abc import Iterator
from functools import cache
from typing import Literal, NamedTuple, get_args

from xaclint.analysis import digraph
from xaclint.analysis.goals import Chain, Goal, Goals, Rebuild
from xaclint.analysis.parent import ParentAnalysis
from xaclint.analysis.question import Walk
from xaclint.operations.bits import EMPTY, has, is_within, members, only, union
from xaclint.operations.grid import NO_CHILD, Pair, Pairs, Vertex, Vertices
from xaclint.operations.names import Key
from xaclint.operations.operation import Operation

BypassCode = Literal[
    "reinsert-bypass", "cycle-bypass", "chain-bypass", "relabel-bypass", "possible-bypass"
]
BYPASS_CODES: tuple[BypassCode, ...] = get_args(BypassCode)


class Route(NamedTuple):
    code: BypassCode
    parent: Key
    """The type whose children the steps change."""
    goal: Goal
    steps: tuple[Pair, ...]
    walk: Walk | None = None
    """The lists that the steps go through. None when they all happen in one hole."""

    @property
    def rebuilds(self) -> bool:
        return isinstance(self.goal, Rebuild)


class Detour(NamedTuple):
    """The route to a borrowed step: `set`s that lead to a place where it is allowed, and back."""

    code: BypassCode
    parent: Key
    """The type of the step's element."""
    operation: Operation


def goals_by_code(parent: ParentAnalysis, code: BypassCode) -> Goals:
    """The goals among children that are reached in the way that a diagnostic code stands for."""
    if code == "chain-bypass":
        # Mostly all that is proved is allowed, and comparing is quicker than subtracting.
        if parent.proved.pairs == parent.allowed:
            return Goals()
        return Goals(chains=parent.proved.pairs & ~parent.allowed)
    if code == "reinsert-bypass":
        return Goals(rebuilds=parent.proved.reinserted)
    if code == "cycle-bypass":
        return Goals(rebuilds=parent.proved.cycled)
    if code == "possible-bypass":
        return parent.doubts
    return Goals()


class Router:
    """Finds routes in one parent."""

    def __init__(self, parent: ParentAnalysis, under_any_type: Pairs):
        """`under_any_type` is what may be done to the element once its type has been changed."""
        self.parent = parent
        self.grid = parent.automaton.grid
        self.rows = self.grid.rows(parent.allowed)
        self._under_any_type = under_any_type
        self._reach_in = cache(self._closure_of_slot)

    def _closure_of_slot(self, slot: Vertices) -> list[Vertices]:
        return digraph.closure(digraph.restrict(self.rows, slot))

    def steps(self, code: BypassCode, goal: Goal) -> tuple[Pair, ...]:
        """The fewest steps to a goal that the analysis has found under this code."""
        if code == "possible-bypass":
            return tuple(self._guess(goal))
        if walk := self.parent.walks.get(goal):
            return tuple(step.pair for step in walk.steps)
        both_ends = only(goal.source) | only(goal.target)
        paths = []
        for slot in self.parent.automaton.slots:
            if is_within(both_ends, slot) and (path := self._path_in_slot(code, goal, slot)):
                paths.append(path)
        shortest = min(paths, key=len)
        # One step from a stand-in to itself changes its name, so it takes a second to come back.
        if len(shortest) == 1 and isinstance(goal, Rebuild):
            return (*shortest, *shortest)
        return tuple(shortest)

    def _guess(self, goal: Goal) -> list[Pair]:
        """The steps that put a goal in doubt."""
        if path := digraph.shortest_path(self.rows, goal.source, goal.target):
            return path
        rows = self.grid.rows(self._under_any_type)
        return digraph.shortest_path(rows, goal.source, goal.target)

    def _path_in_slot(self, code: BypassCode, goal: Goal, slot: Vertices) -> list[Pair]:
        slot &= ~self.parent.dead_ends
        if code == "chain-bypass":
            return digraph.shortest_path(self.rows, goal.source, goal.target, slot)
        if code == "cycle-bypass":
            children = slot & self.grid.children
            return digraph.shortest_path(self.rows, goal.source, goal.target, children)
        if not has(slot, NO_CHILD):
            return []
        way_out = digraph.shortest_path(self.rows, goal.source, NO_CHILD, slot)
        way_back = way_out and digraph.shortest_path(self.rows, NO_CHILD, goal.target, slot)
        if not way_back:
            return []
        return way_out + way_back

    def two_steps_away(self, chains: Pairs) -> Iterator[Goal]:
        """Those of the chains whose ends two allowed steps join."""
        for source, targets in self.grid.filled_rows(chains):
            near = digraph.successors(self.rows, self.rows[source])
            for target in members(near & targets):
                yield Chain(source, target)

    def beyond(self, source: Vertex, first_targets: Vertices) -> Vertices:
        """Where paths from `source` lead, inside one slot, that go first to one of these."""
        found: Vertices = EMPTY
        for slot in self.parent.automaton.slots:
            if has(slot, source) and first_targets & slot:
                found |= digraph.successors(self._reach_in(slot), first_targets & slot)
        return found

    def participants(self, goals: Goals) -> Pairs:
        """The allowed pairs that lie on some path or cycle to these goals."""
        targets_by_source = self.grid.rows(goals.chains)
        for child in members(goals.rebuilds):
            targets_by_source[child] |= only(child)
        reach = digraph.closure(self.rows)
        reached_from = digraph.transpose(reach)
        # Many sources reach the same vertices and have the same targets.
        cases = set()
        for source, targets in digraph.numbered(targets_by_source):
            if targets:
                cases.add((reach[source] | only(source), targets))
        found = union(
            self.grid.rectangle(ahead, targets | digraph.successors(reached_from, targets))
            for ahead, targets in cases
        )
        # A walk may also need steps that only make room for those on its path.
        for goal, walk in self.parent.walks.items():
            if has(targets_by_source[goal.source], goal.target):
                found |= self.grid.mask(step.pair for step in walk.steps)
        return found & self.parent.allowed
