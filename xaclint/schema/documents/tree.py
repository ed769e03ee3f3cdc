"""A document as a tree. Names are as written, entities are expanded, and comments are gone."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from xaclint.files.source import Source, Span
from xaclint.schema.xsd.names import XML, expanded

WHITE_SPACE = " \t\r\n"
UNREAD = "\0"
"""In an attribute's value, this stands on both sides of the name of an entity that is not read."""

_TAG_NAME = re.compile(r"<[^\s/>]+|&[^;]*;")
_ATTRIBUTE = re.compile(r"""\s+(([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*'))""")
_LEADING_TEXT = re.compile(r"\s*>\s*([^<]*[^<\s])")
_MAY_BE_ESCAPED = re.compile(r"[&<>\r\n]")
_SHORT_TEXT = 60


class Mark(NamedTuple):
    """A processing instruction, or a reference to an entity that is not read."""

    markup: str
    children_before: int
    text_before: int
    """How many characters lie between it and the child before it."""

    @property
    def is_entity(self) -> bool:
        return self.markup.startswith("&")


class Node:
    """An element. Two nodes are equal only if they are the same object."""

    __slots__ = (
        "_namespaces",
        "attributes",
        "children",
        "column",
        "identity",
        "line",
        "marks",
        "name",
        "parent",
        "size",
        "texts",
    )

    def __init__(
        self, name: str, attributes: dict[str, str], parent: "Node | None", line: int, column: int
    ):
        self.name = name
        self.attributes = attributes
        self.parent = parent
        self.line = line
        self.column = column
        self.children: tuple[Node, ...] = ()
        self.texts: tuple[str, ...] = ()
        """The text before each child, and then the text after the last."""
        self.marks: tuple[Mark, ...] = ()
        self.identity = 0
        """Shared by exactly the subtrees that are written alike, in documents read together."""
        self.size = 0
        """A measure of the subtree: two for each element, and one for each attribute."""
        self._namespaces: Mapping[str, str] | None = None

    @property
    def has_text(self) -> bool:
        """Whether it holds more than the white space that may stand between children."""
        return any(text.strip(WHITE_SPACE) for text in self.texts)

    @property
    def unread_entity(self) -> str | None:
        """The name of an entity that is not read, if its own content or attributes use one."""
        for mark in self.marks:
            if mark.is_entity:
                return mark.markup[1:-1]
        for value in self.attributes.values():
            if UNREAD in value:
                return value.split(UNREAD)[1]
        return None

    @property
    def namespaces(self) -> Mapping[str, str]:
        """The namespace of each prefix that is bound here. The default one has the empty prefix."""
        if self._namespaces is None:
            bound = self.parent.namespaces if self.parent else {"xml": XML}
            for name, value in self.attributes.items():
                if is_namespace_declaration(name):
                    bound = {**bound, name.partition(":")[2]: value}
            self._namespaces = bound
        return self._namespaces

    def expand(self, name: str) -> str:
        """A qualified name as `{namespace}local`. One whose prefix is not bound stays as it is."""
        prefix, _, local = name.rpartition(":")
        if prefix not in self.namespaces:
            return name
        return expanded(self.namespaces[prefix], local)


def is_namespace_declaration(attribute: str) -> bool:
    return attribute == "xmlns" or attribute.startswith("xmlns:")


class Doctype(NamedTuple):
    root: str
    span: Span
    tokens: tuple[str, ...]
    """All that it says, without its comments, its layout and its choice of quotes."""
    unparsed: tuple[str, ...]
    """Its notations and unparsed entities, as DTD text."""
    has_modules: bool
    """Whether it refers to an external parameter entity, which is not read."""


class Document:
    def __init__(self, source: Source):
        self.source = source
        self.elements: list[Node] = []
        """In document order."""
        self.version = "1.0"
        self.standalone = False
        self.doctype: Doctype | None = None
        self.instructions: list[Mark] = []
        """The processing instructions before and after the root."""
        self.mark_starts: dict[Node | None, list[int]] = {}
        """Where each element's marks start in the source. None stands for the document."""
        self.body = ""
        """For validators: the root, with nothing left to expand, and on its own lines."""
        self._steps: dict[Node, str] = {}

    @property
    def root(self) -> Node:
        return self.elements[0]

    def xpath(self, node: Node) -> str:
        steps = []
        while node.parent:
            if node not in self._steps:
                self._number_children(node.parent)
            steps.append(self._steps[node])
            node = node.parent
        return "/".join(["", node.name, *reversed(steps)])

    def _number_children(self, parent: Node) -> None:
        seen: Counter[str] = Counter()
        for child in parent.children:
            seen[child.name] += 1
            self._steps[child] = f"{child.name}[{seen[child.name]}]"

    def tag_span(self, node: Node) -> Span:
        """The start of an element's tag, or else the reference to the entity that holds it."""
        start = self.source.offset(node.line, node.column)
        found = _TAG_NAME.match(self.source.text, start)
        return self.source.span(start, found.end() if found else start)

    def attribute_span(self, node: Node, name: str) -> Span:
        """An attribute with its value, or else the start of the tag."""
        tag = self.tag_span(node)
        position = tag.end
        while found := _ATTRIBUTE.match(self.source.text, position):
            if found[2] == name:
                return self.source.span(*found.span(1))
            position = found.end()
        return tag

    def mark_span(self, node: Node | None, index: int) -> Span:
        start = self.mark_starts[node][index]
        found = _TAG_NAME.match(self.source.text, start)
        return self.source.span(start, found.end() if found else start)

    def text_span(self, node: Node, offset: int) -> Span:
        """An element's text if that is short, else some of it from `offset` on, else its tag."""
        tag = self.tag_span(node)
        position = tag.end
        while found := _ATTRIBUTE.match(self.source.text, position):
            position = found.end()
        whole = None if node.children else _LEADING_TEXT.match(self.source.text, position)
        if whole and len(whole[1]) <= _SHORT_TEXT:
            return self.source.span(*whole.span(1))
        return self._find_text(node, offset, position) or tag

    def _find_text(self, node: Node, offset: int, start: int) -> Span | None:
        """Positions of texts are not kept, so this looks for the characters around the offset."""
        index = 0
        while index < len(node.children) and offset >= len(node.texts[index]):
            offset -= len(node.texts[index])
            index += 1
        before = node.texts[index][max(offset - _SHORT_TEXT, 0) : offset]
        after = node.texts[index][offset : offset + _SHORT_TEXT // 4]
        before, after = _MAY_BE_ESCAPED.split(before)[-1], _MAY_BE_ESCAPED.split(after)[0]
        last = node
        if index:
            last = node.children[index - 1]
            while last.children:
                last = last.children[-1]
            start = self.tag_span(last).end
        following = bisect_right(self.elements, _position(last), key=_position)
        end = len(self.source.text)
        if following < len(self.elements):
            end = self.tag_span(self.elements[following]).start
        found = self.source.text.find(before + after, start, end)
        if found < 0 or not (before or after):
            return None
        return self.source.span(found + len(before), found + len(before + after))


def _position(node: Node) -> tuple[int, int]:
    return node.line, node.column
