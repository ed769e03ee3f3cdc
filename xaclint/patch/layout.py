"""Where the entries of a YAML list or map lie, and how to add and remove some."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from xaclint.patch.render import (
    Comment,
    Style,
    Value,
    block_entry,
    block_items,
    comment_lines,
    entry_words,
    fill,
    flow_words,
    join_words,
)
from xaclint.patch.splice import Splicer
from xaclint.policy.tree import Node, content_start

_GAP = re.compile(r"(?:[ \t\r\n]|#[^\r\n]*)*")
_SPACES = re.compile(r"[ \t]*")
_LEAD = re.compile(r"(?:[ \t]|[-?:](?= ))*")


class Addition(NamedTuple):
    value: Value
    key: str | None = None
    """None in a list."""


class Entry(NamedTuple):
    """An item with its dash, or a key with its value."""

    start: int
    end: int
    comma: int | None


class Layout:
    def __init__(self, splicer: Splicer, style: Style, node: Node):
        self.splicer, self.style, self.node = splicer, style, node
        text = splicer.text
        self.start = content_start(text, node)
        opening = "[" if node.kind == "list" else "{"
        self.bracketed = bool(node.style) and text.startswith(opening, self.start)
        self.entries: list[Entry] = []
        at = self.start + self.bracketed
        for last in node.items if node.kind == "list" else node.items[1::2]:
            after = skip_gap(text, last.end)
            comma = after if self.bracketed and text.startswith(",", after) else None
            self.entries.append(Entry(skip_gap(text, at), last.end, comma))
            at = last.end if comma is None else comma + 1

    def change(self, removed: Collection[int], added: dict[int, list[Addition]]) -> None:
        """Removes entries, and adds others after the given ones (-1 when none is left)."""
        for index in removed:
            self._remove(self.entries[index])
        if not self.node.style:
            for index, additions in added.items():
                self._add_to_block(self.entries[index].end, additions)
            return
        kept = [index for index in range(len(self.entries)) if index not in removed]
        # Without a comma after its last entry, a list must not be left with one.
        if kept and kept[-1] != len(self.entries) - 1 and self.entries[-1].comma is None:
            last = self.entries[kept[-1]]
            assert last.comma is not None
            self._cut_comma(last.comma)
            self.entries[kept[-1]] = last._replace(comma=None)
        for index, additions in added.items():
            self._add_to_flow(self.entries[index] if kept else None, additions)
        if added and not self.bracketed:
            self.splicer.insert(self.start, ["{"])
            self.splicer.insert(self.node.end, ["}"])

    def _remove(self, entry: Entry) -> None:
        self.splicer.cut(entry.start, entry.end)
        if entry.comma is not None:
            self._cut_comma(entry.comma, entry.end)

    def _cut_comma(self, comma: int, start: int | None = None) -> None:
        spaces = _SPACES.match(self.splicer.text, comma + 1)
        assert spaces
        self.splicer.cut(comma if start is None else start, spaces.end())

    def _add_to_block(self, after: int, additions: Sequence[Addition]) -> None:
        column = self.splicer.column(self.start)
        for value, key in additions:
            if key is None:
                self.splicer.add_lines(after, block_items([value], column, self.style))
            else:
                self.splicer.add_lines(after, block_entry(key, value, column, self.style))

    def _add_to_flow(self, entry: Entry | None, additions: Sequence[Addition]) -> None:
        splicer = self.splicer
        at = entry.end if entry else self.start + self.bracketed
        if entry and self.bracketed and self._has_own_lines(entry):
            lines = self._one_a_line(
                additions, splicer.column(entry.start), entry.comma is not None
            )
            if entry.comma is None:
                splicer.insert(at, [","])
            splicer.add_lines(at, lines)
            return
        indent = continuation(splicer, self.start)
        comma = "," if entry else ""
        words = join_words(self._words(each) for each in additions)
        lines = fill([comma, *words] if entry else words, " " * splicer.column(at), indent)
        commented = any(isinstance(each.value, Comment) for each in additions)
        if commented or (len(lines) > 1 and self.node.kind == "list"):
            splicer.insert(at, [comma, *self._one_a_line(additions, indent, False)])
        else:
            splicer.insert(at, [lines[0].lstrip(), *lines[1:]])

    def _has_own_lines(self, entry: Entry) -> bool:
        splicer = self.splicer
        first = splicer.yaml_on(splicer.line(entry.start)).start
        last = splicer.yaml_on(splicer.line(entry.end)).end
        if entry.comma is not None and entry.comma > last:
            return False
        return first == entry.start and splicer.text[entry.end : last].strip() in ("", ",")

    def _one_a_line(
        self, additions: Sequence[Addition], column: int, final_comma: bool
    ) -> list[str]:
        lines = []
        for addition in additions:
            if isinstance(addition.value, Comment):
                lines += comment_lines(addition.value, column, self.style)
            else:
                lines += fill(self._words(addition), " " * column, column + 2)
                lines[-1] += "," if final_comma or addition is not additions[-1] else ""
        return lines

    def _words(self, addition: Addition) -> list[str]:
        if addition.key is None:
            return flow_words(addition.value, self.style)
        return entry_words(addition.key, addition.value, self.style)


def skip_gap(text: str, at: int) -> int:
    """The next offset that is neither space nor comment."""
    gap = _GAP.match(text, at)
    assert gap
    return gap.end()


def continuation(splicer: Splicer, offset: int) -> int:
    """The indentation for further lines of a flow value that starts at `offset`."""
    lead = _LEAD.match(splicer.source.line(splicer.line(offset)))
    assert lead
    return lead.end() + 2
