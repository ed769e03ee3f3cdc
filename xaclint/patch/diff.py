"""The difference between a file and its new text, as git and other tools take it."""

import os
import re
from collections.abc import Iterator

from xaclint.files.access import real_path
from xaclint.files.diagnostics import InputError, error
from xaclint.files.source import Source, Span, display_path
from xaclint.patch.compare import Change, compare

_CONTEXT = 3


def unified_diff(before: Source, after_text: str) -> bytes:
    """A patch for `git apply` in the current folder, in the file's own encoding."""
    if before.encoding.startswith(("utf-16", "utf-32")):
        message = f"a diff cannot carry a change to a file in {before.encoding[:6].upper()}"
        note = "help: use --write to repair the file in place, or save it as UTF-8"
        raise InputError(error("unrepairable", message, before.span(), note))
    # Latin-1 gives each byte a character of its own, so that bytes can be compared as text.
    old, new = (each.encode().decode("latin-1") for each in (before, before.with_text(after_text)))
    hunks = _hunks(old, new)
    return _header(before).encode() + hunks.encode("latin-1") if hunks else b""


def display_diff(before: Source, after_text: str) -> str:
    """The same patch as text, whatever the file's encoding."""
    mark = "\ufeff" if before.bom and before.encoding == "utf-8" else ""
    hunks = _hunks(mark + before.text, mark + after_text)
    return _header(before) + hunks if hunks else ""


def changed_ranges(before: Source, after_text: str) -> list[tuple[Span, str]]:
    """Runs of whole lines, in order, each with the text that takes its place."""
    old, new = _lines(before.text), _lines(after_text)
    starts = [*before.line_starts, len(before.text)]
    return [
        (before.span(starts[was.start], starts[was.stop]), "".join(new[now.start : now.stop]))
        for was, now in compare(old, new)
    ]


def changed_lines(before: Source, after_text: str) -> int:
    """How many lines are removed and added."""
    changes = compare(_lines(before.text), _lines(after_text))
    return sum(len(old) + len(new) for old, new in changes)


def _lines(text: str) -> list[str]:
    return re.findall(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text)


def _header(source: Source) -> str:
    # git patches a symlink's own text and will not go through a linked folder.
    path = display_path(real_path(source.path))
    return f"--- {_quote('a/' + path)}\n+++ {_quote('b/' + path)}\n"


def _quote(path: str) -> str:
    if path.isprintable() and not re.search(r'["\\]| $', path):
        return path + "\t" if " " in path else path
    escaped = (
        chr(byte) if 32 <= byte < 127 and byte not in b'"\\' else f"\\{byte:03o}"
        for byte in os.fsencode(path)
    )
    return f'"{"".join(escaped)}"'


def _hunks(before: str, after: str) -> str:
    # git ends a line at LF alone.
    old, new = (re.findall(r"[^\n]*\n|[^\n]+", text) for text in (before, after))
    groups: list[list[Change]] = []
    for change in compare(old, new):
        if groups and change.old.start - groups[-1][-1].old.stop <= 2 * _CONTEXT:
            groups[-1].append(change)
        else:
            groups.append([change])
    return "".join(
        line if line.endswith("\n") else line + "\n\\ No newline at end of file\n"
        for group in groups
        for line in _hunk(old, new, group)
    )


def _hunk(old: list[str], new: list[str], changes: list[Change]) -> Iterator[str]:
    first, last = changes[0], changes[-1]
    above, below = min(_CONTEXT, first.old.start), min(_CONTEXT, len(old) - last.old.stop)
    was = _range(first.old.start - above, last.old.stop + below)
    now = _range(first.new.start - above, last.new.stop + below)
    yield f"@@ -{was} +{now} @@\n"
    at = first.old.start - above
    for removed, added in changes:
        yield from (" " + line for line in old[at : removed.start])
        yield from ("-" + old[number] for number in removed)
        yield from ("+" + new[number] for number in added)
        at = removed.stop
    yield from (" " + line for line in old[at : at + below])


def _range(start: int, stop: int) -> str:
    return f"{start + (stop > start)},{stop - start}"
