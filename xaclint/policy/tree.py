"""YAML text as a tree of nodes that know their exact place."""

import re
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import yaml

from xaclint.files import limits
from xaclint.files.diagnostics import Diagnostic, InputError, error
from xaclint.files.source import Source
from xaclint.policy.yaml_errors import explain, too_deep, too_large, too_many_errors, unknown_alias

_LOADER: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "bool", "seq", "map")}
_PROPERTIES = re.compile(r"(?:(?:&[\w-]+|!<[^>]*>|![^\s,\[\]{}]*)(?:\s|#[^\r\n]*)*)*")
# PyYAML ends a line, and so a comment, at these three. YAML 1.2, git and editors do not, and a
# reviewer must see the rules that we read. The parser gets noncharacters in their place.
_OLD_BREAKS = "\x85\u2028\u2029"
_STAND_INS = "\ufdd0\ufdd1\ufdd2"
_CHARACTERS_A_NODE = 32


class Node(NamedTuple):
    kind: Literal["scalar", "list", "map", "broken"]
    """A broken node has been reported already."""
    start: int
    """Of its anchor or tag, if it has one."""
    end: int
    text: str = ""
    style: str = ""
    """A scalar's quote, `|` or `>`; or `flow` for a list or map in flow style."""
    items: "tuple[Node, ...]" = ()
    """A list's items, or a map's keys and values in turn."""
    anchor: str = ""
    target: "Node | None" = None
    """For an alias, the anchored node, whose content it shares."""

    @property
    def pairs(self) -> "list[tuple[Node, Node]]":
        return list(zip(self.items[::2], self.items[1::2], strict=True))

    @property
    def is_empty(self) -> bool:
        """Whether nothing at all is written here."""
        return self.kind == "scalar" and not self.text and not self.style

    @property
    def is_merge_key(self) -> bool:
        return self.text == "<<" and not self.style


def parse(source: Source) -> tuple[Node | None, list[Diagnostic]]:
    """The file's one document, or None when it holds none or cannot be parsed."""
    builder = _Builder(source)
    try:
        return builder.build(), builder.errors
    except InputError as refusal:
        return None, [*builder.errors, *refusal.diagnostics]
    except (yaml.YAMLError, ValueError, OverflowError) as fault:
        # The pure parser lets the last two out for an escape beyond Unicode.
        bracket = builder.brackets[-1] if builder.brackets else None
        return None, [*builder.errors, explain(source, fault, builder.shift, bracket)]


def walk(node: Node) -> Iterator[Node]:
    """The nodes as they are written, in order. An alias is not followed."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if node.target is None:
            pending.extend(reversed(node.items))


def content_start(text: str, node: Node) -> int:
    """Where a node starts, after its own anchor and tag."""
    found = _PROPERTIES.match(text, node.start, node.end)
    assert found
    return min(found.end(), node.items[0].start) if node.items and not node.target else found.end()


def fields(node: Node) -> dict[str, tuple[Node, Node]]:
    """A map's keys and values by name: its own, then those that `<<` brings in."""
    found: dict[str, tuple[Node, Node]] = {}
    merged: list[Node] = []
    for key, value in node.pairs:
        if key.is_merge_key:
            merged += value.items if value.kind == "list" else [value]
        elif key.kind == "scalar":
            found.setdefault(key.text, (key, value))
    for other in merged:
        if other.kind == "map":
            for name, pair in fields(other).items():
                found.setdefault(name, pair)
    return found


class _Builder:
    def __init__(self, source: Source):
        self.source = source
        self.errors: list[Diagnostic] = []
        # The two parsers count a leftover byte-order mark differently.
        text = source.text.lstrip("\ufeff")
        self.shift = len(source.text) - len(text)
        self.masked = any(each in text for each in _OLD_BREAKS)
        self.text = text.translate(str.maketrans(_OLD_BREAKS, _STAND_INS)) if self.masked else text
        self.anchors: dict[str, tuple[Node, int, int] | None] = {}
        """Each anchor's node, size and height; None while the node is still open."""
        self.brackets: list[int] = []
        """Where each open flow list or map starts."""
        self.size = 0
        self.deepest = 0

    def build(self) -> Node | None:
        self.next_event: Any = _LOADER(self.text).get_event
        self.next_event()
        root = None
        while not isinstance(opening := self.next_event(), yaml.StreamEndEvent):
            event = self.next_event()
            blank = isinstance(event, yaml.ScalarEvent) and not event.value
            if root and not blank:
                message = "a second YAML document starts here, but a file holds one policy"
                note = "help: remove the `---`, or give each policy a file of its own"
                start, end = (m.index + self.shift for m in (opening.start_mark, opening.end_mark))
                span = self.source.span(start, end)
                self.errors.append(error("policy-syntax", message, span, note))
                break
            if not blank:
                root = self.node(event, 1)
            self.next_event()
        return root

    def node(self, event: Any, depth: int) -> Node:
        start, end = event.start_mark.index + self.shift, event.end_mark.index + self.shift
        if type(event) is yaml.AliasEvent:
            return self.alias(event.anchor or "", start, end, depth)
        if not event.anchor:
            return self.content(event, start, end, depth)
        self.anchors[event.anchor] = None
        size, outer, self.deepest = self.size, self.deepest, depth
        node = self.content(event, start, end, depth)
        # An anchor of the same name inside this node comes later, and so wins.
        if self.anchors[event.anchor] is None:
            self.anchors[event.anchor] = (node, self.size - size, self.deepest - depth)
        self.deepest = max(outer, self.deepest)
        return node

    def content(self, event: Any, start: int, end: int, depth: int) -> Node:
        self.grow(1 + (end - start) // _CHARACTERS_A_NODE, depth, start, end)
        if isinstance(event, yaml.ScalarEvent):
            node = self.scalar(event, start, end)
        else:
            node = self.collection(event, start, depth)
        if event.tag and event.tag not in _TAGS:
            message = "`!` starts a YAML tag, and a policy has none"
            note = "help: to leave something out of a rule, use `except`; quote other text"
            return self.broken(error("policy-syntax", message, self.source.span(start, end), note))
        return node

    def scalar(self, event: Any, start: int, end: int) -> Node:
        text, style = event.value, event.style or ""
        if style in ("|", ">"):
            end = start + len(self.source.text[start:end].rstrip(" \t\r\n"))
        if self.masked:
            text = text.translate(str.maketrans(_STAND_INS, _OLD_BREAKS))
        return Node("scalar", start, end, text, style, (), event.anchor or "")

    def collection(self, opening: Any, start: int, depth: int) -> Node:
        is_list = type(opening) is yaml.SequenceStartEvent
        closing: Any = yaml.SequenceEndEvent if is_list else yaml.MappingEndEvent
        items = []
        if opening.flow_style:
            self.brackets.append(opening.end_mark.index + self.shift - 1)
        while type(event := self.next_event()) is not closing:
            items.append(self.node(event, depth + 1))
        if opening.flow_style:
            self.brackets.pop()
        end = event.end_mark.index + self.shift
        if items and not (opening.flow_style and event.start_mark.index < event.end_mark.index):
            # With no closing bracket, the parser's end runs over the comments that follow.
            end = items[-1].end
            if not is_list and items[-1].start == end and opening.flow_style:
                end = items[-2].end
        style = "flow" if opening.flow_style else ""
        anchor = opening.anchor or ""
        return Node("list" if is_list else "map", start, end, "", style, tuple(items), anchor)

    def alias(self, name: str, start: int, end: int, depth: int) -> Node:
        span = self.source.span(start, end)
        if name not in self.anchors:
            self.grow(1, depth, start, end)
            return self.broken(unknown_alias(span))
        anchored = self.anchors[name]
        if anchored is None:
            message = f"the alias `*{name}` is inside the node that it repeats, so it never ends"
            raise InputError(error("policy-syntax", message, span, "help: write this part out"))
        node, size, height = anchored
        self.grow(size, depth + height, start, end)
        return node._replace(start=start, end=end, anchor="", target=node)

    def broken(self, fault: Diagnostic) -> Node:
        self.errors.append(fault)
        if len(self.errors) >= limits.POLICY_ERRORS:
            raise InputError(too_many_errors(fault))
        return Node("broken", fault.span.start, fault.span.end)

    def grow(self, size: int, depth: int, start: int, end: int) -> None:
        """Counts nodes as if every alias were written out, which is what reading them costs."""
        self.size += size
        if depth > self.deepest:
            self.deepest = depth
            if depth > limits.YAML_DEPTH:
                raise InputError(too_deep(self.source.span(start, end)))
        if self.size > limits.YAML_NODES:
            raise InputError(too_large(self.source.span(start, end)))
