"""How allowed steps achieve one operation, if they can."""

from collections.abc import Collection
from typing import NamedTuple, get_args

from xaclint.analysis.blocking import stopping_guard
from xaclint.analysis.consistency import Analysis, Verdict
from xaclint.analysis.route_index import Example, RouteIndex
from xaclint.attack.build import build_attack
from xaclint.attack.model import Attack
from xaclint.operations.names import Place
from xaclint.operations.operation import Operation, Step
from xaclint.policy.examples import example_path
from xaclint.policy.model import Guard
from xaclint.policy.paths import ElementPath
from xaclint.policy.permissions import Permissions, Ruling

_STATUS_ORDER = ("deny", "unset", "allow")


class Explanation(NamedTuple):
    permissions: Permissions
    operation: Operation
    verdict: Verdict
    ruling: Ruling | None = None
    """None when the operation is not valid."""
    at: ElementPath | None = None
    """An example of the place that is explained, if the operation has another status elsewhere."""
    attack: Attack | None = None
    """Given when the verdict is `yes`."""
    doubt: Example | None = None
    """Given when the verdict is `maybe`."""
    guard: Guard | None = None
    """Given when guards stop the step on every document."""


def explain(
    permissions: Permissions, operation: Operation, among: Collection[Place] | None = None
) -> Explanation:
    """Takes a place where the operation is denied, else unset; and of those, one where it leaks."""
    graph = permissions.graph
    steps = [Step(operation, place) for place in graph.places_named.get(operation.element, ())]
    rulings = {step: permissions.decide(step) for step in steps if graph.holds(graph.valid, step)}
    candidates = [step for step in rulings if among is None or step.place in among]
    if not candidates:
        return Explanation(permissions, operation, "no")
    analysis = Analysis(permissions.places, permissions.allowed, permissions.denied)

    def interest(step: Step) -> tuple[int, int]:
        status, verdict = rulings[step].status, analysis.verdict(step)
        return _STATUS_ORDER.index(status), get_args(Verdict).index(verdict)

    step = min(candidates, key=interest)
    explanation = Explanation(permissions, operation, analysis.verdict(step), rulings[step])
    if len({ruling.status for ruling in rulings.values()}) > 1:
        keys = graph.line_from_root(graph.shallowest_type(step.place))
        at = example_path(permissions.places, [graph.types[key] for key in keys])
        explanation = explanation._replace(at=at)
    if explanation.verdict == "no":
        return explanation._replace(guard=stopping_guard(analysis, step))
    if graph.holds(analysis.permitted, step):
        return explanation._replace(attack=build_attack(analysis, step, None))
    example = RouteIndex(analysis).best_example(step)
    if explanation.verdict == "maybe":
        return explanation._replace(doubt=example)
    return explanation._replace(attack=build_attack(analysis, step, example.route))
