"""The routes to any set of operations, over all the parents of an analysis."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.goals import Goal, Goals, Rebuild, ends
from xaclint.analysis.routes import BYPASS_CODES, BypassCode, Route, Router, goals_by_code
from xaclint.operations.bits import EMPTY, has, only
from xaclint.operations.grid import Vertices
from xaclint.operations.names import Key
from xaclint.operations.operation import Step
from xaclint.operations.sets import Operations
from xaclint.operations.type_graph import Distances

_MOST_STEPS_COMPARED = 20_000

GoalsByParent = Mapping[Key, Goals]


class Example(NamedTuple):
    """One imitated step and the route to it."""

    step: Step
    route: Route
    descent: tuple[Key, ...] = ()
    """From the rebuilt child down to the step's element. Empty for a chain."""


class RouteIndex:
    def __init__(self, analysis: Analysis):
        self.analysis = analysis
        self.graph = analysis.graph
        self.router = cache(self._make_router)
        self._above = cache(self.graph.above)
        self._goals = cache(self._find_goals)
        self._holding = cache(self._find_holding)

    def _make_router(self, key: Key) -> Router:
        element_type = self.graph.types[key]
        granted = self.analysis.allowed.get(element_type.place, EMPTY)
        return Router(self.analysis.parents[key], element_type.table.pairs(granted))

    def _find_goals(self, code: BypassCode) -> GoalsByParent:
        found = {}
        for key, parent in self.analysis.parents.items():
            if goals := goals_by_code(parent, code):
                found[key] = goals
        return found

    def _find_holding(self, key: Key, owners: frozenset[Key]) -> Vertices:
        """The children of this parent that can hold one of these types, or be one."""
        return self.graph.child_vertices(key, self._above(owners))

    def goals(self, code: BypassCode, operations: Operations) -> dict[Key, Goals]:
        """The goals of one code that imitate any of these operations."""
        found: dict[Key, Goals] = {}
        if not operations:
            return found
        owners = frozenset(self.graph.owners(operations))
        for key, reached in self._goals(code).items():
            wanted = Goals(self.graph.types[key].pairs_among(operations))
            if reached.rebuilds:
                wanted = wanted._replace(rebuilds=self._holding(key, owners))
            if goals := reached & wanted:
                found[key] = goals
        return found

    def route(self, code: BypassCode, key: Key, goal: Goal) -> Route:
        router = self.router(key)
        return Route(code, key, goal, router.steps(code, goal), router.parent.walks.get(goal))

    def best_example(self, step: Step) -> Example:
        """The best route to a step that is not allowed, but is or may be achieved."""
        wanted = self.graph.only(step)
        examples = []
        for code in BYPASS_CODES:
            if goals := self.goals(code, wanted):
                examples.append(self.example(code, wanted, goals))
        return min(examples, key=_proved_and_short_first)

    def example(self, code: BypassCode, operations: Operations, goals: GoalsByParent) -> Example:
        """The route with the fewest steps, and among those the one nearest to its operation."""
        above = self._above(frozenset(self.graph.owners(operations)))
        candidates = self._nearest_first(goals, above)
        route = _shortest(self.route(code, key, goal) for key, goal in candidates)
        if not isinstance(route.goal, Rebuild):
            return Example(self.graph.types[route.parent].step(ends(route.goal)), route)
        children = self.graph.child_keys(route.parent, only(route.goal.child))
        holders = [key for key in children if key in above]
        descent = self.graph.descent(min(holders, key=lambda key: (above[key], key)), above)
        step = self.graph.types[descent[-1]].first_step(operations)
        return Example(step, route, tuple(descent))

    def _nearest_first(self, goals: GoalsByParent, above: Distances) -> Iterator[tuple[Key, Goal]]:
        """The chains that may be short, then all chains, then rebuilds from the inside out."""
        chained = [key for key in goals if goals[key].chains]
        for key in chained:
            for goal in self.router(key).two_steps_away(goals[key].chains):
                yield key, goal
        for key in chained:
            for goal in goals[key].each_chain(self.graph.types[key].grid):
                yield key, goal
        for parent, child in self.graph.holders(above, goals.keys()):
            vertex = self.graph.vertex(parent, child)
            if has(goals[parent].rebuilds, vertex):
                yield parent, Rebuild(vertex)


def _proved_and_short_first(example: Example) -> tuple[bool, int, int]:
    route = example.route
    return route.code == "possible-bypass", len(route.steps), len(example.descent)


def _shortest(routes: Iterable[Route]) -> Route:
    """The first of the shortest. No route has under two steps, so one of two ends the search."""
    seen = []
    steps_compared = 0
    for route in routes:
        if len(route.steps) <= 2:
            return route
        seen.append(route)
        steps_compared += len(route.steps)
        if steps_compared > _MOST_STEPS_COMPARED:
            break
    return min(seen, key=lambda route: len(route.steps))
