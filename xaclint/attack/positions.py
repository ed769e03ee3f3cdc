"""Child lists for a parent in which a child's position decides its type."""

from collections.abc import Mapping, Sequence
from itertools import islice, product
from typing import NamedTuple

from xaclint.attack.sizes import Child, Sizes, smallest_runs
from xaclint.operations.bits import members, only
from xaclint.operations.grid import NO_CHILD, Vertex
from xaclint.operations.names import Key
from xaclint.operations.positional import DeclaredLists, declared_lists, positional_children
from xaclint.operations.slots import Group, State
from xaclint.schema.model import Element

_MOST_TRIES = 64


class TypedHole(NamedTuple):
    runs: list[list[Child]]
    """The children before the hole, and those after it."""
    fillings: Mapping[Vertex, Key]
    """The type that each child has in the hole."""


def typed_hole(
    sizes: Sizes, parent: Key, vertices: Sequence[Vertex], wanted: Key | None
) -> TypedHole | None:
    """A hole for these children, in which the one named like `wanted` has that type.

    None if names alone decide the types in this parent, or if no such hole is found.
    """
    graph = sizes.graph
    if not positional_children(graph, parent):
        return None
    lists = declared_lists(graph, parent)
    if lists is None:
        return None
    cheapest: dict[Vertex, Child] = {}
    for child in sizes.cheapest_first(parent):
        cheapest.setdefault(lists.vertex(graph.types[child.key].element), child)
    siblings: dict[Group, Child] = {}
    for declaration, child in cheapest.items():
        siblings.setdefault(lists.automaton.group_of[declaration], child)

    def candidates(vertex: Vertex) -> list[Key]:
        if wanted and graph.vertex(parent, wanted) == vertex:
            return [wanted]
        return [child.key for each, child in cheapest.items() if lists.named[each] == vertex]

    named = [vertex for vertex in vertices if vertex != NO_CHILD]
    no_child = [vertex for vertex in vertices if vertex == NO_CHILD]
    children = [graph.types[child].element for child in graph.children[parent]]
    elements = {lists.vertex(element): element for element in children}
    found = []
    for keys in islice(product(*map(candidates, named)), _MOST_TRIES):
        hole = (*no_child, *(lists.vertex(graph.types[key].element) for key in keys))

        def may_open(state: State, hole: Sequence[Vertex] = hole) -> bool:
            return not any(_is_outranked(lists, elements, state, each) for each in hole)

        if runs := smallest_runs(lists.automaton, siblings, (hole,), may_open):
            found.append(TypedHole(runs, dict(zip(named, keys, strict=True))))
    return min(found, key=lambda each: sum(map(len, each.runs)), default=None)


def _is_outranked(
    lists: DeclaredLists, elements: Mapping[Vertex, Element], state: State, declaration: Vertex
) -> bool:
    """Whether a validator would give the child a local declaration here, instead of a wildcard."""
    if declaration == NO_CHILD or _is_local(elements[declaration]):
        return False
    rivals = members(lists.declarations(only(lists.named[declaration])))
    local_rivals = [each for each in rivals if _is_local(elements[each])]
    return any(lists.automaton.step(state, each) is not None for each in local_rivals)


def _is_local(element: Element) -> bool:
    return not (element.top_level or element.admitted)
