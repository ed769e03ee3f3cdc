"""Documents as trees, the changes between them, and their text.

Nothing here recurses: a document can be as deep as its schema's longest chain of types.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from typing import NamedTuple

from xaclint.operations.sets import Operation
from xaclint.schema.model import Element

_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;"}
    | {"\r": "&#13;"}
)


class Markup:
    """An element's tag and attributes. Its copies in each document of an attack share them."""

    def __init__(self, tag: str):
        self.tag = tag
        self.attributes: dict[str, str] = {}


class Node:
    def __init__(self, element: Element):
        self.element = element
        self.markup = Markup(element.name)
        self.changed: dict[str, str] = {}
        """Attributes that a `set` has given another value in this copy."""
        self.text = ""
        self.children: list[Node] = []

    @property
    def attributes(self) -> dict[str, str]:
        return {**self.markup.attributes, **self.changed}

    def line(self, path: Sequence[int]) -> "list[Node]":
        """This node and those that the child positions lead through."""
        nodes = [self]
        for position in path:
            nodes.append(nodes[-1].children[position])
        return nodes

    def walk(self) -> "Iterator[tuple[Node, Node | None]]":
        """Each node with its parent, in document order."""
        stack: list[tuple[Node, Node | None]] = [(self, None)]
        while stack:
            node, parent = stack.pop()
            yield node, parent
            stack.extend((child, node) for child in reversed(node.children))


class Change(NamedTuple):
    """One operation at one place."""

    operation: Operation
    path: tuple[int, ...]
    """The child positions that lead from the root to the operation's element."""
    position: int = 0
    """Of the child that is inserted, deleted or replaced."""
    child: Node | None = None
    text: str = ""
    attributes: dict[str, str] | None = None

    def apply(self, root: Node) -> Node:
        """A changed copy, which shares what is not changed."""
        line = [copy(node) for node in root.line(self.path)]
        for node in line:
            node.children = list(node.children)
        for parent, position, child in zip(line, self.path, line[1:], strict=False):
            parent.children[position] = child
        if self.operation.verb == "edit":
            line[-1].text = self.text
        elif self.attributes is not None:
            line[-1].changed = self.attributes
        else:
            end = self.position + (self.operation.verb != "insert")
            line[-1].children[self.position : end] = [self.child] if self.child else []
        return line[0]

    def target(self, root: Node) -> list[tuple[str, int]]:
        """The tags that lead to what changes, each with its number among its namesakes."""
        takes_child = self.operation.verb in ("delete", "replace")
        path = (*self.path, self.position) if takes_child else self.path
        steps = [(root.markup.tag, 1)]
        for parent, position in zip(root.line(path), path, strict=False):
            tags = [child.markup.tag for child in parent.children[: position + 1]]
            steps.append((tags[-1], tags.count(tags[-1])))
        return steps

    def xpath(self, root: Node) -> str:
        (top, _), *steps = self.target(root)
        path = "/".join([f"/{top}", *(f"{tag}[{number}]" for tag, number in steps)])
        return f"{path}/@{next(iter(self.attributes))}" if self.attributes else path


def serialize(root: Node, extra: Mapping[str, str] | None = None) -> str:
    """With no added white space, which would be text. `extra` attributes go on the root."""
    return "".join(piece for _, piece in pieces(root, extra))


def pieces(
    root: Node, extra: Mapping[str, str] | None = None, opened: Collection[Markup] = ()
) -> Iterator[tuple[int, str]]:
    """The text of a document, cut into the lines of an outline, each with its depth.

    The `opened` elements get a line for each tag even when they have no children.
    """
    stack: list[tuple[int, Node | str]] = [(0, root)]
    while stack:
        depth, node = stack.pop()
        if isinstance(node, str):
            yield depth, node
            continue
        attributes = {**(extra or {}), **node.attributes} if node is root else node.attributes
        written = (f' {name}="{value.translate(_ESCAPES)}"' for name, value in attributes.items())
        tag, text = node.markup.tag, node.text.translate(_ESCAPES)
        start = f"<{tag}{''.join(written)}"
        if node.children or node.markup in opened:
            yield depth, f"{start}>{text}"
            stack.append((depth, f"</{tag}>"))
            stack.extend((depth + 1, child) for child in reversed(node.children))
        else:
            yield depth, f"{start}>{text}</{tag}>" if text else f"{start}/>"
