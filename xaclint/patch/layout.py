"""Where the members of a YAML list or map lie, and how to add and remove some."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from xaclint.patch.render import (
    INDENT,
    Comment,
    Style,
    Value,
    block_field,
    block_items,
    comment_lines,
    field_words,
    fill,
    flow_words,
    join_words,
)
from xaclint.patch.splice import Splicer
from xaclint.policy.tree import YamlNode, content_start

_GAP = re.compile(r"(?:[ \t\r\n]|#[^\r\n]*)*")
_SPACES = re.compile(r"[ \t]*")
_INDENTATION_AND_DASHES = re.compile(r"(?:[ \t]|[-?:](?= ))*")


class Addition(NamedTuple):
    """A member that is yet to be written."""

    value: Value
    key: str | None = None
    """None in a list."""


class _Member(NamedTuple):
    """Where a list has an item with its dash, or a map a key with its value."""

    start: int
    end: int
    comma: int | None
    """The offset of the comma after it, in flow style."""


class Layout:
    """One list or map, as it is written."""

    def __init__(self, splicer: Splicer, style: Style, node: YamlNode):
        self.splicer = splicer
        self.style = style
        self.node = node
        self.start = content_start(splicer.text, node)
        opening = "[" if node.kind == "list" else "{"
        # In a flow list, a map of one key may do without braces: `[edit: title]`.
        self.bracketed = node.is_flow and splicer.text.startswith(opening, self.start)
        self.inside = self.start + 1 if self.bracketed else self.start
        self.members = self._find_members()

    def _find_members(self) -> list[_Member]:
        text = self.splicer.text
        values = self.node.items if self.node.kind == "list" else self.node.items[1::2]
        members = []
        at = self.inside
        for value in values:
            start = skip_gap(text, at)
            following = skip_gap(text, value.end)
            if self.bracketed and text.startswith(",", following):
                members.append(_Member(start, value.end, comma=following))
                at = following + 1
            else:
                members.append(_Member(start, value.end, comma=None))
                at = value.end
        return members

    def change(self, removed: Collection[int], added: Mapping[int, Sequence[Addition]]) -> None:
        """Removes members by index, and adds others after the given ones (-1 when none is left)."""
        for index in removed:
            self._remove(self.members[index])
        if self.node.is_flow:
            self._change_flow(removed, added)
            return
        for index, additions in added.items():
            self._add_to_block(self.members[index], additions)

    def _remove(self, member: _Member) -> None:
        self.splicer.cut(member.start, member.end)
        if member.comma is not None:
            self.splicer.cut(member.end, self._past_comma(member.comma))

    def _past_comma(self, comma: int) -> int:
        spaces = _SPACES.match(self.splicer.text, comma + 1)
        assert spaces
        return spaces.end()

    def _add_to_block(self, after: _Member, additions: Sequence[Addition]) -> None:
        column = self.splicer.column(self.start)
        for addition in additions:
            if addition.key is None:
                lines = block_items([addition.value], column, self.style)
            else:
                lines = block_field(addition.key, addition.value, column, self.style)
            self.splicer.add_lines(after.end, lines)

    def _change_flow(
        self, removed: Collection[int], added: Mapping[int, Sequence[Addition]]
    ) -> None:
        remaining = [index for index in range(len(self.members)) if index not in removed]
        # A list that had no comma after its last member must not be left with one.
        if remaining and self.members[-1].comma is None:
            self._drop_comma(remaining[-1])
        for index, additions in added.items():
            if not remaining:
                self._add_within_line(self.inside, additions, comma="")
            elif self._has_own_lines(self.members[index]):
                self._add_below(self.members[index], additions)
            else:
                self._add_within_line(self.members[index].end, additions, comma=",")
        if added and not self.bracketed:
            self.splicer.insert(self.start, ["{"])
            self.splicer.insert(self.node.end, ["}"])

    def _drop_comma(self, index: int) -> None:
        member = self.members[index]
        if member.comma is not None:
            self.splicer.cut(member.comma, self._past_comma(member.comma))
            self.members[index] = member._replace(comma=None)

    def _has_own_lines(self, member: _Member) -> bool:
        """Whether a member between brackets shares its lines with nothing but its comma."""
        if not self.bracketed:
            return False
        splicer = self.splicer
        first_line = splicer.yaml_on(splicer.line(member.start))
        last_line = splicer.yaml_on(splicer.line(member.end))
        # Some files put each comma at the start of the next line.
        if member.comma is not None and member.comma > last_line.end:
            return False
        rest_of_line = splicer.text[member.end : last_line.end].strip()
        return first_line.start == member.start and rest_of_line in ("", ",")

    def _add_below(self, member: _Member, additions: Sequence[Addition]) -> None:
        has_comma = member.comma is not None
        if not has_comma:
            self.splicer.insert(member.end, [","])
        column = self.splicer.column(member.start)
        lines = self._one_to_a_line(additions, column, final_comma=has_comma)
        self.splicer.add_lines(member.end, lines)

    def _add_within_line(self, at: int, additions: Sequence[Addition], comma: str) -> None:
        """Puts `comma` and then the additions at an offset, on the same line if they fit."""
        words = join_words(map(self._words, additions))
        if comma:
            words.insert(0, comma)
        indent = continuation_indent(self.splicer, self.start)
        first, *overflow = fill(words, " " * self.splicer.column(at), indent)
        commented = any(isinstance(each.value, Comment) for each in additions)
        if commented or (overflow and self.node.kind == "list"):
            lines = self._one_to_a_line(additions, indent, final_comma=False)
            self.splicer.insert(at, [comma, *lines])
        else:
            self.splicer.insert(at, [first.lstrip(), *overflow])

    def _one_to_a_line(
        self, additions: Sequence[Addition], column: int, *, final_comma: bool
    ) -> list[str]:
        lines = []
        for addition in additions:
            if isinstance(addition.value, Comment):
                lines += comment_lines(addition.value, column, self.style)
                continue
            lines += fill(self._words(addition), " " * column, column + INDENT)
            if final_comma or addition is not additions[-1]:
                lines[-1] += ","
        return lines

    def _words(self, addition: Addition) -> list[str]:
        if addition.key is None:
            return flow_words(addition.value, self.style)
        return field_words(addition.key, addition.value, self.style)


def skip_gap(text: str, at: int) -> int:
    """The next offset that is neither space nor comment."""
    gap = _GAP.match(text, at)
    assert gap
    return gap.end()


def continuation_indent(splicer: Splicer, offset: int) -> int:
    """The indentation for further lines of a flow value that starts at `offset`."""
    line = splicer.source.line(splicer.line(offset))
    lead = _INDENTATION_AND_DASHES.match(line)
    assert lead
    return lead.end() + INDENT
