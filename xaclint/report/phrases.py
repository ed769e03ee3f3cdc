"""Pieces that the messages about bypasses, carriers and attacks share."""

import re
import shlex
from collections.abc import Sequence

from xaclint.analysis.consistency import Analysis
from xaclint.files.source import Span
from xaclint.operations.names import Key
from xaclint.operations.operation import Step
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.examples import example_path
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


def line_path(analysis: Analysis, line: Sequence[Key], rule: Rule | None = None) -> str:
    return str(example_path(analysis.places, [analysis.graph.types[key] for key in line], rule))


def where(permissions: Permissions, analysis: Analysis, step: Step, line: Sequence[Key]) -> str:
    """Words for a denied step's place, if it is not denied everywhere.

    `line` leads down to the step's element, from anywhere above it.
    """
    graph = analysis.graph
    elsewhere = [step._replace(place=place) for place in graph.places_named[step.place.name]]
    valid = [each for each in elsewhere if graph.holds(graph.valid, each)]
    if all(graph.holds(permissions.denied, each) for each in valid):
        return ""
    from_root = [*graph.line_from_root(line[0]), *line[1:]]
    return f" at `{line_path(analysis, from_root, permissions.decide(step).rule)}`"


def explain_command(permissions: Permissions, step: Step, at: str | None = None) -> str:
    path = permissions.policy.source.name
    if path.startswith("-"):
        path = f"./{path}"
    command = f'xaclint explain {shlex.quote(path)} "{step}"'
    if at is None:
        return command
    # Double quotes spare the path's own, unless a shell would read something inside them.
    if re.search(r'["$`\\!]', at):
        return f"{command} --at {shlex.quote(at)}"
    return f'{command} --at "{at}"'
