"""A patch as a unified diff, which git and other tools can apply."""

import os
import re
from collections.abc import Iterable, Sequence

from xaclint.files.diagnostics import GitError, InputError, error
from xaclint.files.filesystem import real_path, work_tree
from xaclint.files.source import Source
from xaclint.patch.model import Edit, Patch, Replacement

_CONTEXT_LINES = 3
# git ends a line at LF alone.
_GIT_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_NEEDS_QUOTES = re.compile(r'["\\]| $')


def unified_diff(patch: Patch, name: str | None = None) -> bytes:
    """A diff for `git apply`, in the file's own encoding.

    It applies in the working folder, or else in the folder from which `name` leads to the file.
    """
    source = patch.source
    if source.encoding.startswith(("utf-16", "utf-32")):
        message = f"a diff cannot carry a change to a file in {source.encoding[:6].upper()}"
        note = "help: use --write to repair the file in place, or save it as UTF-8"
        raise InputError(error("unrepairable", message, source.span(), note))
    hunks = _hunks(patch)
    if not hunks:
        return b""
    if "\r\n" in hunks and _git_stores_lf(source):
        # Only so does it apply to the index and to other clones, as well as to this work tree.
        hunks = hunks.replace("\r\n", "\n")
    return _header(source, name).encode() + hunks.encode(source.encoding)


def display_diff(patch: Patch, name: str | None = None) -> str:
    """The same diff as text, whatever the file's encoding."""
    hunks = _hunks(patch)
    if not hunks:
        return ""
    return _header(patch.source, name) + hunks


def _git_stores_lf(source: Source) -> bool:
    from xaclint.files.git import Git

    file = real_path(source.path)
    top = work_tree(file)
    try:
        return top is not None and Git(top).stores_with_lf(file.relative_to(top).as_posix())
    except GitError:
        return False


def _header(source: Source, name: str | None) -> str:
    # git patches a symlink's own text and will not go through a linked folder.
    path = name or source.real_name
    return f"--- {_quoted('a/' + path)}\n+++ {_quoted('b/' + path)}\n"


def _quoted(path: str) -> str:
    """A path as git writes it in a header."""
    if not path.isprintable() or _NEEDS_QUOTES.search(path):
        return '"' + "".join(map(_escaped, os.fsencode(path))) + '"'
    if " " in path:
        return path + "\t"
    return path


def _escaped(byte: int) -> str:
    if 32 <= byte < 127 and byte not in b'"\\':
        return chr(byte)
    return f"\\{byte:03o}"


def _hunks(patch: Patch) -> str:
    patch = _with_byte_order_mark(patch)
    old_lines = _GIT_LINE.findall(patch.source.text)
    rows = []
    growth = 0
    for group in _sharing_context(patch.replacements(_GIT_LINE)):
        rows += _hunk(old_lines, group, growth)
        growth += _growth(group)
    return "".join(map(_ended, rows))


def _with_byte_order_mark(patch: Patch) -> Patch:
    """The patch as git sees it: a UTF-8 byte-order mark is part of the first line."""
    source = patch.source
    if not source.bom or source.encoding != "utf-8":
        return patch
    shifted = tuple(Edit(edit.start + 1, edit.end + 1, edit.text) for edit in patch.edits)
    return Patch(Source(source.path, "\ufeff" + source.text), shifted)


def _sharing_context(replacements: Iterable[Replacement]) -> list[list[Replacement]]:
    """Groups the replacements whose lines of context meet, and which so make one hunk."""
    groups: list[list[Replacement]] = []
    for replacement in replacements:
        if groups and replacement.line - groups[-1][-1].end_line <= 2 * _CONTEXT_LINES:
            groups[-1].append(replacement)
        else:
            groups.append([replacement])
    return groups


def _growth(replacements: Iterable[Replacement]) -> int:
    """How many lines longer the replacements make the file."""
    return sum(len(each.added) - len(each.removed) for each in replacements)


def _hunk(old_lines: Sequence[str], group: Sequence[Replacement], growth_above: int) -> list[str]:
    start = max(group[0].line - _CONTEXT_LINES, 0)
    end = min(group[-1].end_line + _CONTEXT_LINES, len(old_lines))
    old_range = _range(start, end - start)
    new_range = _range(start + growth_above, end - start + _growth(group))
    rows = [f"@@ -{old_range} +{new_range} @@\n"]
    shown_to = start
    for replacement in group:
        rows += _marked(" ", old_lines[shown_to : replacement.line])
        rows += _marked("-", replacement.removed)
        rows += _marked("+", replacement.added)
        shown_to = replacement.end_line
    return rows + _marked(" ", old_lines[shown_to:end])


def _range(start: int, length: int) -> str:
    # A range is named by its first line, from 1, and an empty one by the line before it.
    if length == 0:
        return f"{start},0"
    return f"{start + 1},{length}"


def _marked(mark: str, lines: Iterable[str]) -> list[str]:
    return [mark + line for line in lines]


def _ended(row: str) -> str:
    if row.endswith("\n"):
        return row
    return row + "\n\\ No newline at end of file\n"
