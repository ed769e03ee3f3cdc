"""Which of several lists of patterns one text can be in at once."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise, repeat
from operator import call
from sys import maxunicode

from xaclint.files import limits
from xaclint.operations.budget import Budget
from xaclint.policy.patterns import PatternList

Numbers = frozenset[int]
"""Some of the lists, by their positions."""
_READABLE = "xyzabcdefghijklmnopqrstuvw0123456789-_"


def overlaps(lists: Sequence[PatternList], among: PatternList) -> dict[Numbers, str]:
    """Each set of lists that is just what some text of `among` is in, with a shortest such text.

    Raises `BudgetSpentError`.
    """
    every = [among, *lists]
    moves, borders_of = [each.after for each in every], [each.borders for each in every]
    characters = cache(_distinct_characters)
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
            if len(found) == 1 << len(lists):
                break
        borders = frozenset[int]().union(*map(call, borders_of, states))
        for character in characters(borders):
            reached = tuple(map(call, moves, states, repeat(character)))
            if reached not in texts:
                texts[reached] = texts[states] + character
                pending.append(reached)
    return found


def _distinct_characters(borders: frozenset[int]) -> list[str]:
    """One character from each run between the borders, readable ones first."""
    readable, others = [], []
    for first, end in reversed(list(pairwise(sorted({1, *borders, maxunicode + 1})))):
        if character := next((each for each in _READABLE if first <= ord(each) < end), None):
            readable.append(character)
        else:
            others.append(chr(first))
    return readable + others
