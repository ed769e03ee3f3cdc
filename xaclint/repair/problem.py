"""One place's repair, as a question about its graph of children."""

from collections.abc import Iterator
from typing import NamedTuple

from xaclint.analysis import digraph
from xaclint.analysis.consistency import Analysis
from xaclint.analysis.goals import Goal, Goals, goal_between, goals_of
from xaclint.analysis.parent import bounded
from xaclint.analysis.retyping import interchangeable
from xaclint.analysis.routes import BYPASS_CODES, Router, goals_by_code
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import EMPTY, has, only, union
from xaclint.operations.grid import NO_CHILD, Grid, Pair, Pairs, Vertices
from xaclint.operations.names import Key, Place
from xaclint.operations.sets import Operations, intersect, subtract
from xaclint.operations.type_graph import ElementType
from xaclint.repair.tolerance import Tolerance


class Violation(NamedTuple):
    """A route that a repair has yet to close."""

    goal: Goal
    steps: tuple[Pair, ...]
    proved: bool


class Model(NamedTuple):
    """The content model of one type."""

    automaton: Automaton
    marked: Vertices
    """The children whose copy can imitate something denied."""
    blocked: Pairs = EMPTY
    """The steps that guards stop on this type, though not on some other type of its place."""
    dead_ends: Vertices = EMPTY

    @property
    def slots(self) -> list[Vertices]:
        """Sets of vertices in which every path of allowed steps is a real route."""
        irregular = self.dead_ends
        for source, targets in self.automaton.grid.filled_rows(self.blocked):
            irregular |= only(source) | targets
        return [slot & ~irregular for slot in self.automaton.slots]


class MarkedSlot(NamedTuple):
    vertices: Vertices
    marked: Vertices


class Problem(NamedTuple):
    """A strategy answers with `kept`: the allowed pairs that it does not withdraw."""

    models: tuple[Model, ...]
    """One for each type of the place. They share their grid and their grants."""
    allowed: Pairs
    denied: Pairs
    total: bool
    """Whether a withdrawn pair becomes denied."""
    locked: Pairs = EMPTY
    """What may not be withdrawn."""
    retypable: bool = False
    """Whether steps under different types can add up."""

    @property
    def grid(self) -> Grid:
        return self.models[0].automaton.grid

    @property
    def marked(self) -> Vertices:
        return union(model.marked for model in self.models)

    @property
    def slots(self) -> list[MarkedSlot]:
        slots = []
        for model in self.models:
            slots += [MarkedSlot(slot, slot & model.marked) for slot in model.slots]
        return list(dict.fromkeys(slots))

    def withdrawn(self, kept: Pairs) -> Pairs:
        return self.allowed & ~kept

    def denied_after(self, kept: Pairs) -> Pairs:
        if self.total:
            return self.denied | self.withdrawn(kept)
        return self.denied

    def forbidden(self, kept: Pairs) -> list[Vertices]:
        """For each vertex, those that no path may lead to: itself too, if it is marked."""
        rows = self.grid.rows(self.denied_after(kept))
        marked = self.marked
        return [row | (marked & only(vertex)) for vertex, row in digraph.numbered(rows)]

    def violations(self, kept: Pairs) -> Iterator[Violation]:
        """The routes that the analysis would still report."""
        for model in self.models:
            yield from self._violations_in(model, kept)
        if self.retypable:
            yield from self._violations_across_types(kept)

    def _violations_in(self, model: Model, kept: Pairs) -> Iterator[Violation]:
        harmful = Goals(self.denied_after(kept), model.marked)
        steps = kept & model.automaton.pairs & ~model.blocked
        parent = bounded(model.automaton, steps, model.dead_ends)
        parent = parent.settled(parent.doubts & harmful)
        for code in BYPASS_CODES:
            if goals := goals_by_code(parent, code) & harmful:
                router = Router(parent, kept)
                for goal in goals.each(self.grid):
                    yield Violation(goal, router.steps(code, goal), code != "possible-bypass")

    def _violations_across_types(self, kept: Pairs) -> Iterator[Violation]:
        rows = self.grid.rows(kept)
        forbidden = self.forbidden(kept)
        for source, target in digraph.edges(digraph.closure(rows)):
            if has(forbidden[source], target):
                steps = tuple(digraph.shortest_path(rows, source, target))
                yield Violation(goal_between(source, target), steps, proved=False)

    def is_repaired(self, kept: Pairs) -> bool:
        return next(self.violations(kept), None) is None

    def finish(self, kept: Pairs) -> Pairs:
        """Closes the routes that are left, one step each. The locked pairs must form none."""
        while violation := next(self.violations(kept), None):
            unlocked = [pair for pair in violation.steps if not self.grid.bit(*pair) & self.locked]
            # Locked steps add up to something withdrawn. Keeping them alone is always a repair.
            if not unlocked:
                return self.locked
            kept &= ~self.grid.bit(*min(unlocked, key=reluctance))
        return kept

    def with_implied_locks(self) -> "Problem":
        """The same problem, with what locked steps add up to locked too, if it would be denied."""
        problem = self
        while problem.total and problem.locked:
            goals = (violation.goal for violation in problem.violations(problem.locked))
            implied = goals_of(problem.grid, goals).chains & problem.allowed & ~problem.locked
            if not implied:
                break
            problem = problem._replace(locked=problem.locked | implied)
        return problem


def reluctance(pair: Pair) -> int:
    """How unwilling a repair is to withdraw a step.

    Withdrawing a delete loses no content that people could add, so it goes first.
    """
    source, target = pair
    if target == NO_CHILD:
        return 0
    if source == NO_CHILD:
        return 2
    return 1


def problems(
    analysis: Analysis, accepted: Tolerance, *, total: bool, locked: Operations
) -> dict[Place, Problem]:
    """One problem for each place that has a finding. The others are left alone."""
    graph, copies = analysis.graph, analysis.copies
    marked_types = copies.above(copies.owners(subtract(analysis.denied, accepted.rebuilt)))
    marked = {key: graph.child_vertices(key, marked_types) for key in analysis.parents}
    denied = subtract(analysis.denied, accepted.chained)
    kept_by_rule = intersect(locked, analysis.permitted)
    retypable: set[Key] = set().union(*interchangeable(analysis.relabelling))

    def model_of(element_type: ElementType) -> Model:
        model = Model(element_type.automaton, marked.get(element_type.key, EMPTY))
        if analysis.guarding is None:
            return model
        granted = element_type.pairs_in(analysis.granted(element_type))
        blocked = element_type.pairs_among(analysis.permitted) & ~granted
        dead_ends = analysis.guarding.dead_ends(element_type.key)
        return model._replace(blocked=blocked, dead_ends=dead_ends)

    def problem_at(place: Place) -> Problem:
        types = graph.types_at[place]
        return Problem(
            models=tuple(dict.fromkeys(map(model_of, types))),
            allowed=union(each.pairs_among(analysis.permitted) for each in types),
            denied=union(each.pairs_among(denied) for each in types),
            total=total,
            locked=union(each.pairs_among(kept_by_rule) for each in types),
            retypable=any(each.key in retypable for each in types),
        ).with_implied_locks()

    found = {}
    for key, parent in analysis.parents.items():
        element_type = graph.types[key]
        if element_type.place in found:
            continue
        harmful = Goals(element_type.pairs_among(denied), marked[key])
        if (parent.proved.goals | parent.doubts) & harmful:
            found[element_type.place] = problem_at(element_type.place)
    return found
