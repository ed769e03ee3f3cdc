"""Which lines differ between two texts."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple


class Change(NamedTuple):
    """Line numbers from 0."""

    old: range
    new: range


def compare(old: Sequence[str], new: Sequence[str]) -> list[Change]:
    """difflib takes quadratic time on many scattered changes, so it sees only short stretches."""
    changes: list[Change] = []
    i = j = 0
    for next_i, next_j in (*_landmarks(old, new), (len(old), len(new))):
        changes += _between(old, new, range(i, next_i), range(j, next_j))
        i, j = next_i + 1, next_j + 1
    return changes


def _between(old: Sequence[str], new: Sequence[str], was: range, now: range) -> Iterator[Change]:
    while was and now and old[was[0]] == new[now[0]]:
        was, now = was[1:], now[1:]
    while was and now and old[was[-1]] == new[now[-1]]:
        was, now = was[:-1], now[:-1]
    if was or now:
        matcher = SequenceMatcher(None, old[was.start : was.stop], new[now.start : now.stop])
        for tag, i, next_i, j, next_j in matcher.get_opcodes():
            if tag != "equal":
                yield Change(was[i:next_i], now[j:next_j])


def _landmarks(old: Sequence[str], new: Sequence[str]) -> list[tuple[int, int]]:
    """The longest run, in the order of both, of lines that each text has exactly once."""
    in_old, in_new = Counter(old), Counter(new)
    place = {line: j for j, line in enumerate(new) if in_old[line] == in_new[line] == 1}
    ends: list[int] = []
    previous: dict[int, tuple[int, int]] = {}
    for i, line in enumerate(old):
        if (j := place.get(line, -1)) >= 0:
            length = bisect_left(ends, j)
            previous[j] = (i, ends[length - 1] if length else -1)
            ends[length : length + 1] = [j]
    run, j = [], ends[-1] if ends else -1
    while j >= 0:
        run.append((previous[j][0], j))
        j = previous[j][1]
    return run[::-1]
