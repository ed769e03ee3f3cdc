"""Examples of a `set` that changes its element's type. The content must fit both types."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xaclint.attack.cheapest import cheapest_path
from xaclint.operations.bits import has, members
from xaclint.operations.grid import Vertex
from xaclint.operations.names import Key
from xaclint.operations.slots import START, State
from xaclint.operations.type_graph import ElementType, TypeGraph
from xaclint.schema.model import Element

_States = tuple[State, ...]


class Switch(NamedTuple):
    children: list[Vertex]
    value: str | None
    """What the attribute is set to. None to take it away."""


def must_switch(element: Element, name: str) -> bool:
    """Whether the attribute cannot be counted on to change while the element keeps its type."""
    attribute = next(each for each in element.attributes if each.name == name)
    if attribute.effect == "retypes":
        return attribute.required
    return name in _selection(element)


def find_switch(graph: TypeGraph, own: ElementType, name: str) -> Switch | None:
    """A value of the attribute that chooses another type, and children that fit both."""
    for other in graph.types_named(own.name):
        if other.element is own.element or other.element.family != own.element.family:
            continue
        if _demands(other.element) != _demands(own.element):
            continue
        for value in _values_choosing(other.element, own.element, name):
            children = common_list(graph, [own, other])
            if children is not None:
                return Switch(children, value)
    return None


def _values_choosing(other: Element, own: Element, name: str) -> Iterator[str | None]:
    if name not in _selection(own):
        for attribute in other.attributes:
            if attribute.name == name:
                yield from attribute.values.samples[:1]
        return
    before, after = _selection(own), _selection(other)
    differing = {each for each in (*before, *after) if before.get(each) != after.get(each)}
    if other.selection is not None and differing == {name}:
        yield after.get(name)


def _selection(element: Element) -> dict[str, str]:
    return {attribute.name: value for attribute, value in element.selection or ()}


def _demands(element: Element) -> tuple[object, ...]:
    """The attributes and the text that an element must have."""
    attributes = {(a.name, a.values) for a in element.attributes if a.required and not a.effect}
    if element.text and element.text.required:
        return attributes, element.text
    return attributes, None


def common_list(graph: TypeGraph, types: Sequence[ElementType]) -> list[Vertex] | None:
    """A shortest child list that is valid under each of these types of one name."""
    automata = [each.automaton for each in types]
    # A child's own content must fit as well, so it needs one type throughout, or an open one.
    usable = types[0].grid.children
    for each in types[1:]:
        usable &= graph.child_vertices(each.key, _fitting_children(graph, types[0], each))

    def onward(states: _States) -> Iterator[tuple[int, _States, Vertex | None]]:
        for vertex in members(usable):
            targets = [each.step(at, vertex) for each, at in zip(automata, states, strict=True)]
            reached = tuple(target for target in targets if target is not None)
            if len(reached) == len(targets):
                yield 1, reached, vertex

    def is_complete(states: _States) -> bool:
        return all(has(each.accepting, at) for each, at in zip(automata, states, strict=True))

    path = cheapest_path([(START,) * len(automata)], onward, is_complete)
    if not path:
        return None
    return [vertex for _, vertex in path if vertex is not None]


def _fitting_children(graph: TypeGraph, own: ElementType, other: ElementType) -> set[Key]:
    own_children = [graph.types[child].element for child in own.children]
    same_types = {each.key for each in own_children}
    open_names = {each.name for each in own_children if each.admitted}
    fitting = set()
    for child in other.children:
        element = graph.types[child].element
        if element.admitted or element.key in same_types or element.name in open_names:
            fitting.add(child)
    return fitting
