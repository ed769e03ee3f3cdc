"""Refutes a question on a finite summary of the child lists.

Every real step is a step between summaries, so a real cycle of lists is a cycle of summaries whose
steps add up to no change. If no such cycle holds a closing step, there is no bypass.
"""

from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from xaclint.analysis import graph
from xaclint.analysis.question import Budget, Question, useful
from xaclint.operations.grid import NO_CHILD, Pair

Move = tuple[int, int, Pair]


class Precision(NamedTuple):
    many: int
    """Children are counted up to this number, which then means "or more"."""
    places: bool = False
    """Whether to count a child apart for each state that it leads to."""
    ends: int = 0
    """How many children to remember at each end of the list."""


class _Summary(NamedTuple):
    state: int
    counted: tuple[tuple[int, int], ...] = ()
    head: tuple[int, ...] = ()
    tail: tuple[int, ...] = ()


def refute(question: Question, precision: Precision, budget: Budget) -> bool:
    summaries = _Summaries(question, precision, budget)
    moves = {pair: summaries.moves(pair) for pair in {*question.allowed, *question.closing}}
    numbers: dict[Hashable, int] = {}

    def numbered(pairs: tuple[Pair, ...]) -> list[Move]:
        number = numbers.setdefault
        return [
            (number(before, len(numbers)), number(after, len(numbers)), pair)
            for pair in pairs
            for before, after in moves[pair]
        ]

    allowed, closing = numbered(question.allowed), numbered(question.closing)
    size = 1 + max(max(pair) for pair in moves)
    flows = _Flows(len(numbers), size, budget)
    reach = flows.closure(allowed)
    # Summaries with the same reach on one cycle are interchangeable, so each case is tried once.
    cases = {
        (reach[start] | 1 << start, reach[end] | 1 << end, pair): (end, start, pair)
        for end, start, pair in closing
        if start == end or reach[start] >> end & 1
    }
    return not any(flows.can_close(allowed, reach, move) for move in cases.values())


class _Flows(NamedTuple):
    summaries: int
    vertices: int
    budget: Budget

    def closure(self, moves: list[Move]) -> list[int]:
        self.budget.spend(len(moves) + self.summaries)
        rows = [0] * self.summaries
        for before, after, _ in moves:
            rows[before] |= 1 << after
        return graph.closure(rows)

    def can_close(self, moves: list[Move], reach: list[int], closing: Move) -> bool:
        """Drops moves off the way back, and steps that nothing makes up for, until none is left."""
        end, start, pair = closing
        while True:
            self.budget.spend(len(moves) // 4)
            ahead = reach[start] | 1 << start
            moves = [
                move
                for move in moves
                if ahead >> move[0] & 1 and (move[1] == end or reach[move[1]] >> end & 1)
            ]
            steps = {move[2] for move in moves}
            balanced = useful(steps, [pair], self.vertices)
            if pair not in balanced:
                return False
            if steps <= balanced:
                return True
            moves = [move for move in moves if move[2] in balanced]
            reach = self.closure(moves)


class _Summaries:
    """The summaries of all prefixes of valid lists, as an automaton."""

    def __init__(self, question: Question, precision: Precision, budget: Budget):
        self.budget = budget
        extend = _extender(precision)
        found = [_Summary(0)]
        numbers = {found[0]: 0}
        self.next: list[dict[int, int]] = []
        for summary in found:
            row = {}
            for letter, state in question.moves[summary.state].items():
                budget.spend(4)
                longer = extend(summary, letter, state)
                row[letter] = numbers.setdefault(longer, len(found))
                if row[letter] == len(found):
                    found.append(longer)
            self.next.append(row)
        self.valid = [bool(question.accepting >> summary.state & 1) for summary in found]

    def moves(self, pair: Pair) -> list[tuple[int, int]]:
        """The summaries of `u source v` and `u target v`, wherever both lists are valid."""
        pending = list(dict.fromkeys(self._holes(pair)))
        seen = set(pending)
        for before, after in pending:
            theirs = self.next[after]
            self.budget.spend(len(theirs) + 1)
            for letter, mine in self.next[before].items():
                if letter in theirs and (both := (mine, theirs[letter])) not in seen:
                    seen.add(both)
                    pending.append(both)
        return [(a, b) for a, b in pending if self.valid[a] and self.valid[b]]

    def _holes(self, pair: Pair) -> Iterator[tuple[int, int]]:
        self.budget.spend(len(self.next))
        for number, row in enumerate(self.next):
            before, after = (number if v == NO_CHILD else row.get(v) for v in pair)
            if before is not None and after is not None:
                yield before, after


def _extender(precision: Precision) -> Callable[[_Summary, int, int], _Summary]:
    many, places, ends = precision

    def extend(summary: _Summary, letter: int, state: int) -> _Summary:
        _, counted, head, tail = summary
        item = (letter, state if places else 0)
        if counted.count(item) < many:
            counted = tuple(sorted((*counted, item)))
        if ends:
            head, tail = (*head, letter)[:ends], (*tail, letter)[-ends:]
        return _Summary(state, counted, head, tail)

    return extend
