"""The values in an attack's documents, each changed in all the documents that share it."""

import re
from collections.abc import Collection, Iterator
from itertools import count, islice
from typing import NamedTuple

from xaclint.attack.model import Attack
from xaclint.attack.tree import Instance, Markup
from xaclint.schema.domains import other_values
from xaclint.schema.identities import unprefixed
from xaclint.schema.model import Attribute, Values

_FIRST_NUMBER = re.compile(r"\d+")
_MOST_GUESSES = 10_000


class Cell(NamedTuple):
    """An element's text, or one of its attributes, in one document."""

    instance: Instance
    attribute: Attribute | None = None

    @property
    def value(self) -> str | None:
        if self.attribute is None:
            return self.instance.text
        return self.instance.attributes.get(self.attribute.name, self.attribute.default)

    @property
    def values(self) -> Values:
        holder = self.attribute or self.instance.element.text
        return holder.values if holder else Values()

    @property
    def is_free(self) -> bool:
        """Whether another value would leave the element's type and place alone."""
        if self.attribute is None:
            text = self.instance.element.text
            return bool(text and text.editable)
        is_switch = unprefixed(self.attribute.name) in self.instance.element.switches
        is_pinned = is_switch or self.attribute.name in self.instance.markup.tested
        return self.attribute.settable and not (is_pinned or self.attribute.effect)

    def value_outside(self, used: Collection[str]) -> str | None:
        if self.attribute and self.values.samples:
            return next(iter(other_values(self.attribute, used)), None)
        guesses = islice(_guesses(self.values.samples or ("id1",)), _MOST_GUESSES)
        return next((guess for guess in guesses if guess not in used), None)


def _guesses(samples: tuple[str, ...]) -> Iterator[str]:
    """The samples, and then texts of the same shape. A validator has the last word on those."""
    yield from samples
    last = samples[-1]
    number = _FIRST_NUMBER.search(last)
    for step in count(1):
        if number:
            digits = f"{int(number[0]) + step:0{len(number[0])}}"
            yield last[: number.start()] + digits + last[number.end() :]
        elif len(last) == 1 and "a" <= chr(ord(last) + step) <= "z":
            yield chr(ord(last) + step)
        else:
            yield f"{last}{step}"


def assign(attack: Attack, cell: Cell, new: str) -> Attack:
    """The attack with a new value wherever the cell's element has the old one.

    The imitated step may change that very cell. Its values before and after then stay apart.
    """
    markup, old = cell.instance.markup, cell.value
    if cell.attribute:
        _assign_attribute(attack, markup, cell.attribute, old, new)
        return attack
    for instance in _instances(attack, markup):
        if instance.text == old:
            instance.text = new
    direct = attack.direct
    if direct.operation.verb != "edit" or _subject(attack) is not markup or direct.text != old:
        return attack
    edited = direct._replace(text=new)
    steps = [edited if step.operation == direct.operation else step for step in attack.steps]
    return attack._replace(direct=edited, steps=steps)


def _assign_attribute(
    attack: Attack, markup: Markup, attribute: Attribute, old: str | None, new: str
) -> None:
    changed = attack.direct.attributes
    if changed and _subject(attack) is markup and changed.get(attribute.name, "") == old:
        changed[attribute.name] = new
        for instance in _instances(attack, markup):
            if attribute.name in instance.changed:
                instance.changed[attribute.name] = new
    else:
        markup.attributes[attribute.name] = new


def _subject(attack: Attack) -> Markup:
    return attack.before.line(attack.direct.address)[-1].markup


def _instances(attack: Attack, markup: Markup) -> Iterator[Instance]:
    """The copies of one element from which the attack's documents are made."""
    brought = [update.child for update in (attack.direct, *attack.steps) if update.child]
    for root in (attack.before, *brought):
        for instance, _ in root.walk():
            if instance.markup is markup:
                yield instance
