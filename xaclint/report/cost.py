"""What a repair takes away, in words."""

from collections.abc import Iterator

from xaclint.files.wording import count, join, quoted
from xaclint.operations.sets import Operations, size
from xaclint.operations.space import Space
from xaclint.project.checking import carrier_warnings
from xaclint.project.results import Checked
from xaclint.repair.fix import READABLE_LINES, Fix

_MOST_LISTED = 6
_MOST_WARNINGS = 3
_FEWEST_FOR_ALARM = 20


def describe_fix(checked: Checked, fix: Fix, *, chosen: bool) -> Iterator[str]:
    """Sentences for a summary. `chosen` says that `auto` picked the strategy."""
    space = checked.permissions.space
    if fix.strategy == "grant":
        yield (
            f"Repair (grant): this widens access. It allows {count(size(fix.granted), 'operation')}"
            f" that the policy denied: {in_words(space, fix.granted)}."
        )
        return
    withdrawn, grants = size(fix.withdrawn), size(checked.permissions.allowed)
    share = f"{withdrawn / grants:.0%}" if 100 * withdrawn >= grants else "under 1%"
    yield (
        f"Repair ({fix.strategy}): withdraw {withdrawn:,} of {count(grants, 'grant')} ({share}): "
        f"{in_words(space, fix.withdrawn)}."
    )
    if fix.minimum:
        yield "No smaller repair exists."
    else:
        yield f"Any repair withdraws at least {fix.lower_bound:,}."
    if chosen and fix.strategy == "seal":
        yield f"Chose seal because the patch of a minimum repair would pass {READABLE_LINES} lines."
    if withdrawn >= _FEWEST_FOR_ALARM and 3 * withdrawn > grants:
        yield _dearest_rule(checked, "most" if 2 * withdrawn > grants else "much")
    warnings = carrier_warnings(fix.permissions, fix.analysis)
    if warnings:
        yield f"{count(len(warnings), 'carries-denied warning')} will remain:"
        yield from (f"- {warning.message}" for warning in warnings[:_MOST_WARNINGS])
    if len(warnings) > _MOST_WARNINGS:
        yield f"- and {len(warnings) - _MOST_WARNINGS:,} more"


def _dearest_rule(checked: Checked, amount: str) -> str:
    bypass = max(checked.open, key=lambda each: each.route_count)
    default = checked.permissions.policy.default
    rule, span = bypass.rule.summary, bypass.rule.span
    if bypass.by_default and default:
        rule, span = "default: deny", default.span
    return (
        f"That is {amount} of the role: `{rule}` at {span.location} cannot be upheld cheaply. "
        "Consider narrowing it, or enforcing it outside the policy."
    )


def in_words(space: Space, operations: Operations) -> str:
    if size(operations) <= _MOST_LISTED:
        return quoted(space.each(operations))
    counts = {
        verb: size({name: m & space.tables[name].of_verb(verb) for name, m in operations.items()})
        for verb in ("delete", "replace", "insert", "edit", "set")
    }
    verbs = join([count(number, verb) for verb, number in counts.items() if number])
    return f"{verbs} in {quoted(sorted(operations), most=3)}"
