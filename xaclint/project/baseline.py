"""A file of accepted findings, exact enough that a new operation or route is not among them."""

import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from xaclint.files.access import Access, work_tree
from xaclint.files.diagnostics import InputError, SettingsError, UsageError, error
from xaclint.files.source import display_path, normal_path
from xaclint.project.codes import CODES
from xaclint.project.record import Entry, Record
from xaclint.project.results import Finding

FORMAT = 1
_KEY = "xaclint-baseline"
_TEXTS = ("path", "code", "about")
_LISTS = ("operations", "steps", "rebuilt")


class Baseline:
    def __init__(self, path: Path, entries: Sequence[Entry]):
        self.path = normal_path(path)
        self.entries = entries

    def _relative(self, path: Path) -> str:
        return os.path.relpath(path, self.path.parent).replace(os.sep, "/")

    def remainder(self, finding: Finding) -> Finding | None:
        """None if the finding is accepted. A bypass that has grown is told by what is new in it."""
        diagnostic, bypass, checked = finding
        place = (self._relative(diagnostic.span.source.path), diagnostic.code)
        entries = [entry for entry in self.entries if (entry["path"], entry["code"]) == place]
        if not entries or not CODES[diagnostic.code].acceptable:
            return finding
        about = diagnostic.identity or diagnostic.message
        if not (bypass and checked):
            return None if any(entry["about"] == about for entry in entries) else finding
        record = Record(checked, bypass)
        if any(record.is_within(entry) for entry in entries):
            return None
        earlier = next((entry for entry in entries if entry["about"] == about), None)
        return record.news(earlier) if earlier else finding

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
        return entry | Record(checked, bypass).fields() if bypass and checked else entry

    def text(self) -> str:
        return json.dumps({_KEY: FORMAT, "findings": self.entries}, indent=1) + "\n"


def read_baseline(path: Path, working_folder: Path) -> Baseline:
    path = working_folder / path
    if not os.path.lexists(path):
        name = display_path(path, working_folder)
        raise UsageError(f"`{name}` does not exist; --write-baseline makes it")
    try:
        source = Access([work_tree(path) or path.parent], (), working_folder).read_xml(path)
    except InputError as fault:
        raise SettingsError(*fault.diagnostics) from None

    def refuse(why: str, at: int = 0) -> SettingsError:
        # The text stays out of the span: a file that is no baseline should not be quoted.
        blank = source.with_text("".join(c if c in "\r\n" else " " for c in source.text[:at]))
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
