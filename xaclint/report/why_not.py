"""Why `explain` has no attack to show."""

from xaclint.analysis.routes import Route
from xaclint.attack.explanation import Explanation
from xaclint.files.wording import join, suggest
from xaclint.operations.operation import Operation
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.reasons import declared, why_invalid


def why_not(explanation: Explanation) -> str | None:
    """The reason for a verdict other than `yes`."""
    graph = explanation.permissions.graph
    if explanation.ruling is None:
        return _why_invalid(graph, explanation.operation)
    if explanation.doubtful_route:
        return _why_in_doubt(graph, explanation.doubtful_route)
    if explanation.verdict == "no":
        return _why_out_of_reach(explanation.operation)
    return None


def _why_invalid(graph: TypeGraph, operation: Operation) -> str:
    elements = [operation.element, operation.replacement]
    if operation.changes_children:
        elements.append(operation.name)
    for name in filter(None, elements):
        if not declared(graph, name):
            return f"the schema declares no element `{name}`{suggest(name, graph.tables)}"
    if operation.verb == "edit":
        return why_invalid(graph, "edit", operation.element).text
    fields = (operation.name, operation.element, operation.replacement)
    return why_invalid(graph, operation.verb, *fields).text


def _why_in_doubt(graph: TypeGraph, route: Route) -> str:
    parent = graph.types[route.parent]
    steps = ", then ".join(f"`{parent.step(pair)}`" for pair in route.steps)
    return (
        f"the steps {steps} might achieve it; for the content model of `{parent.name}` "
        "no document was found on which they do, and no proof that none exists"
    )


def _why_out_of_reach(operation: Operation) -> str:
    element = operation.element
    reasons = ["it is not allowed"]
    if operation.changes_children:
        reasons.append(f"no allowed steps on the children of a valid `{element}` add up to it")
    reasons.append(
        f"neither `{element}` nor anything that holds it can be taken out and put back changed"
    )
    return join(reasons)
