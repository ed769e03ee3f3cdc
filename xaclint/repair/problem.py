"""One element's repair, as a question about its graph of children."""

from collections.abc import Iterator
from typing import NamedTuple

from xaclint.analysis import graph
from xaclint.analysis.bounds import Doubt, bounds
from xaclint.analysis.consistency import Analysis, Local
from xaclint.analysis.retyping import interchangeable
from xaclint.analysis.routes import CODES, Goals, Router, goals_by_code
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import union
from xaclint.operations.grid import NO_CHILD, Grid, Pair
from xaclint.operations.sets import Operations, subtract
from xaclint.repair.tolerance import Tolerance


class Violation(NamedTuple):
    goal: Pair
    steps: tuple[Pair, ...]
    proved: bool


class Problem(NamedTuple):
    """All masks of pairs. A strategy answers with the allowed pairs that it keeps."""

    models: tuple[tuple[Automaton, int], ...]
    """Each type of the name, with its children that have something denied at or below them."""
    allowed: int
    denied: int
    total: bool
    """Whether a withdrawn pair becomes denied."""
    locked: int = 0
    """What may not be withdrawn."""
    retypable: bool = False
    """Whether steps under different types can add up."""

    @property
    def grid(self) -> Grid:
        return self.models[0][0].grid

    @property
    def marked(self) -> int:
        return union(marked for _, marked in self.models)

    @property
    def slots(self) -> list[tuple[int, int]]:
        """Each slot with its marked children."""
        found = ((s, s & marked) for automaton, marked in self.models for s in automaton.slots)
        return list(dict.fromkeys(found))

    def denied_after(self, kept: int) -> int:
        return self.denied | self.allowed & ~kept if self.total else self.denied

    def forbidden(self, kept: int) -> list[int]:
        """For each vertex, those that no path may lead to: itself too, if it is marked."""
        rows, marked = self.grid.rows(self.denied_after(kept)), self.marked
        return [row | marked & 1 << vertex for vertex, row in enumerate(rows)]

    def violations(self, kept: int) -> Iterator[Violation]:
        """The routes that the analysis would still report."""
        denied = self.denied_after(kept)
        for automaton, marked in self.models:
            allowed = kept & automaton.pairs
            local = Local(allowed, *bounds(automaton, allowed), {})
            doubt = Doubt(local.doubt.pairs & denied, local.doubt.children & marked)
            local = local.settled(automaton, doubt)
            for code in CODES:
                pairs, children = goals_by_code(local, code)
                if any(goals := Goals(pairs & denied, children & marked)):
                    router = Router(automaton, local, kept)
                    for goal in router.goals(goals):
                        yield Violation(goal, router.steps(code, goal), code != "possible-bypass")
        if self.retypable:
            rows = self.grid.rows(kept)
            reach, forbidden = graph.closure(rows), self.forbidden(kept)
            for goal in graph.edges([a & b for a, b in zip(reach, forbidden, strict=True)]):
                yield Violation(goal, tuple(graph.shortest_path(rows, *goal) or ()), False)

    def is_repaired(self, kept: int) -> bool:
        return next(self.violations(kept), None) is None

    def finish(self, kept: int) -> int:
        """Closes the routes that are left, one step each. The locked pairs must have none."""
        while violation := next(self.violations(kept), None):
            free = [pair for pair in violation.steps if not self.grid.bit(*pair) & self.locked]
            if not free:
                return self.locked
            kept &= ~self.grid.bit(*min(free, key=reluctance))
        return kept

    def with_implied_locks(self) -> "Problem":
        """In a total policy, what locked steps add up to cannot be withdrawn either."""
        problem = self
        while problem.total and problem.locked:
            goals = (violation.goal for violation in problem.violations(problem.locked))
            implied = problem.grid.mask(goals) & problem.allowed & ~problem.locked
            if not implied:
                break
            problem = problem._replace(locked=problem.locked | implied)
        return problem


def reluctance(pair: Pair) -> int:
    """Withdrawing a delete loses no content that people could add, so it goes first."""
    return 0 if pair[1] == NO_CHILD else 2 if pair[0] == NO_CHILD else 1


def problems(
    analysis: Analysis, accepted: Tolerance, *, total: bool, locked: Operations
) -> dict[str, Problem]:
    """One for each element name that has a finding. The others are left alone."""
    space = analysis.space
    marks = space.above(space.owners(subtract(analysis.denied, accepted.rebuilt)))
    shortcuts = subtract(analysis.denied, accepted.chained)
    retypable = set().union(*interchangeable(space, analysis.allowed))
    marked = {key: space.child_vertices(key, marks) for key in analysis.local}
    found = {}
    for key, (_, sure, doubt, _) in analysis.local.items():
        name = space.grammar.names[key]
        denied = shortcuts.get(name, 0)
        leaks = (sure.pairs | doubt.pairs) & denied or (sure.rebuilt | doubt.children) & marked[key]
        if not leaks or name in found:
            continue
        types = {each.element.key: each.automaton for each in space.named[name]}
        pairs = union(automaton.pairs for automaton in types.values())
        models = {(automaton, marked.get(each, 0)): None for each, automaton in types.items()}
        found[name] = Problem(
            tuple(models),
            analysis.allowed[name] & pairs,
            denied & pairs,
            total,
            locked.get(name, 0) & pairs,
            retypable=not retypable.isdisjoint(types),
        ).with_implied_locks()
    return found
