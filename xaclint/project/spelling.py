"""Sets of operations as the lines of a baseline.

Operations are stored by name, so that a record outlives changes to the schema. `a|b` in an
operation stands for each of those names.
"""

from collections.abc import Iterable, Iterator

from xaclint.operations.bits import EMPTY, members, only
from xaclint.operations.grid import NO_CHILD, Grid, Pairs, Vertices
from xaclint.operations.operation import parse_operation
from xaclint.operations.sets import Operations, unite
from xaclint.operations.table import OperationMask, OperationTable
from xaclint.operations.type_graph import TypeGraph


def spell_operations(graph: TypeGraph, operations: Operations) -> list[str]:
    lines: list[str] = []
    for place in sorted(operations):
        lines += _spell(graph.tables[place.name], operations[place])
    return lines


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


def parse_operations(graph: TypeGraph, lines: Iterable[str]) -> Operations:
    """The inverse of `spell_operations`. Names that the schema no longer has stand for nothing."""
    found = []
    for operation in filter(None, map(parse_operation, lines)):
        if table := graph.tables.get(operation.element):
            names = set(operation.name.split("|"))
            mask = table.select(operation.verb, names, set(operation.replacement.split("|")))
            found.append(dict.fromkeys(graph.places_named[table.name], mask))
    return unite(found)
