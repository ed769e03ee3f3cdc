"""Valid operations and bypasses, straight from their definitions.

Operations are their spellings, such as `insert b in a`. `roots` is a list of names, or None
when any element may be the root.
"""

from collections import defaultdict
from itertools import permutations
from typing import NamedTuple

from tests.oracle.documents import attribute_values, child_lists, small_documents

BUDGET = 1000  # documents for each element


class Move(NamedTuple):
    """One step of this operation turns any source document into any target document."""

    operation: str
    sources: list
    targets: list


class Space(NamedTuple):
    """Valid documents, and every single step between them, by their places in the list."""

    documents: list
    moves: list


def valid_operations(dtd, roots=None):
    found = set()
    for name, lists in child_lists(dtd, roots).items():
        found |= child_operations(name, lists)
        if dtd[name].holds_text:
            found.add(f"edit {name}")
        for attribute in dtd[name].attributes:
            if len(attribute_values(attribute)) > 1:
                found.add(f"set {attribute.name} in {name}")
    return sorted(found)


def child_operations(parent, lists):
    valid = set(lists)
    children = {child for names in lists for child in names}
    inserts, replaces = set(), set()
    for names in lists:
        for i, child in enumerate(names):
            head, tail = names[:i], names[i + 1 :]
            if head + tail in valid:
                inserts.add(child)
            replaces.update((child, new) for new in children if (*head, new, *tail) in valid)
    return {f"{verb} {child} in {parent}" for child in inserts for verb in ("insert", "delete")} | {
        f"replace {old} with {new} in {parent}" for old, new in replaces if old != new
    }


def document_space(dtd, roots=None, budget=BUDGET):
    """The small documents of a DTD, to be searched under any number of policies.

    Each element that can occur serves as a root here. Steps inside an element are valid whatever
    surrounds it, so what they imitate there they imitate in a document from the real root too.
    """
    documents = [d for found in small_documents(dtd, roots, budget).values() for d in found]
    return Space(documents, [*_child_moves(documents), *_value_moves(documents)])


def _child_moves(documents):
    """Steps between documents that are the same once one element is cut out."""
    places = {document: place for place, document in enumerate(documents)}
    alike = defaultdict(lambda: defaultdict(list))
    for place, document in enumerate(documents):
        for rest, path, parent, child in _without_a_child(document):
            alike[rest, path, parent][child].append(place)
    for (rest, _, parent), holders in alike.items():
        if rest in places:
            for child, holding in holders.items():
                yield Move(f"insert {child} in {parent}", [places[rest]], holding)
                yield Move(f"delete {child} in {parent}", holding, [places[rest]])
        for old, new in permutations(holders, 2):
            yield Move(f"replace {old} with {new} in {parent}", holders[old], holders[new])


def _without_a_child(node):
    """Each way to cut out one element: what is left, where it was, its parent's name, its own."""
    name, text, attributes, children = node
    for i, child in enumerate(children):
        head, tail = children[:i], children[i + 1 :]
        yield (name, text, attributes, head + tail), (i,), name, child.name
        for rest, path, parent, cut in _without_a_child(child):
            yield (name, text, attributes, (*head, rest, *tail)), (i, *path), parent, cut


def _value_moves(documents):
    """Steps between documents that are the same once one text or one attribute is blanked."""
    alike = defaultdict(list)
    for place, document in enumerate(documents):
        for rest, operation in _without_a_value(document):
            alike[rest, operation].append(place)
    for (_, operation), places in alike.items():
        for source, target in permutations(places, 2):
            yield Move(operation, [source], [target])


def _without_a_value(node):
    name, text, attributes, children = node
    yield (name, None, attributes, children), f"edit {name}"
    for i, (attribute, _) in enumerate(attributes):
        blanked = (*attributes[:i], None, *attributes[i + 1 :])
        yield (name, text, blanked, children), f"set {attribute} in {name}"
    for i, child in enumerate(children):
        for rest, operation in _without_a_value(child):
            yield (name, text, attributes, (*children[:i], rest, *children[i + 1 :])), operation


def imitable(space, allowed):
    """The operations that are allowed, or whose result allowed steps give on some document.

    Each one is certain. One that needs larger documents than the space has is left out.
    """
    found = set(allowed)
    steps = [(move.sources, move.targets) for move in space.moves if move.operation in found]
    reach = reachable(len(space.documents), steps)
    for operation, sources, targets in space.moves:
        if operation not in found:
            results = sum(1 << target for target in targets)
            if any(reach[source] & results for source in sources):
                found.add(operation)
    return found


def reachable(count, steps):
    """For each of `count` documents, those that the steps lead to, as a set of bits.

    Each of `steps` is a pair of lists, and leads from any source to any target.
    """
    reach = [1 << place for place in range(count)]
    while True:
        earlier = reach.copy()
        for sources, targets in steps:
            onward = 0
            for target in targets:
                onward |= reach[target]
            for source in sources:
                reach[source] |= onward
        if reach == earlier:
            return reach


def marked(marks, mark):
    """The operations that a policy marks `allow`, `deny` or `unset`."""
    return {operation for operation in marks if marks[operation] == mark}


def bypassed(space, marks):
    return imitable(space, marked(marks, "allow")) & marked(marks, "deny")
