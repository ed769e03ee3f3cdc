"""Settles the doubts that the bounds leave: proves by search, refutes by abstraction."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from xaclint.analysis import digraph
from xaclint.analysis.abstraction import Precision, refute
from xaclint.analysis.bounds import Proved
from xaclint.analysis.goals import Goal, Goals, Rebuild, goal_between, goals_of
from xaclint.analysis.question import Question, Walk, pose, steps_on_cycles
from xaclint.analysis.search import search
from xaclint.analysis.twins import Twins
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import EMPTY, has, mask_of, only
from xaclint.operations.budget import Budget, BudgetSpentError
from xaclint.operations.grid import NO_CHILD, Grid, Pair, Pairs, Vertices
from xaclint.operations.memo import remembered

Answer = Walk | Literal["no", "maybe"]

ELEMENT_WORK = 4_000_000
_ATTEMPT_WORK = 400_000
_GOAL_WORK = 10


class _Search(NamedTuple):
    list_count: int


# Cheapest first.
_ATTEMPTS = (
    Precision(0),
    _Search(60),
    Precision(1),
    Precision(2),
    _Search(400),
    Precision(1, by_state=True),
    Precision(0, ends=1),
    Precision(2, by_state=True),
    Precision(1, ends=1),
    _Search(3000),
    Precision(0, ends=2),
    Precision(2, ends=1),
    Precision(3, by_state=True),
    Precision(2, ends=2),
    Precision(0, ends=3),
)


class Decision(NamedTuple):
    proved: Proved
    undecided: Goals
    walks: Mapping[Goal, Walk]
    """The proof of each goal in `proved`."""


@remembered
def decide(
    automaton: Automaton, allowed: Pairs, doubts: tuple[Goals, ...], dead_ends: Vertices = EMPTY
) -> Decision:
    """Takes the doubts in order, so that the budget goes first to those that matter most."""
    grid = automaton.grid
    decider = _Decider(automaton, allowed)
    walks: dict[Goal, Walk] = {}
    refuted = []
    for goal in _in_order(grid, doubts):
        if decider.work_left <= 0:
            break
        answer = decider.answer(goal)
        if isinstance(answer, Walk) and not _passes_dead_end(goal, answer, dead_ends):
            walks[goal] = answer
        elif answer == "no":
            refuted.append(goal)
    # A doubt goes only by a proof either way. One that the budget never reached stays.
    undecided = Goals()
    for each in doubts:
        undecided |= each
    undecided -= goals_of(grid, [*walks, *refuted])
    return Decision(_proved(grid, walks), undecided, walks)


def _passes_dead_end(goal: Goal, walk: Walk, dead_ends: Vertices) -> bool:
    """Whether a dead end goes or comes, other than once as the goal's own source or target."""
    pairs = [step.pair for step in walk.steps]
    taken_out = [source for source, _ in pairs if has(dead_ends, source)]
    put_in = [target for _, target in pairs if has(dead_ends, target)]
    return taken_out not in ([], [goal.source]) or put_in not in ([], [goal.target])


def _in_order(grid: Grid, doubts: tuple[Goals, ...]) -> Iterator[Goal]:
    for each in doubts:
        yield from each.each_rebuild()
        yield from each.each_chain(grid)


def _proved(grid: Grid, walks: Mapping[Goal, Walk]) -> Proved:
    goals = goals_of(grid, walks)
    reinserted = mask_of(
        goal.child
        for goal, walk in walks.items()
        if isinstance(goal, Rebuild) and any(NO_CHILD in step.pair for step in walk.steps)
    )
    return Proved(goals.chains, reinserted, goals.rebuilds & ~reinserted)


class _Decider:
    """Answers for the goals of one element, from one budget."""

    def __init__(self, automaton: Automaton, allowed: Pairs):
        self.work_left = ELEMENT_WORK
        self._automaton = automaton
        # A step from a stand-in to itself changes no list. The bounds have proved all that it does.
        rows = [
            row & ~only(vertex) for vertex, row in digraph.numbered(automaton.grid.rows(allowed))
        ]
        self._twins = Twins(automaton, rows)
        self._rows = digraph.restrict(rows, self._twins.representatives)
        self._allowed = list(digraph.edges(self._rows))
        self._answers: dict[Goal, Answer] = {}

    def answer(self, goal: Goal) -> Answer:
        # To replace a stand-in with another of its names is to rebuild it.
        goal = goal_between(goal.source, goal.target)
        representative = self._twins.representative(goal)
        if representative not in self._answers:
            self._answers[representative] = self._settle(representative)
        self.work_left -= _GOAL_WORK
        answer = self._answers[representative]
        if isinstance(answer, Walk):
            return self._twins.walk_for(goal, answer)
        return answer

    def _settle(self, goal: Goal) -> Answer:
        self.work_left -= len(self._allowed) + len(self._rows)
        closing = self._closing_steps(goal)
        # A cycle of lists changes nothing, so it can use only steps that lie on a cycle of steps.
        usable = steps_on_cycles([*self._allowed, *closing], len(self._rows))
        closing = [pair for pair in closing if pair in usable]
        if not closing:
            return "no"
        allowed = [pair for pair in self._allowed if pair in usable]
        question = pose(self._automaton, allowed, closing)
        narrow = self._narrow_question(goal, closing)
        for attempt in _ATTEMPTS:
            granted = min(self.work_left, _ATTEMPT_WORK)
            budget = Budget(granted)
            answer = _attempt(attempt, goal, question, narrow, budget)
            self.work_left -= granted - budget.left
            if answer != "maybe":
                return answer
        return "maybe"

    def _closing_steps(self, goal: Goal) -> list[Pair]:
        if isinstance(goal, Rebuild):
            return [(source, target) for source, target in self._allowed if target == goal.child]
        return [(goal.target, goal.source)]

    def _narrow_question(self, goal: Goal, closing: list[Pair]) -> Question:
        """The question about one shortest path of steps. It can prove, but never refute.

        Fewer steps mean fewer children in play, so the same search reaches longer lists.
        """
        path = digraph.shortest_path(self._rows, goal.source, goal.target)
        if isinstance(goal, Rebuild):
            closing = path[-1:]
        return pose(self._automaton, path, closing)


def _attempt(
    attempt: Precision | _Search, goal: Goal, question: Question, narrow: Question, budget: Budget
) -> Answer:
    try:
        if isinstance(attempt, Precision):
            return "no" if refute(question, attempt, budget) else "maybe"
        cycle = search(narrow, attempt.list_count, budget)
        cycle = cycle or search(question, attempt.list_count, budget)
    except BudgetSpentError:
        return "maybe"
    if cycle is None:
        return "maybe"
    if isinstance(goal, Rebuild):
        # Here the closing step is an allowed one: it puts the changed copy in.
        return Walk(cycle.walk.start, (*cycle.walk.steps, cycle.closing))
    return cycle.walk
