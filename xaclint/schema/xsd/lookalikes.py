"""Folds derived types that differ only in name, so that `xsi:type` does not multiply a schema."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from xaclint.schema.model import Element
from xaclint.schema.normal import Particle
from xaclint.schema.xsd.derivation import Component


class Lookalikes(NamedTuple):
    kind: Component
    """The type that stands for them all."""
    names: tuple[str, ...]
    """The expanded name of each, its own first."""


def looks(element: Element, model: Particle) -> Hashable:
    """All that a type lets an element hold. Where its parts were declared is left out."""
    attributes = frozenset(each._replace(span=element.span) for each in element.attributes)
    return element._replace(key="", attributes=()), attributes, model


def fold(types: Iterable[tuple[Component, Hashable]]) -> list[Lookalikes]:
    """At most two types for each look, in their order. The second stands for all further ones.

    Types of one look admit the same content, so no document and no step is lost. Keeping two
    leaves a change from one of them to another in the model.
    """
    seen: set[Hashable] = set()
    seconds: dict[Hashable, list[str]] = {}
    kept = []
    for kind, look in types:
        if look in seconds:
            seconds[look].append(kind.name)
            continue
        names = [kind.name]
        kept.append((kind, names))
        if look in seen:
            seconds[look] = names
        seen.add(look)
    return [Lookalikes(kind, tuple(names)) for kind, names in kept]
