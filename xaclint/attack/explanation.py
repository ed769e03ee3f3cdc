"""How allowed steps achieve one operation, if they can."""

from typing import NamedTuple

from xaclint.analysis.consistency import Analysis, Verdict
from xaclint.analysis.route_index import RouteIndex
from xaclint.analysis.routes import Route
from xaclint.attack.build import Attack, build_attack
from xaclint.operations.names import Place
from xaclint.operations.operation import Operation, Step
from xaclint.policy.permissions import Permissions, Ruling


class Explanation(NamedTuple):
    permissions: Permissions
    operation: Operation
    verdict: Verdict
    ruling: Ruling | None = None
    """None when the operation is not valid."""
    attack: Attack | None = None
    """Given when the verdict is `yes`."""
    doubtful_route: Route | None = None
    """Given when the verdict is `maybe`."""


def explain(permissions: Permissions, operation: Operation) -> Explanation:
    graph = permissions.graph
    step = Step(operation, Place(operation.element))
    if not graph.holds(graph.valid, step):
        return Explanation(permissions, operation, "no")
    ruling = permissions.decide(step)
    if ruling.status == "allow":
        return Explanation(permissions, operation, "yes", ruling, build_attack(graph, step, None))
    analysis = Analysis(graph, permissions.allowed, permissions.denied)
    explanation = Explanation(permissions, operation, analysis.verdict(step), ruling)
    if explanation.verdict == "no":
        return explanation
    route = RouteIndex(analysis).best_example(step).route
    if explanation.verdict == "maybe":
        return explanation._replace(doubtful_route=route)
    return explanation._replace(attack=build_attack(graph, step, route))
