"""How many grants any repair must withdraw: the number of real routes that share no step.

Only routes inside a slot count, since those are sure to be real.
"""

from typing import NamedTuple

from xaclint.analysis import digraph
from xaclint.operations.bits import has, members, only
from xaclint.operations.grid import Pair, Vertex, Vertices
from xaclint.repair.problem import MarkedSlot, Problem

_MOST_PATH_SEARCHES = 2000


class _Search(NamedTuple):
    """A path or cycle to look for."""

    source: Vertex
    target: Vertex
    slot: Vertices


def lower_bound(problem: Problem) -> int:
    """Counts the shortest routes first, since they use up the fewest steps."""
    steps = _UnusedSteps(problem)
    routes = steps.take_two_step_cycles(problem.slots)
    denied = problem.grid.rows(problem.denied)
    searches: list[_Search] = []
    for slot in problem.slots:
        for source in members(slot.vertices):
            if not steps.rows[source] & slot.vertices:
                continue
            for target in _later_ones_first(denied[source] & slot.vertices, source):
                routes += steps.take_two_step_paths(source, target, slot.vertices)
                if len(searches) < _MOST_PATH_SEARCHES:
                    searches.append(_Search(source, target, slot.vertices))
        searches += [_Search(child, child, slot.vertices) for child in members(slot.marked)]
    return routes + steps.take_longer_routes(searches)


def _later_ones_first(targets: Vertices, source: Vertex) -> list[Vertex]:
    """An order in which the last source is not left with only itself to go by."""
    earlier = targets & Vertices((1 << source) - 1)
    return [*members(targets ^ earlier), *members(earlier)]


class _UnusedSteps:
    """The allowed steps that no counted route has used. Each `take` counts the routes it took."""

    def __init__(self, problem: Problem):
        self.rows = problem.grid.rows(problem.allowed)
        self._columns = digraph.transpose(self.rows)

    def take_two_step_cycles(self, slots: list[MarkedSlot]) -> int:
        ends = 0
        for slot in slots:
            for vertex in members(slot.vertices):
                # One of the two vertices must be marked.
                candidates = slot.vertices if has(slot.marked, vertex) else slot.marked
                partners = self.rows[vertex] & self._columns[vertex] & candidates
                self.rows[vertex] ^= partners
                self._columns[vertex] ^= partners
                ends += partners.bit_count()
        # Each cycle was met at both of its ends.
        return ends // 2

    def take_two_step_paths(self, source: Vertex, target: Vertex, slot: Vertices) -> int:
        middles = self.rows[source] & self._columns[target] & slot
        for middle in members(middles):
            self._use([(source, middle), (middle, target)])
        return middles.bit_count()

    def take_longer_routes(self, searches: list[_Search]) -> int:
        reach = digraph.closure(self.rows)
        routes = 0
        for source, target, slot in searches:
            if not has(reach[source], target):
                continue
            while path := digraph.shortest_path(self.rows, source, target, slot):
                self._use(path)
                routes += 1
        return routes

    def _use(self, path: list[Pair]) -> None:
        for source, target in path:
            self.rows[source] &= ~only(target)
            self._columns[target] &= ~only(source)
