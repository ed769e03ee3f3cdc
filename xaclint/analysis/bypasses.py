"""Bypasses by cause: one for each deny rule and code, or each allow rule under `default: deny`."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.routes import CODES, Code, Goals, Route, Router, goals_by_code, shortest
from xaclint.operations.bits import lowest, members
from xaclint.operations.grid import Grid, Pair
from xaclint.operations.sets import (
    Operation,
    Operations,
    intersect,
    size,
    stored,
    subtract,
)
from xaclint.policy.model import Rule
from xaclint.policy.permissions import Permissions


class Example(NamedTuple):
    """One operation and the route to it."""

    operation: Operation
    route: Route
    descent: tuple[str, ...]
    """From the rebuilt child down to the operation's element. Empty for a chain."""


class Bypass(NamedTuple):
    code: Code
    rule: Rule
    by_default: bool
    """Whether only `default: deny` denies the operations; `rule` then opens the routes."""
    operations: Operations
    chains: Mapping[str, int]
    """The pairs that steps add up to, by the key of their parent."""
    rebuilt: Mapping[str, int]
    """The children that steps rebuild, by the key of their parent."""
    example: Example

    @property
    def routes(self) -> dict[str, Goals]:
        keys = sorted({*self.chains, *self.rebuilt})
        return {key: Goals(self.chains.get(key, 0), self.rebuilt.get(key, 0)) for key in keys}

    @property
    def route_count(self) -> int:
        return size(self.chains) + size(self.rebuilt)


def find_bypasses(permissions: Permissions, analysis: Analysis) -> list[Bypass]:
    finder = Finder(analysis)
    by_default = subtract(permissions.denied, permissions.denied_by_rule)
    found = []
    for code in CODES:
        leaked = analysis.undecided if code == "possible-bypass" else analysis.bypassed
        for rule, operations in permissions.deny_rules:
            denied = intersect(operations, leaked)
            if routes := finder.routes(code, denied):
                found.append(finder.bypass(code, rule, denied, routes, by_default=False))
        denied = intersect(by_default, leaked)
        for rule, routes in _by_opening_rule(finder, permissions, code, denied):
            found.append(finder.bypass(code, rule, denied, routes, by_default=True))
    return found


class Finder:
    """Finds the routes to any set of operations."""

    def __init__(self, analysis: Analysis):
        self.analysis = analysis
        self.space = analysis.space
        self.router = cache(self._make_router)
        self._above = cache(self.space.above)
        self._goals = cache(self._find_goals)
        self._holding = cache(self._find_holding)

    def _make_router(self, key: str) -> Router:
        parent = self.space.types[key]
        granted = self.analysis.allowed[parent.table.name]
        return Router(parent.automaton, self.analysis.local[key], granted)

    def route(self, code: Code, key: str, goal: Pair) -> Route:
        router = self.router(key)
        return Route(code, key, goal, router.steps(code, goal), router.local.walks.get(goal))

    def _find_goals(self, code: Code) -> dict[str, Goals]:
        goals = {key: goals_by_code(local, code) for key, local in self.analysis.local.items()}
        return {key: found for key, found in goals.items() if any(found)}

    def _find_holding(self, key: str, owners: frozenset[str]) -> int:
        """The children of this parent that can hold one of these types, or be one."""
        return self.space.child_vertices(key, self._above(owners))

    def routes(self, code: Code, operations: Operations) -> dict[str, Goals]:
        routes = {}
        owners = frozenset(self.space.owners(operations))
        for key, (pairs, children) in self._goals(code).items() if operations else ():
            pairs &= operations.get(self.space.types[key].table.name, 0)
            children = children and children & self._holding(key, owners)
            if pairs or children:
                routes[key] = Goals(pairs, children)
        return routes

    def bypass(
        self,
        code: Code,
        rule: Rule,
        denied: Operations,
        routes: Mapping[str, Goals],
        *,
        by_default: bool,
    ) -> Bypass:
        operations = intersect(denied, self.space.effect(routes))
        example = self.example(code, operations, routes)
        chains = stored({key: goals.pairs for key, goals in routes.items() if goals.pairs})
        children = {key: goals.children for key, goals in routes.items() if goals.children}
        return Bypass(code, rule, by_default, stored(operations), chains, children, example)

    def example(self, code: Code, operations: Operations, routes: Mapping[str, Goals]) -> Example:
        """The route with the fewest steps, and among those the one nearest to its operation."""
        above = self._above(frozenset(self.space.owners(operations)))
        nearest = self._nearest_first(routes, above)
        route = shortest(self.route(code, key, goal) for key, goal in nearest)
        if not route.rebuilds:
            return Example(self.space.types[route.parent].table.step(route.goal), route, ())
        children = self.space.child_keys(route.parent, 1 << route.goal[0])
        _, child = min((above[key], key) for key in children if key in above)
        descent = self.space.descent(child, above)
        return Example(self.space.types[descent[-1]].first(operations), route, tuple(descent))

    def _nearest_first(
        self, routes: Mapping[str, Goals], above: Mapping[str, int]
    ) -> Iterator[tuple[str, Pair]]:
        chains = {key: goals.pairs for key, goals in routes.items() if goals.pairs}
        for key, pairs in chains.items():
            yield from ((key, pair) for pair in self.router(key).two_steps_away(pairs))
        for key, pairs in chains.items():
            yield from ((key, pair) for pair in self.router(key).grid.pairs(pairs))
        for parent, child in self.space.holders(above, routes.keys()):
            vertex = self.space.vertex(parent, child)
            if routes[parent].children >> vertex & 1:
                yield parent, (vertex, vertex)


def _by_opening_rule(
    finder: Finder, permissions: Permissions, code: Code, denied: Operations
) -> Iterator[tuple[Rule, dict[str, Goals]]]:
    """Shares the routes out among the allow rules that grant their first steps."""
    shares: dict[Rule, dict[str, list[tuple[int, int]]]] = {}
    for key, goals in finder.routes(code, denied).items():
        rules = permissions.rules_from(finder.space.grammar.names[key])
        for rule, source, targets in _openings(finder.router(key), code, goals, rules):
            shares.setdefault(rule, {}).setdefault(key, []).append((source, targets))
    for rule, share in shares.items():
        yield rule, {key: _goals(finder.router(key).grid, rows) for key, rows in share.items()}


def _goals(grid: Grid, found: list[tuple[int, int]]) -> Goals:
    rows, children = [0] * grid.size, 0
    for source, targets in found:
        children |= targets & 1 << source
        rows[source] |= targets & ~(1 << source)
    return Goals(grid.pack(rows), children)


def _openings(
    router: Router, code: Code, goals: Goals, rules: list[list[tuple[Rule, int]]]
) -> Iterator[tuple[Rule, int, int]]:
    """A rule, a source, and the targets to which that rule opens routes from there."""

    def opening(goal: Pair) -> tuple[Rule, int]:
        if len(rules[goal[0]]) == 1 and goal not in router.local.walks:
            return rules[goal[0]][0]
        source, target = router.steps(code, goal)[0]
        return next((rule, targets) for rule, targets in rules[source] if targets >> target & 1)

    for child in members(goals.children):
        yield opening((child, child))[0], child, 1 << child
    for source, targets in router.grid.filled_rows(goals.pairs):
        while targets:
            rule, firsts = opening((source, lowest(targets)))
            # One route stands for all that start under the same rule: there can be millions.
            opened = router.beyond(source, firsts & router.rows[source]) & targets
            opened |= 1 << lowest(targets)
            yield rule, source, opened
            targets ^= opened
