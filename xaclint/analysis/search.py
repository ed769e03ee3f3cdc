"""Proves a question by finding the cycle among the shortest valid lists."""

from collections.abc import Iterator, Sequence
from itertools import islice

from xaclint.analysis import graph
from xaclint.analysis.question import Budget, Question, Step, Walk
from xaclint.operations.bits import mask_of, members
from xaclint.operations.grid import NO_CHILD, Pair

Children = tuple[int, ...]
_MOST_SPARE_CHILDREN = 12


def search(question: Question, lists: int, budget: Budget) -> tuple[Walk, Step] | None:
    """Allowed steps, and the closing step that leads from their end back to their start."""
    pool = list(islice(_shortest_lists(question, budget), lists))
    numbers = {children: number for number, children in enumerate(pool)}
    allowed, closing = _by_source(question.allowed), _by_source(question.closing)
    budget.spend(sum(len(children) + 1 for children in pool) * (2 + len(allowed.get(0, ()))))

    def moves(number: int, pairs: dict[int, list[Pair]]) -> dict[int, Step]:
        results = ((numbers.get(s.apply(pool[number])), s) for s in _steps(pool[number], pairs))
        return {target: step for target, step in results if target is not None}

    rows = [mask_of(moves(number, allowed)) for number in range(len(pool))]
    reach = graph.closure(rows)
    for end in range(len(pool)):
        for start, last in moves(end, closing).items():
            if reach[start] >> end & 1:
                path = graph.shortest_path(rows, start, end) or []
                return Walk(pool[start], tuple(moves(a, allowed)[b] for a, b in path)), last
    return None


def _by_source(pairs: Sequence[Pair]) -> dict[int, list[Pair]]:
    result: dict[int, list[Pair]] = {}
    for pair in pairs:
        result.setdefault(pair[0], []).append(pair)
    return result


def _steps(children: Children, pairs: dict[int, list[Pair]]) -> Iterator[Step]:
    for pair in pairs.get(NO_CHILD, ()):
        yield from (Step(position, pair) for position in range(len(children) + 1))
    for position, child in enumerate(children):
        yield from (Step(position, pair) for pair in pairs.get(child, ()))


def _shortest_lists(question: Question, budget: Budget) -> Iterator[Children]:
    moves = question.moves
    # ends[n] is the mask of the states from which some n more children end a valid list.
    ends = [question.accepting]
    idle = spare = 0
    while ends[-1] and idle <= len(moves) and spare <= _MOST_SPARE_CHILDREN + len(moves):
        found = ends[-1] & 1
        if found:
            yield from _lists_of_length(question, ends, budget)
        idle, spare = (0 if found else idle + 1), spare + found
        budget.spend(len(moves))
        ending = set(members(ends[-1]))
        ends.append(mask_of(p for p, row in enumerate(moves) if ending.intersection(row.values())))


def _lists_of_length(question: Question, ends: list[int], budget: Budget) -> Iterator[Children]:
    stack: list[tuple[int, Children]] = [(0, ())]
    while stack:
        state, children = stack.pop()
        left = len(ends) - 1 - len(children)
        budget.spend(1)
        if not left:
            yield children
            continue
        for letter, target in reversed(question.moves[state].items()):
            if ends[left - 1] >> target & 1:
                stack.append((target, (*children, letter)))
