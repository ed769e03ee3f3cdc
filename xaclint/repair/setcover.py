"""The paper's ReplaceSetCover: withdraw first the steps that most routes share."""

from collections import defaultdict
from heapq import heapify, heappop, heappush
from itertools import islice, product

from xaclint.operations.bits import members
from xaclint.operations.grid import Pair
from xaclint.repair.naive import insert_delete_repair
from xaclint.repair.problem import Problem, reluctance

Justification = frozenset[Pair]


def setcover(problem: Problem, most: int) -> int:
    """`most` is the number of justifications kept for each path or cycle."""
    grid = problem.grid
    kept = insert_delete_repair(problem)
    locked = set(grid.pairs(problem.locked))
    while True:
        found = _justifications(grid.rows(kept), problem.forbidden(kept), most)
        cover = _greedy_cover([free for each in found if (free := each - locked)])
        if not cover:
            return problem.finish(kept)
        kept &= ~grid.mask(cover)


def _justifications(rows: list[int], forbidden: list[int], most: int) -> list[Justification]:
    """ComputeJustifications: Floyd and Warshall's closure, noting the edges behind each path."""
    reach = list(rows)
    # The targets that take no more justifications: edges, full pairs, and harmless cycles.
    closed = [row | 1 << v & ~forbidden[v] for v, row in enumerate(rows)]
    known: dict[Pair, list[Justification]] = defaultdict(list)

    def of(pair: Pair) -> list[Justification]:
        return known.get(pair) or [frozenset([pair])]

    for middle in range(len(rows)):
        onward = reach[middle] & ~(1 << middle)
        for source in range(len(rows)) if onward else ():
            targets = onward & ~closed[source]
            if not targets or source == middle or not reach[source] >> middle & 1:
                continue
            firsts = of((source, middle))
            for target in members(targets):
                found = known[source, target]
                joined = (a | b for a, b in product(firsts, of((middle, target))))
                found.extend(islice(joined, most - len(found)))
                if len(found) == most:
                    closed[source] |= 1 << target
            reach[source] |= targets
    wrong = (found for (a, b), found in known.items() if forbidden[a] >> b & 1)
    return list(dict.fromkeys(each for found in wrong for each in found))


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
        claimed, rank, pair = heappop(heap)
        holding[pair] = [number for number in holding[pair] if number not in covered]
        if len(holding[pair]) == -claimed:
            cover.append(pair)
            covered.update(holding[pair])
        elif holding[pair]:
            heappush(heap, (-len(holding[pair]), rank, pair))
    return cover
