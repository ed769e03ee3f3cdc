"""Settles what lies between the bounds: proves by search, refutes by abstraction."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Literal, NamedTuple

from xaclint.analysis import graph
from xaclint.analysis.abstraction import Precision, refute
from xaclint.analysis.bounds import Doubt, Reach
from xaclint.analysis.question import Budget, BudgetSpentError, Step, Walk, pose, useful
from xaclint.analysis.search import search
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import mask_of, members
from xaclint.operations.grid import NO_CHILD, Pair

Goal = Pair
"""A pair to imitate, or `(child, child)` for a child to rebuild."""
Answer = Walk | Literal["no", "maybe"]

ELEMENT_STEPS = 4_000_000
_ATTEMPT_STEPS = 400_000
# Cheapest first. A number is a search among that many lists.
_ATTEMPTS: tuple[int | Precision, ...] = (
    Precision(0),
    60,
    Precision(1),
    Precision(2),
    400,
    Precision(1, places=True),
    Precision(0, ends=1),
    Precision(2, places=True),
    Precision(1, ends=1),
    3000,
    Precision(0, ends=2),
    Precision(2, ends=1),
    Precision(3, places=True),
    Precision(2, ends=2),
    Precision(0, ends=3),
)


class Decision(NamedTuple):
    proved: Reach
    open: Doubt
    walks: Mapping[Goal, Walk]


@lru_cache(maxsize=4096)
def decide(automaton: Automaton, allowed: int, doubts: tuple[Doubt, ...]) -> Decision:
    """Takes the doubts in order, so that the budget goes first to those that matter most."""
    grid = automaton.grid
    decider = _Decider(automaton, grid.rows(allowed))
    walks: dict[Goal, Walk] = {}
    refuted = []
    for goal in _goals(automaton, doubts):
        if decider.left <= 0:
            break
        answer = decider.answer(goal)
        if isinstance(answer, Walk):
            walks[goal] = answer
        elif answer == "no":
            refuted.append(goal)
    rebuilt = {child: walk for (child, same), walk in walks.items() if child == same}
    reinserted = mask_of(c for c, w in rebuilt.items() if any(NO_CHILD in s.pair for s in w.steps))
    pairs = grid.mask(goal for goal in walks if goal[0] != goal[1])
    open_pairs = sum(doubt.pairs for doubt in doubts) & ~grid.mask([*walks, *refuted])
    settled = mask_of(child for child, same in (*walks, *refuted) if child == same)
    open_children = sum(doubt.children for doubt in doubts) & ~settled
    proved = Reach(pairs, reinserted, mask_of(rebuilt) & ~reinserted)
    return Decision(proved, Doubt(open_pairs, open_children), walks)


def _goals(automaton: Automaton, doubts: tuple[Doubt, ...]) -> Iterator[Goal]:
    for doubt in doubts:
        yield from ((child, child) for child in members(doubt.children))
        yield from automaton.grid.pairs(doubt.pairs)


class _Decider:
    """Twins are children that neither the model nor the policy tells apart. Two of each kind are
    enough: any walk maps onto those two, and an answer for them holds for the rest.
    """

    def __init__(self, automaton: Automaton, rows: list[int]):
        self.automaton = automaton
        self.twins = _twins(automaton, rows)
        kept = mask_of(vertex for twins in self.twins.values() for vertex in twins[:2])
        self.rows = graph.restrict(rows, kept)
        self.pairs = list(graph.edges(self.rows))
        self.left = ELEMENT_STEPS
        self.answers: dict[Goal, Answer] = {}

    def answer(self, goal: Goal) -> Answer:
        source, target = goal
        first, second = self.twins[source][0], self.twins[target][0]
        if source != target and first == second:
            second = self.twins[target][1]
        if (first, second) not in self.answers:
            self.answers[first, second] = self._settle((first, second))
        answer = self.answers[first, second]
        self.left -= 10
        if not isinstance(answer, Walk):
            return answer
        rename = {first: source, second: target}
        for vertex in (source, target):
            for twin in self.twins[vertex][:2]:
                free = (other for other in self.twins[vertex] if other not in rename.values())
                if twin not in rename:
                    rename[twin] = next(free)
        return _renamed(answer, rename)

    def _settle(self, goal: Goal) -> Answer:
        source, target = goal
        rebuild = source == target
        closing = [p for p in self.pairs if p[1] == target] if rebuild else [(target, source)]
        balanced = useful(self.pairs, closing, len(self.rows))
        closing = [pair for pair in closing if pair in balanced]
        self.left -= len(self.pairs) + len(self.rows)
        if not closing:
            return "no"
        question = pose(self.automaton, [p for p in self.pairs if p in balanced], closing)
        # Fewer steps mean fewer children in play, so the same search reaches longer lists.
        direct = graph.shortest_path(self.rows, source, target) or []
        narrow = pose(self.automaton, direct, direct[-1:] if rebuild else closing)
        for attempt in _ATTEMPTS:
            granted = min(self.left, _ATTEMPT_STEPS)
            budget = Budget(granted)
            try:
                with suppress(BudgetSpentError):
                    if isinstance(attempt, Precision):
                        if refute(question, attempt, budget):
                            return "no"
                    elif found := search(narrow, attempt, budget) or search(
                        question, attempt, budget
                    ):
                        walk, last = found
                        return Walk(walk.start, (*walk.steps, last)) if rebuild else walk
            finally:
                self.left -= granted - budget.left
        return "maybe"


def _twins(automaton: Automaton, rows: list[int]) -> dict[int, list[int]]:
    columns = graph.transpose(rows)
    kinds: dict[tuple[int, int, int], list[int]] = {}
    for vertex, group in sorted(automaton.group_of.items()):
        # Twins either may all replace one another, or none may.
        for own in (0, 1 << vertex):
            kinds.setdefault((group, rows[vertex] | own, columns[vertex] | own), []).append(vertex)
    twins = {vertex: kind for kind in sorted(kinds.values(), key=len) for vertex in kind}
    return {NO_CHILD: [NO_CHILD], **twins}


def _renamed(walk: Walk, rename: dict[int, int]) -> Walk:
    def new(vertex: int) -> int:
        return rename.get(vertex, vertex)

    steps = (Step(position, (new(pair[0]), new(pair[1]))) for position, pair in walk.steps)
    return Walk(tuple(map(new, walk.start)), tuple(steps))
