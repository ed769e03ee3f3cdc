"""A patch: the edits of one file, and the lines that they change."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from xaclint.files.source import Source

READABLE_LINES = 50
"""The longest patch that `auto` takes without looking for a shorter one."""
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


class Edit(NamedTuple):
    """A range of a text, and what takes its place."""

    start: int
    end: int
    text: str = ""


class Replacement(NamedTuple):
    """A run of whole lines, and the lines that take its place. Either may be empty."""

    line: int
    """How many lines of the old text come before it."""
    removed: list[str]
    added: list[str]

    @property
    def end_line(self) -> int:
        return self.line + len(self.removed)


class Patch(NamedTuple):
    source: Source
    edits: tuple[Edit, ...] = ()
    """Edits of `source.text`. They are in order, and do not overlap."""

    @property
    def text(self) -> str:
        """The whole text after the patch."""
        return apply_edits(self.source.text, self.edits)

    @property
    def changed_lines(self) -> int:
        """How many lines the patch removes, plus how many it adds."""
        return sum(len(each.removed) + len(each.added) for each in self.replacements())

    def replacements(self, line_pattern: re.Pattern[str] = _LINE) -> list[Replacement]:
        """The edits widened to whole lines, in order. `line_pattern` matches one line."""
        replacements: list[Replacement] = []
        for widened in _widened(self, line_pattern):
            replacements += _around_restored_lines(_trimmed(widened))
        return replacements


def apply_edits(text: str, edits: Iterable[Edit], start: int = 0, end: int | None = None) -> str:
    """`text[start:end]` after `edits`, which lie in that range, in order and with no overlap."""
    pieces = []
    copied_to = start
    for edit in edits:
        pieces.append(text[copied_to : edit.start])
        pieces.append(edit.text)
        copied_to = edit.end
    pieces.append(text[copied_to:end])
    return "".join(pieces)


def _widened(patch: Patch, line_pattern: re.Pattern[str]) -> Iterator[Replacement]:
    """One replacement for each group of edits, of all the lines that the group touches."""
    text = patch.source.text
    line_starts = [line.start() for line in line_pattern.finditer(text)] or [0]
    line_ends = [*line_starts[1:], len(text)]
    for group in _neighbouring(patch.edits, line_starts):
        first_line = _line_of(group[0].start, line_starts)
        # An edit that ends where a line starts may join that line to the one before.
        last_line = _line_of(group[-1].end, line_starts)
        start, end = line_starts[first_line], line_ends[last_line]
        removed = line_pattern.findall(text, start, end)
        added = line_pattern.findall(apply_edits(text, group, start, end))
        yield Replacement(first_line, removed, added)


def _neighbouring(edits: Iterable[Edit], line_starts: Sequence[int]) -> list[list[Edit]]:
    """Groups the edits that touch the same line, or lines that follow each other."""
    groups: list[list[Edit]] = []
    last_line = 0
    for edit in edits:
        if not groups or _line_of(edit.start, line_starts) > last_line + 1:
            groups.append([])
        groups[-1].append(edit)
        last_touched = max(edit.start, edit.end - 1)
        last_line = _line_of(last_touched, line_starts)
    return groups


def _line_of(offset: int, line_starts: Sequence[int]) -> int:
    return bisect_right(line_starts, offset) - 1


def _trimmed(replacement: Replacement) -> Replacement:
    """A replacement without the lines at its two ends that stay as they are."""
    leading = _common_length(replacement.removed, replacement.added)
    removed = replacement.removed[leading:]
    added = replacement.added[leading:]
    while removed and added and removed[-1] == added[-1]:
        removed.pop()
        added.pop()
    return Replacement(replacement.line + leading, removed, added)


def _around_restored_lines(replacement: Replacement) -> Iterator[Replacement]:
    """Splits a replacement at the lines that it removes and puts back, which are no change.

    That happens when a rule moves from the top of `deny` to the end of `allow`, just above it.
    """
    matcher = SequenceMatcher(None, replacement.added, replacement.removed)
    for tag, added_start, added_end, removed_start, removed_end in matcher.get_opcodes():
        if tag != "equal":
            removed = replacement.removed[removed_start:removed_end]
            added = replacement.added[added_start:added_end]
            yield Replacement(replacement.line + removed_start, removed, added)


def _common_length(old: Sequence[str], new: Sequence[str]) -> int:
    """How many lines at the start of both are the same."""
    for count, (old_line, new_line) in enumerate(zip(old, new, strict=False)):
        if old_line != new_line:
            return count
    return min(len(old), len(new))
