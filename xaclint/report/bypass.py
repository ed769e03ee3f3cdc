"""A bypass as a diagnostic that tells the story of its attack."""

from collections.abc import Iterator

from xaclint.analysis.bypasses import Bypass
from xaclint.analysis.route_index import Example
from xaclint.analysis.routes import Route
from xaclint.files.diagnostics import Diagnostic, Related
from xaclint.files.wording import count, join
from xaclint.operations.operation import Operation
from xaclint.operations.sets import size
from xaclint.operations.type_graph import ElementType
from xaclint.policy.permissions import Permissions
from xaclint.project.results import Checked, Growth
from xaclint.report.phrases import descent_path, explain_command, reason_notes, ruling_span


def describe_bypass(checked: Checked, bypass: Bypass, growth: Growth | None) -> Diagnostic:
    permissions, graph = checked.permissions, checked.analysis.graph
    example = bypass.example
    parent = graph.types[example.route.parent]
    related = list(_steps(permissions, parent, example))
    notes = _growth_notes(growth)
    label = ""
    if bypass.by_default:
        related.append(Related(f"denies `{example.step}`", permissions.policy.span_of(None)))
    else:
        label = "denied here"
        notes += reason_notes(bypass.rule)
    related.append(Related(_what_the_schema_does(parent, example.route), parent.element.span))
    if len(example.descent) > 1:
        notes.append(f"note: the copy holds the change at {descent_path(graph, example.descent)}")
    notes.append(f"help: {explain_command(permissions, example.step)}")
    message = f"`{example.step}` is denied, {_how(parent, example.route)}{_others(bypass)}"
    return Diagnostic(
        bypass.code, "error", message, bypass.rule.span, label, tuple(related), tuple(notes)
    )


def _growth_notes(growth: Growth | None) -> list[str]:
    if growth is None:
        return []
    new = {
        "operation": "this operation is newly bypassed",
        "route": "this route is new",
        "step": f"a new route goes through `{growth.step}`",
    }
    return [f"note: the baseline accepted less than this: {new[growth.kind]}"]


def _how(parent: ElementType, route: Route) -> str:
    if route.code == "possible-bypass":
        return (
            "and allowed steps may achieve it: for the content model of "
            f"`{parent.name}` that is neither proved nor refuted"
        )
    if route.code == "chain-bypass":
        return f"but {count(len(route.steps), 'allowed step')} add up to it"
    child = parent.grid.names[route.goal.source]
    if route.code == "cycle-bypass":
        return f"but replacing the `{child}` away and back, changed, does the same"
    verbs = [parent.table.operation_of(pair).verb for pair in route.steps]
    if verbs == ["delete", "insert"]:
        return f"but deleting the `{child}` and inserting a changed copy does the same"
    return f"but taking the `{child}` out and putting a changed copy back does the same"


def _others(bypass: Bypass) -> str:
    parts = []
    if operations := size(bypass.operations) - 1:
        parts.append(count(operations, "more operation"))
    # Each chain is the route to one operation, so its routes need no count of their own.
    if bypass.route_count > 1 and bypass.code != "chain-bypass":
        parts.append(count(bypass.route_count - 1, "more route"))
    if not parts:
        return ""
    return f" (also {join(parts)})"


def _steps(permissions: Permissions, parent: ElementType, example: Example) -> Iterator[Related]:
    route = example.route
    for number, step in enumerate(map(parent.step, route.steps), 1):
        text = f"step {number}: {step}"
        if route.rebuilds and number == len(route.steps):
            text += f", as it was but {_difference(example.step.operation)}"
        yield Related(text, ruling_span(permissions, step), step=True)


def _difference(operation: Operation) -> str:
    element, name = operation.element, operation.name
    differences = {
        "edit": f"with other text in `{element}`",
        "set": f"with another `{name}` on `{element}`",
        "insert": f"with one more `{name}` in `{element}`",
        "delete": f"with one `{name}` fewer in `{element}`",
        "replace": f"with `{operation.replacement}` in place of `{name}`",
    }
    return differences[operation.verb]


def _what_the_schema_does(parent: ElementType, route: Route) -> str:
    if route.code == "possible-bypass":
        return "the search and the proof both stopped at this content model"
    return f"`{parent.name}` is valid after each step"
