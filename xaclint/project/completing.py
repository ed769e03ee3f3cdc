"""The least-privilege total policy that a policy stands for, as a policy file."""

from xaclint.analysis.bypasses import Finder
from xaclint.analysis.consistency import Analysis
from xaclint.analysis.explanation import best_route
from xaclint.analysis.extension import Implied, extend
from xaclint.files.diagnostics import Diagnostic, InputError, error
from xaclint.files.wording import join, quoted
from xaclint.operations.sets import subtract
from xaclint.patch.extend import make_total
from xaclint.policy.permissions import Permissions
from xaclint.project.checking import bypass_findings
from xaclint.project.results import Checked
from xaclint.repair.fix import reread
from xaclint.repair.tolerance import Tolerance


def complete(permissions: Permissions) -> str:
    """Raises `InputError` with the reason when there is none."""
    checked = Checked(permissions)
    if findings := list(bypass_findings(checked)):
        note = "note: granting more closes no route, so there is no consistent extension"
        found = (finding.diagnostic for finding in findings)
        raise InputError(*(each._replace(notes=(note, *each.notes)) for each in found))
    implied, last = extend(checked.analysis)
    if not last.consistent:
        raise InputError(_no_extension(permissions, last))
    additions = [(_comment(permissions, each), each.operations) for each in implied]
    text = make_total(permissions, additions, last.allowed).text
    expected = (last.allowed, subtract(last.space.valid, last.allowed))
    reread(permissions, text, expected, Tolerance())
    return text


def _comment(permissions: Permissions, implied: Implied) -> str:
    route, space = implied.route, permissions.space
    table = space.types[route.parent].table
    rules = [rule.summary for rule, mask in permissions.grants(table.name) if mask & implied.steps]
    if implied.steps & ~permissions.allowed.get(table.name, 0):
        rules.append("the grants added above")
    lead = "Possibly implied" if route.code == "possible-bypass" else "Implied"
    how = f"steps in {table.name} add up to these"
    if route.rebuilds:
        how = f"a changed copy can take the place of {table.grid.names[route.goal[0]]}"
    return f"{lead} by {join(list(dict.fromkeys(rules)), most=6)}: {how}."


def _no_extension(permissions: Permissions, last: Analysis) -> Diagnostic:
    space = permissions.space
    operation = next(space.each(last.bypassed or last.undecided))
    route = best_route(Finder(last), operation)
    steps = [space.types[route.parent].table.step(pair) for pair in route.steps]
    added = [step for step in steps if not space.holds(permissions.allowed, step)]
    rule = permissions.denying_rule(operation)
    message = (
        f"this policy has no consistent total extension: {quoted(dict.fromkeys(added))} can be "
        f"imitated and so must be granted, and then {quoted(steps)} "
        f"{'bypass' if last.bypassed else 'may bypass'} `{operation}`"
    )
    note = "note: the policy itself is consistent, and can be used as it is"
    span = permissions.policy.span_of(rule)
    return error(route.code, message, span, note)._replace(label="denied here")
