"""Text and attribute values for example documents, with unique IDs and a target for each IDREF."""

from collections.abc import Sequence
from typing import NamedTuple

from xaclint.attack.tree import Instance, Markup, Update
from xaclint.schema.model import Attribute, Text, Values

_ANY_NAMES = ("old", "new")


class _Life(NamedTuple):
    """One element, and the numbers of the documents of an attack that hold it."""

    instance: Instance
    documents: set[int]


def first_text(text: Text, *, for_edit: bool = False) -> str:
    samples = _samples(text.values)
    # With one sample, the edit goes from nothing to that.
    if for_edit and len(samples) == 1:
        return ""
    return samples[0]


def second_text(text: Text) -> str:
    samples = _samples(text.values)
    return samples[min(1, len(samples) - 1)]


def _samples(values: Values) -> Sequence[str]:
    return values.samples or _ANY_NAMES


def fill_attributes(documents: Sequence[Instance], direct: Update, subject: Instance) -> bool:
    """Gives values to the required attributes, and to the one that `direct` sets on `subject`.

    Tells whether every ID is unique and every IDREF has found a target.
    """
    filler = _Filler(documents)
    name = direct.operation.name
    if direct.attributes is not None:
        filler.unstable = (subject.markup, name)
    filler.fill_required()
    # The new value is still to be chosen, unless it names a type.
    if direct.attributes == {}:
        attribute = next(each for each in subject.element.attributes if each.name == name)
        old = subject.markup.attributes.get(name, attribute.default)
        direct.attributes[name] = filler.value(filler.lives[subject.markup], attribute, old)
    return filler.ids_hold


class _Filler:
    def __init__(self, documents: Sequence[Instance]):
        self.ids_hold = True
        self.unstable: tuple[Markup, str] | None = None
        """The attribute that the attack changes, to which nothing may refer."""
        self.lives: dict[Markup, _Life] = {}
        self._repeated: set[Markup] = set()
        """Some routes across slots need two identical children at once."""
        self._ids: set[str] = set()
        for number, root in enumerate(documents):
            for instance, _ in root.walk():
                life = self.lives.setdefault(instance.markup, _Life(instance, set()))
                if number in life.documents:
                    self._repeated.add(instance.markup)
                life.documents.add(number)

    def fill_required(self) -> None:
        for markup, life in self.lives.items():
            for attribute, value in life.instance.element.selection or ():
                markup.attributes.setdefault(attribute.name, value)
            for attribute in life.instance.element.attributes:
                if attribute.required and attribute.name not in markup.attributes:
                    markup.attributes[attribute.name] = self.value(life, attribute, None)

    def value(self, life: _Life, attribute: Attribute, other_than: str | None) -> str:
        if attribute.fixed and attribute.default is not None:
            return attribute.default
        if attribute.values.kind == "id":
            if life.instance.markup in self._repeated:
                self.ids_hold = False
            return self._new_id(attribute)
        if attribute.values.kind == "idref":
            return self._reference(life, attribute, other_than)
        samples = _samples(attribute.values)
        if attribute.name.partition(":")[0] == "xmlns" and not attribute.values.samples:
            samples = [f"urn:example:{sample}" for sample in samples]
        # An optional attribute gets a value only when it is set, so "new" reads better than "old".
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
        for markup, bearer in self.lives.items():
            if markup in self._repeated or not life.documents <= bearer.documents:
                continue
            for candidate in bearer.instance.element.attributes:
                if candidate.values.kind != "id" or (markup, candidate.name) == self.unstable:
                    continue
                if candidate.name in markup.tested:
                    continue
                if candidate.name not in markup.attributes:
                    markup.attributes[candidate.name] = self._new_id(candidate)
                if markup.attributes[candidate.name] != other_than:
                    return markup.attributes[candidate.name]
        if other_than and attribute.declared == "IDREFS":
            return f"{other_than} {other_than}"
        self.ids_hold = False
        return self._new_id(attribute)
