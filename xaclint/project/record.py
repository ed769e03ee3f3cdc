"""What a baseline holds about one bypass, and what is new beside it.

Operations are stored by name, so that a record outlives changes to the schema. `a|b` in an
operation stands for each of those names.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from xaclint.analysis.bypasses import Bypass, Finder
from xaclint.analysis.messages import describe_bypass
from xaclint.analysis.routes import Goals
from xaclint.operations.bits import mask_of, members
from xaclint.operations.sets import Operations, Table, parse_operation, subtract, unite
from xaclint.operations.space import Space
from xaclint.project.results import Checked, Finding

Entry = dict[str, Any]


class Record:
    def __init__(self, checked: Checked, bypass: Bypass):
        self.checked = checked
        self.bypass = bypass
        self.space = checked.permissions.space
        self.finder = Finder(checked.analysis)
        self.routes = bypass.routes
        names = self.space.grammar.names
        steps = {key: self.finder.router(key).participants(g) for key, g in self.routes.items()}
        self.steps = unite({names[key]: mask} for key, mask in steps.items() if mask)
        self.rebuilt = {
            self._spell_child(key, vertex)
            for key, children in bypass.rebuilt.items()
            for vertex in members(children)
        }

    def _spell_child(self, key: str, vertex: int) -> str:
        table = self.space.types[key].table
        return f"{table.name}/{table.grid.names[vertex]}"

    def fields(self) -> Entry:
        return {
            "operations": _spell(self.space, self.bypass.operations),
            "steps": _spell(self.space, self.steps),
            "rebuilt": sorted(self.rebuilt),
        }

    def _beyond(self, entry: Entry) -> tuple[Operations, Operations, set[str]]:
        return (
            subtract(self.bypass.operations, _parse(self.space, entry.get("operations", ()))),
            subtract(self.steps, _parse(self.space, entry.get("steps", ()))),
            self.rebuilt.difference(entry.get("rebuilt", ())),
        )

    def is_within(self, entry: Entry) -> bool:
        return not any(self._beyond(entry))

    def news(self, entry: Entry) -> Finding:
        """The finding, with a new operation or route as its example."""
        operations, steps, rebuilt = self._beyond(entry)
        bypass, space = self.bypass, self.space
        if operations:
            routes = self.finder.routes(bypass.code, operations)
            new = "this operation is newly bypassed"
        else:
            routes = {
                key: goals for key in self.routes if any(goals := self._rebuilding(key, rebuilt))
            }
            new = "this route is new"
            if not routes:
                routes = {k: g for k, g in self.routes.items() if space.grammar.names[k] in steps}
                new = f"a new route goes through `{next(space.each(steps))}`"
        example = self.finder.example(bypass.code, operations or bypass.operations, routes)
        bypass = bypass._replace(example=example)
        diagnostic = describe_bypass(self.checked.permissions, bypass)
        note = f"note: the baseline accepted less than this: {new}"
        return Finding(diagnostic._replace(notes=(note, *diagnostic.notes)), bypass, self.checked)

    def _rebuilding(self, key: str, wanted: set[str]) -> Goals:
        children = members(self.routes[key].children)
        return Goals(children=mask_of(v for v in children if self._spell_child(key, v) in wanted))


def _spell(space: Space, operations: Operations) -> list[str]:
    names = sorted(operations)
    return [line for name in names for line in _spell_in(space.tables[name], operations[name])]


def _spell_in(table: Table, mask: int) -> Iterator[str]:
    grid = table.grid

    def either(vertices: int) -> str:
        return "|".join(grid.names[vertex] for vertex in members(vertices))

    inserts, *rows = grid.rows(mask)
    deletes = grid.deleted(mask)
    sources: dict[int, int] = {}
    for vertex, row in enumerate(rows, 1):
        if targets := row & grid.children:
            # Rows of children that replace one another differ only in the child itself.
            targets |= (targets.bit_count() > 3) << vertex
            sources[targets] = sources.get(targets, 0) | 1 << vertex
    if inserts:
        yield f"insert {either(inserts)} in {table.name}"
    if deletes:
        yield f"delete {either(deletes)} in {table.name}"
    yield from (f"replace {either(b)} with {either(c)} in {table.name}" for c, b in sources.items())
    if mask & table.edit:
        yield f"edit {table.name}"
    if attributes := table.set_names(mask):
        yield f"set {'|'.join(attributes)} in {table.name}"


def _parse(space: Space, lines: Iterable[str]) -> Operations:
    """Names that the schema no longer has stand for nothing."""
    found = []
    for operation in filter(None, map(parse_operation, lines)):
        verb, element, names, replacements = operation
        if table := space.tables.get(element):
            mask = table.select(verb, set(names.split("|")), set(replacements.split("|")))
            found.append({element: mask})
    return unite(found)
