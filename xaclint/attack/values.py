"""Text and attribute values for example documents, with unique IDs and a target for each IDREF."""

from collections.abc import Sequence
from typing import NamedTuple

from xaclint.attack.tree import Change, Markup, Node
from xaclint.schema.model import Attribute, Text, Values

_ANY_NAMES = ("old", "new")


class _Life(NamedTuple):
    node: Node
    documents: int
    """The mask of the documents that hold the element."""


def first_text(text: Text, *, for_edit: bool = False) -> str:
    samples = _samples(text.values)
    return "" if for_edit and len(samples) == 1 else samples[0]


def second_text(text: Text) -> str:
    return _samples(text.values)[:2][-1]


def _samples(values: Values) -> Sequence[str]:
    return values.samples or _ANY_NAMES


def fill_attributes(documents: Sequence[Node], change: Change, subject: Node) -> bool:
    """Gives values to the required attributes, and to the one that `change` sets on `subject`.

    Tells whether every ID is unique and every IDREF has found a target.
    """
    filler = _Filler(documents)
    if change.attributes is not None:
        filler.unstable = (subject.markup, change.operation.name)
    for life in filler.lives.values():
        for attribute in life.node.element.attributes:
            if attribute.required and attribute.name not in life.node.markup.attributes:
                life.node.markup.attributes[attribute.name] = filler.value(life, attribute, None)
    if change.attributes is not None and not change.attributes:
        name = change.operation.name
        attribute = next(a for a in subject.element.attributes if a.name == name)
        old = subject.markup.attributes.get(name, attribute.default)
        change.attributes[name] = filler.value(filler.lives[subject.markup], attribute, old)
    return filler.complete


class _Filler:
    def __init__(self, documents: Sequence[Node]):
        self.lives: dict[Markup, _Life] = {}
        self.repeated: set[Markup] = set()
        """Some routes across slots need two identical children at once."""
        for number, root in enumerate(documents):
            for node, _ in root.walk():
                seen = self.lives.get(node.markup, _Life(node, 0))
                if seen.documents >> number:
                    self.repeated.add(node.markup)
                self.lives[node.markup] = _Life(seen.node, seen.documents | 1 << number)
        self.bearers = [
            (life, attribute.name, attribute)
            for life in self.lives.values()
            for attribute in life.node.element.attributes
            if attribute.values.kind == "id" and life.node.markup not in self.repeated
        ]
        self.unstable: tuple[Markup, str] | None = None
        """The attribute that the attack changes, to which nothing may refer."""
        self.complete = True
        self._ids: set[str] = set()

    def value(self, life: _Life, attribute: Attribute, other_than: str | None) -> str:
        if attribute.fixed and attribute.default is not None:
            return attribute.default
        if attribute.values.kind == "id":
            self.complete &= life.node.markup not in self.repeated
            return self._new_id(attribute)
        if attribute.values.kind == "idref":
            return self._reference(life, attribute, other_than)
        samples = _samples(attribute.values)
        if attribute.name.partition(":")[0] == "xmlns" and not attribute.values.samples:
            samples = [f"urn:example:{sample}" for sample in samples]
        if not attribute.required:
            samples = samples[::-1]
        return next((sample for sample in samples if sample != other_than), samples[0])

    def _new_id(self, attribute: Attribute) -> str:
        unused = (sample for sample in attribute.values.samples if sample not in self._ids)
        value = next(unused, f"id{len(self._ids) + 1}")
        self._ids.add(value)
        return value

    def _reference(self, life: _Life, attribute: Attribute, other_than: str | None) -> str:
        """The ID of an element that is in every document that this one is in."""
        for bearer, name, declaration in self.bearers:
            markup = bearer.node.markup
            if life.documents & ~bearer.documents or (markup, name) == self.unstable:
                continue
            if name not in markup.attributes:
                markup.attributes[name] = self._new_id(declaration)
            if markup.attributes[name] != other_than:
                return markup.attributes[name]
        if other_than and attribute.declared == "IDREFS":
            return f"{other_than} {other_than}"
        self.complete = False
        return self._new_id(attribute)
