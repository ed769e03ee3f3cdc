"""The least-privilege total policy that a policy stands for, as a policy file."""

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.extension import Implied, extend
from xaclint.analysis.goals import Rebuild
from xaclint.analysis.route_index import RouteIndex
from xaclint.files.diagnostics import Diagnostic, InputError, error
from xaclint.files.wording import join, quoted
from xaclint.operations.sets import subtract
from xaclint.operations.table import OperationMask
from xaclint.patch.extend import make_total
from xaclint.patch.recheck import Intended, recheck
from xaclint.policy.permissions import Permissions
from xaclint.project.results import Checked
from xaclint.repair.tolerance import Tolerance


def complete(checked: Checked) -> str:
    """The text of a consistent policy's extension. Raises `InputError` when it has none."""
    permissions = checked.permissions
    implied, extended = extend(checked.analysis)
    if not extended.consistent:
        raise InputError(_no_extension(permissions, extended))
    additions = [(_comment(permissions, each), each.operations) for each in implied]
    patch = make_total(permissions, additions, extended.allowed)
    intended = Intended(extended.allowed, subtract(permissions.graph.valid, extended.allowed))
    recheck(permissions, patch, intended, Tolerance())
    return patch.text


def _comment(permissions: Permissions, implied: Implied) -> str:
    """The comment that the policy gets above the rules for these grants."""
    route = implied.route
    parent = permissions.graph.types[route.parent]
    causes = []
    for grant in permissions.grants(parent.place):
        if grant.mask & OperationMask(implied.participants):
            causes.append(grant.rule.summary)
    if implied.participants & ~parent.pairs_among(permissions.allowed):
        causes.append("the grants added above")
    lead = "Possibly implied" if route.code == "possible-bypass" else "Implied"
    how = f"steps in {parent.name} add up to these"
    if isinstance(route.goal, Rebuild):
        how = f"a changed copy can take the place of {parent.grid.names[route.goal.child]}"
    return f"{lead} by {join(list(dict.fromkeys(causes)), most=6)}: {how}."


def _no_extension(permissions: Permissions, extended: Analysis) -> Diagnostic:
    graph = permissions.graph
    denied = next(graph.each(extended.bypassed or extended.undecided))
    route = RouteIndex(extended).best_example(denied).route
    steps = list(map(graph.types[route.parent].step, route.steps))
    added = [step for step in steps if permissions.decide(step).status != "allow"]
    bypass = "bypass" if extended.bypassed else "may bypass"
    message = (
        f"this policy has no consistent total extension: {quoted(dict.fromkeys(added))} can be "
        f"imitated and so must be granted, and then {quoted(steps)} {bypass} `{denied}`"
    )
    note = "note: the policy itself is consistent, and can be used as it is"
    span = permissions.policy.span_of(permissions.decide(denied).rule)
    return error(route.code, message, span, note)._replace(label="denied here")
