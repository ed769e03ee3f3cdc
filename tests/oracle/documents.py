"""Enumerates a DTD's valid child lists and small valid documents."""

from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from tests.oracle.dtd import child_model, enumeration, names_in

# A model with this many lists is so loose that longer ones show nothing new. That holds for
# models of the generator's size, and test_model.py checks it by an unbounded method.
ENOUGH_LISTS = 400
LARGEST_SIZE = 8


class Node(NamedTuple):
    name: str
    text: str  # the element's own text nodes, joined
    attributes: tuple  # (name, value after defaulting, or None when absent)
    children: tuple


@lru_cache(maxsize=20_000)
def lists_of_length(particle, length, usable):
    """The lists of exactly this length that the particle matches, over the usable names."""
    if length == 0 and particle.suffix in ("?", "*"):
        return frozenset({()})
    once = particle._replace(suffix="")
    if length > 0 and particle.suffix in ("*", "+"):
        return _joined(once, particle._replace(suffix="*"), range(1, length + 1), length, usable)
    if particle.name:
        return frozenset({(particle.name,)} if length == 1 and particle.name in usable else ())
    if particle.joint == "|":
        return frozenset().union(*(lists_of_length(p, length, usable) for p in particle.parts))
    if not particle.parts:
        return frozenset({()} if length == 0 else ())
    rest = once._replace(parts=particle.parts[1:])
    return _joined(particle.parts[0], rest, range(length + 1), length, usable)


def _joined(first, rest, cuts, length, usable):
    return frozenset(
        head + tail
        for cut in cuts
        for head in lists_of_length(first, cut, usable)
        for tail in lists_of_length(rest, length - cut, usable)
    )


def _lists_by_length(model, usable):
    names = names_in(model)
    usable = frozenset(names).intersection(usable)
    for length in range(2 * len(names) + 4):
        yield sorted(lists_of_length(model, length, usable))


def attribute_values(attribute):
    """Values that the attribute can have after defaulting: two if it has that many."""
    if attribute.mode == "#FIXED":
        return [attribute.default]
    absent = [None] if attribute.mode == "#IMPLIED" else []
    return (absent + (enumeration(attribute) or ["u", "v"]))[:2]


def plain_instances(dtd):
    """One small valid instance of each element that has a finite one."""
    plain = {}
    while fresh := {
        name: node
        for name in dtd
        if name not in plain and (node := _plain_instance(dtd, name, plain))
    }:
        plain |= fresh
    return plain


def _plain_instance(dtd, name, plain):
    for lists in _lists_by_length(child_model(dtd, name), plain):
        if lists:
            attributes = tuple((a.name, attribute_values(a)[0]) for a in dtd[name].attributes)
            return Node(name, "", attributes, tuple(plain[child] for child in lists[0]))
    return None


def child_lists(dtd, roots=None):
    """The valid child lists, shortest first, of each element that can occur."""
    finite = plain_instances(dtd)
    found = {}
    waiting = [name for name in roots or dtd if name in finite]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found[name] = _enough_lists(child_model(dtd, name), finite)
            waiting += {child for children in found[name] for child in children}
    return {name: found[name] for name in dtd if name in found}


def _enough_lists(model, usable):
    found = []
    for lists in _lists_by_length(model, usable):
        found += lists
        if len(found) >= ENOUGH_LISTS:
            break
    return found


def small_documents(dtd, roots, budget):
    """For each element that can occur, its instances up to the largest size within the budget.

    An instance departs from the plain one along a single path. Each element on that path has
    any valid child list, which costs one and one more for each child beyond the fewest. The
    path may end in a changed text or attribute, which is free. Size 1 is always included, and
    so are the first child lists with plain children, lest one rich child crowd out long lists.
    """
    plain = plain_instances(dtd)
    lists = child_lists(dtd, roots)

    def instances(name, size):
        yield plain[name]
        yield from _changed_values(dtd[name], plain[name])
        for names in lists[name]:
            spare = size - 1 - (len(names) - len(lists[name][0]))
            if spare < 0:
                return
            children = tuple(plain[child] for child in names)
            if children != plain[name].children:
                yield plain[name]._replace(children=children)
            for i, child in enumerate(names):
                for other in islice(instances(child, spare), 1, None):
                    yield plain[name]._replace(children=(*children[:i], other, *children[i + 1 :]))

    def within_budget(name):
        found = list(instances(name, 1))
        for size in range(2, LARGEST_SIZE + 1):
            larger = list(islice(instances(name, size), budget + 1))
            if len(larger) > budget:
                break
            found = larger
        flat = (
            plain[name]._replace(children=tuple(plain[child] for child in names))
            for names in lists[name][: budget // 4]
        )
        return list(dict.fromkeys([*found, *flat]))

    return {name: within_budget(name) for name in lists}


def _changed_values(element, node):
    if element.holds_text:
        yield node._replace(text="text")
    for i, attribute in enumerate(element.attributes):
        for value in attribute_values(attribute)[1:]:
            changed = (*node.attributes[:i], (attribute.name, value), *node.attributes[i + 1 :])
            yield node._replace(attributes=changed)
