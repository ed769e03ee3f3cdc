"""A file of accepted findings, exact enough that a new operation or route is not among them."""

import json
import os
from collections.abc import Iterable, Sequence
from operator import itemgetter
from pathlib import Path

from xaclint.files.access import Access, work_tree
from xaclint.files.diagnostics import InputError, SettingsError, UsageError, error
from xaclint.files.source import display_path, normal_path
from xaclint.project.codes import CODES
from xaclint.project.record import Record, StoredFinding
from xaclint.project.results import Finding

FORMAT = 1
_KEY = "xaclint-baseline"
_TEXTS = ("path", "code", "about")
_LISTS = ("operations", "steps", "rebuilt")


class Baseline:
    def __init__(self, path: Path, entries: Sequence[StoredFinding]):
        self.path = normal_path(path)
        self.entries = entries

    def _relative(self, path: Path) -> str:
        return os.path.relpath(path, self.path.parent).replace(os.sep, "/")

    def remainder(self, finding: Finding) -> Finding | None:
        """None if the finding is accepted. A bypass that has grown is told by what is new in it."""
        # A finding that stopped the analysis can never be accepted, whatever the file lists.
        if not CODES[finding.code].acceptable:
            return finding
        path = self._relative(finding.span.source.path)
        candidates = [e for e in self.entries if e["path"] == path and e["code"] == finding.code]
        same_cause = [entry for entry in candidates if entry["about"] == finding.identity]
        if not candidates:
            return finding
        if not (finding.bypass and finding.checked):
            return None if same_cause else finding
        # A bypass is known by its extent and not by its rule, so that the rule may be reworded.
        record = Record(finding.checked, finding.bypass)
        if any(map(record.is_within, candidates)):
            return None
        if same_cause:
            return record.grown_since(same_cause[0])
        return finding

    def updated(self, findings: Iterable[Finding], checked: Iterable[Path]) -> "Baseline":
        """This baseline with these findings in place of all that it held on the checked files."""
        entries = [self._entry(each) for each in findings if CODES[each.code].acceptable]
        redone = {*map(self._relative, checked), *(entry["path"] for entry in entries)}
        for entry in self.entries:
            if entry["path"] not in redone and os.path.exists(self.path.parent / entry["path"]):
                entries.append(entry)
        return Baseline(self.path, sorted(entries, key=itemgetter(*_TEXTS)))

    def _entry(self, finding: Finding) -> StoredFinding:
        entry: StoredFinding = {
            "path": self._relative(finding.span.source.path),
            "code": finding.code,
            "about": finding.identity,
        }
        if finding.bypass and finding.checked:
            entry |= Record(finding.checked, finding.bypass).fields()
        return entry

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
    if not all(isinstance(entry.get(key), str) for key in _TEXTS):
        return False
    return all(_is_list_of_text(entry.get(key, [])) for key in _LISTS)


def _is_list_of_text(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)
