"""Directed graphs as rows of bits: `rows[v]` is the mask of the vertices that `v` leads to."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from xaclint.operations.bits import lowest, mask_of, members, union
from xaclint.operations.grid import Pair

Rows = Sequence[int]


def edges(rows: Rows) -> Iterator[Pair]:
    return ((source, target) for source, row in enumerate(rows) for target in members(row))


def restrict(rows: Rows, within: int) -> list[int]:
    """The edges with both ends among these vertices."""
    result = [0] * len(rows)
    for vertex in members(within):
        result[vertex] = rows[vertex] & within
    return result


def transpose(rows: Rows) -> list[int]:
    sources: dict[int, int] = {}
    for source, row in enumerate(rows):
        sources[row] = sources.get(row, 0) | 1 << source
    if sum(map(int.bit_count, sources)) > 20 * len(rows):
        digits = [f"{row:0{len(rows)}b}" for row in reversed(rows)]
        return [int("".join(column), 2) for column in zip(*digits, strict=True)][::-1]
    columns = [0] * len(rows)
    for row, mask in sources.items():
        for target in members(row):
            columns[target] |= mask
    return columns


def closure(rows: Rows) -> list[int]:
    """For each vertex, those that one or more edges lead to: the paper's G+."""
    result = [0] * len(rows)
    known = mask_of(vertex for vertex, row in enumerate(rows) if not row)
    latest = 0
    for vertex in _postorder(rows):
        seen = pending = rows[vertex]
        while pending:
            # A finished vertex settles all that it reaches, and the latest one reaches the most.
            other = latest if pending >> latest & 1 else lowest(pending & known or pending)
            if known >> other & 1:
                seen |= result[other]
                pending &= ~(result[other] | 1 << other)
            else:
                pending = (pending | rows[other] & ~seen) & ~(1 << other)
                seen |= rows[other]
        result[vertex] = seen
        known |= 1 << vertex
        latest = vertex
    return result


def _postorder(rows: Rows) -> Iterator[int]:
    """The vertices that have an edge out, each after those that it leads to, cycles apart."""
    unvisited = mask_of(vertex for vertex, row in enumerate(rows) if row)
    stack: list[int] = []
    while unvisited or stack:
        fresh = rows[stack[-1]] & unvisited if stack else unvisited
        if fresh:
            stack.append(lowest(fresh))
            unvisited ^= 1 << stack[-1]
        else:
            yield stack.pop()


def on_cycles(reach: Rows) -> int:
    """The vertices that reach themselves, given a closure."""
    return mask_of(vertex for vertex, row in enumerate(reach) if row >> vertex & 1)


def components(reach: Rows) -> list[int]:
    """For each vertex, those that share a cycle with it, given a closure."""
    groups: dict[int, int] = {}
    for vertex in members(on_cycles(reach)):
        groups[reach[vertex]] = groups.get(reach[vertex], 0) | 1 << vertex
    return [groups[row] if row >> vertex & 1 else 0 for vertex, row in enumerate(reach)]


def cycle_edges(rows: Rows) -> list[int]:
    return [row & group for row, group in zip(rows, components(closure(rows)), strict=True)]


def shortest_path(rows: Rows, source: int, target: int, within: int = -1) -> list[Pair] | None:
    """The fewest edges, at least one, from `source` to `target`, passing only `within`."""
    layers: list[int] = []
    layer = seen = 1 << source
    while layer:
        last = next((vertex for vertex in members(layer) if rows[vertex] >> target & 1), None)
        if last is not None:
            path = [target, last]
            for earlier in reversed(layers):
                path.append(next(v for v in members(earlier) if rows[v] >> path[-1] & 1))
            return list(pairwise(reversed(path)))
        layers.append(layer)
        layer = union(rows[vertex] for vertex in members(layer)) & within & ~seen
        seen |= layer
    return None
