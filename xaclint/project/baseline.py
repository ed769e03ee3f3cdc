"""A file of accepted findings, exact enough that a new operation or route is not among them.

Operations are stored by name, so that the file outlives changes to the schema. `a|b` in an
operation stands for each of those names.
"""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from xaclint.access import Access, work_tree
from xaclint.analysis.bypasses import Bypass, Finder
from xaclint.bits import members
from xaclint.codes import CODES
from xaclint.diagnostics import InputError, SettingsError, UsageError, error
from xaclint.project.results import Checked, Finding
from xaclint.schema.operations import Operations, Table, parse_operation, subtract, unite
from xaclint.schema.space import Space
from xaclint.source import Source, display_path

FORMAT = 1
_KEY = "xaclint-baseline"
_TEXTS = ("path", "code", "about")
_LISTS = ("operations", "steps", "rebuilt")
Entry = dict[str, Any]


class Baseline:
    def __init__(self, path: Path, entries: Sequence[Entry]):
        self.path = Path(os.path.abspath(path))
        self.entries = entries

    def _relative(self, path: Path) -> str:
        return os.path.relpath(path, self.path.parent).replace(os.sep, "/")

    def accepts(self, finding: Finding) -> bool:
        diagnostic, bypass, checked = finding
        place = (self._relative(diagnostic.span.source.path), diagnostic.code)
        entries = [entry for entry in self.entries if (entry["path"], entry["code"]) == place]
        if not entries or not CODES[diagnostic.code].acceptable:
            return False
        if not (bypass and checked):
            return any(e["about"] == (diagnostic.identity or diagnostic.message) for e in entries)
        space, steps = checked.permissions.space, _steps(checked, bypass)
        rebuilt = set(_rebuilt(space, bypass))
        return any(
            rebuilt.issubset(entry.get("rebuilt", ()))
            and not subtract(steps, _parse(space, entry.get("steps", ())))
            and not subtract(bypass.operations, _parse(space, entry.get("operations", ())))
            for entry in entries
        )

    def updated(self, findings: Iterable[Finding], checked: Iterable[Path]) -> "Baseline":
        """With these findings in place of all that it held about the files that were checked."""
        fresh = [self._entry(f) for f in findings if CODES[f.diagnostic.code].acceptable]
        redone = {*map(self._relative, checked), *(entry["path"] for entry in fresh)}
        others = [
            entry
            for entry in self.entries
            if entry["path"] not in redone and os.path.exists(self.path.parent / entry["path"])
        ]
        return Baseline(self.path, sorted(others + fresh, key=lambda e: [e[k] for k in _TEXTS]))

    def _entry(self, finding: Finding) -> Entry:
        diagnostic, bypass, checked = finding
        entry: Entry = {
            "path": self._relative(diagnostic.span.source.path),
            "code": diagnostic.code,
            "about": diagnostic.identity or diagnostic.message,
        }
        if bypass and checked:
            space = checked.permissions.space
            entry["operations"] = _spell(space, bypass.operations)
            entry["steps"] = _spell(space, _steps(checked, bypass))
            entry["rebuilt"] = sorted(set(_rebuilt(space, bypass)))
        return entry

    def text(self) -> str:
        return json.dumps({_KEY: FORMAT, "findings": self.entries}, indent=1) + "\n"


def read_baseline(path: Path) -> Baseline:
    if not os.path.lexists(path):
        raise UsageError(f"`{display_path(path)}` does not exist; --write-baseline makes it")
    try:
        source = Access([work_tree(path) or path.absolute().parent]).read_xml(path)
    except InputError as fault:
        raise SettingsError(*fault.diagnostics) from None

    def refuse(why: str, at: int = 0) -> SettingsError:
        # The text stays out of the span: a file that is no baseline should not be quoted.
        blank = Source(path, "".join(c if c in "\r\n" else " " for c in source.text[:at]))
        return SettingsError(error("invalid-settings", why, blank.span(at)))

    try:
        data = json.loads(source.text)
    except (ValueError, RecursionError) as fault:
        cause, at = getattr(fault, "msg", "too deep or too long"), getattr(fault, "pos", 0)
        raise refuse(f"this is not a baseline: invalid JSON ({cause})", at) from None
    if not isinstance(data, dict) or _KEY not in data:
        raise refuse(f"this is not a baseline: it has no `{_KEY}` key")
    if data[_KEY] != FORMAT:
        raise refuse(f"this baseline is not in format {FORMAT}; a newer xaclint may read it")
    entries = data.get("findings")
    if not isinstance(entries, list) or not all(map(_is_entry, entries)):
        raise refuse("this baseline's `findings` are damaged; delete it and write it again")
    return Baseline(path, entries)


def _is_entry(entry: object) -> bool:
    if not isinstance(entry, dict):
        return False
    lists = [entry.get(key, []) for key in _LISTS]
    return all(isinstance(entry.get(key), str) for key in _TEXTS) and all(
        isinstance(items, list) and all(isinstance(item, str) for item in items) for items in lists
    )


def _steps(checked: Checked, bypass: Bypass) -> Operations:
    finder, names = Finder(checked.analysis), checked.permissions.space.grammar.names
    return unite(
        {names[key]: steps}
        for key, goals in bypass.routes.items()
        if (steps := finder.router(key).participants(goals))
    )


def _rebuilt(space: Space, bypass: Bypass) -> Iterator[str]:
    for key, goals in bypass.routes.items():
        table = space.types[key].table
        yield from (f"{table.name}/{table.grid.names[v]}" for v in members(goals.children))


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
