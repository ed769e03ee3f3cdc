"""The paper's ReplaceSetCover: withdraw first the steps that most routes share."""

from collections import defaultdict
from heapq import heapify, heappop, heappush
from itertools import islice, product

from xaclint.analysis import digraph
from xaclint.operations.bits import has, members, only
from xaclint.operations.grid import Pair, Pairs, Vertex, Vertices
from xaclint.repair.naive import insert_delete_repair
from xaclint.repair.problem import Problem, reluctance

Justification = frozenset[Pair]
"""The steps of one path or cycle."""


def setcover(problem: Problem, most: int) -> Pairs:
    """`most` is the number of justifications kept for each path or cycle."""
    grid = problem.grid
    kept = insert_delete_repair(problem)
    locked = set(grid.pairs(problem.locked))
    # With only some of the justifications, one cover need not close every route.
    while True:
        found = _Closure(grid.rows(kept), problem.forbidden(kept), most).of_forbidden_paths()
        unlocked = [each - locked for each in found]
        cover = _greedy_cover([each for each in unlocked if each])
        if not cover:
            return problem.finish(kept)
        kept &= ~grid.mask(cover)


class _Closure:
    """ComputeJustifications: Floyd and Warshall's closure, noting the edges behind each path."""

    def __init__(self, rows: list[Vertices], forbidden: list[Vertices], most: int):
        self._forbidden = forbidden
        self._most = most
        self._reach = list(rows)
        self._known: dict[Pair, list[Justification]] = defaultdict(list)
        self._closed = []
        """The targets that take no more justifications: edges, full pairs, and harmless cycles."""
        for vertex, row in digraph.numbered(rows):
            self._closed.append(row | (only(vertex) & ~forbidden[vertex]))
        for middle in map(Vertex, range(len(rows))):
            self._go_through(middle)

    def of_forbidden_paths(self) -> list[Justification]:
        found = []
        for (source, target), justifications in self._known.items():
            if has(self._forbidden[source], target):
                found += justifications
        return list(dict.fromkeys(found))

    def _go_through(self, middle: Vertex) -> None:
        onward = self._reach[middle] & ~only(middle)
        if not onward:
            return
        for source, reached in digraph.numbered(self._reach):
            targets = onward & ~self._closed[source]
            if targets and source != middle and reached >> middle & 1:
                for target in members(targets):
                    self._join(source, middle, target)
                self._reach[source] |= targets

    def _join(self, source: Vertex, middle: Vertex, target: Vertex) -> None:
        found = self._known[source, target]
        halves = product(self._of((source, middle)), self._of((middle, target)))
        found.extend(first | second for first, second in islice(halves, self._most - len(found)))
        if len(found) == self._most:
            self._closed[source] |= only(target)

    def _of(self, pair: Pair) -> list[Justification]:
        """An edge is its own justification."""
        return self._known.get(pair) or [frozenset([pair])]


def _greedy_cover(sets: list[Justification]) -> list[Pair]:
    """Chvatal's greedy algorithm: a pair from each set, most shared first."""
    holding: dict[Pair, list[int]] = defaultdict(list)
    for number, pairs in enumerate(sets):
        for pair in pairs:
            holding[pair].append(number)
    heap = [(-len(numbers), reluctance(pair), pair) for pair, numbers in holding.items()]
    heapify(heap)
    covered: set[int] = set()
    cover = []
    while len(covered) < len(sets):
        # A count in the heap may be out of date, but only ever too high.
        negated_count, rank, pair = heappop(heap)
        holding[pair] = [number for number in holding[pair] if number not in covered]
        if len(holding[pair]) == -negated_count:
            cover.append(pair)
            covered.update(holding[pair])
        elif holding[pair]:
            heappush(heap, (-len(holding[pair]), rank, pair))
    return cover
