"""A file of accepted findings, exact enough that a new operation or route is not among them."""

from collections.abc import Iterable, Sequence
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING

from xaclint.files.diagnostics import SettingsError, error
from xaclint.files.filesystem import DISK, FileSystem
from xaclint.files.source import Source, display_path, normal_path, system_name
from xaclint.project.codes import CODES
from xaclint.project.results import Checked, Finding

if TYPE_CHECKING:
    from xaclint.project.record import Extent, StoredFinding

FORMAT = 1
_KEY = "xaclint-baseline"
_TEXTS = ("path", "code", "about")
_LISTS = ("operations", "steps", "rebuilt")


class Baseline:
    def __init__(self, path: Path, entries: Sequence["StoredFinding"], files: FileSystem):
        self.path = normal_path(path)
        self.entries = entries
        self._files = files
        self._extents: dict[tuple[Checked, str], list[Extent]] = {}
        self._by_file: dict[Path, list[StoredFinding]] = {}
        for entry in entries:
            self._by_file.setdefault(self._file_of(entry), []).append(entry)

    def _canonical(self, path: Path) -> Path:
        """The same for a file whichever linked folder it is reached through."""
        return self._files.real_path(path.parent) / path.name

    def _file_of(self, entry: "StoredFinding") -> Path:
        return self._canonical(normal_path(self.path.parent / system_name(entry["path"])))

    def _relative(self, path: Path) -> str:
        if not path.is_relative_to(self.path.parent):
            path = self._canonical(path)
        return display_path(path, self.path.parent)

    def remainder(self, finding: Finding) -> Finding | None:
        """None if the finding is accepted. One that has grown is told by what is new in it."""
        # A finding that stopped the analysis can never be accepted, whatever the file lists.
        if not CODES[finding.code].acceptable:
            return finding
        on_file = self._by_file.get(self._canonical(finding.span.source.path), [])
        candidates = [entry for entry in on_file if entry["code"] == finding.code]
        same_cause = [entry for entry in candidates if entry["about"] == finding.identity]
        if not candidates:
            return finding
        if finding.checked is None:
            return None if same_cause else finding
        # The first release recorded a carrier by its rule alone.
        if finding.carrier and any("carried" not in entry for entry in same_cause):
            return None
        from xaclint.project.record import read_extents, record_of

        key = (finding.checked, finding.code)
        if key not in self._extents:
            self._extents[key] = read_extents(finding.checked, candidates)
        return record_of(finding).remainder(self._extents[key])

    def joined(self, other: "Baseline") -> "Baseline":
        """This baseline, and what `other` holds on the files of which this one says nothing."""
        entries = list(self.entries)
        for file, stored in other._by_file.items():
            if file not in self._by_file:
                entries += [entry | {"path": self._relative(file)} for entry in stored]
        return Baseline(self.path, entries, self._files)

    def updated(self, findings: Sequence[Finding], checked: Iterable[Path]) -> "Baseline":
        """This baseline with these findings in place of all that it held on the checked files."""
        entries = [self._entry(finding) for finding in findings]
        with_findings = [finding.span.source.path for finding in findings]
        redone = set(map(self._canonical, [*checked, *with_findings]))
        for file, stored in self._by_file.items():
            if file not in redone and (self._files.exists(file) or DISK.exists(file)):
                entries += stored
        return Baseline(self.path, sorted(entries, key=itemgetter(*_TEXTS)), self._files)

    def _entry(self, finding: Finding) -> "StoredFinding":
        entry: StoredFinding = {
            "path": self._relative(finding.span.source.path),
            "code": finding.code,
            "about": finding.identity,
        }
        if finding.bypass or finding.carrier:
            from xaclint.project.record import record_of

            entry |= record_of(finding).fields()
        return entry

    def text(self) -> str:
        import json

        return json.dumps({_KEY: FORMAT, "findings": self.entries}, indent=1) + "\n"


def parse_baseline(source: Source, files: FileSystem) -> Baseline:
    def refuse(why: str, at: int = 0) -> SettingsError:
        # The text stays out of the span: a file that is no baseline should not be quoted.
        blank = source.with_text("".join(c if c in "\r\n" else " " for c in source.text[:at]))
        return SettingsError(error("invalid-settings", why, blank.span(at)))

    import json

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
    return Baseline(source.path, entries, files)


def _is_entry(entry: object) -> bool:
    if not isinstance(entry, dict):
        return False
    if not all(isinstance(entry.get(key), str) for key in _TEXTS):
        return False
    carried = entry.get("carried", [])
    return isinstance(carried, list) and all(map(_is_extent, [entry, *carried]))


def _is_extent(value: object) -> bool:
    return isinstance(value, dict) and all(_is_list_of_text(value.get(key, [])) for key in _LISTS)


def _is_list_of_text(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)
