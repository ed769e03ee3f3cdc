"""Directed graphs as rows of bits: `rows[v]` is the mask of the vertices that `v` leads to.

The vertices may be numbers of any one kind: children, child lists or summaries of lists.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from xaclint.operations.bits import (
    EMPTY,
    EVERY,
    Mask,
    Member,
    count,
    has,
    lowest,
    mask_of,
    members,
    only,
    union,
)


def numbered(rows: Sequence[Mask[Member]]) -> Iterator[tuple[Member, Mask[Member]]]:
    """Each vertex with its row."""
    return enumerate(rows)  # type: ignore[return-value]


def edges(rows: Sequence[Mask[Member]]) -> Iterator[tuple[Member, Member]]:
    for source, row in numbered(rows):
        for target in members(row):
            yield source, target


def restrict(rows: Sequence[Mask[Member]], within: Mask[Member]) -> list[Mask[Member]]:
    """The edges with both ends among these vertices."""
    result: list[Mask[Member]] = [EMPTY] * len(rows)
    for vertex in members(within):
        result[vertex] = rows[vertex] & within
    return result


def successors(rows: Sequence[Mask[Member]], sources: Mask[Member]) -> Mask[Member]:
    """The vertices that one edge leads to from any of these."""
    return union(rows[source] for source in members(sources))


def transpose(rows: Sequence[Mask[Member]]) -> list[Mask[Member]]:
    """The graph with every edge turned round."""
    sources_by_row: dict[Mask[Member], Mask[Member]] = {}
    for source, row in numbered(rows):
        sources_by_row[row] = sources_by_row.get(row, EMPTY) | only(source)
    if sum(map(count, sources_by_row)) > 20 * len(rows):
        return _transpose_dense(rows)
    columns: list[Mask[Member]] = [EMPTY] * len(rows)
    for row, sources in sources_by_row.items():
        for target in members(row):
            columns[target] |= sources
    return columns


def _transpose_dense(rows: Sequence[Mask[Member]]) -> list[Mask[Member]]:
    """Goes by way of binary digits, so that `zip` does the work."""
    digits = [f"{int(row):0{len(rows)}b}" for row in reversed(rows)]
    columns = [Mask[Member](int("".join(column), 2)) for column in zip(*digits, strict=True)]
    return columns[::-1]


def closure(rows: Sequence[Mask[Member]]) -> list[Mask[Member]]:
    """For each vertex, those that one or more edges lead to: the paper's G+."""
    reach: list[Mask[Member]] = [EMPTY] * len(rows)
    finished = mask_of(vertex for vertex, row in numbered(rows) if not row)
    latest = None
    for vertex in _postorder(rows):
        seen = pending = rows[vertex]
        while pending:
            # A finished vertex settles all that it reaches, and the latest one reaches the most.
            if latest is not None and pending >> latest & 1:
                other = latest
            else:
                other = lowest(pending & finished or pending)
            if finished >> other & 1:
                seen |= reach[other]
                pending &= ~(reach[other] | only(other))
            else:
                pending = (pending | rows[other] & ~seen) & ~only(other)
                seen |= rows[other]
        reach[vertex] = seen
        finished |= only(vertex)
        latest = vertex
    return reach


def closure_to_ends(rows: Sequence[Mask[Member]], ends: Mask[Member]) -> list[Mask[Member]]:
    """The closure by paths that may start or stop at one of `ends`, but not pass through it."""
    if not ends:
        return closure(rows)
    onward = closure([EMPTY if has(ends, vertex) else row for vertex, row in numbered(rows)])
    reach = list(onward)
    for end in members(ends):
        reach[end] = rows[end] | successors(onward, rows[end])
    return reach


def _postorder(rows: Sequence[Mask[Member]]) -> Iterator[Member]:
    """The vertices that have an edge out, each after those that it leads to, cycles apart."""
    unvisited = mask_of(vertex for vertex, row in numbered(rows) if row)
    stack: list[Member] = []
    while unvisited or stack:
        candidates = unvisited
        if stack:
            candidates &= rows[stack[-1]]
        if candidates:
            stack.append(lowest(candidates))
            unvisited ^= only(stack[-1])
        else:
            yield stack.pop()


def on_cycles(reach: Sequence[Mask[Member]]) -> Mask[Member]:
    """The vertices that reach themselves, given a closure."""
    return mask_of(vertex for vertex, row in numbered(reach) if row >> vertex & 1)


def components(reach: Sequence[Mask[Member]]) -> list[Mask[Member]]:
    """For each vertex, those that share a cycle with it, given a closure."""
    # Two vertices on cycles share one exactly when they reach the same vertices.
    cycling = list(members(on_cycles(reach)))
    by_reach: dict[Mask[Member], Mask[Member]] = {}
    for vertex in cycling:
        by_reach[reach[vertex]] = by_reach.get(reach[vertex], EMPTY) | only(vertex)
    result: list[Mask[Member]] = [EMPTY] * len(reach)
    for vertex in cycling:
        result[vertex] = by_reach[reach[vertex]]
    return result


def cycle_edges(rows: Sequence[Mask[Member]]) -> list[Mask[Member]]:
    """The edges that lie on a cycle."""
    own_components = components(closure(rows))
    return [row & component for row, component in zip(rows, own_components, strict=True)]


def shortest_path(
    rows: Sequence[Mask[Member]], source: Member, target: Member, within: Mask[Member] = EVERY
) -> list[tuple[Member, Member]]:
    """The fewest edges from `source` to `target`, passing only `within`. Empty if there is no way.

    From a vertex to itself, this is its shortest cycle.
    """
    layers: list[Mask[Member]] = []
    layer = seen = only(source)
    while layer:
        layers.append(layer)
        if any(rows[vertex] >> target & 1 for vertex in members(layer)):
            return _trace_back(rows, layers, target)
        layer = successors(rows, layer) & within & ~seen
        seen |= layer
    return []


def _trace_back(
    rows: Sequence[Mask[Member]], layers: list[Mask[Member]], target: Member
) -> list[tuple[Member, Member]]:
    backwards = [target]
    for layer in reversed(layers):
        backwards.append(next(v for v in members(layer) if has(rows[v], backwards[-1])))
    return list(pairwise(reversed(backwards)))
