"""How many grants any repair must withdraw: the number of real routes that share no step."""

from functools import lru_cache

from xaclint.analysis import graph
from xaclint.operations.bits import members
from xaclint.operations.grid import Pair
from xaclint.repair.problem import Problem

_MOST_PATH_SEARCHES = 2000


@lru_cache(maxsize=4096)
def lower_bound(problem: Problem) -> int:
    """Only routes inside a slot count, since those are sure to be real."""
    grid = problem.grid
    rows, denied = grid.rows(problem.allowed), grid.rows(problem.denied)
    columns = graph.transpose(rows)
    ends = 0
    for slot, marked in problem.slots:
        for vertex in members(slot):
            partners = rows[vertex] & columns[vertex] & (slot if marked >> vertex & 1 else marked)
            rows[vertex] ^= partners
            columns[vertex] ^= partners
            ends += partners.bit_count()
    # Each two-step cycle through a marked child was met at both of its ends.
    return ends // 2 + _longer_routes(problem, rows, columns, denied)


def _longer_routes(problem: Problem, rows: list[int], columns: list[int], denied: list[int]) -> int:
    found = 0
    goals: list[tuple[int, int, int]] = []
    for slot, marked in problem.slots:
        for source in members(slot):
            targets = denied[source] & slot if rows[source] & slot else 0
            # Later targets go first, so that the last source is not left with only itself.
            earlier = targets & (1 << source) - 1
            for target in (*members(targets ^ earlier), *members(earlier)):
                for middle in members(rows[source] & columns[target] & slot):
                    _use(rows, columns, [(source, middle), (middle, target)])
                    found += 1
                if len(goals) < _MOST_PATH_SEARCHES:
                    goals.append((source, target, slot))
        goals += [(child, child, slot) for child in members(marked)]
    reach = graph.closure(rows)
    for source, target, slot in goals:
        while reach[source] >> target & 1 and (
            path := graph.shortest_path(rows, source, target, slot)
        ):
            _use(rows, columns, path)
            found += 1
    return found


def _use(rows: list[int], columns: list[int], path: list[Pair]) -> None:
    for source, target in path:
        rows[source] &= ~(1 << target)
        columns[target] &= ~(1 << source)
