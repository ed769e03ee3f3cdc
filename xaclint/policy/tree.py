"""YAML text as a tree of nodes that know their exact place."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

import yaml

from xaclint.files import limits
from xaclint.files.diagnostics import Diagnostic, InputError, error
from xaclint.files.source import Source
from xaclint.policy.yaml_errors import explain, too_deep, too_large, too_many_errors, unknown_alias

_LOADER: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_HARMLESS_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "bool", "seq", "map")}
_ANCHOR_AND_TAG = re.compile(r"(?:(?:&[\w-]+|!<[^>]*>|![^\s,\[\]{}]*)(?:\s|#[^\r\n]*)*)*")
# PyYAML ends a line, and so a comment, at these three. YAML 1.2, git and editors do not, and a
# reviewer must see the rules that we read. The parser gets noncharacters in their place.
_OLD_BREAKS = "\x85\u2028\u2029"
_STAND_INS = "\ufdd0\ufdd1\ufdd2"
# Towards the limit on nodes, a long scalar counts as several.
_CHARACTERS_PER_NODE = 32


class YamlNode(NamedTuple):
    """A scalar, list or map, or an alias of one."""

    kind: Literal["scalar", "list", "map", "broken"]
    """A broken node has been reported already."""
    start: int
    """The offset of its anchor or tag if it has one, else of its content."""
    end: int
    text: str = ""
    style: str = ""
    """A scalar's quote, `|` or `>`; or `flow` for a list or map in flow style."""
    items: "tuple[YamlNode, ...]" = ()
    """A list's items, or a map's keys and values in turn."""
    anchor: str = ""
    target: "YamlNode | None" = None
    """For an alias, the anchored node, whose content it shares."""

    @property
    def pairs(self) -> "list[tuple[YamlNode, YamlNode]]":
        """A map's keys and values as they are written, with `<<` and any duplicates."""
        return list(zip(self.items[::2], self.items[1::2], strict=True))

    @property
    def one_or_many(self) -> "Sequence[YamlNode]":
        """A list's items, or else the node itself as the only item."""
        return self.items if self.kind == "list" else (self,)

    @property
    def is_empty(self) -> bool:
        """Whether nothing at all is written here."""
        return self.kind == "scalar" and not self.text and not self.style

    @property
    def is_flow(self) -> bool:
        return self.style == "flow"

    @property
    def is_block_scalar(self) -> bool:
        return self.style in ("|", ">")

    @property
    def is_merge_key(self) -> bool:
        return self.text == "<<" and not self.style


class Field(NamedTuple):
    """One key of a map, with its value."""

    key: YamlNode
    value: YamlNode


def parse(source: Source) -> tuple[YamlNode | None, list[Diagnostic]]:
    """The file's one document and its errors. None when it holds none or cannot be parsed."""
    builder = _TreeBuilder(source)
    try:
        return builder.build(), builder.errors
    except InputError as refusal:
        return None, [*builder.errors, *refusal.diagnostics]
    except (yaml.YAMLError, ValueError, OverflowError) as fault:
        # The pure parser lets the last two out for an escape beyond Unicode.
        bracket = builder.open_brackets[-1] if builder.open_brackets else None
        return None, [*builder.errors, explain(source, fault, builder.shift, bracket)]


def walk(node: YamlNode) -> Iterator[YamlNode]:
    """The nodes as they are written, in order. An alias is not followed."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if node.target is None:
            pending.extend(reversed(node.items))


def content_start(text: str, node: YamlNode) -> int:
    """Where a node starts, after its own anchor and tag."""
    skipped = _ANCHOR_AND_TAG.match(text, node.start, node.end)
    assert skipped
    if node.items and not node.target:
        # An anchor at the start of a block map may belong to its first key.
        return min(skipped.end(), node.items[0].start)
    return skipped.end()


def fields(node: YamlNode) -> dict[str, Field]:
    """A map's fields by name: its own, then those that `<<` brings in. The first of a name wins."""
    found: dict[str, Field] = {}
    merged: list[YamlNode] = []
    for key, value in node.pairs:
        if key.is_merge_key:
            merged += value.one_or_many
        elif key.kind == "scalar" and key.text not in found:
            found[key.text] = Field(key, value)
    for other in merged:
        if other.kind == "map":
            for name, field in fields(other).items():
                found.setdefault(name, field)
    return found


class _Anchored(NamedTuple):
    """An anchored node, and what each alias of it adds to the document."""

    node: YamlNode
    size: int
    height: int


class _TreeBuilder:
    """Makes nodes from the parser's events, within the limits on size and depth."""

    def __init__(self, source: Source):
        self.source = source
        self.errors: list[Diagnostic] = []
        # The two parsers count a leftover byte-order mark differently, so neither sees it.
        self.text = source.text.lstrip("\ufeff")
        self.shift = len(source.text) - len(self.text)
        """What to add to an offset of the parser's to get one in the source."""
        self.has_stand_ins = any(each in self.text for each in _OLD_BREAKS)
        if self.has_stand_ins:
            self.text = self.text.translate(str.maketrans(_OLD_BREAKS, _STAND_INS))
        self.anchors: dict[str, _Anchored | None] = {}
        """The node of each anchor. None while that node is still being read."""
        self.open_brackets: list[int] = []
        self.size = 0
        self.deepest = 0

    def build(self) -> YamlNode | None:
        self.next_event: Any = _LOADER(self.text).get_event
        self.next_event()  # the start of the stream
        root = None
        while True:
            opening = self.next_event()
            if isinstance(opening, yaml.StreamEndEvent):
                return root
            event = self.next_event()
            is_blank = isinstance(event, yaml.ScalarEvent) and not event.value
            if not is_blank:
                if root is not None:
                    self._report_second_document(opening)
                    return root
                root = self._node(event, depth=1)
            self.next_event()  # the end of the document

    def _report_second_document(self, opening: Any) -> None:
        message = "a second YAML document starts here, but a file holds one policy"
        note = "help: remove the `---`, or give each policy a file of its own"
        start = opening.start_mark.index + self.shift
        end = opening.end_mark.index + self.shift
        self.errors.append(error("policy-syntax", message, self.source.span(start, end), note))

    def _node(self, event: Any, depth: int) -> YamlNode:
        """The node that starts with `event`."""
        start = event.start_mark.index + self.shift
        end = event.end_mark.index + self.shift
        if type(event) is yaml.AliasEvent:
            return self._alias(event.anchor or "", start, end, depth)
        if event.anchor:
            return self._anchored(event, start, end, depth)
        return self._content(event, start, end, depth)

    def _anchored(self, event: Any, start: int, end: int, depth: int) -> YamlNode:
        """Reads a node, and measures it for its aliases."""
        self.anchors[event.anchor] = None
        size_before = self.size
        deepest_before = self.deepest
        self.deepest = depth
        node = self._content(event, start, end, depth)
        # An anchor of the same name inside this node comes later, and so wins.
        if self.anchors[event.anchor] is None:
            size = self.size - size_before
            self.anchors[event.anchor] = _Anchored(node, size, height=self.deepest - depth)
        self.deepest = max(deepest_before, self.deepest)
        return node

    def _content(self, event: Any, start: int, end: int, depth: int) -> YamlNode:
        self._count(1 + (end - start) // _CHARACTERS_PER_NODE, depth, start, end)
        if isinstance(event, yaml.ScalarEvent):
            node = self._scalar(event, start, end)
        else:
            node = self._collection(event, start, depth)
        if event.tag and event.tag not in _HARMLESS_TAGS:
            message = "`!` starts a YAML tag, and a policy has none"
            note = 'help: in a rule, use `except`; quote other text, as in `"!bot"`'
            return self._broken(error("policy-syntax", message, self.source.span(start, end), note))
        return node

    def _scalar(self, event: Any, start: int, end: int) -> YamlNode:
        text = event.value
        style = event.style or ""
        if style in ("|", ">"):
            # The parser's end runs over the blank lines that follow a block scalar.
            end = start + len(self.source.text[start:end].rstrip(" \t\r\n"))
        if self.has_stand_ins:
            text = text.translate(str.maketrans(_STAND_INS, _OLD_BREAKS))
        return YamlNode("scalar", start, end, text, style, (), event.anchor or "")

    def _collection(self, opening: Any, start: int, depth: int) -> YamlNode:
        is_list = type(opening) is yaml.SequenceStartEvent
        is_flow = opening.flow_style
        closing_type: Any = yaml.SequenceEndEvent if is_list else yaml.MappingEndEvent
        if is_flow:
            self.open_brackets.append(opening.end_mark.index + self.shift - 1)
        items = []
        event = self.next_event()
        while type(event) is not closing_type:
            items.append(self._node(event, depth + 1))
            event = self.next_event()
        if is_flow:
            self.open_brackets.pop()
        end = event.end_mark.index + self.shift
        has_bracket = is_flow and event.start_mark.index < event.end_mark.index
        if items and not has_bracket:
            # With no closing bracket, the parser's end runs over the comments that follow.
            last = items[-1]
            if is_flow and not is_list and last.start == last.end:
                # So does the place of a value that is left out, as in `[? key]`.
                last = items[-2]
            end = last.end
        style = "flow" if is_flow else ""
        anchor = opening.anchor or ""
        return YamlNode("list" if is_list else "map", start, end, "", style, tuple(items), anchor)

    def _alias(self, name: str, start: int, end: int, depth: int) -> YamlNode:
        span = self.source.span(start, end)
        if name not in self.anchors:
            self._count(1, depth, start, end)
            return self._broken(unknown_alias(span))
        anchored = self.anchors[name]
        if anchored is None:
            message = f"the alias `*{name}` is inside the node that it repeats, so it never ends"
            raise InputError(error("policy-syntax", message, span, "help: write this part out"))
        self._count(anchored.size, depth + anchored.height, start, end)
        return anchored.node._replace(start=start, end=end, anchor="", target=anchored.node)

    def _broken(self, fault: Diagnostic) -> YamlNode:
        """Reports a fault, and returns the node that stands in for the faulty one."""
        self.errors.append(fault)
        if len(self.errors) >= limits.POLICY_ERRORS:
            raise InputError(too_many_errors(fault))
        return YamlNode("broken", fault.span.start, fault.span.end)

    def _count(self, size: int, depth: int, start: int, end: int) -> None:
        """Counts nodes as if every alias were written out, which is what reading them costs."""
        self.size += size
        if depth > self.deepest:
            self.deepest = depth
            if depth > limits.YAML_DEPTH:
                raise InputError(too_deep(self.source.span(start, end)))
        if self.size > limits.YAML_NODES:
            raise InputError(too_large(self.source.span(start, end)))
