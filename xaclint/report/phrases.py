"""Pieces that the messages about bypasses, carriers and attacks share."""

import shlex
from collections.abc import Sequence

from xaclint.files.source import Span
from xaclint.operations.names import Key
from xaclint.operations.operation import Step
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.model import Rule
from xaclint.policy.permissions import Permissions

_LONGEST_PATH = 12


def ruling_span(permissions: Permissions, step: Step) -> Span:
    """Where the policy allows or denies a step."""
    return permissions.policy.span_of(permissions.decide(step).rule)


def reason_notes(rule: Rule | None) -> list[str]:
    if rule and rule.reason:
        return [f"reason: {rule.reason}"]
    return []


def descent_path(graph: TypeGraph, keys: Sequence[Key]) -> str:
    names: list[str] = [graph.names[key] for key in keys]
    if len(names) > _LONGEST_PATH:
        names = [*names[:6], "...", *names[-5:]]
    return "/".join(names)


def explain_command(permissions: Permissions, step: Step) -> str:
    path = permissions.policy.source.name
    if path.startswith("-"):
        path = f"./{path}"
    return f'xaclint explain {shlex.quote(path)} "{step}"'
