"""The least-privilege extension of a policy: the paper's operator T, until nothing changes."""

from collections.abc import Iterator
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.goals import Goals, Rebuild
from xaclint.analysis.route_index import RouteIndex
from xaclint.analysis.routes import BYPASS_CODES, BypassCode, Detour, Route
from xaclint.operations.bits import members, only
from xaclint.operations.names import Key
from xaclint.operations.sets import Operations, intersect, subtract, unite
from xaclint.operations.table import OperationMask


class Implied(NamedTuple):
    """Operations that must be granted because routes in one parent imitate them."""

    operations: Operations
    route: Route | Detour
    """A route to one of `operations`, as an example."""
    participants: OperationMask
    """The element's own granted operations that take part in any of the routes."""
    analysis: Analysis
    """The round in which the routes were found."""


class Extension(NamedTuple):
    implied: list[Implied]
    analysis: Analysis
    """The analysis of all the grants. If it is not consistent, there is no extension."""


def extend(analysis: Analysis) -> Extension:
    """Grants what is achieved, and what stays in doubt: a total policy could deny neither."""
    implied: list[Implied] = []
    while analysis.consistent:
        reached = unite([analysis.allowed, analysis.achieved, analysis.possible])
        fresh = subtract(reached, analysis.allowed)
        if not fresh:
            break
        implied.extend(_Causes(analysis, fresh))
        analysis = Analysis(analysis.places, reached, analysis.denied)
    return Extension(implied, analysis)


class _Causes:
    """Gives each fresh operation to the first route that imitates it, outermost first."""

    def __init__(self, analysis: Analysis, fresh: Operations):
        self._index = RouteIndex(analysis)
        self._graph = analysis.graph
        self._copies = analysis.copies
        self._unexplained = fresh
        self._rebuilt: set[Key] = set()

    def __iter__(self) -> Iterator[Implied]:
        for code in BYPASS_CODES:
            goals = self._index.goals(code, self._unexplained)
            for key in self._graph.shallowest_first(goals):
                yield from self._by_rebuilds(code, key, goals[key])
                yield from self._by_chains(code, key, goals[key])
                yield from self._by_detours(code, key, goals[key])

    def _by_rebuilds(self, code: BypassCode, key: Key, goals: Goals) -> Iterator[Implied]:
        for child in members(goals.rebuilds):
            child_types = self._graph.child_keys(key, only(child))
            if self._rebuilt.issuperset(child_types):
                continue
            below = self._copies.below(child_types)
            self._rebuilt.update(below)
            if operations := intersect(self._unexplained, self._copies.operations_on(below)):
                route = self._index.route(code, key, Rebuild(child))
                yield self._explained(operations, route, Goals(rebuilds=only(child)))

    def _by_chains(self, code: BypassCode, key: Key, goals: Goals) -> Iterator[Implied]:
        parent = self._graph.types[key]
        chains = Goals(goals.chains & parent.pairs_among(self._unexplained))
        if chains:
            route = self._index.route(code, key, next(chains.each(parent.grid)))
            yield self._explained({parent.place: OperationMask(chains.chains)}, route, chains)

    def _by_detours(self, code: BypassCode, key: Key, goals: Goals) -> Iterator[Implied]:
        element_type = self._graph.types[key]
        if operations := intersect(self._unexplained, {element_type.place: goals.borrowed}):
            self._unexplained = subtract(self._unexplained, operations)
            route = Detour(code, key, element_type.first_step(operations).operation)
            yield Implied(operations, route, operations[element_type.place], self._index.analysis)

    def _explained(self, operations: Operations, route: Route, goals: Goals) -> Implied:
        self._unexplained = subtract(self._unexplained, operations)
        participants = self._index.router(route.parent).participants(goals)
        return Implied(operations, route, OperationMask(participants), self._index.analysis)
