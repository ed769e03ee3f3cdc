"""Finds the variants of one name that are really one type, and gives each type its key."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import NamedTuple

from xaclint.files.source import Span
from xaclint.schema.model import Element
from xaclint.schema.normal import Particle
from xaclint.schema.xsd import particles
from xaclint.schema.xsd.variants import Variant

Place = tuple[str, int]
"""A declaration's leaf, and the number of one of its variants."""


class MergedType(NamedTuple):
    element: Element
    model: Particle
    """Its leaves are the numbers of other merged types, and wildcards."""
    family: int | None
    """The number of the first type that the same declaration offers, if it offers several."""


def merge(
    variants: Mapping[str, list[Variant]], rank: Callable[[Span], tuple[int, int]]
) -> list[MergedType]:
    """One type for each class of equal variants, in the order of declaration."""

    def element(place: Place) -> Element:
        return variants[place[0]][place[1]].element

    def position(place: Place) -> tuple[int, ...]:
        return *rank(element(place).span), place[1]

    classes = [
        sorted(places, key=lambda place: (not element(place).top_level, position(place)))
        for places in _equal_types(variants)
    ]
    classes.sort(key=lambda places: position(places[0]))
    numbers = {place: number for number, places in enumerate(classes) for place in places}
    offered = {
        leaf: particles.choice(str(numbers[leaf, n]) for n in range(len(forms)))
        for leaf, forms in variants.items()
    }
    result = []
    for places in classes:
        leaf, number = places[0]
        first, model, retypable = variants[leaf][number]
        notes = dict.fromkeys(note for place in places for note in element(place).inexact)
        model = particles.substitute(model, lambda leaf: offered.get(leaf, leaf))
        family = numbers[leaf, 0] if retypable else None
        result.append(MergedType(first._replace(inexact=tuple(notes)), model, family))
    return result


def _equal_types(variants: Mapping[str, list[Variant]]) -> list[list[Place]]:
    """Splits the variants that look alike until those in each class have equal children too."""
    alike: dict[Hashable, list[Place]] = defaultdict(list)
    for leaf, forms in variants.items():
        for number, form in enumerate(forms):
            alike[_appearance(form)].append((leaf, number))
    classes = list(alike.values())
    labels = {place: str(n) for n, places in enumerate(classes) for place in places}
    watchers: dict[str, set[Place]] = defaultdict(set)
    for leaf, number in (place for places in classes if len(places) > 1 for place in places):
        for watched in {leaf, *particles.leaves(variants[leaf][number].model)}:
            watchers[watched].add((leaf, number))

    def offered(leaf: str) -> list[str]:
        if leaf not in variants:
            return [leaf]
        return [labels[leaf, number] for number in range(len(variants[leaf]))]

    def signature(place: Place) -> Hashable:
        form = variants[place[0]][place[1]]
        model = particles.substitute(form.model, lambda leaf: particles.choice(offered(leaf)))
        return model, tuple(offered(place[0])) if form.retypable else ()

    doubtful = {n for n, places in enumerate(classes) if len(places) > 1}
    while doubtful:
        moved = []
        for n in sorted(doubtful):
            parts: dict[Hashable, list[Place]] = defaultdict(list)
            for place in classes[n]:
                parts[signature(place)].append(place)
            classes[n], *others = parts.values()
            for places in others:
                labels.update(dict.fromkeys(places, str(len(classes))))
                classes.append(places)
                moved += places
        doubtful = {int(labels[place]) for leaf, _ in moved for place in watchers[leaf]}
    return classes


def _appearance(variant: Variant) -> Hashable:
    element = variant.element
    attributes = frozenset((a.name, *a[2:]) for a in element.attributes)
    switching = element.switches, element.inherited_switches, element.selection
    openness = element.attribute_wildcards, element.admitted
    return element.name, element.text, attributes, variant.retypable, switching, openness


def type_keys(elements: Sequence[Element]) -> list[str]:
    """For each type: its name if no other has that, and else `name.word`, with the word it has.

    A nilled or undeclared element always gets its word, and takes the plain name from no other.
    """
    counts = Counter(each.name for each in elements if not (each.nilled or each.admitted))
    taken = {element.name for element in elements}
    copies: Counter[str] = Counter()
    keys = []
    for element in elements:
        key, base = element.name, f"{element.name}.{element.key}"
        needs_word = counts[element.name] > 1 or element.nilled or element.admitted
        while needs_word and key in taken:
            copies[base] += 1
            key = base if copies[base] == 1 else f"{base}-{copies[base]}"
        taken.add(key)
        keys.append(key)
    return keys
