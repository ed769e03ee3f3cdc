"""Elements that a role may turn from one type into another, in place.

Steps taken under different types could add up to something that no one type shows. Nothing here
proves that, so whatever the types' joint graph admits stays in doubt.
"""

from xaclint.analysis import graph
from xaclint.analysis.bounds import Doubt
from xaclint.operations.bits import union
from xaclint.operations.sets import Operations
from xaclint.operations.space import ElementType, Space


def interchangeable(space: Space, allowed: Operations) -> list[set[str]]:
    """Sets of two or more types that one element can move between."""
    families: dict[str, set[str]] = {}
    for key, element_type in space.types.items():
        if element_type.element.family and _may_retype(element_type, allowed):
            families.setdefault(element_type.element.family, set()).add(key)
    sets: dict[str, set[str]] = {}
    pending = [family for family in families.values() if len(family) > 1]
    while pending:
        keys = pending.pop()
        if keys <= sets.get(min(keys), set()):
            continue
        keys = keys.union(*(sets.get(key, ()) for key in keys))
        sets.update(dict.fromkeys(keys, keys))
        # A child's type follows its parent's.
        children: dict[str, set[str]] = {}
        for child in set().union(*(space.types[key].children for key in keys)):
            children.setdefault(space.grammar.names[child], set()).add(child)
        pending.extend(same_name for same_name in children.values() if len(same_name) > 1)
    return [keys for key, keys in sorted(sets.items()) if key == min(keys)]


def joint_doubts(space: Space, allowed: Operations) -> dict[str, Doubt]:
    doubts = {}
    for keys in interchangeable(space, allowed):
        types = [space.types[key] for key in sorted(keys)]
        table = types[0].table
        steps = allowed.get(table.name, 0) & union(t.automaton.pairs for t in types)
        if steps:
            reach = graph.closure(table.grid.rows(steps))
            pairs, cycling = table.grid.pack(reach), graph.on_cycles(reach)
            for each in types:
                children = union(each.automaton.groups)
                doubts[each.element.key] = Doubt(pairs & each.automaton.pairs, cycling & children)
    return doubts


def _may_retype(element_type: ElementType, allowed: Operations) -> bool:
    element, table, *_ = element_type
    switches = table.sets(a.name for a in element.attributes if a.effect == "retypes")
    return bool(switches & allowed.get(table.name, 0))
