"""The routes to any set of operations, over all the parents of an analysis."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.detours import plan_steps
from xaclint.analysis.goals import Goal, Goals, Rebuild, ends
from xaclint.analysis.routes import BYPASS_CODES, BypassCode, Detour, Route, Router, goals_by_code
from xaclint.operations.bits import EMPTY, has, is_within, only, union
from xaclint.operations.grid import Pairs, Vertices
from xaclint.operations.names import ElementName, Key
from xaclint.operations.operation import Operation, Step
from xaclint.operations.sets import Operations, intersect, unite
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import Distances, TypeGraph

_MOST_STEPS_COMPARED = 20_000

GoalsByParent = Mapping[Key, Goals]


class Example(NamedTuple):
    """One imitated step and the route to it."""

    step: Step
    route: Route | Detour
    descent: tuple[Key, ...]
    """From the rebuilt child down to the step's element. Empty if nothing is rebuilt."""
    steps: tuple[Step, ...]
    """The route's allowed steps, with the `set`s that any of them needs around it."""


class RouteIndex:
    def __init__(self, analysis: Analysis):
        self.analysis = analysis
        self.graph = analysis.graph
        self._copies = analysis.copies
        self.router = cache(self._make_router)
        self._above = cache(self._copies.above)
        self._goals = cache(self._find_goals)
        self.reached = cache(lambda code: analysis.reached(self._goals(code)))
        """All that the goals of one code imitate."""
        self._holding = cache(self._find_holding)
        self._flips_above = cache(self._find_flips_above)

    def _make_router(self, key: Key) -> Router:
        element_type = self.graph.types[key]
        places = self.graph.places_named[element_type.name]
        granted = union(self.analysis.allowed.get(place, EMPTY) for place in places)
        return Router(self.analysis.parents[key], element_type.table.pairs(granted))

    def _find_goals(self, code: BypassCode) -> GoalsByParent:
        if code == "relabel-bypass":
            return {key: Goals(borrowed=mask) for key, mask in self.analysis.borrowed.items()}
        found = {}
        for key, parent in self.analysis.parents.items():
            if goals := goals_by_code(parent, code):
                found[key] = goals
        return found

    def _find_holding(self, key: Key, owners: frozenset[Key]) -> Vertices:
        """The children of this parent that can hold one of these types in a copy, or be one."""
        return self.graph.child_vertices(key, self._above(owners))

    def goals(self, code: BypassCode, operations: Operations) -> dict[Key, Goals]:
        """The goals of one code that imitate any of these operations."""
        found: dict[Key, Goals] = {}
        if not operations:
            return found
        owners = frozenset(self._copies.owners(operations))
        types, alike = self.graph.types, self.graph.alike
        for key, (chains, rebuilds, borrowed) in self._goals(code).items():
            if chains or borrowed:
                own = operations.get(types[key].place, EMPTY)
                chains &= Pairs(own)
                borrowed &= own
            if rebuilds:
                rebuilds &= self._holding(alike[key], owners)
            if chains or rebuilds or borrowed:
                found[key] = Goals(chains, rebuilds, borrowed)
        return found

    def route(self, code: BypassCode, key: Key, goal: Goal) -> Route:
        router = self.router(key)
        return Route(code, key, goal, router.steps(code, goal), router.parent.walks.get(goal))

    def participants(self, key: Key, goals: Goals) -> Operations:
        """The allowed steps that may take part in a route to any of these goals."""
        analysis, element_type = self.analysis, self.graph.types[key]
        own = goals.borrowed
        if goals.chains or goals.rebuilds:
            own |= OperationMask(self.router(key).participants(goals))
        lenders = analysis.relabelling.joined_places(element_type)
        steps = intersect(dict.fromkeys(lenders, own), analysis.allowed)
        if not own & analysis.borrowed.get(key, EMPTY):
            return steps
        return unite([steps, self._flips_above(element_type.name)])

    def _find_flips_above(self, name: ElementName) -> Operations:
        """The allowed `set`s of tested attributes on the elements of a name, or above them."""
        base = self.analysis.places.base
        above = base.above(each.key for each in base.types_named(name))
        names = {base.names[key] for key in above}
        sets = self.analysis.relabelling.sets
        return {place: mask for place, mask in sets.items() if place.name in names}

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
        borrowers = [key for key in goals if goals[key].borrowed]
        if borrowers:
            borrower = self.graph.types[self.graph.shallowest_first(borrowers)[0]]
            step = borrower.first_step({borrower.place: goals[borrower.key].borrowed})
            return self._example(step, Detour(code, borrower.key, step.operation))
        above = self._above(frozenset(self._copies.owners(operations)))
        candidates = self._nearest_first(goals, above)
        route = _shortest(self.route(code, key, goal) for key, goal in candidates)
        if not isinstance(route.goal, Rebuild):
            return self._example(self.graph.types[route.parent].step(ends(route.goal)), route)
        children = self.graph.child_keys(route.parent, only(route.goal.child))
        holders = [key for key in children if key in above]
        holders.sort(key=lambda key: (self.graph.needs_undeclared(key), above[key], key))
        descent = self._copies.descent(holders[0], above)
        step = self._copies.types[descent[-1]].first_step(operations)
        return self._example(step, route, tuple(descent))

    def _example(self, step: Step, route: Route | Detour, descent: tuple[Key, ...] = ()) -> Example:
        return Example(step, route, descent, tuple(self.steps(route)))

    def steps(self, route: Route | Detour) -> list[Step]:
        """A route's steps, each in the place where it is made."""
        element_type = self.graph.types[route.parent]
        operations = operations_of(self.graph, route)
        if not needs_flips(self.analysis, route):
            return [Step(operation, element_type.place) for operation in operations]
        line = [self.graph.types[key] for key in self.graph.line_from_root(route.parent)]
        plan = plan_steps(self.analysis.relabelling, line, operations)
        return [planned.step for planned in plan.steps]

    def _nearest_first(self, goals: GoalsByParent, above: Distances) -> Iterator[tuple[Key, Goal]]:
        """The chains that may be short, then all chains, then rebuilds from the inside out."""
        chained = [key for key in goals if goals[key].chains]
        chained.sort(key=self.graph.needs_undeclared)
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


def operations_of(graph: TypeGraph, route: Route | Detour) -> list[Operation]:
    """What a route does to its element, apart from any `set`s around that."""
    if isinstance(route, Detour):
        return [route.operation]
    return list(map(graph.types[route.parent].table.operation_of, route.steps))


def needs_flips(analysis: Analysis, route: Route | Detour) -> bool:
    """Whether a route has a step that is proved to be allowed only by way of another place."""
    element_type = analysis.graph.types[route.parent]
    steps = union(map(element_type.table.bit, operations_of(analysis.graph, route)))
    is_granted = is_within(steps, analysis.granted(element_type))
    return is_granted and bool(steps & analysis.borrowed.get(route.parent, EMPTY))


def _proved_and_short_first(example: Example) -> tuple[bool, int, int]:
    return example.route.code == "possible-bypass", len(example.steps), len(example.descent)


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
