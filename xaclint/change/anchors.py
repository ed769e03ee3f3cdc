"""Pairs equal items of two long lists, in order, in about linear time."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Sequence

IndexPair = tuple[int, int]
_STEPS_FOR_EACH_ITEM = 10
_SPARE_STEPS = 30_000


def common_pairs(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[IndexPair]:
    """A common subsequence. It is a longest one, unless the lists differ in very many places."""
    shortest = min(len(old), len(new))
    head = 0
    while head < shortest and old[head] == new[head]:
        head += 1
    tail = 0
    while head + tail < shortest and old[-1 - tail] == new[-1 - tail]:
        tail += 1

    old_middle, new_middle = range(head, len(old) - tail), range(head, len(new) - tail)
    shared = {old[i] for i in old_middle} & {new[j] for j in new_middle}
    old_indexes = [i for i in old_middle if old[i] in shared]
    new_indexes = [j for j in new_middle if new[j] in shared]
    old_items, new_items = [old[i] for i in old_indexes], [new[j] for j in new_indexes]
    middle = _fewest_differences(old_items, new_items)
    if middle is None:
        middle = _unique_in_order(old_items, new_items)

    pairs = [(i, i) for i in range(head)]
    pairs += [(old_indexes[i], new_indexes[j]) for i, j in middle]
    pairs += [(len(old) - back, len(new) - back) for back in range(tail, 0, -1)]
    return pairs


class _Run:
    """Equal items up to `end` in the old list, on one diagonal, and the run that came before."""

    __slots__ = ("diagonal", "end", "previous", "start")

    def __init__(self, start: int, end: int, diagonal: int, previous: "_Run | None"):
        self.start = start
        self.end = end
        self.diagonal = diagonal
        self.previous = previous


def _fewest_differences(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[IndexPair] | None:
    """Myers's algorithm. None if it would take too long. A diagonal is old index less new index."""
    steps_left = _STEPS_FOR_EACH_ITEM * (len(old) + len(new)) + _SPARE_STEPS
    furthest: dict[int, _Run] = {}
    differences = 0
    while steps_left > 0:
        for diagonal in range(-differences, differences + 1, 2):
            by_delete, by_insert = furthest.get(diagonal - 1), furthest.get(diagonal + 1)
            previous, start = by_insert, by_insert.end if by_insert else 0
            if by_delete and by_delete.end >= start:
                previous, start = by_delete, by_delete.end + 1
            end = start
            while end < len(old) and end - diagonal < len(new) and old[end] == new[end - diagonal]:
                end += 1
            run = furthest[diagonal] = _Run(start, end, diagonal, previous)
            if end >= len(old) and end - diagonal >= len(new):
                return _pairs_up_to(run)
            steps_left -= 1 + end - start
        differences += 1
    return None


def _pairs_up_to(last: _Run) -> list[IndexPair]:
    pairs = []
    run: _Run | None = last
    while run:
        pairs += [(i, i - run.diagonal) for i in reversed(range(run.start, run.end))]
        run = run.previous
    return pairs[::-1]


def _unique_in_order(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[IndexPair]:
    """The most items that occur once in each list and keep their order, by patience sorting."""
    old_counts, new_counts = Counter(old), Counter(new)
    new_index = {item: j for j, item in enumerate(new)}
    lowest_ends: list[int] = []
    last_pairs: list[IndexPair] = []
    before: dict[IndexPair, IndexPair | None] = {}
    for i, item in enumerate(old):
        if old_counts[item] != 1 or new_counts[item] != 1:
            continue
        j = new_index[item]
        length = bisect_left(lowest_ends, j)
        before[i, j] = last_pairs[length - 1] if length else None
        lowest_ends[length : length + 1] = [j]
        last_pairs[length : length + 1] = [(i, j)]
    pairs = []
    pair = last_pairs[-1] if last_pairs else None
    while pair:
        pairs.append(pair)
        pair = before[pair]
    return pairs[::-1]
