"""Elements that a role may turn from one type into another, in place.

It can set `xsi:type`, set an attribute that an `alternative` tests, or move the element to another
position in its parent's content model by a step on a sibling.

Steps taken under different types could add up to something that no one type shows. Nothing here
proves that, so whatever the types' joint graph admits stays in doubt.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence

from xaclint.analysis.bounds import bounds, upper_bound
from xaclint.analysis.goals import Goals
from xaclint.analysis.relabelling import Relabelling
from xaclint.operations.bits import EMPTY, mask_of, union
from xaclint.operations.grid import Pairs, Vertices
from xaclint.operations.names import Key
from xaclint.operations.positional import declared_lists, positional_children, positional_parents
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import ElementType, TypeGraph
from xaclint.schema.model import Attribute, Element


def joint_doubts(
    relabelling: Relabelling, granted_to: Callable[[ElementType], OperationMask]
) -> dict[Key, Goals]:
    """For each type that can change, the upper bound of all the steps that it may come to take."""
    doubts = {}
    for keys in interchangeable(relabelling):
        types = [relabelling.graph.types[key] for key in sorted(keys)]
        granted = union(map(granted_to, types))
        steps = types[0].table.pairs(granted)
        for each in types:
            own_goals = Goals(each.automaton.pairs, union(each.automaton.groups))
            borrowed = granted & each.valid & ~granted_to(each)
            if steps or borrowed:
                on_children = upper_bound(each.automaton, steps) & own_goals
                doubts[each.key] = on_children | Goals(borrowed=borrowed)
    return doubts


def interchangeable(relabelling: Relabelling) -> list[set[Key]]:
    """Disjoint sets of two or more types that one element can move between."""
    graph = relabelling.graph
    retypable = [each for each in graph.types.values() if _may_retype(relabelling, each)]
    shifted = list(_shifted_children(relabelling))
    if not (retypable or shifted):
        return []
    by_place = not _type_can_decide_tests(relabelling)
    set_of: dict[Key, set[Key]] = {}
    pending = _groups(retypable, by_family=True, by_place=by_place)
    for siblings in shifted:
        pending += _groups(siblings, by_family=False, by_place=by_place)
    while pending:
        keys = pending.pop()
        if keys <= set_of.get(min(keys), set()):
            continue
        # Sets that overlap become one, since an element can go on from one to the other.
        keys = keys.union(*(set_of.get(key, ()) for key in keys))
        set_of.update(dict.fromkeys(keys, keys))
        # A child stays where it is while its parent changes type, and so may change type too.
        children = [graph.types[child] for key in keys for child in graph.children[key]]
        pending += _groups(children, by_family=False, by_place=by_place)
    return [keys for key, keys in sorted(set_of.items()) if key == min(keys)]


def _may_retype(relabelling: Relabelling, element_type: ElementType) -> bool:
    element = element_type.element
    if not element.family:
        return False
    if _may_set(relabelling, element_type, element.switches):
        return True
    switches = [each.name for each in element.attributes if each.effect == "retypes"]
    if element_type.table.sets(switches) & relabelling.granted(element_type):
        return True
    if not element.inherited_switches:
        return False
    graph = relabelling.graph
    ancestors = (graph.types[key] for key in graph.above([element_type.key]))
    return any(_may_set(relabelling, each, element.inherited_switches) for each in ancestors)


def _may_set(
    relabelling: Relabelling, element_type: ElementType, local_names: Sequence[str]
) -> bool:
    """Whether an attribute with one of these names may be set. An undeclared one may be any."""
    if not local_names:
        return False
    names = []
    for attribute in element_type.element.attributes:
        is_named = attribute.name.rpartition(":")[2] in local_names
        if is_named or attribute.undeclared or "*" in local_names:
            names.append(attribute.name)
    return bool(element_type.table.sets(names) & relabelling.granted(element_type))


def _shifted_children(relabelling: Relabelling) -> Iterator[list[ElementType]]:
    """For each parent, the types of the children that a step on a sibling can retype."""
    graph = relabelling.graph
    for parent in positional_parents(graph):
        element_type = graph.types[parent]
        # Its steps under another type need no look: a change of type regroups all its children.
        steps = element_type.pairs_in(relabelling.granted(element_type))
        if not steps:
            continue
        names = positional_children(graph, parent)
        lists = declared_lists(graph, parent)
        shifted = lists.shifted(element_type.grid.rows(steps)) if lists else None
        if shifted is not None:
            names &= shifted
        if names:
            yield [graph.types[child] for child in graph.child_keys(parent, names)]


def misplaced_rebuilds(
    graph: TypeGraph, key: Key, steps: Pairs, marked: Container[Key]
) -> Vertices:
    """The children that hold something denied only at positions where no slot rebuilds them.

    The bounds read names, so they take a child that is rebuilt at one position to be so at all.
    """
    names = positional_children(graph, key)
    lists = declared_lists(graph, key) if names else None
    if lists is None:
        return EMPTY
    lifted = lists.lifted(graph.types[key].grid.rows(steps))
    rebuilt = bounds(lists.automaton, lifted).proved.goals.rebuilds
    children = [child for child in graph.child_keys(key, names) if child in marked]
    holding = mask_of(lists.vertex(graph.types[child].element) for child in children)
    return lists.names(holding) & ~lists.names(holding & rebuilt)


def _type_can_decide_tests(relabelling: Relabelling) -> bool:
    """Whether a change of type may move an element to another place.

    Its other attributes stay as they are written. So a test must be on the attribute that chooses
    the type, or on one that two types of a name read differently.
    """
    places = relabelling.places
    if not places.has_paths:
        return False
    for name in places.base.tables:
        elements = [each.element for each in places.base.types_named(name)]
        tested = [each.attribute for element in elements for each in places.labels.tested(element)]
        for attribute in tested:
            if attribute.effect == "retypes" or any(each.switches for each in elements):
                return True
            if any(_reads_differently(element, attribute) for element in elements):
                return True
    return False


def _reads_differently(element: Element, attribute: Attribute) -> bool:
    for own in element.attributes:
        if own.name == attribute.name:
            return (own.default, own.domain) != (attribute.default, attribute.domain)
    return attribute.default is not None


def _groups(types: Iterable[ElementType], *, by_family: bool, by_place: bool) -> list[set[Key]]:
    """The types of one name, and also of one family or place if asked, where there are several."""
    groups: dict[object, set[Key]] = {}
    for each in types:
        family = each.element.family if by_family else None
        groups.setdefault((each.place if by_place else each.name, family), set()).add(each.key)
    return [keys for keys in groups.values() if len(keys) > 1]
