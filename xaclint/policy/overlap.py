"""Which of several lists of patterns one text can be in at once."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from sys import maxunicode

from xaclint.files import limits
from xaclint.operations.budget import Budget
from xaclint.policy.patterns import PatternList, State

Numbers = frozenset[int]
"""Some of the lists, by their positions."""
_READABLE = "xyzabcdefghijklmnopqrstuvw0123456789-_"


def overlaps(lists: Sequence[PatternList], among: PatternList) -> dict[Numbers, str]:
    """Each set of lists that is just what some text of `among` is in, with a shortest such text.

    Raises `BudgetSpentError`.
    """
    every = [among, *lists]
    budget = Budget(limits.PATTERN_STATES, f"{limits.PATTERN_STATES:,} cases")
    start = tuple(each.start for each in every)
    texts = {start: ""}
    pending = [start]
    found: dict[Numbers, str] = {}
    for states in pending:
        budget.spend(1)
        if among.accepts(states[0]):
            inside = (
                number for number, each in enumerate(lists) if each.accepts(states[number + 1])
            )
            found.setdefault(frozenset(inside), texts[states])
        for character in _distinct_characters(every, states):
            moved = (each.after(at, character) for each, at in zip(every, states, strict=True))
            if (reached := tuple(moved)) not in texts:
                texts[reached] = texts[states] + character
                pending.append(reached)
    return found


def _distinct_characters(lists: Sequence[PatternList], states: Sequence[State]) -> Iterator[str]:
    """One character for each run of those that all the lists treat alike, readable ones first."""
    borders = {1, maxunicode + 1}
    for each, state in zip(lists, states, strict=True):
        borders |= each.borders(state)
    others = []
    for first, end in reversed(list(pairwise(sorted(borders)))):
        readable = next((each for each in _READABLE if first <= ord(each) < end), None)
        if readable:
            yield readable
        else:
            others.append(chr(first))
    yield from others
