"""Good repairs without a solver: keep grants one source at a time, as long as no route opens.

On the wide, regular graphs of real schemas the first result usually meets the lower bound.
"""

import random
from collections.abc import Iterable

from xaclint.analysis import digraph
from xaclint.operations.bits import EMPTY, count, has, mask_of, members, only, union
from xaclint.operations.grid import NO_CHILD, Pairs, Vertex, Vertices
from xaclint.repair.problem import Problem

_Rows = list[Vertices]


class Greedy:
    """`backwards` works on the reversed graph, and so gives up inserts rather than deletes."""

    def __init__(self, problem: Problem, *, backwards: bool = False):
        self._grid = problem.grid
        self._backwards = backwards
        self._allowed = self._rows(problem.allowed)
        self._locked = self._rows(problem.locked)
        self._forbidden = self._turned(problem.forbidden(problem.allowed))
        self._sources = [vertex for vertex, row in digraph.numbered(self._allowed) if row]

    def _turned(self, rows: _Rows) -> _Rows:
        if self._backwards and any(rows):
            return digraph.transpose(rows)
        return rows

    def _rows(self, pairs: Pairs) -> _Rows:
        return self._turned(self._grid.rows(pairs))

    def _pairs(self, rows: _Rows) -> Pairs:
        return self._grid.pack(self._turned(rows))

    def first(self) -> Pairs:
        """A first repair. The least restricted sources go first, as they spoil the least."""

        def restriction(source: Vertex) -> tuple[bool, int]:
            return source != NO_CHILD, self._forbidden[source].bit_count()

        return self._pairs(self._grow(self._locked, sorted(self._sources, key=restriction)))

    def improve(self, kept: Pairs, rounds: int) -> Pairs:
        """Frees a few vertices and grows the graph again, keeping what is no worse."""
        chance = random.Random(0)
        sources = self._sources
        best = self._grow(self._rows(kept), sources)
        best_size = sum(map(count, best))
        for _ in range(rounds):
            freed = chance.sample(sources, min(len(sources), chance.randint(1, 3)))
            order = chance.sample(sources, len(sources))
            rows = self._grow(self._without(best, mask_of(freed)), order)
            size = sum(map(count, rows))
            if size >= best_size:
                best, best_size = rows, size
        return self._pairs(best)

    def _without(self, rows: _Rows, freed: Vertices) -> _Rows:
        """The graph less the edges at these vertices, unless they are locked."""
        result = []
        for vertex, row in digraph.numbered(rows):
            remaining = EMPTY if has(freed, vertex) else row & ~freed
            result.append(remaining | self._locked[vertex])
        return result

    def _grow(self, rows: _Rows, order: Iterable[Vertex]) -> _Rows:
        """Adds each source's harmless edges, and what they add up to, as a total policy must."""
        reach = [row | only(vertex) for vertex, row in digraph.numbered(digraph.closure(rows))]
        for source in order:
            wanted = self._allowed[source] & ~reach[source]
            if not wanted:
                continue
            # An edge from here leads all who reach this source on to all that its target reaches.
            itself = only(source)
            upstream = [vertex for vertex, row in enumerate(reach) if row & itself]
            blocked = union(map(self._forbidden.__getitem__, upstream))
            gained: Vertices = EMPTY
            for target in members(wanted & ~blocked):
                if not reach[target] & blocked:
                    gained |= reach[target]
            if gained:
                for vertex in upstream:
                    reach[vertex] |= gained
        return [row & allowed for row, allowed in zip(reach, self._allowed, strict=True)]
