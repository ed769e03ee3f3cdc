"""The least-privilege total policy that a policy stands for, as a policy file."""

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.extension import Implied, extend
from xaclint.analysis.goals import Rebuild
from xaclint.analysis.route_index import RouteIndex
from xaclint.analysis.routes import Detour
from xaclint.files.diagnostics import Diagnostic, InputError, error
from xaclint.files.wording import join, quoted
from xaclint.operations.bits import EMPTY
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.sets import subtract
from xaclint.operations.table import OperationMask
from xaclint.patch.extend import make_total
from xaclint.patch.recheck import Intended, recheck
from xaclint.policy.binding import too_many_places
from xaclint.policy.permissions import Permissions
from xaclint.project.results import Checked
from xaclint.project.widening import widened
from xaclint.repair.tolerance import Tolerance


def complete(checked: Checked) -> str:
    """The text of a consistent policy's extension. Raises `InputError` when it has none."""
    try:
        return _complete(checked)
    except BudgetSpentError as limit:
        raise InputError(too_many_places(checked.permissions.policy, limit)) from None


def _complete(checked: Checked) -> str:
    permissions = checked.permissions
    implied, extended = extend(checked.analysis)
    if not extended.consistent:
        raise InputError(_no_extension(permissions, extended))
    additions = [(_comment(permissions, each), each.operations) for each in implied]
    patch = make_total(permissions, additions, extended.allowed)
    intended = Intended(extended.allowed, subtract(permissions.graph.valid, extended.allowed))
    after, _ = recheck(permissions, patch, intended, Tolerance())
    if wider := widened(checked, after.policy):
        return _complete(wider)
    return patch.text


def _comment(permissions: Permissions, implied: Implied) -> str:
    """The comment that the policy gets above the rules for these grants."""
    route, analysis = implied.route, implied.analysis
    element_type = analysis.graph.types[route.parent]
    causes = []
    stated: OperationMask = EMPTY
    for place in analysis.relabelling.joined_places(element_type):
        stated |= permissions.allowed.get(place, EMPTY)
        grants = permissions.grants(place)
        causes += [grant.rule.summary for grant in grants if grant.mask & implied.participants]
    if isinstance(route, Detour):
        causes = causes or ["the other grants"]
    elif implied.participants & ~stated:
        causes.append("the grants added above")
    lead = "Possibly implied" if route.code == "possible-bypass" else "Implied"
    if isinstance(route, Detour):
        how = "an attribute that a rule tests can be changed first, and changed back"
    elif isinstance(route.goal, Rebuild):
        how = f"a changed copy can take the place of {element_type.grid.names[route.goal.child]}"
    else:
        how = f"steps in {element_type.name} add up to these"
    return f"{lead} by {join(list(dict.fromkeys(causes)), most=6)}: {how}."


def _no_extension(permissions: Permissions, extended: Analysis) -> Diagnostic:
    graph = permissions.graph
    denied = next(graph.each(extended.bypassed or extended.undecided))
    example = RouteIndex(extended).best_example(denied)
    steps = example.steps
    added = [step for step in steps if permissions.decide(step).status != "allow"]
    bypass = "bypass" if extended.bypassed else "may bypass"
    message = (
        f"this policy has no consistent total extension: {quoted(dict.fromkeys(added))} can be "
        f"imitated and so must be granted, and then {quoted(steps)} {bypass} `{denied}`"
    )
    note = "note: the policy itself is consistent, and can be used as it is"
    span = permissions.policy.span_of(permissions.decide(denied).rule)
    return error(example.route.code, message, span, note)._replace(label="denied here")
