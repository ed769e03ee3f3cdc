"""The allowed steps behind a bypass, shortest first."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Literal, NamedTuple

from xaclint.analysis import graph
from xaclint.analysis.consistency import Local
from xaclint.analysis.question import Walk
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import members, union
from xaclint.operations.grid import NO_CHILD, Pair

Code = Literal["reinsert-bypass", "cycle-bypass", "chain-bypass", "possible-bypass"]
CODES: tuple[Code, ...] = ("reinsert-bypass", "cycle-bypass", "chain-bypass", "possible-bypass")
_MOST_STEPS_COMPARED = 20_000


class Route(NamedTuple):
    code: Code
    parent: str
    """The key of the type whose children the steps change."""
    goal: Pair
    """The pair that the steps add up to, or `(child, child)` when they rebuild that child."""
    steps: tuple[Pair, ...]
    walk: Walk | None = None
    """The lists that the steps go through. None when they all happen in one hole."""

    @property
    def rebuilds(self) -> bool:
        return self.goal[0] == self.goal[1]


class Goals(NamedTuple):
    """Routes in one parent, by what they achieve."""

    pairs: int = 0
    children: int = 0


class Router:
    """Finds routes in one parent."""

    def __init__(self, automaton: Automaton, local: Local, granted: int):
        """`granted` is what is allowed in any type of the parent's name."""
        self.automaton = automaton
        self.local = local
        self.grid = automaton.grid
        self.rows = self.grid.rows(local.allowed)
        self._granted = granted
        self._reach = cache(lambda slot: graph.closure(graph.restrict(self.rows, slot)))

    def goals(self, goals: Goals) -> Iterator[Pair]:
        yield from self.grid.pairs(goals.pairs)
        yield from ((child, child) for child in members(goals.children))

    def steps(self, code: Code, goal: Pair) -> tuple[Pair, ...]:
        """The fewest steps to a goal that the analysis has found under this code."""
        if code == "possible-bypass":
            rows = self.grid.rows(self._granted)
            guess = graph.shortest_path(self.rows, *goal) or graph.shortest_path(rows, *goal)
            return tuple(guess or ())
        if walk := self.local.walks.get(goal):
            return tuple(step.pair for step in walk.steps)
        ends = 1 << goal[0] | 1 << goal[1]
        slots = [slot for slot in self.automaton.slots if slot & ends == ends]
        paths = [tuple(path) for slot in slots if (path := self._inside(code, goal, slot))]
        return min(paths, key=len)

    def _inside(self, code: Code, goal: Pair, slot: int) -> list[Pair] | None:
        if code == "chain-bypass":
            return graph.shortest_path(self.rows, *goal, slot)
        if code == "cycle-bypass":
            return graph.shortest_path(self.rows, *goal, slot & self.grid.children)
        if not slot >> NO_CHILD & 1:
            return None
        out = graph.shortest_path(self.rows, goal[0], NO_CHILD, slot)
        back = out and graph.shortest_path(self.rows, NO_CHILD, goal[0], slot)
        return out + back if out and back else None

    def two_steps_away(self, pairs: int) -> Iterator[Pair]:
        for source, targets in self.grid.filled_rows(pairs):
            near = union(self.rows[middle] for middle in members(self.rows[source]))
            yield from ((source, target) for target in members(near & targets))

    def beyond(self, source: int, firsts: int) -> int:
        """Where paths from `source` that start with one of `firsts` lead, inside one slot."""
        return union(
            self._reach(slot)[first]
            for slot in self.automaton.slots
            if slot >> source & 1
            for first in members(firsts & slot)
        )

    def participants(self, goals: Goals) -> int:
        """The allowed pairs that lie on some path or cycle to these goals."""
        reach = graph.closure(self.rows)
        back = graph.transpose(reach)
        wanted = self.grid.rows(goals.pairs)
        for child in members(goals.children):
            wanted[child] |= 1 << child
        found = 0
        for ahead, targets in {(reach[v] | 1 << v, row) for v, row in enumerate(wanted) if row}:
            behind = targets
            for target in members(targets):
                behind |= back[target]
            found |= self.grid.rectangle(ahead, behind)
        walks = (walk for goal, walk in self.local.walks.items() if wanted[goal[0]] >> goal[1] & 1)
        found |= self.grid.mask(step.pair for walk in walks for step in walk.steps)
        return found & self.local.allowed


def goals_by_code(local: Local, code: Code) -> Goals:
    allowed, sure, doubt, _ = local
    if code == "chain-bypass":
        return Goals(pairs=sure.pairs & ~allowed)
    if code == "possible-bypass":
        return Goals(*doubt)
    return Goals(children=sure.reinserted if code == "reinsert-bypass" else sure.cycled)


def shortest(routes: Iterable[Route]) -> Route:
    """The first of the shortest. No route has under two steps, so one of two ends the search."""
    seen, steps = [], 0
    for route in routes:
        if len(route.steps) <= 2:
            return route
        seen.append(route)
        steps += len(route.steps)
        if steps > _MOST_STEPS_COMPARED:
            break
    return min(seen, key=lambda route: len(route.steps))
