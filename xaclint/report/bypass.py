"""A bypass as a diagnostic that tells the story of its attack."""

import shlex
from collections.abc import Iterator

from xaclint.analysis.bypasses import Bypass
from xaclint.analysis.route_index import Example
from xaclint.analysis.routes import Detour, Route
from xaclint.files.diagnostics import Diagnostic, Related
from xaclint.files.wording import count, join, quoted
from xaclint.operations.operation import Operation, Step
from xaclint.operations.sets import size, subtract
from xaclint.operations.type_graph import ElementType, TypeGraph
from xaclint.policy.permissions import Permissions
from xaclint.project.results import Checked, Growth
from xaclint.report.phrases import (
    descent_path,
    explain_command,
    line_path,
    reason_notes,
    ruling_span,
    where,
)

_MOST_COUNTED = 10_000
_MOST_OFFERED = 500
_MOST_RULES_OFFERED = 2


def describe_bypass(checked: Checked, bypass: Bypass, growth: Growth | None) -> Diagnostic:
    permissions, graph = checked.permissions, checked.analysis.graph
    example = bypass.example
    parent = graph.types[example.route.parent]
    related = list(_steps(checked, example))
    notes = _growth_notes(growth)
    label = ""
    if bypass.by_default:
        related.append(Related(f"denies `{example.step}`", permissions.policy.span_of(None)))
    else:
        label = "denied here"
        notes += reason_notes(bypass.rule)
    related.append(_what_the_schema_does(graph, example))
    if len(example.descent) > 1:
        notes.append(f"note: the copy holds the change at {descent_path(graph, example.descent)}")
    if bypass.by_default and bypass.code == "chain-bypass":
        notes.append(_offer_to_allow(permissions, bypass))
    command = explain_command(permissions, example.step, _at(checked, example))
    command += "".join(f" --with={shlex.quote(each.name)}" for each in checked.sources[1:])
    notes.append(f"help: {command}")
    place = where(permissions, checked.analysis, example.step, [parent.key, *example.descent])
    story = _how(parent, example) + _others(checked, bypass)
    message = f"`{example.step}` is denied{place}, {story}"
    if checked.holding:
        message = f"{checked.holding.description}: {message}"
    return Diagnostic(
        bypass.code, "error", message, bypass.rule.span, label, tuple(related), tuple(notes)
    )


def _at(checked: Checked, example: Example) -> str | None:
    """The path to give `explain`, if it might otherwise take a place that another rule denies."""
    permissions, analysis, step = checked.permissions, checked.analysis, example.step
    steps = [step._replace(place=place) for place in analysis.graph.places_named[step.place.name]]
    denied = [each for each in steps if analysis.graph.holds(analysis.denied, each)]
    if len({permissions.decide(each) for each in denied}) == 1:
        return None
    return line_path(
        analysis, [*analysis.graph.line_from_root(example.route.parent), *example.descent]
    )


def _offer_to_allow(permissions: Permissions, bypass: Bypass) -> str:
    """No rule names the sum of the steps, so it was probably never meant to be forbidden."""
    from xaclint.patch.scoped import write_rules

    wanted = bypass.operations
    if size(wanted) > _MOST_OFFERED:
        wanted = permissions.graph.only(bypass.example.step)
    rules = write_rules(permissions.places, wanted, permissions.allowed).rules
    if len(rules) > _MOST_RULES_OFFERED:
        wanted = permissions.graph.only(bypass.example.step)
        rules = write_rules(permissions.places, wanted, permissions.allowed).rules
    cause = "only `default: deny` forbids this"
    if permissions.default == "allow":
        cause = "no default allows a step in `/`"
    return f"help: {cause}; if it is harmless, allow {quoted(rules)}"


def _growth_notes(growth: Growth | None) -> list[str]:
    if growth is None:
        return []
    new = {
        "operation": "this operation is newly bypassed",
        "route": "this route is new",
        "step": f"a new route goes through `{growth.step}`",
    }
    return [f"note: the baseline accepted less than this: {new[growth.kind]}"]


def _how(parent: ElementType, example: Example) -> str:
    route = example.route
    if route.code == "possible-bypass":
        about = "a change of type" if isinstance(route, Detour) else "the content model"
        return (
            f"and allowed steps may achieve it: for {about} of "
            f"`{parent.name}` that is neither proved nor refuted"
        )
    if isinstance(route, Detour):
        return _how_by_detour(example)
    if route.code == "chain-bypass":
        return f"but {count(len(example.steps), 'allowed step')} add up to it"
    child = parent.grid.names[route.goal.source]
    if route.code == "cycle-bypass":
        return f"but replacing the `{child}` away and back, changed, does the same"
    verbs = [parent.table.operation_of(pair).verb for pair in route.steps]
    if verbs == ["delete", "insert"]:
        return f"but deleting the `{child}` and inserting a changed copy does the same"
    return f"but taking the `{child}` out and putting a changed copy back does the same"


def _how_by_detour(example: Example) -> str:
    others = [step.operation for step in example.steps if step.operation != example.step.operation]
    if not others:
        return f"but {count(len(example.steps), 'allowed step')} give the attribute the same value"
    attributes = dict.fromkeys(f"`{each.name}` on the `{each.element}`" for each in others)
    return f"but changing {join(list(attributes))} first, and back afterwards, does the same"


def _others(checked: Checked, bypass: Bypass) -> str:
    parts = []
    graph = checked.analysis.graph
    operations = size(bypass.operations) - 1
    if operations > _MOST_COUNTED and _is_wholly_bypassed(checked.permissions, bypass):
        # Below one element of a recursive schema lies nearly all of it, so a count says little.
        parts.append("everything else that the rule denies")
    elif operations:
        parts.append(count(operations, "more operation"))
    # Each chain is the route to one operation, so its routes need no count of their own.
    if bypass.code != "chain-bypass" and (routes := bypass.route_count(graph) - 1) > 0:
        parts.append(count(routes, "more route"))
    if not parts:
        return ""
    return f" (also {join(parts)})"


def _is_wholly_bypassed(permissions: Permissions, bypass: Bypass) -> bool:
    denied = (each.operations for each in permissions.deny_rules if each.rule is bypass.rule)
    return any(not subtract(operations, bypass.operations) for operations in denied)


def _steps(checked: Checked, example: Example) -> Iterator[Related]:
    texts = []
    for number, step in enumerate(example.steps, 1):
        texts.append(f"step {number}: {step}{as_role(checked, step)}")
    if example.descent:
        last = max(n for n, step in enumerate(example.steps) if step.operation.changes_children)
        texts[last] += f", as it was but {_difference(example.step.operation)}"
    for text, step in zip(texts, example.steps, strict=True):
        yield Related(text, ruling_span(checked.permissions, step), step=True)


def as_role(checked: Checked, step: Step) -> str:
    """Words for the role that takes a step, where several are held together."""
    if checked.holding is None:
        return ""
    return f" (as {ruling_span(checked.permissions, step).source.name})"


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


def _what_the_schema_does(graph: TypeGraph, example: Example) -> Related:
    parent = graph.types[example.route.parent]
    if example.route.code == "possible-bypass":
        message = "the search and the proof both stopped at this content model"
        return Related(message, parent.element.span)
    if isinstance(example.route, Route):
        return Related(f"`{parent.name}` is valid after each step", parent.element.span)
    first = example.steps[0]
    elements = [each.element for each in graph.types_at[first.place]]
    attributes = (attribute for element in elements for attribute in element.attributes)
    span = next(each.span for each in attributes if each.name == first.operation.name)
    return Related(f"`{first.operation.name}` can be changed on its own", span)
