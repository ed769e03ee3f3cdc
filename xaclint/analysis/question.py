"""One question about an element's child lists, cut down to the children that bear on it.

Both kinds of bypass ask the same thing: is there a cycle of valid lists with one *closing* step
and the rest allowed? For a pair, the closing step undoes that pair. For a child to be rebuilt, it
is an allowed step that creates the child.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from xaclint.analysis import graph
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import lowest, mask_of, members
from xaclint.operations.grid import NO_CHILD, Pair

_MOST_STATES_COMPARED = 100


class Step(NamedTuple):
    position: int
    pair: Pair

    def apply(self, children: tuple[int, ...]) -> tuple[int, ...]:
        source, target = self.pair
        after = children[self.position + (source != NO_CHILD) :]
        return children[: self.position] + ((target,) if target != NO_CHILD else ()) + after


class Walk(NamedTuple):
    """Allowed steps from a valid list, each leaving it valid."""

    start: tuple[int, ...]
    steps: tuple[Step, ...]


class Question(NamedTuple):
    moves: tuple[dict[int, int], ...]
    """The automaton on the letters that matter."""
    accepting: int
    allowed: tuple[Pair, ...]
    closing: tuple[Pair, ...]


class BudgetSpentError(Exception):
    pass


class Budget:
    """Work is bounded in steps and not by the clock, so that answers never vary."""

    def __init__(self, steps: int):
        self.left = steps

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise BudgetSpentError


def pose(automaton: Automaton, allowed: Sequence[Pair], closing: Sequence[Pair]) -> Question:
    """Keeps the children that the steps touch, and those that lists may need around them."""
    letters = mask_of(vertex for pair in (*allowed, *closing) for vertex in pair)
    letters &= ~(1 << NO_CHILD)
    kept = set(range(len(automaton.groups)))
    for number, group in enumerate(automaton.groups):
        if not group & letters:
            rivals = _stand_ins(automaton)[number]
            if None in rivals or rivals & kept:
                kept.remove(number)
            else:
                letters |= 1 << lowest(group)
    groups = [(letter, automaton.group_of[letter]) for letter in members(letters)]
    moves = tuple(
        {letter: row[group] for letter, group in groups if group in row} for row in automaton.moves
    )
    return Question(moves, automaton.accepting, tuple(allowed), tuple(closing))


def useful(allowed: Iterable[Pair], closing: Sequence[Pair], size: int) -> set[Pair]:
    """The steps that lie on a cycle. A flow with no net change uses no others."""
    rows = [0] * size
    for source, target in (*allowed, *closing):
        rows[source] |= 1 << target
    return set(graph.edges(graph.cycle_edges(rows)))


@lru_cache(maxsize=256)
def _stand_ins(automaton: Automaton) -> list[set[int | None]]:
    """For each group, the others (None for no child) that keep any list valid in its place."""
    moves, count = automaton.moves, len(automaton.groups)
    if len(moves) > _MOST_STATES_COMPARED:
        return [set() for _ in range(count)]
    covers = _inclusions(automaton)
    result = []
    for group in range(count):
        rivals: set[int | None] = {None, *range(count)} - {group}
        for state, row in enumerate(moves):
            if group in row:
                ends: dict[int | None, int] = {None: state}
                ends.update(row.items())
                rivals = {r for r in rivals if r in ends and (row[group], ends[r]) in covers}
        result.append(rivals)
    return result


def _inclusions(automaton: Automaton) -> set[tuple[int, int]]:
    """The `(p, q)` such that `q` accepts every ending that `p` accepts."""
    moves, accepting = automaton.moves, automaton.accepting
    holding = {
        (p, q)
        for p in range(len(moves))
        for q in range(len(moves))
        if accepting >> p & 1 <= accepting >> q & 1 and moves[p].keys() <= moves[q].keys()
    }
    while broken := {
        (p, q)
        for p, q in holding
        if any((target, moves[q][group]) not in holding for group, target in moves[p].items())
    }:
        holding -= broken
    return holding
