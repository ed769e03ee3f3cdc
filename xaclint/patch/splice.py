"""Gathers cuts and insertions into a patch, so that comments and line ends come out right."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from xaclint.files.source import Source, Span
from xaclint.patch.model import Edit, Patch, apply_edits
from xaclint.policy.comments import comments
from xaclint.policy.tree import YamlNode, walk

_LINE_BREAK = re.compile(r"\r\n?|\n")


class Extent(NamedTuple):
    """A range of offsets in the text."""

    start: int
    end: int

    @property
    def is_empty(self) -> bool:
        return self.start == self.end


class Splicer:
    """Collects the edits of a policy's text. Its lines count from 1.

    A line that loses all its YAML goes, comment and all. Other lines stay unless dropped.
    """

    def __init__(self, source: Source, root: YamlNode):
        self._original = source
        self._root = root
        breaks = Counter(_LINE_BREAK.findall(source.text))
        self._newline = max(breaks, key=breaks.__getitem__, default="\n")
        # While edits are gathered every line has a line break, so the last is no special case.
        if not source.text.endswith(("\r", "\n")):
            source = source.with_text(source.text + self._newline)
        self.source = source
        self.text = source.text
        # A leftover byte-order mark is no part of the first line.
        marks = len(self.text) - len(self.text.lstrip("\ufeff"))
        self._line_starts = [marks, *source.line_starts[1:]]
        self._comment_starts: dict[int, int] = {}
        for comment in comments(self._original, root):
            self._comment_starts[self.line(comment.start)] = comment.start
        self._yaml_by_line: dict[int, Extent] = {}
        self._cuts_by_line: dict[int, list[Edit]] = {}
        self._insertions: list[Edit] = []
        self._new_lines: list[Edit] = []
        self._dropped_lines: set[int] = set()

    def line(self, offset: int) -> int:
        line, _ = self.source.position(offset)
        return line

    def column(self, offset: int) -> int:
        """The column of an offset, from 0."""
        return offset - self._whole_line(self.line(offset)).start

    def yaml_on(self, line: int) -> Extent:
        """A line's YAML, without its indentation, its comment and the space before that."""
        if line not in self._yaml_by_line:
            whole = self._whole_line(line)
            comment_start = self._comment_starts.get(line, whole.end)
            indented = self.text[whole.start : comment_start].rstrip(" \t\r\n")
            end = whole.start + len(indented)
            self._yaml_by_line[line] = Extent(end - len(indented.lstrip(" \t")), end)
        return self._yaml_by_line[line]

    def lone_comment(self, line: int) -> Span | None:
        """The comment that has a line to itself, if one has."""
        if line not in self._comment_starts or not self.yaml_on(line).is_empty:
            return None
        return self.source.span(self._comment_starts[line], self._whole_line(line).end)

    def cut(self, start: int, end: int) -> None:
        """Deletes the YAML in a range, and the blank lines inside it."""
        for line in range(self.line(start), self.line(end) + 1):
            yaml = self.yaml_on(line)
            cut = Edit(max(start, yaml.start), min(end, yaml.end))
            is_blank = yaml.is_empty and line not in self._comment_starts
            if cut.start < cut.end:
                self._cuts_by_line.setdefault(line, []).append(cut)
            elif is_blank and start < yaml.start < end:
                self._dropped_lines.add(line)

    def drop_line(self, line: int) -> None:
        self._dropped_lines.add(line)

    def insert(self, at: int, lines: Sequence[str]) -> None:
        """Puts text inside a line, with a line break between each two of `lines`."""
        self._insertions.append(Edit(at, at, self._newline.join(lines)))

    def add_lines(self, after: int, lines: Sequence[str]) -> None:
        """Puts whole lines below the one that holds the offset `after`."""
        at = self._whole_line(self.line(after)).end
        text = "".join(line + self._newline for line in lines)
        self._new_lines.append(Edit(at, at, text))

    def patch(self) -> Patch:
        edits = _joined(self._edits())
        if self.source is not self._original:
            edits = self._without_final_break(edits)
        return Patch(self._original, tuple(edits))

    def _whole_line(self, line: int) -> Extent:
        return Extent(self._line_starts[line - 1], self._line_starts[line])

    def _edits(self) -> list[Edit]:
        """All the edits of `text`, in no order. Deletions may overlap."""
        edits = [*self._new_lines, *self._insertions]
        refilled = {self.line(insertion.start) for insertion in self._insertions}
        dropped = set(self._dropped_lines)
        for line, cuts in self._cuts_by_line.items():
            yaml = self.yaml_on(line)
            remainder = apply_edits(self.text, _joined(cuts), yaml.start, yaml.end)
            if line in refilled:
                edits += cuts
            elif remainder.strip():
                edits += cuts
                edits.append(self._cut_trailing_space(cuts, yaml.end))
            else:
                dropped.add(line)
        for line in dropped:
            whole = self._whole_line(line)
            edits.append(Edit(whole.start, whole.end))
        edits += self._guard_block_scalars(dropped)
        return edits

    def _cut_trailing_space(self, cuts: list[Edit], yaml_end: int) -> Edit:
        """An edit that removes the space which `cuts` would leave at the end of a line's YAML."""
        new_end = yaml_end
        for cut in sorted(cuts, reverse=True):
            if cut.end >= new_end:
                new_end = min(new_end, cut.start)
                while self.text[new_end - 1] in " \t":
                    new_end -= 1
        # A comment may touch a bracket or a quote, but not the word that is now before it.
        if new_end < yaml_end and self.text.startswith("#", yaml_end):
            return Edit(new_end, yaml_end, " ")
        return Edit(new_end, yaml_end)

    def _guard_block_scalars(self, dropped: set[int]) -> Iterator[Edit]:
        """Outdents each comment that moves up against a block scalar, lest it become its text."""
        for node in walk(self._root):
            if not node.is_block_scalar or node.target:
                continue
            last_line = self.line(node.end)
            if last_line in dropped:
                continue
            old_neighbour = self._next_written_line(last_line, skipping=set())
            if old_neighbour is None or old_neighbour not in dropped:
                continue
            new_neighbour = self._next_written_line(last_line, skipping=dropped)
            if new_neighbour not in self._comment_starts:
                continue
            yaml = self.yaml_on(new_neighbour)
            if yaml.is_empty:
                # The old neighbour ended the scalar, so its indentation is shallow enough.
                margin = yaml.start + self.column(self.yaml_on(old_neighbour).start)
                comment_start = self._comment_starts[new_neighbour]
                yield Edit(min(margin, comment_start), comment_start)

    def _next_written_line(self, line: int, skipping: set[int]) -> int | None:
        """The first line below `line` that is not blank."""
        for below in range(line + 1, len(self._line_starts)):
            if below not in skipping and self.source.line(below).strip():
                return below
        return None

    def _without_final_break(self, edits: list[Edit]) -> list[Edit]:
        """The edits for a file that ends with no line break, and must do so after them too."""
        if not edits or edits[-1].end < len(self.text):
            return edits
        last = edits[-1]
        # If the last lines go, the break to take off is the one before them.
        start = len(_strip_break(self.text[: last.start]))
        ending = _strip_break(self.text[start : last.start] + last.text)
        return [*edits[:-1], Edit(start, len(self._original.text), ending)]


def _joined(edits: Iterable[Edit]) -> list[Edit]:
    """The edits in order, with those that touch or overlap made into one.

    Insertions at one offset keep their order, and come before a deletion that starts there.
    """
    joined: list[Edit] = []
    for edit in sorted(edits, key=lambda edit: (edit.start, edit.end > edit.start)):
        if joined and edit.start <= joined[-1].end:
            last = joined[-1]
            joined[-1] = Edit(last.start, max(last.end, edit.end), last.text + edit.text)
        elif edit.start < edit.end or edit.text:
            joined.append(edit)
    return joined


def _strip_break(text: str) -> str:
    return text.removesuffix("\n").removesuffix("\r")
