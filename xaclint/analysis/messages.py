"""Bypasses and carriers as diagnostics that tell the story of the attack."""

import shlex
from collections.abc import Iterator, Sequence

from xaclint.analysis.bypasses import Bypass, Example
from xaclint.analysis.carriers import Carrier
from xaclint.attack.build import build_holder
from xaclint.attack.tree import serialize
from xaclint.files.diagnostics import Diagnostic, InputError, Related
from xaclint.files.source import Span
from xaclint.files.wording import a, count, join
from xaclint.operations.grid import NO_CHILD
from xaclint.operations.sets import Operation, size
from xaclint.operations.space import Space
from xaclint.policy.model import Rule
from xaclint.policy.permissions import Permissions

_LONGEST_EXAMPLE = 400


def describe_bypass(permissions: Permissions, bypass: Bypass) -> Diagnostic:
    space, example = permissions.space, bypass.example
    operation, route, descent = example
    related = list(_steps(permissions, example))
    label = "denied here"
    if bypass.by_default:
        label = ""
        related.append(Related(f"denies `{operation}`", permissions.policy.span_of(None)))
    related.append(
        Related(_what_the_schema_does(space, example), space.types[route.parent].element.span)
    )
    notes = _reason(bypass.rule) if not bypass.by_default else []
    if len(descent) > 1:
        notes.append(f"note: the copy holds the change at {_path(space, descent)}")
    notes.append(f"help: {explain_command(permissions, operation)}")
    return Diagnostic(
        bypass.code,
        "error",
        f"`{operation}` is denied, {_how(space, example)}{_others(bypass)}",
        bypass.rule.span,
        label,
        tuple(related),
        tuple(notes),
        identity=rule_identity(bypass.rule, allows=bypass.by_default),
    )


def explain_command(permissions: Permissions, operation: Operation) -> str:
    path = permissions.policy.source.name
    path = f"./{path}" if path.startswith("-") else path
    return f'xaclint explain {shlex.quote(path)} "{operation}"'


def rule_identity(rule: Rule, *, allows: bool) -> str:
    return f"{'allow' if allows else 'deny'} {rule.summary}"


def grant_span(permissions: Permissions, operation: Operation) -> Span:
    """Where the policy allows an operation."""
    return permissions.policy.span_of(permissions.granting_rule(operation))


def _reason(rule: Rule | None) -> list[str]:
    return [f"reason: {rule.reason}"] if rule and rule.reason else []


def _path(space: Space, keys: Sequence[str]) -> str:
    names = [space.grammar.names[key] for key in keys]
    return "/".join(names if len(names) <= 12 else [*names[:6], "...", *names[-5:]])


def _how(space: Space, example: Example) -> str:
    route = example.route
    table = space.types[route.parent].table
    child = table.grid.names[route.goal[0]]
    if route.code == "possible-bypass":
        return (
            "and allowed steps may achieve it: for the content model of "
            f"`{table.name}` that is neither proved nor refuted"
        )
    if route.code == "chain-bypass":
        return f"but {count(len(route.steps), 'allowed step')} add up to it"
    if route.code == "cycle-bypass":
        return f"but replacing the `{child}` away and back, changed, does the same"
    if len(route.steps) == 2 and route.steps[0][1] == NO_CHILD:
        return f"but deleting the `{child}` and inserting a changed copy does the same"
    return f"but taking the `{child}` out and putting a changed copy back does the same"


def _others(bypass: Bypass) -> str:
    operations = size(bypass.operations) - 1
    routes = bypass.route_count - 1
    parts = [count(operations, "more operation")] if operations else []
    # Each chain is the route to one operation, so its routes need no count of their own.
    if routes and bypass.code != "chain-bypass":
        parts.append(count(routes, "more route"))
    return f" (also {join(parts)})" if parts else ""


def _steps(permissions: Permissions, example: Example) -> Iterator[Related]:
    route = example.route
    table = permissions.space.types[route.parent].table
    for number, pair in enumerate(route.steps, 1):
        step = table.step(pair)
        text = f"step {number}: {step}"
        if route.rebuilds and number == len(route.steps):
            text += f", as it was but {_difference(example.operation)}"
        yield Related(text, grant_span(permissions, step), step=True)


def _difference(operation: Operation) -> str:
    verb, element, name, replacement = operation
    return {
        "edit": f"with other text in `{element}`",
        "set": f"with another `{name}` on `{element}`",
        "insert": f"with one more `{name}` in `{element}`",
        "delete": f"with one `{name}` fewer in `{element}`",
        "replace": f"with `{replacement}` in place of `{name}`",
    }[verb]


def _what_the_schema_does(space: Space, example: Example) -> str:
    route = example.route
    parent = space.types[route.parent].table.name
    if route.code == "possible-bypass":
        return "the search and the proof both stopped at this content model"
    return f"`{parent}` is valid after each step"


def describe_carrier(permissions: Permissions, carrier: Carrier) -> Diagnostic:
    rule, operation, step, descent, brings = carrier
    space = permissions.space
    notes = _reason(rule)
    related = [Related(f"allows `{step}`", grant_span(permissions, step))]
    if not descent:
        effect = f"{'brings in' if brings else 'takes away'} {a(operation.name)} all the same"
    elif step.verb == "set":
        effect = f"stands for emptying the `{step.element}`, with all that it holds"
        related.append(Related("may be nil", space.types[descent[0]].element.span))
    else:
        child = space.grammar.names[descent[0]]
        move = "bring in" if brings else "take away"
        effect = f"can {move} {a(child)} that {_holding(operation, child, brings=brings)}"
        notes += _example_subtree(space, carrier)
    notes.append("note: this imitates no single denied step, so it is not a bypass")
    return Diagnostic(
        "carries-denied",
        "warning",
        f"`{operation}` is denied, but `{step}` {effect}",
        permissions.policy.span_of(rule),
        "denied here",
        tuple(related),
        tuple(notes),
        identity=rule_identity(rule, allows=False) if rule else "default",
    )


def _holding(operation: Operation, child: str, *, brings: bool) -> str:
    verb, element, name, replacement = operation
    if not brings:
        return f"holds {a(name)}"
    where = "" if element == child else f" in {a(element)}"
    if verb == "edit":
        return f"already holds any text{where}"
    if verb == "set":
        return f"already has any `{name}`{where.replace(' in ', ' on ')}"
    return f"already holds {a(replacement or name)}{where}"


def _example_subtree(space: Space, carrier: Carrier) -> list[str]:
    try:
        holder = build_holder(space, carrier.descent, carrier.operation)
    except InputError:
        return []
    text = serialize(holder.after if carrier.brings else holder.before)
    return [f"example: {text if len(text) <= _LONGEST_EXAMPLE else _path(space, carrier.descent)}"]
