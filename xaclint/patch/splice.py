"""Edits of a text, gathered so that comments and line ends come out right."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from xaclint.files.source import Source
from xaclint.policy.comments import comments
from xaclint.policy.tree import Node, walk


class Edit(NamedTuple):
    start: int
    end: int
    text: str = ""


def apply_edits(text: str, edits: Iterable[Edit]) -> str:
    """Insertions at one place keep their order, and deletions may overlap."""
    pieces, at = [], 0
    for edit in sorted(edits, key=lambda edit: (edit.start, edit.end > edit.start)):
        pieces += [text[at : edit.start], edit.text]
        at = max(at, edit.end)
    return "".join([*pieces, text[at:]])


class Splicer:
    """A line that loses all its YAML goes, comment and all. Every other comment stays."""

    def __init__(self, source: Source, root: Node):
        breaks = Counter(re.findall(r"\r\n?|\n", source.text))
        self.newline = max(breaks, key=breaks.__getitem__, default="\n")
        self._unfinished = not source.text.endswith(("\r", "\n"))
        self.source = source.with_text(source.text + self.newline * self._unfinished)
        self.text = self.source.text
        self._root = root
        # A leftover byte-order mark is no part of the first line.
        marks = len(self.text) - len(self.text.lstrip("\ufeff"))
        self._starts = [marks, *self.source.line_starts[1:]]
        self._comments = {self.line(each.start): each.start for each in comments(source, root)}
        self._code: dict[int, tuple[int, int]] = {}
        self._cuts: dict[int, list[Edit]] = {}
        self._inline: list[Edit] = []
        self._new_lines: list[Edit] = []
        self._dropped: set[int] = set()

    def line(self, offset: int) -> int:
        return self.source.position(offset)[0]

    def column(self, offset: int) -> int:
        """From 0."""
        return offset - self._starts[self.line(offset) - 1]

    def code_range(self, line: int) -> tuple[int, int]:
        """A line's YAML, without its indentation, its comment and the space before that."""
        if line not in self._code:
            start = self._starts[line - 1]
            code = self.text[start : self._comments.get(line, self._starts[line])].rstrip(" \t\r\n")
            self._code[line] = start + len(code) - len(code.lstrip(" \t")), start + len(code)
        return self._code[line]

    def cut(self, start: int, end: int) -> None:
        """Deletes the YAML in a range."""
        for line in range(self.line(start), self.line(end) + 1):
            first, last = self.code_range(line)
            if max(start, first) < min(end, last):
                self._cuts.setdefault(line, []).append(Edit(max(start, first), min(end, last)))
            elif first == last and start < first < end and line not in self._comments:
                self._dropped.add(line)

    def drop_line(self, offset: int) -> None:
        self._dropped.add(self.line(offset))

    def insert(self, at: int, lines: Sequence[str]) -> None:
        self._inline.append(Edit(at, at, self.newline.join(lines)))

    def add_lines(self, after: int, lines: Sequence[str]) -> None:
        """Puts whole lines below the one that holds the offset `after`."""
        at = self._starts[self.line(after)]
        self._new_lines.append(Edit(at, at, "".join(line + self.newline for line in lines)))

    def result(self) -> str:
        text = apply_edits(self.text, self._edits())
        return re.sub(r"(?:\r\n?|\n)\Z", "", text, count=1) if self._unfinished else text

    def _edits(self) -> list[Edit]:
        starts = self._starts
        refilled = {self.line(edit.start) for edit in self._inline}
        edits, dropped = [*self._new_lines, *self._inline], set(self._dropped)
        for line, cuts in self._cuts.items():
            first, last = self.code_range(line)
            shifted = (Edit(cut.start - first, cut.end - first) for cut in cuts)
            if line in refilled or apply_edits(self.text[first:last], shifted).strip():
                edits += cuts if line in refilled else [*cuts, self._trailing_space(cuts, last)]
            else:
                dropped.add(line)
        edits += [Edit(starts[line - 1], starts[line]) for line in dropped]
        return edits + list(self._guard_block_scalars(dropped))

    def _trailing_space(self, cuts: list[Edit], last: int) -> Edit:
        """The space that would be left at the end of a line's YAML."""
        at = last
        for cut in sorted(cuts, reverse=True):
            if cut.end >= at:
                at = min(at, cut.start)
                while self.text[at - 1] in " \t":
                    at -= 1
        # A comment may touch a bracket or a quote, but not the word that is now before it.
        return Edit(at, last, " " if at < last and self.text.startswith("#", last) else "")

    def _guard_block_scalars(self, dropped: set[int]) -> Iterator[Edit]:
        """An indented comment that moves up against a block scalar would become its text."""
        starts = self._starts
        for node in walk(self._root):
            if node.style not in ("|", ">") or node.target or self.line(node.end) in dropped:
                continue
            below = range(self.line(node.end) + 1, len(starts))
            written = (line for line in below if self.source.line(line).strip())
            if (first := next(written, 0)) in dropped:
                kept = next((line for line in written if line not in dropped), 0)
                start, end = self.code_range(kept or first)
                if start == end and kept in self._comments:
                    margin = start + self.column(self.code_range(first)[0])
                    yield Edit(min(margin, self._comments[kept]), self._comments[kept])
