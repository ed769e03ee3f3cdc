"""A carrier as a diagnostic, with an example of what the step can carry."""

from xaclint.analysis.carriers import Carrier, carriers_of
from xaclint.analysis.consistency import Analysis
from xaclint.attack.build import build_holder
from xaclint.attack.tree import serialize
from xaclint.files.diagnostics import Diagnostic, InputError, Related, warning
from xaclint.files.wording import a, quoted
from xaclint.operations.type_graph import TypeGraph
from xaclint.patch.render import Style, flow_words
from xaclint.policy.permissions import Permissions
from xaclint.repair.guard import Candidates, NewGuard, as_entries
from xaclint.report.phrases import descent_path, reason_notes, ruling_span, where

_LONGEST_EXAMPLE = 400


def describe_carrier(permissions: Permissions, analysis: Analysis, carrier: Carrier) -> Diagnostic:
    graph = analysis.graph
    notes = reason_notes(carrier.rule)
    related = [Related(f"allows `{carrier.step}`", ruling_span(permissions, carrier.step))]
    if carrier.step.operation.verb == "set":
        related.append(Related("may be nil", graph.types[carrier.descent[0]].element.span))
    else:
        notes += _example_notes(analysis, carrier)
    notes.append("note: this imitates no single denied step, so it is not a bypass")
    notes += _guard_notes(permissions, analysis, carrier)
    span = permissions.policy.span_of(carrier.rule)
    found = warning(
        "carries-denied",
        carrier_message(permissions, analysis, carrier),
        span,
        *notes,
        related=related,
    )
    return found._replace(label="denied here")


def _guard_notes(permissions: Permissions, analysis: Analysis, carrier: Carrier) -> list[str]:
    """The guards that settle this carrier, and any other of the same rule."""
    if carrier.rule is None or carrier.step.operation.verb == "set":
        return []
    candidates = Candidates(permissions, carrier.rule, carrier.operations)
    carriers = carriers_of(analysis, carrier.rule, carrier.operations)
    guards: list[NewGuard] = []
    for brings in dict.fromkeys(each.brings for each in carriers):
        guards += candidates.against_carrying("add" if brings else "remove")
    if not guards:
        return []
    entries = quoted(" ".join(flow_words(entry, Style())) for _, entry in as_entries(guards))
    return [f"help: to stop that, put {entries} under `never`"]


def carrier_message(permissions: Permissions, analysis: Analysis, carrier: Carrier) -> str:
    graph = analysis.graph
    line = [*filter(None, [carrier.parent]), *carrier.descent]
    place = where(
        permissions, analysis, carrier.denied, line or [graph.shallowest_type(carrier.denied.place)]
    )
    return f"`{carrier.denied}` is denied{place}, but `{carrier.step}` {_effect(graph, carrier)}"


def _effect(graph: TypeGraph, carrier: Carrier) -> str:
    denied = carrier.denied.operation
    if not carrier.descent:
        moves = "brings in" if carrier.brings else "takes away"
        return f"{moves} {a(denied.name)} all the same"
    child = graph.names[carrier.descent[0]]
    if carrier.step.operation.verb == "set":
        return f"stands for emptying the `{child}`, with all that it holds"
    if not carrier.brings:
        return f"can take away {a(child)} that holds {a(denied.name)}"
    if denied.verb == "edit":
        holding, preposition = "holds any text", "in"
    elif denied.verb == "set":
        holding, preposition = f"has any `{denied.name}`", "on"
    else:
        holding, preposition = f"holds {a(denied.replacement or denied.name)}", "in"
    if denied.element != child:
        holding += f" {preposition} {a(denied.element)}"
    return f"can bring in {a(child)} that already {holding}"


def _example_notes(analysis: Analysis, carrier: Carrier) -> list[str]:
    if carrier.parent is None:
        return []
    try:
        holder = build_holder(
            analysis, [carrier.parent, *carrier.descent], carrier.denied, carrier.purpose
        )
    except InputError:
        return []
    text = serialize(holder.after if carrier.brings else holder.before)
    if len(text) > _LONGEST_EXAMPLE:
        text = descent_path(analysis.graph, carrier.descent)
    return [f"example: {text}"]
