"""Closes the routes that borrow a step from another place. Every strategy does this alike.

The `set` that leads out of the protected place is withdrawn, and only there: a role that could lock
and unlock an element can still lock it.
"""

from collections.abc import Iterator

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.route_index import RouteIndex
from xaclint.analysis.routes import Detour, Route
from xaclint.files.diagnostics import InputError
from xaclint.operations.bits import EMPTY
from xaclint.operations.operation import Step
from xaclint.operations.sets import Operations, intersect, subtract, unite
from xaclint.policy.permissions import Permissions
from xaclint.repair.locks import locked_route
from xaclint.repair.tolerance import OpenGoals, Tolerance, open_goals

# The deeper a route lies, the longer it takes to plan, and the likelier that it is closed by then.
_MOST_ROUTES = 40


def unjoin(permissions: Permissions, analysis: Analysis, accepted: Tolerance) -> Operations:
    """One step of one route at each of the first types that have any. Raises `InputError`."""
    graph, index = analysis.graph, RouteIndex(analysis)
    withdrawn: Operations = {}
    shallowest = sorted(open_goals(index, accepted), key=lambda each: graph.depth[each.key])
    for found in shallowest[:_MOST_ROUTES]:
        steps = index.steps(_first_route(index, found))
        options = list(_ways_to_close(analysis, steps))
        if any(intersect(option, withdrawn) for option in options):
            continue
        unlocked = [option for option in options if not intersect(option, permissions.locked)]
        if not unlocked:
            example = index.example(found.code, analysis.denied, {found.key: found.goals})
            raise InputError(locked_route(permissions, example.step, steps))
        withdrawn = unite([withdrawn, _with_twins(analysis, unlocked[0], permissions.locked)])
    return withdrawn


def _first_route(index: RouteIndex, found: OpenGoals) -> Route | Detour:
    element_type = index.graph.types[found.key]
    if not found.goals.borrowed:
        return index.route(found.code, found.key, next(found.goals.each(element_type.grid)))
    denied = found.goals.borrowed & index.analysis.denied[element_type.place]
    return Detour(found.code, found.key, element_type.table.first(denied))


def _ways_to_close(analysis: Analysis, steps: list[Step]) -> Iterator[Operations]:
    """What to withdraw to take away each step of a route, the `set`s of tested attributes first."""
    graph = analysis.graph
    for step in sorted(steps, key=lambda step: not graph.holds(analysis.relabelling.sets, step)):
        if graph.holds(analysis.allowed, step):
            yield graph.only(step)
            continue
        # The step is only suspected, by a change of type, to come from another place.
        bit = graph.tables[step.place.name].bit(step.operation)
        yield intersect(dict.fromkeys(graph.places_named[step.place.name], bit), analysis.allowed)


def _with_twins(analysis: Analysis, withdrawn: Operations, locked: Operations) -> Operations:
    """Adds the `set`s of attributes that all tests treat alike, which open the same route."""
    places, result = analysis.places, dict(withdrawn)
    for place, mask in withdrawn.items():
        for element_type in analysis.graph.types_at[place]:
            table = element_type.table
            classes = {}
            for each in places.labels.tested(element_type.element):
                classes[each.attribute.name] = [choice.holds for choice in each.choices]
            own = [classes[name] for name in table.set_names(mask) if name in classes]
            twins = table.sets([name for name in classes if classes[name] in own])
            result[place] |= twins & analysis.allowed.get(place, EMPTY)
    return subtract(result, locked)
