"""The error for rules marked `keep: true` that form a route on their own."""

from collections.abc import Iterable, Mapping, Sequence

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.goals import Goal, Rebuild, ends
from xaclint.files.diagnostics import Diagnostic, InputError, Related, error
from xaclint.files.wording import quoted
from xaclint.operations.bits import is_within, only
from xaclint.operations.names import Place
from xaclint.operations.operation import Operation, Step
from xaclint.operations.table import OperationMask
from xaclint.policy.permissions import Permissions
from xaclint.repair.problem import Problem, Violation


def check_locks(
    permissions: Permissions, analysis: Analysis, problems: Mapping[Place, Problem]
) -> None:
    """Raises `InputError` unless withdrawing all that is not locked would be a repair."""
    conflicts = []
    for place, problem in problems.items():
        if problem.locked and (violation := next(problem.violations(problem.locked), None)):
            conflicts.append(_conflict(permissions, analysis, place, violation))
    if conflicts:
        raise InputError(*conflicts)


def _conflict(
    permissions: Permissions, analysis: Analysis, place: Place, violation: Violation
) -> Diagnostic:
    table = analysis.graph.tables[place.name]
    denied = _denied_step(analysis, place, violation.goal)
    steps = OperationMask(table.grid.mask(violation.steps))
    grants = [grant for grant in permissions.grants(place) if grant.rule.keep]
    # A step may be locked only because kept steps add up to it. Any kept rule may then have a part.
    if is_within(steps, permissions.locked[place]):
        grants = [grant for grant in grants if grant.mask & steps]
    related = [Related("kept here", grant.rule.span) for grant in grants]
    return _unrepairable(permissions, denied, map(table.operation_of, violation.steps), related)


def locked_route(permissions: Permissions, denied: Step, steps: Sequence[Step]) -> Diagnostic:
    """The error for a route through several places, none of whose steps may be withdrawn."""
    related = {}
    for step in steps:
        bit = permissions.graph.tables[step.place.name].bit(step.operation)
        for grant in permissions.grants(step.place):
            if grant.rule.keep and grant.mask & bit:
                related[grant.rule] = Related("kept here", grant.rule.span)
    return _unrepairable(permissions, denied, (step.operation for step in steps), related.values())


def _unrepairable(
    permissions: Permissions, denied: Step, steps: Iterable[Operation], related: Iterable[Related]
) -> Diagnostic:
    span = permissions.policy.span_of(permissions.decide(denied).rule)
    route = quoted(dict.fromkeys(steps))
    message = f"no repair is left: `{denied}` is bypassed by {route}, which `keep: true` protects"
    note = "help: drop a `keep`, or stop denying it (`--strategy grant`)"
    return error("unrepairable", message, span, note, related=related)._replace(label="denied here")


def _denied_step(analysis: Analysis, place: Place, goal: Goal) -> Step:
    """The nearest denied step that a goal in this place imitates."""
    graph = analysis.graph
    parents = graph.types_at[place]
    if not isinstance(goal, Rebuild):
        return parents[0].step(ends(goal))
    children = [key for each in parents for key in graph.child_keys(each.key, only(goal.child))]
    marked = analysis.marked
    nearest = min((key for key in children if key in marked), key=marked.__getitem__)
    owner = analysis.copies.descent(nearest, marked)[-1]
    return analysis.copies.types[owner].first_step(analysis.denied)
