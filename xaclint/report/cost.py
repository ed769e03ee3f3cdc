"""What a repair takes away, in words."""

from collections.abc import Iterator

from xaclint.files.wording import count, join, quoted
from xaclint.operations.sets import Operations, size
from xaclint.operations.type_graph import TypeGraph
from xaclint.patch.proposal import READABLE_LINES, Repair
from xaclint.project.results import Checked
from xaclint.report.carrier import carrier_message

_MOST_LISTED = 6
_MOST_WARNINGS = 3
_FEWEST_FOR_ALARM = 20


def describe_repair(checked: Checked, repair: Repair, *, chosen: bool) -> Iterator[str]:
    """Sentences for a summary. `chosen` says that `auto` picked the strategy."""
    graph = checked.permissions.graph
    if repair.strategy == "grant":
        operations = count(size(repair.granted), "operation")
        yield (
            f"Repair (grant): this widens access. It allows {operations}"
            f" that the policy denied: {_in_words(graph, repair.granted)}."
        )
        return
    withdrawn = size(repair.withdrawn)
    grants = size(checked.permissions.allowed)
    share = f"{withdrawn / grants:.0%}" if 100 * withdrawn >= grants else "under 1%"
    yield (
        f"Repair ({repair.strategy}): withdraw {withdrawn:,} of {count(grants, 'grant')} "
        f"({share}): {_in_words(graph, repair.withdrawn)}."
    )
    if repair.minimum:
        yield "No smaller repair exists."
    else:
        yield f"Any repair withdraws at least {repair.lower_bound:,}."
    if chosen and repair.strategy == "seal":
        yield f"Chose seal because the patch of a minimum repair would pass {READABLE_LINES} lines."
    if withdrawn >= _FEWEST_FOR_ALARM and 3 * withdrawn > grants:
        yield _dearest_rule(checked, "most" if 2 * withdrawn > grants else "much")
    yield from _remaining_warnings(repair)


def _remaining_warnings(repair: Repair) -> Iterator[str]:
    carriers = repair.carriers
    if carriers:
        yield f"{count(len(carriers), 'carries-denied warning')} will remain:"
    for carrier in carriers[:_MOST_WARNINGS]:
        yield f"- {carrier_message(repair.permissions, repair.analysis, carrier)}"
    if len(carriers) > _MOST_WARNINGS:
        yield f"- and {len(carriers) - _MOST_WARNINGS:,} more"


def _dearest_rule(checked: Checked, amount: str) -> str:
    bypass = max(checked.open, key=lambda each: each.route_count(checked.analysis.graph))
    default = checked.permissions.policy.default
    rule, span = bypass.rule.summary, bypass.rule.span
    if bypass.by_default and default:
        rule, span = "default: deny", default.span
    return (
        f"That is {amount} of the role: `{rule}` at {span.location} cannot be upheld cheaply. "
        "Consider narrowing it, or enforcing it outside the policy."
    )


def _in_words(graph: TypeGraph, operations: Operations) -> str:
    if size(operations) <= _MOST_LISTED:
        return quoted(dict.fromkeys(step.operation for step in graph.each(operations)))
    parts = []
    for verb in ("delete", "replace", "insert", "edit", "set"):
        if number := size(graph.with_verb(operations, verb)):
            parts.append(count(number, verb))
    elements = sorted({place.name for place in operations})
    return f"{join(parts)} in {quoted(elements, most=3)}"
