"""The paper's InsDelRepair and ReplaceNaive: withdraw one step of each route as it is met."""

from xaclint.analysis import graph
from xaclint.operations.bits import lowest, members
from xaclint.operations.grid import NO_CHILD, Pair
from xaclint.repair.problem import Problem, reluctance


def insert_delete_repair(problem: Problem) -> int:
    """InsDelRepair: a marked child that may be both inserted and deleted loses one of the two."""
    grid = problem.grid
    rows, locked = grid.rows(problem.allowed), grid.rows(problem.locked)
    for child in members(rows[NO_CHILD] & problem.marked):
        if not rows[child] >> NO_CHILD & 1:
            continue
        if not locked[child] >> NO_CHILD & 1:
            rows[child] ^= 1 << NO_CHILD
        elif not locked[NO_CHILD] >> child & 1:
            rows[NO_CHILD] ^= 1 << child
    return grid.pack(rows)


def naive(problem: Problem) -> int:
    """ReplaceNaive, for paths of any length and with "no child" as a vertex."""
    grid = problem.grid
    kept = insert_delete_repair(problem)
    rows, locked, forbidden = grid.rows(kept), grid.rows(problem.locked), problem.forbidden(kept)
    pending = set(range(grid.size))
    while pending:
        source = min(pending)
        while path := _forbidden_path(rows, source, forbidden[source]):
            free = [(a, b) for a, b in path if not locked[a] >> b & 1]
            if not free:
                forbidden[source] ^= 1 << path[-1][1]
                continue
            start, end = min(free, key=reluctance)
            rows[start] ^= 1 << end
            if problem.total:
                forbidden[start] |= 1 << end
                pending.add(start)
        pending.remove(source)
    return problem.finish(grid.pack(rows))


def _forbidden_path(rows: list[int], source: int, forbidden: int) -> list[Pair] | None:
    seen = layer = rows[source]
    while layer and forbidden:
        further = 0
        for vertex in members(layer):
            if reached := rows[vertex] & forbidden:
                if rows[source] >> vertex & 1:
                    return [(source, vertex), (vertex, lowest(reached))]
                return graph.shortest_path(rows, source, lowest(reached))
            further |= rows[vertex]
        layer = further & ~seen
        seen |= layer
    return None
