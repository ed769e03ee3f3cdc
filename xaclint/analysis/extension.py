"""The least-privilege extension of a policy: the paper's operator T, until nothing changes."""

from collections.abc import Iterator
from typing import NamedTuple

from xaclint.analysis.bypasses import Finder
from xaclint.analysis.consistency import Analysis
from xaclint.analysis.routes import CODES, Goals, Route
from xaclint.operations.bits import members
from xaclint.operations.sets import Operations, intersect, subtract, unite


class Implied(NamedTuple):
    operations: Operations
    route: Route
    """To one of them. The others have routes in the same parent."""
    steps: int
    """The pairs of that parent that take part in those routes."""


class Extension(NamedTuple):
    implied: list[Implied]
    last: Analysis
    """Of all the grants. When it is not consistent, they have reached a denied operation."""


def extend(analysis: Analysis) -> Extension:
    """What stays in doubt is granted too, since a total policy could not deny it and pass."""
    implied: list[Implied] = []
    while analysis.consistent:
        reached = unite([analysis.achieved, analysis.possible])
        fresh = subtract(reached, analysis.allowed)
        if not fresh:
            break
        implied.extend(_causes(analysis, fresh))
        analysis = Analysis(analysis.space, reached, analysis.denied)
    return Extension(implied, analysis)


def _causes(analysis: Analysis, fresh: Operations) -> Iterator[Implied]:
    finder, space = Finder(analysis), analysis.space
    covered: set[str] = set()
    for code in CODES:
        routes = finder.routes(code, fresh)
        for key in space.shallowest_first(routes):
            router, (pairs, children) = finder.router(key), routes[key]
            name = space.grammar.names[key]
            for child in members(children):
                keys = space.child_keys(key, 1 << child)
                if covered.issuperset(keys):
                    continue
                below = space.below(keys)
                covered.update(below)
                if operations := intersect(fresh, space.operations_on(below)):
                    steps = router.participants(Goals(children=1 << child))
                    yield Implied(operations, finder.route(code, key, (child, child)), steps)
                    fresh = subtract(fresh, operations)
            if pairs := pairs & fresh.get(name, 0):
                route = finder.route(code, key, next(router.grid.pairs(pairs)))
                yield Implied({name: pairs}, route, router.participants(Goals(pairs)))
                fresh = subtract(fresh, {name: pairs})
