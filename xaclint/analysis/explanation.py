"""How allowed steps achieve one operation, or why they cannot."""

from typing import NamedTuple

from xaclint.analysis.bypasses import Finder
from xaclint.analysis.consistency import Analysis, Verdict
from xaclint.analysis.routes import CODES, Route
from xaclint.attack.build import Attack, build_attack
from xaclint.files.diagnostics import UsageError
from xaclint.files.wording import join, suggest
from xaclint.operations.sets import Operation, parse_operation
from xaclint.operations.space import Space
from xaclint.policy.permissions import Permissions
from xaclint.policy.reasons import declared, why_invalid


class Explanation(NamedTuple):
    permissions: Permissions
    operation: Operation
    verdict: Verdict
    attack: Attack | None = None
    why_not: str = ""

    @property
    def status(self) -> str:
        permissions, space = self.permissions, self.permissions.space
        if not space.holds(space.valid, self.operation):
            return "invalid"
        if space.holds(permissions.allowed, self.operation):
            return "allow"
        return "deny" if space.holds(permissions.denied, self.operation) else "unset"


def explain(permissions: Permissions, spelling: str) -> Explanation:
    operation = parse_operation(spelling)
    if operation is None:
        forms = (
            "`insert B in A`, `delete B in A`, `replace B with C in A`, `edit A` or `set x in A`"
        )
        raise UsageError(f"`{spelling}` is not an operation; write {forms}")
    space = permissions.space
    if not space.holds(space.valid, operation):
        return Explanation(permissions, operation, "no", why_not=_why_invalid(space, operation))
    if space.holds(permissions.allowed, operation):
        return Explanation(permissions, operation, "yes", build_attack(space, operation, None))
    analysis = Analysis(space, permissions.allowed, permissions.denied)
    verdict = analysis.verdict(operation)
    if verdict == "no":
        return Explanation(permissions, operation, "no", why_not=_why_not(operation))
    route = best_route(Finder(analysis), operation)
    if verdict == "yes":
        return Explanation(permissions, operation, "yes", build_attack(space, operation, route))
    table = space.types[route.parent].table
    steps = ", then ".join(f"`{table.step(pair)}`" for pair in route.steps)
    why = (
        f"the steps {steps} might achieve it; for the content model of `{table.name}` "
        "no document was found on which they do, and no proof that none exists"
    )
    return Explanation(permissions, operation, "maybe", why_not=why)


def best_route(finder: Finder, operation: Operation) -> Route:
    """To an operation that is not allowed, but is or may be achieved. Proved routes come first."""
    wanted = finder.space.only(operation)
    examples = [
        finder.example(code, wanted, routes)
        for code in CODES
        if (routes := finder.routes(code, wanted))
    ]
    return min(
        examples,
        key=lambda e: (e.route.code == "possible-bypass", len(e.route.steps), len(e.descent)),
    ).route


def _why_invalid(space: Space, operation: Operation) -> str:
    verb, element, name, replacement = operation
    for word in (element, replacement, "" if verb == "set" else name):
        if word and not declared(space, word):
            return f"the schema declares no element `{word}`{suggest(word, space.tables)}"
    if verb == "edit":
        return why_invalid(space, verb, element).text
    return why_invalid(space, verb, name, element, replacement).text


def _why_not(operation: Operation) -> str:
    element = operation.element
    reasons = ["it is not allowed"]
    if operation.verb not in ("edit", "set"):
        reasons.append(f"no allowed steps on the children of a valid `{element}` add up to it")
    reasons.append(
        f"neither `{element}` nor anything that holds it can be taken out and put back changed"
    )
    return join(reasons)
