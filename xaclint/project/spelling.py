"""Sets of operations as the lines of a baseline.

Operations are stored by name, so that a record outlives changes to the schema. `a|b` in an
operation stands for each of those names. A line that holds only in some places says which, in the
policy's own paths: `edit p where under front and not at abstract/p`.
"""

import re
from collections.abc import Iterable, Iterator

from xaclint.operations.bits import EMPTY, members, only
from xaclint.operations.grid import NO_CHILD, Grid, Pairs, Vertices
from xaclint.operations.operation import parse_operation
from xaclint.operations.sets import Operations, subtract, unite
from xaclint.operations.table import OperationMask, OperationTable
from xaclint.policy.places import Places
from xaclint.policy.selectors import EVERYWHERE, Selector, facts_in, select

_LINE = re.compile(r"(?P<operation>.*?)(?: where (?P<where>(?:not )?(?:at|under) .*))?", re.DOTALL)
_CONDITION = re.compile(r"""((?:'[^']*'|"[^"]*"|[^'"])+?)(?: and |$)""")


def spell_operations(places: Places, operations: Operations) -> list[str]:
    lines = []
    avoided = subtract(places.graph.valid, operations) if places.has_paths else {}
    for selector, masks in select(places, operations, avoided).items():
        where = _where(places, selector)
        for place in sorted(masks):
            lines += [line + where for line in _spell(places.base.tables[place.name], masks[place])]
    return lines


def _where(places: Places, selector: Selector) -> str:
    conditions = [str(fact) for fact in facts_in(places, selector.holding)]
    conditions += [f"not {fact}" for fact in facts_in(places, selector.failing)]
    if not conditions:
        return ""
    return f" where {' and '.join(conditions)}"


def _spell(table: OperationTable, mask: OperationMask) -> Iterator[str]:
    grid, pairs = table.grid, table.pairs(mask)

    def either(vertices: Vertices) -> str:
        return "|".join(grid.names[vertex] for vertex in members(vertices))

    if inserted := grid.inserted(pairs):
        yield f"insert {either(inserted)} in {table.name}"
    if deleted := grid.deleted(pairs):
        yield f"delete {either(deleted)} in {table.name}"
    for targets, sources in _sources_by_targets(grid, pairs).items():
        yield f"replace {either(sources)} with {either(targets)} in {table.name}"
    if mask & table.edit:
        yield f"edit {table.name}"
    if attributes := table.set_names(mask):
        yield f"set {'|'.join(attributes)} in {table.name}"


def _sources_by_targets(grid: Grid, pairs: Pairs) -> dict[Vertices, Vertices]:
    """The replaces, with the children that have the same replacements together."""
    sources: dict[Vertices, Vertices] = {}
    for source, row in grid.filled_rows(pairs):
        targets = row & grid.children
        if source == NO_CHILD or not targets:
            continue
        # Rows of children that replace one another differ only in the child itself. To replace a
        # child with itself is no operation, so adding it changes nothing.
        if targets.bit_count() > 3:
            targets |= only(source)
        sources[targets] = sources.get(targets, EMPTY) | only(source)
    return sources


def parse_operations(places: Places, lines: Iterable[str]) -> Operations:
    """The inverse of `spell_operations`.

    A line stands for nothing if the schema no longer has its names, or the policy its paths.
    """
    found = []
    for line in lines:
        parts = _LINE.fullmatch(line)
        operation = parse_operation(parts["operation"]) if parts else None
        if not parts or operation is None or operation.element not in places.base.tables:
            continue
        selector = _parse_where(places, parts["where"] or "")
        if selector is None:
            continue
        names = set(operation.name.split("|"))
        table = places.base.tables[operation.element]
        mask = table.select(operation.verb, names, set(operation.replacement.split("|")))
        own_places = places.graph.places_named[table.name]
        found.append({place: mask for place in own_places if selector.surely_holds(places, place)})
    return unite(found)


def _parse_where(places: Places, text: str) -> Selector | None:
    known = {}
    for fact, bit in places.scopes.automaton.bits.items():
        known[str(fact)] = Selector(holding=bit)
        known[f"not {fact}"] = Selector(failing=bit)
    selector = EVERYWHERE
    for condition in _CONDITION.findall(text):
        if condition not in known:
            return None
        selector = selector.both(known[condition])
    return selector
