"""Refutes a question on a finite summary of the child lists.

Every real step is a move between summaries, so a real cycle of lists is a cycle of summaries whose
steps add up to no change. If no such cycle holds a closing step, there is no real one.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, NewType

from xaclint.analysis import digraph
from xaclint.analysis.question import Question, steps_on_cycles
from xaclint.operations.bits import EMPTY, Mask, has, only
from xaclint.operations.budget import Budget
from xaclint.operations.grid import NO_CHILD, Pair, Vertex
from xaclint.operations.slots import START, State

_SummaryNumber = NewType("_SummaryNumber", int)
_Reach = list[Mask[_SummaryNumber]]


class Precision(NamedTuple):
    """How much a summary keeps of a list, beside the state that the list leads to."""

    many: int
    """Children are counted up to this number, which then means "or more"."""
    by_state: bool = False
    """Whether to count a child apart for each state that it leads to."""
    ends: int = 0
    """How many children to remember at each end of the list."""


class _Summary(NamedTuple):
    state: State
    counted: tuple[tuple[Vertex, State], ...] = ()
    head: tuple[Vertex, ...] = ()
    tail: tuple[Vertex, ...] = ()


class _Move(NamedTuple):
    before: _SummaryNumber
    after: _SummaryNumber
    pair: Pair


def refute(question: Question, precision: Precision, budget: Budget) -> bool:
    """Whether the question is proved to have no cycle. False proves nothing."""
    summaries = _Summaries(question, precision, budget)
    pairs = {*question.allowed, *question.closing}
    moves_of = {pair: summaries.moves(pair) for pair in pairs}
    # Most summaries are of prefixes that no move touches, so the rest are numbered afresh.
    numbers: dict[_SummaryNumber, _SummaryNumber] = {}

    def renumbered(summary: _SummaryNumber) -> _SummaryNumber:
        return numbers.setdefault(summary, _SummaryNumber(len(numbers)))

    def all_moves(steps: Iterable[Pair]) -> list[_Move]:
        moves = []
        for pair in steps:
            for before, after in moves_of[pair]:
                moves.append(_Move(renumbered(before), renumbered(after), pair))
        return moves

    allowed = all_moves(question.allowed)
    closing = all_moves(question.closing)
    cycles = _CycleTest(len(numbers), 1 + max(map(max, pairs)), budget)
    reach = cycles.closure(allowed)
    return not any(cycles.may_close(allowed, reach, move) for move in _cases(closing, reach))


def _cases(closing: list[_Move], reach: _Reach) -> Iterable[_Move]:
    """The closing moves from whose end allowed moves lead back to their start.

    Two summaries that each reach the other lie on the same cycles, so one move serves for both.
    """
    cases = {}
    for move in closing:
        ahead = reach[move.after] | only(move.after)
        if has(ahead, move.before):
            cases[ahead, reach[move.before] | only(move.before), move.pair] = move
    return cases.values()


class _CycleTest(NamedTuple):
    summary_count: int
    vertex_count: int
    budget: Budget

    def closure(self, moves: list[_Move]) -> _Reach:
        self.budget.spend(len(moves) + self.summary_count)
        rows: _Reach = [EMPTY] * self.summary_count
        for move in moves:
            rows[move.before] |= only(move.after)
        return digraph.closure(rows)

    def may_close(self, moves: list[_Move], reach: _Reach, closing: _Move) -> bool:
        """Whether `closing` may lie on a cycle with no net change. False is a proof.

        Each move of such a cycle lies on a way back from the closing move's end to its start, and
        its step lies on a cycle of the steps that are used. Dropping the moves that fail either
        test loses no real cycle, and can make others fail, so it is repeated.
        """
        while True:
            self.budget.spend(len(moves) // 4)
            moves = _on_the_way_back(moves, reach, closing)
            steps = {move.pair for move in moves}
            balanced = steps_on_cycles([*steps, closing.pair], self.vertex_count)
            if closing.pair not in balanced:
                return False
            if steps <= balanced:
                return True
            moves = [move for move in moves if move.pair in balanced]
            reach = self.closure(moves)


def _on_the_way_back(moves: list[_Move], reach: _Reach, closing: _Move) -> list[_Move]:
    # A path may be empty: the first move starts where the closing move ends, and likewise the last.
    ahead = reach[closing.after] | only(closing.after)
    goal = closing.before
    return [
        move
        for move in moves
        if ahead >> move.before & 1 and (move.after == goal or reach[move.after] >> goal & 1)
    ]


class _Summaries:
    """The summaries of all prefixes of valid lists, as an automaton."""

    def __init__(self, question: Question, precision: Precision, budget: Budget):
        self._budget = budget
        self._next: list[dict[Vertex, _SummaryNumber]] = []
        found = [_Summary(START)]
        numbers = {found[0]: _SummaryNumber(0)}
        for summary in found:
            row = {}
            for child, state in question.moves[summary.state].items():
                budget.spend(4)
                longer = _extended(summary, child, state, precision)
                if longer not in numbers:
                    numbers[longer] = _SummaryNumber(len(found))
                    found.append(longer)
                row[child] = numbers[longer]
            self._next.append(row)
        self._is_valid = [has(question.accepting, summary.state) for summary in found]

    def moves(self, pair: Pair) -> list[tuple[_SummaryNumber, _SummaryNumber]]:
        """The summaries of `u source v` and `u target v`, wherever both lists are valid."""
        pending = list(dict.fromkeys(self._just_after_the_step(pair)))
        seen = set(pending)
        for before, after in pending:
            onward_after = self._next[after]
            self._budget.spend(len(onward_after) + 1)
            for child, longer_before in self._next[before].items():
                if child not in onward_after:
                    continue
                longer = (longer_before, onward_after[child])
                if longer not in seen:
                    seen.add(longer)
                    pending.append(longer)
        valid = self._is_valid
        return [(before, after) for before, after in pending if valid[before] and valid[after]]

    def _just_after_the_step(self, pair: Pair) -> Iterator[tuple[_SummaryNumber, _SummaryNumber]]:
        """The summaries of `u source` and `u target`, for every prefix `u`."""
        source, target = pair
        self._budget.spend(len(self._next))
        for prefix in map(_SummaryNumber, range(len(self._next))):
            before = self._after(prefix, source)
            after = self._after(prefix, target)
            if before is not None and after is not None:
                yield before, after

    def _after(self, prefix: _SummaryNumber, vertex: Vertex) -> _SummaryNumber | None:
        if vertex == NO_CHILD:
            return prefix
        return self._next[prefix].get(vertex)


def _extended(summary: _Summary, child: Vertex, state: State, precision: Precision) -> _Summary:
    """The summary of a list with one more child, which leads to `state`."""
    counted = summary.counted
    item = (child, state if precision.by_state else START)
    if counted.count(item) < precision.many:
        counted = tuple(sorted((*counted, item)))
    if not precision.ends:
        return _Summary(state, counted)
    head = (*summary.head, child)[: precision.ends]
    tail = (*summary.tail, child)[-precision.ends :]
    return _Summary(state, counted, head, tail)
