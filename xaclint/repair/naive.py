"""The paper's InsDelRepair and ReplaceNaive: withdraw one step of each route as it is met."""

from xaclint.analysis import digraph
from xaclint.operations.bits import EMPTY, has, lowest, members, only
from xaclint.operations.grid import NO_CHILD, Pair, Pairs, Vertex, Vertices
from xaclint.repair.problem import Problem, reluctance


def insert_delete_repair(problem: Problem) -> Pairs:
    """InsDelRepair: a marked child that may be both inserted and deleted loses one of the two."""
    grid = problem.grid
    rows = grid.rows(problem.allowed)
    locked = grid.rows(problem.locked)
    for child in members(rows[NO_CHILD] & problem.marked):
        if not has(rows[child], NO_CHILD):
            continue
        if not has(locked[child], NO_CHILD):
            rows[child] ^= only(NO_CHILD)
        elif not has(locked[NO_CHILD], child):
            rows[NO_CHILD] ^= only(child)
    return grid.pack(rows)


def naive(problem: Problem) -> Pairs:
    """ReplaceNaive, for paths of any length and with "no child" as a vertex."""
    grid = problem.grid
    kept = insert_delete_repair(problem)
    rows = grid.rows(kept)
    locked = grid.rows(problem.locked)
    forbidden = problem.forbidden(kept)
    pending = set(members(grid.every_vertex))
    while pending:
        source = min(pending)
        while path := _forbidden_path(rows, source, forbidden[source]):
            unlocked = [(start, end) for start, end in path if not has(locked[start], end)]
            if not unlocked:
                # Such a path is left to `finish`, which knows whether it is real.
                _, target = path[-1]
                forbidden[source] ^= only(target)
                continue
            start, end = min(unlocked, key=reluctance)
            rows[start] ^= only(end)
            if problem.total:
                forbidden[start] |= only(end)
                pending.add(start)
        pending.remove(source)
    return problem.finish(grid.pack(rows))


def _forbidden_path(rows: list[Vertices], source: Vertex, forbidden: Vertices) -> list[Pair]:
    """A shortest path of two or more steps from `source` to a forbidden vertex, if any."""
    seen = layer = rows[source]
    while layer and forbidden:
        further: Vertices = EMPTY
        for vertex in members(layer):
            reached = rows[vertex] & forbidden
            if reached and has(rows[source], vertex):
                return [(source, vertex), (vertex, lowest(reached))]
            if reached:
                return digraph.shortest_path(rows, source, lowest(reached))
            further |= rows[vertex]
        layer = further & ~seen
        seen |= layer
    return []
