"""Documents as trees, the updates between them, and their text.

Nothing here recurses: a document can be as deep as its schema's longest chain of types.
"""

from collections import ChainMap
from collections.abc import Collection, Iterator, Mapping, MutableMapping, Sequence
from copy import copy
from typing import NamedTuple

from xaclint.operations.names import TOP
from xaclint.operations.operation import Operation, Step
from xaclint.operations.type_graph import ElementType
from xaclint.policy.labels import Setting
from xaclint.schema.model import Element

_ESCAPES = str.maketrans(
    {
        "&": "&amp;",
        "<": "&lt;",
        ">": "&gt;",
        '"': "&quot;",
        "\t": "&#9;",
        "\n": "&#10;",
        "\r": "&#13;",
    }
)


class Markup:
    """An element's tag and attributes. Its copies in each document of an attack share them."""

    def __init__(self, tag: str):
        self.tag = tag
        self.attributes: dict[str, str] = {}
        self.tested: set[str] = set()
        """The attributes that decide the element's place, and so must stay as they are given."""
        self.setting: Setting | None = None
        """What those attributes must be, where the element's type leaves that open."""
        self.qualified: dict[str, str] = {}
        """How attributes are written, where that is not how a policy spells them."""


class Instance:
    """One element of an example document."""

    def __init__(self, element_type: ElementType):
        self.type = element_type
        self.markup = Markup(element_type.name)
        self.changed: MutableMapping[str, str | None] = {}
        """Attributes that a `set` has changed in this copy, or with None, removed."""
        self.text = ""
        self.children: list[Instance] = []

    @property
    def element(self) -> Element:
        return self.type.element

    @property
    def is_top(self) -> bool:
        """Whether it stands for a file, whose one child is the root. With none there is no file."""
        return self.type.name == TOP

    @property
    def attributes(self) -> dict[str, str]:
        """The attributes as they are written."""
        written = {}
        for name, value in {**self.markup.attributes, **self.changed}.items():
            if value is not None:
                written[self.markup.qualified.get(name, name)] = value
        return written

    def line(self, positions: Sequence[int]) -> "list[Instance]":
        """This element and those that the child positions lead through."""
        line = [self]
        for position in positions:
            line.append(line[-1].children[position])
        return line

    def walk(self) -> "Iterator[tuple[Instance, Instance | None]]":
        """Each element with its parent, in document order."""
        stack: list[tuple[Instance, Instance | None]] = [(self, None)]
        while stack:
            instance, parent = stack.pop()
            yield instance, parent
            stack.extend((child, instance) for child in reversed(instance.children))


class Update(NamedTuple):
    """One step, made on one element of a document."""

    step: Step
    address: tuple[int, ...]
    """The child positions that lead from the root to the step's element."""
    position: int = 0
    """The position of the child that is inserted, deleted or replaced."""
    child: Instance | None = None
    text: str = ""
    attributes: dict[str, str | None] | None = None
    """For a `set`, the one attribute with its new value. Empty while that is still to be chosen."""

    @property
    def operation(self) -> Operation:
        return self.step.operation

    def apply(self, root: Instance) -> Instance:
        """A changed copy of the document, which shares what is not changed."""
        line = [copy(instance) for instance in root.line(self.address)]
        for instance in line:
            instance.children = list(instance.children)
        for parent, position, child in zip(line, self.address, line[1:], strict=False):
            parent.children[position] = child
        self._change(line[-1])
        return line[0]

    def _change(self, subject: Instance) -> None:
        verb = self.operation.verb
        if verb == "edit":
            subject.text = self.text
        if self.attributes is not None:
            # The value may be chosen after this copy is made, so the mapping is shared.
            subject.changed = ChainMap(self.attributes, subject.changed)
        if verb in ("delete", "replace"):
            del subject.children[self.position]
        if self.child:
            subject.children.insert(self.position, self.child)

    def target(self, root: Instance) -> list[tuple[str, int]]:
        """The tags that lead to what changes, each with its number among its namesakes."""
        address = self.address
        if self.operation.verb in ("delete", "replace"):
            address = (*address, self.position)
        target = [] if root.is_top else [(root.markup.tag, 1)]
        for parent, position in zip(root.line(address), address, strict=False):
            tags = [child.markup.tag for child in parent.children[: position + 1]]
            target.append((tags[-1], tags.count(tags[-1])))
        return target

    def xpath(self, root: Instance) -> str:
        target = self.target(root)
        if not target:
            return TOP
        parts = [f"/{target[0][0]}"]
        parts += [f"{tag}[{number}]" for tag, number in target[1:]]
        if self.operation.verb == "set":
            parts.append(f"@{self.written_attribute(root)}")
        return "/".join(parts)

    def written_attribute(self, root: Instance) -> str:
        """The name of the attribute that a `set` changes, as the document writes it."""
        name = self.operation.name
        return root.line(self.address)[-1].markup.qualified.get(name, name)


def serialize(root: Instance, extra: Mapping[str, str] | None = None) -> str:
    """A document's text, with no added white space. `extra` attributes go on the root."""
    return "".join(piece for _, piece in pieces(root, extra))


def pieces(
    root: Instance, extra: Mapping[str, str] | None = None, opened: Collection[Markup] = ()
) -> Iterator[tuple[int, str]]:
    """The text of a document, cut into the lines of an outline, each with its depth.

    The `opened` elements get a line for each tag even when they have no children.
    """
    if root.is_top:
        if not root.children:
            return
        (root,) = root.children
    # The stack holds elements that are yet to be written, and end tags.
    stack: list[tuple[int, Instance | str]] = [(0, root)]
    while stack:
        depth, item = stack.pop()
        if isinstance(item, str):
            yield depth, item
            continue
        attributes = item.attributes
        if extra and item is root:
            attributes = {**extra, **attributes}
        tag = item.markup.tag
        start = f"<{tag}{_written(attributes)}"
        text = item.text.translate(_ESCAPES)
        if item.children or item.markup in opened:
            yield depth, f"{start}>{text}"
            stack.append((depth, f"</{tag}>"))
            stack.extend((depth + 1, child) for child in reversed(item.children))
        elif text:
            yield depth, f"{start}>{text}</{tag}>"
        else:
            yield depth, f"{start}/>"


def _written(attributes: Mapping[str, str]) -> str:
    return "".join(f' {name}="{value.translate(_ESCAPES)}"' for name, value in attributes.items())
