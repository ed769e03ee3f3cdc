"""Every single step between the documents of a list."""

from collections import defaultdict
from itertools import permutations
from typing import NamedTuple

from tests.oracle.paths.xpath import Tag


class Move(NamedTuple):
    """One step of this operation turns any source document into any target document.

    Both map a document's number to the subtree concerned: the child that goes or comes, or None
    if there is none, and for an `edit` or a `set` the element itself.
    """

    operation: str
    lineage: tuple  # of the element whose children, text or attributes change, before the step
    sources: dict
    targets: dict
    around: tuple = ((), ())  # the children before and after the one that goes or comes


def moves_between(documents):
    return list(_moves((), {document: number for number, document in enumerate(documents)}))


def _moves(above, variants):
    """Steps at or below one spot, between documents that are the same everywhere else.

    `variants` maps each element that stands in that spot to the number of its document.
    """
    yield from _value_moves(above, variants)
    holes = defaultdict(dict)
    for (name, text, attributes, children), number in variants.items():
        for i, child in enumerate(children):
            holes[name, text, attributes, children[:i], children[i + 1 :]][child] = number
    for (name, text, attributes, head, tail), inner_variants in holes.items():
        lineage = (*above, Tag(name, attributes))
        around = (head, tail)
        holders = defaultdict(dict)
        for child, number in inner_variants.items():
            holders[child.name][number] = child
        without = variants.get((name, text, attributes, head + tail))
        if without is not None:
            for child, holding in holders.items():
                yield Move(f"insert {child} in {name}", lineage, {without: None}, holding, around)
                yield Move(f"delete {child} in {name}", lineage, holding, {without: None}, around)
        for old, new in permutations(holders, 2):
            operation = f"replace {old} with {new} in {name}"
            yield Move(operation, lineage, holders[old], holders[new], around)
        if len(inner_variants) > len(holders):
            yield from _moves(lineage, inner_variants)


def _value_moves(above, variants):
    """Steps between elements that are the same but for their text, or but for one attribute."""
    alike = defaultdict(list)
    for node, number in variants.items():
        name, text, attributes, children = node
        alike[f"edit {name}", attributes, children].append((number, node))
        for i, (attribute, _) in enumerate(attributes):
            others = attributes[:i] + attributes[i + 1 :]
            alike[f"set {attribute} in {name}", text, others, children].append((number, node))
    for (operation, *_), group in alike.items():
        for (source, old), (target, new) in permutations(group, 2):
            lineage = (*above, Tag(old.name, old.attributes))
            yield Move(operation, lineage, {source: old}, {target: new})
