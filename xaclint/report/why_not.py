"""Why `explain` has no attack to show."""

from xaclint.analysis.route_index import Example
from xaclint.attack.explanation import Explanation
from xaclint.files.wording import join, suggest
from xaclint.operations.operation import Operation
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.reasons import declared, why_abstract, why_invalid


def why_not(explanation: Explanation) -> str | None:
    """The reason for a verdict other than `yes`."""
    graph = explanation.permissions.places.base
    if explanation.ruling is None:
        return _why_invalid(graph, explanation.operation)
    if explanation.doubt:
        return _why_in_doubt(explanation.doubt)
    if guard := explanation.guard:
        where = guard.span.location
        return f"the guard `{guard.summary}` at {where} stops it, and any steps with its result"
    if explanation.verdict == "no":
        return _why_out_of_reach(explanation)
    return None


def _why_invalid(graph: TypeGraph, operation: Operation) -> str:
    elements = [operation.element, operation.replacement]
    if operation.changes_children:
        elements.append(operation.name)
    for name in filter(None, elements):
        if not (declared(graph, name) or why_abstract(graph.schema, name)):
            return f"the schema declares no element `{name}`{suggest(name, graph.tables)}"
    if operation.verb == "edit":
        return why_invalid(graph, "edit", operation.element).text
    fields = (operation.name, operation.element, operation.replacement)
    return why_invalid(graph, operation.verb, *fields).text


def _why_in_doubt(doubt: Example) -> str:
    parent = doubt.steps[-1].place
    steps = ", then ".join(f"`{step}`" for step in doubt.steps)
    return (
        f"the steps {steps} might achieve it; for the content model of `{parent.name}` "
        "no document was found on which they do, and no proof that none exists"
    )


def _why_out_of_reach(explanation: Explanation) -> str:
    operation = explanation.operation
    element = operation.element
    reasons = ["it is not allowed"]
    if explanation.at:
        reasons = [f"it is not allowed at `{explanation.at}`"]
        reasons.append("no attribute can be changed, and changed back, so that it is")
    if operation.changes_children:
        reasons.append(f"no allowed steps on the children of a valid `{element}` add up to it")
    reasons.append(
        f"neither `{element}` nor anything that holds it can be taken out and put back changed"
    )
    if explanation.permissions.policy.never:
        reasons[-1] += " in that way"
    return join(reasons)
