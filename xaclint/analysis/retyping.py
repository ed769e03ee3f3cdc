"""Elements that a role may turn from one type into another, in place.

Steps taken under different types could add up to something that no one type shows. Nothing here
proves that, so whatever the types' joint graph admits stays in doubt.
"""

from collections.abc import Iterator

from xaclint.analysis.bounds import upper_bound
from xaclint.analysis.goals import Goals
from xaclint.operations.bits import EMPTY, union
from xaclint.operations.names import ElementName, Key
from xaclint.operations.sets import Operations
from xaclint.operations.type_graph import ElementType, TypeGraph


def joint_doubts(graph: TypeGraph, allowed: Operations) -> dict[Key, Goals]:
    """For each type that can change, the upper bound of all the steps that it may come to take."""
    doubts = {}
    for keys in interchangeable(graph, allowed):
        types = [graph.types[key] for key in sorted(keys)]
        steps = union(each.pairs_among(allowed) for each in types)
        if not steps:
            continue
        for each in types:
            own_goals = Goals(each.automaton.pairs, union(each.automaton.groups))
            doubts[each.key] = upper_bound(each.automaton, steps) & own_goals
    return doubts


def interchangeable(graph: TypeGraph, allowed: Operations) -> list[set[Key]]:
    """Disjoint sets of two or more types that one element can move between."""
    set_of: dict[Key, set[Key]] = {}
    pending = _families(graph, allowed)
    while pending:
        keys = pending.pop()
        if keys <= set_of.get(min(keys), set()):
            continue
        # Sets that overlap become one, since an element can go on from one to the other.
        keys = keys.union(*(set_of.get(key, ()) for key in keys))
        set_of.update(dict.fromkeys(keys, keys))
        # A child stays where it is while its parent changes type, and so may change type too.
        pending.extend(_children_of_one_name(graph, keys))
    return [keys for key, keys in sorted(set_of.items()) if key == min(keys)]


def _families(graph: TypeGraph, allowed: Operations) -> list[set[Key]]:
    """The types between which an allowed `set` moves an element directly."""
    families: dict[str, set[Key]] = {}
    for key, element_type in graph.types.items():
        family = element_type.element.family
        if family and _may_retype(element_type, allowed):
            families.setdefault(family, set()).add(key)
    return [keys for keys in families.values() if len(keys) > 1]


def _may_retype(element_type: ElementType, allowed: Operations) -> bool:
    attributes = element_type.element.attributes
    switches = element_type.table.sets([a.name for a in attributes if a.effect == "retypes"])
    return bool(switches & allowed.get(element_type.place, EMPTY))


def _children_of_one_name(graph: TypeGraph, parents: set[Key]) -> Iterator[set[Key]]:
    by_name: dict[ElementName, set[Key]] = {}
    for parent in parents:
        for child in graph.children[parent]:
            by_name.setdefault(graph.names[child], set()).add(child)
    return (keys for keys in by_name.values() if len(keys) > 1)
