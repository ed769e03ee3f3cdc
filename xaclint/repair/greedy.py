"""Good repairs without a solver: keep grants one source at a time, as long as no route opens.

On the wide, regular graphs of real schemas the first result usually meets the lower bound.
"""

import random
from collections.abc import Iterable

from xaclint.analysis import graph
from xaclint.operations.bits import mask_of, members
from xaclint.operations.grid import NO_CHILD
from xaclint.repair.problem import Problem


class Greedy:
    """`backwards` works on the reversed graph, and so gives up inserts rather than deletes."""

    def __init__(self, problem: Problem, *, backwards: bool = False):
        self.problem = problem
        self.backwards = backwards
        self.allowed = self._rows(problem.allowed)
        self.locked = self._rows(problem.locked)
        forbidden = problem.forbidden(problem.allowed)
        self.forbidden = graph.transpose(forbidden) if backwards else forbidden
        self.sources = [vertex for vertex, row in enumerate(self.allowed) if row]

    def _rows(self, pairs: int) -> list[int]:
        rows = self.problem.grid.rows(pairs)
        return graph.transpose(rows) if self.backwards and pairs else rows

    def _pack(self, rows: list[int]) -> int:
        return self.problem.grid.pack(graph.transpose(rows) if self.backwards else rows)

    def first(self) -> int:
        """The least restricted sources go first, since they spoil the least for the others."""
        order = sorted(self.sources, key=lambda v: (v != NO_CHILD, self.forbidden[v].bit_count()))
        return self._pack(self._grow(self.locked, order))

    def improve(self, kept: int, rounds: int) -> int:
        """Frees a few vertices and grows the graph again, keeping what is no worse."""
        chance = random.Random(0)
        best = self._grow(self._rows(kept), self.sources)
        most = sum(map(int.bit_count, best))
        for _ in range(rounds):
            freed = chance.sample(self.sources, min(len(self.sources), chance.randint(1, 3)))
            others = ~mask_of(freed)
            rows = [(row & others if others >> v & 1 else 0) for v, row in enumerate(best)]
            rows = [row | locked for row, locked in zip(rows, self.locked, strict=True)]
            rows = self._grow(rows, chance.sample(self.sources, len(self.sources)))
            if (size := sum(map(int.bit_count, rows))) >= most:
                best, most = rows, size
        return self._pack(best)

    def _grow(self, rows: list[int], order: Iterable[int]) -> list[int]:
        """Also keeps whatever the kept edges add up to, as a total policy must."""
        reach = [row | 1 << vertex for vertex, row in enumerate(graph.closure(rows))]
        for source in order:
            bit = 1 << source
            if not (wanted := self.allowed[source] & ~reach[source]):
                continue
            ancestors = [vertex for vertex, row in enumerate(reach) if row & bit]
            blocked = 0
            for vertex in ancestors:
                blocked |= self.forbidden[vertex]
            gained = 0
            for target in members(wanted & ~blocked):
                if not reach[target] & blocked:
                    gained |= reach[target]
            for vertex in ancestors if gained else ():
                reach[vertex] |= gained
        return [row & allowed for row, allowed in zip(reach, self.allowed, strict=True)]
