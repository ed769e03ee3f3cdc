"""Proves a question by finding its cycle among the shortest valid lists."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple, NewType

from xaclint.analysis import digraph
from xaclint.analysis.question import ChildList, ListStep, Question, Walk
from xaclint.operations.bits import has, mask_of, members
from xaclint.operations.budget import Budget
from xaclint.operations.grid import NO_CHILD, Pair, Vertex
from xaclint.operations.slots import START, State, States

_MOST_SPARE_CHILDREN = 12
_ListNumber = NewType("_ListNumber", int)
_PairsBySource = dict[Vertex, list[Pair]]


class Cycle(NamedTuple):
    walk: Walk
    closing: ListStep
    """Leads from the walk's end back to its start."""


def search(question: Question, list_count: int, budget: Budget) -> Cycle | None:
    """A cycle among that many lists. None proves nothing."""
    lists = list(islice(_shortest_lists(question, budget), list_count))
    numbers = {children: _ListNumber(number) for number, children in enumerate(lists)}
    allowed = _by_source(question.allowed)
    closing = _by_source(question.closing)
    positions = sum(len(children) + 1 for children in lists)
    budget.spend(positions * (2 + len(allowed.get(NO_CHILD, ()))))

    def moves(number: _ListNumber, pairs: _PairsBySource) -> dict[_ListNumber, ListStep]:
        """The lists that one step leads to, each with such a step."""
        found = {}
        for step in _steps(lists[number], pairs):
            result = step.apply(lists[number])
            if result in numbers:
                found[numbers[result]] = step
        return found

    rows = [mask_of(moves(number, allowed)) for number in numbers.values()]
    reach = digraph.closure(rows)
    for end in numbers.values():
        for start, last in moves(end, closing).items():
            if has(reach[start], end):
                path = digraph.shortest_path(rows, start, end)
                steps = tuple(moves(before, allowed)[after] for before, after in path)
                return Cycle(Walk(lists[start], steps), last)
    return None


def _by_source(pairs: Sequence[Pair]) -> _PairsBySource:
    result: _PairsBySource = {}
    for source, target in pairs:
        result.setdefault(source, []).append((source, target))
    return result


def _steps(children: ChildList, pairs: _PairsBySource) -> Iterator[ListStep]:
    """Each way to take one of these steps on a list, whether or not the result is valid."""
    for insert in pairs.get(NO_CHILD, ()):
        for position in range(len(children) + 1):
            yield ListStep(position, insert)
    for position, child in enumerate(children):
        for pair in pairs.get(child, ()):
            yield ListStep(position, pair)


def _shortest_lists(question: Question, budget: Budget) -> Iterator[ChildList]:
    state_count = len(question.moves)
    # endings[n] holds the states from which some n more children end a valid list.
    endings = [question.accepting]
    lengths_found = 0
    lengths_missed = 0
    while endings[-1]:
        # A gap longer than the automaton means that there are no longer lists.
        if lengths_missed > state_count or lengths_found > _MOST_SPARE_CHILDREN + state_count:
            return
        if has(endings[-1], START):
            yield from _longest_lists(question, endings, budget)
            lengths_found += 1
            lengths_missed = 0
        else:
            lengths_missed += 1
        budget.spend(state_count)
        endings.append(_states_before(question, endings[-1]))


def _states_before(question: Question, states: States) -> States:
    targets = set(members(states))
    rows = enumerate(question.moves)
    return mask_of(State(state) for state, row in rows if targets.intersection(row.values()))


def _longest_lists(
    question: Question, endings: list[States], budget: Budget
) -> Iterator[ChildList]:
    """The valid lists of the greatest length that `endings` covers."""
    length = len(endings) - 1
    stack: list[tuple[State, ChildList]] = [(START, ())]
    while stack:
        state, children = stack.pop()
        budget.spend(1)
        if len(children) == length:
            yield children
            continue
        can_finish = endings[length - len(children) - 1]
        for child, target in reversed(question.moves[state].items()):
            if can_finish >> target & 1:
                stack.append((target, (*children, child)))
