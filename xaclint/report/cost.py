"""What a repair takes away, in words: what can no longer be done, and what is only limited."""

from collections import Counter
from collections.abc import Iterator, Sequence

from xaclint.analysis.bypasses import Bypass
from xaclint.analysis.narrowing import Limit
from xaclint.files.wording import a, count, join, quoted
from xaclint.operations.bits import EMPTY, has, is_within, mask_of, members, union
from xaclint.operations.grid import NO_CHILD, Grid, Pairs, Vertices
from xaclint.operations.names import ElementName, Place
from xaclint.operations.operation import Operation, Step
from xaclint.operations.sets import Operations, by_name, intersect, size
from xaclint.operations.type_graph import ElementType, TypeGraph
from xaclint.patch.model import READABLE_LINES
from xaclint.patch.repair import Measure, Repair
from xaclint.policy.globs import glob_matches
from xaclint.policy.model import Guard, upholding
from xaclint.project.results import Checked

_MOST_LISTED = 4
_MOST_NAMED = 3
_FEWEST_FOR_ALARM = 20


def describe_fix(repair: Repair, bypass: Bypass) -> str | None:
    """What a repair does about the route that is shown for a bypass."""
    own = [guard for guard in repair.guards if guard.reason == upholding(bypass.rule)]
    if own:
        return f"add {quoted(guard.summary for guard in own)} under `never`"
    base = repair.permissions.places.base
    steps = dict.fromkeys(
        Step(each.operation, Place(each.place.name)) for each in bypass.example.steps
    )
    lost = [step for step in steps if base.holds(repair.lost, step)]
    if lost and not repair.guards:
        return f"withdraw {quoted(lost)}"
    return None


def describe_repair(checked: Checked, repair: Repair, *, chosen: bool) -> Iterator[str]:
    """Sentences for a summary. `chosen` says that xaclint picked the strategy."""
    if repair.strategy != "together":
        yield from _describe_own(checked, repair, chosen=chosen)
    yield from map(_describe_measure, repair.measures)


def _describe_measure(measure: Measure) -> str:
    parts = []
    if measure.guards:
        parts.append(f"add {quoted(guard.summary for guard in measure.guards)} under `never`")
    if measure.lost:
        parts.append(f"take away {quoted(measure.lost, most=_MOST_LISTED)}")
    return f"Repair for whoever holds {quoted(measure.roles)}: {join(parts)}."


def _describe_own(checked: Checked, repair: Repair, *, chosen: bool) -> Iterator[str]:
    graph = checked.permissions.places.base
    if repair.strategy == "grant":
        operations = count(size(repair.granted), "operation")
        yield (
            f"Repair (grant): this widens access. It allows {operations}"
            f" that the policy denied: {_in_words(graph, repair.granted)}."
        )
        return
    yield f"Repair ({repair.strategy}): {_headline(repair, chosen=chosen)}"
    if repair.lost:
        yield f"No longer possible{_somewhere(repair)}: {_in_words(graph, repair.lost)}."
    if limits := list(_limits(repair)):
        yield f"Now limited: {'; '.join(limits)}."
    if repair.cut_short and not repair.minimum:
        yield "`xaclint repair` searches for longer, and may find a better one."
    if advice := _guard_by_hand(checked, repair) or _dearest_rule(checked, repair):
        yield advice


def _headline(repair: Repair, *, chosen: bool) -> str:
    grants = count(size(repair.lost), "grant")
    if repair.guards:
        loss = f"lose {grants}" if repair.lost else "lose no grant"
        return f"add {count(len(repair.guards), 'guard')}, and {loss}."
    if repair.minimum:
        return f"withdraw {grants}. No smaller repair exists."
    text = f"withdraw {grants}. No withdrawal takes fewer than {repair.lower_bound:,}"
    if chosen and repair.strategy == "seal" and not repair.cut_short:
        return f"{text}, but a patch for that would pass {READABLE_LINES} lines."
    return f"{text}."


def _somewhere(repair: Repair) -> str:
    """With paths, an operation that is lost in one place may stay in another."""
    return " in some places" if intersect(repair.lost, by_name(repair.analysis.permitted)) else ""


def _limits(repair: Repair) -> Iterator[str]:
    verbs: dict[tuple[ElementName, str], list[str]] = {}
    for verb in dict.fromkeys(guard.verb for guard in repair.guards):
        if limit := repair.narrowing.example(verb):
            guards = [guard for guard in repair.guards if guard.verb == verb]
            case = (limit.child, _condition(limit.child, guards))
            verbs.setdefault(case, []).append(_participle(limit))
    for (child, condition), participles in verbs.items():
        yield f"{a(child)} can still be {join(participles)}, unless it {condition}"


def _condition(child: ElementName, guards: Sequence[Guard]) -> str:
    things = []
    for guard in guards:
        under = f" under {quoted((word.text for word in guard.under), 'or')}" if guard.under else ""
        things += [a(word.text) + under for word in guard.paths]
    may_match = any(glob_matches(word.pattern, child) for guard in guards for word in guard.paths)
    return f"{'is or holds' if may_match else 'holds'} {join(things, 'or', _MOST_NAMED)}"


def _participle(limit: Limit) -> str:
    if limit.verb == "add":
        return "put in another's place" if limit.by_replace else "inserted"
    return "replaced" if limit.by_replace else "deleted"


def _guard_by_hand(checked: Checked, repair: Repair) -> str | None:
    """Of a protected, required choice, only a person knows which alternative is harmless."""
    if not repair.lost:
        return None
    for bypass in checked.open:
        if bypass.example.descent and not bypass.by_default:
            owner = checked.analysis.graph.types[bypass.example.descent[-1]]
            if choice := _required_choice(owner, bypass.example.step.operation):
                return (
                    f"A guard written by hand would keep more. Every `{owner.name}` {choice}: "
                    "put all but the harmless one under `never`, both as `add` and as `remove`."
                )
    return None


def _required_choice(owner: ElementType, operation: Operation) -> str | None:
    """The alternatives between which an operation changes, if an element must have one."""
    if pair := owner.table.pair(operation):
        both = mask_of(pair)
        slots = [slot for slot in owner.automaton.slots if is_within(both, slot)]
        if any(has(slot, NO_CHILD) for slot in slots):
            return None
        names = [owner.grid.names[child] for child in members(slots[0])]
        return f"holds {quoted(names, 'or', _MOST_NAMED)}"
    for attribute in owner.element.attributes:
        if (operation.verb, operation.name) == ("set", attribute.name) and attribute.required:
            return f"matches `{owner.name}[@{attribute.name}='VALUE']` for some value"
    return None


def _dearest_rule(checked: Checked, repair: Repair) -> str | None:
    lost, grants = size(repair.lost), size(checked.permissions.allowed)
    if lost < _FEWEST_FOR_ALARM or 3 * lost <= grants:
        return None
    bypass = max(checked.open, key=lambda each: each.route_count(checked.analysis.graph))
    default = checked.permissions.policy.default
    rule, span = bypass.rule.summary, bypass.rule.span
    if bypass.by_default and default:
        rule, span = "default: deny", default.span
    return (
        f"That is {'most' if 2 * lost > grants else 'much'} of the role: `{rule}` at "
        f"{span.location} cannot be upheld cheaply this way. Consider narrowing it."
    )


def _in_words(graph: TypeGraph, operations: Operations) -> str:
    if size(operations) <= _MOST_LISTED:
        return quoted(dict.fromkeys(step.operation for step in graph.each(operations)))
    parts = []
    for verb in ("delete", "replace", "insert", "edit", "set"):
        if number := size(graph.with_verb(operations, verb)):
            parts.append(count(number, verb))
    return f"{join(parts)}, {_what_moves(graph, operations)}"


def _what_moves(graph: TypeGraph, operations: Operations) -> str:
    """The children that the operations take out or put in, or else their elements."""
    taken_out: Counter[ElementName] = Counter()
    put_in: Counter[ElementName] = Counter()
    for place, mask in operations.items():
        table = graph.tables[place.name]
        sources, targets = _ends(table.grid, table.pairs(mask))
        taken_out.update(table.grid.names[child] for child in members(sources))
        put_in.update(table.grid.names[child] for child in members(targets))
    parts = []
    for words, names in (("taking out", taken_out), ("putting in", put_in)):
        if names:
            common_first = [name for name, _ in names.most_common()]
            parts.append(f"{words} {quoted(common_first, 'or', _MOST_NAMED)}")
    if parts:
        return f"such as {', or '.join(parts)}"
    return f"in {quoted(sorted(place.name for place in operations), most=_MOST_NAMED)}"


def _ends(grid: Grid, pairs: Pairs) -> tuple[Vertices, Vertices]:
    """The children that are deleted and inserted, or with neither, the replaces' smaller side."""
    deleted, inserted = grid.deleted(pairs), grid.inserted(pairs)
    if deleted or inserted:
        return deleted, inserted
    rows = dict(grid.filled_rows(pairs))
    sources, targets = mask_of(rows), union(rows.values())
    if sources.bit_count() <= targets.bit_count():
        return sources, EMPTY
    return EMPTY, targets
