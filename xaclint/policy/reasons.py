"""Why an operation is not valid, in the schema's own terms."""

from typing import NamedTuple

from xaclint.files.wording import a, quoted, suggest
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import has, only
from xaclint.operations.grid import Vertex
from xaclint.operations.memo import remembered
from xaclint.operations.names import TOP, ElementName
from xaclint.operations.slots import START
from xaclint.operations.type_graph import ElementType, TypeGraph
from xaclint.schema.instances import awaiting_substitutes, instance_costs
from xaclint.schema.model import Element, Schema


class Reason(NamedTuple):
    text: str
    element: Element | None = None
    """The element whose declaration shows it."""


def declared(graph: TypeGraph, name: str) -> Element | None:
    elements = graph.schema.elements.values()
    return next((element for element in elements if element.name == name), None)


def why_absent(graph: TypeGraph, name: str) -> Reason | None:
    """Why an element cannot occur, if it cannot."""
    if name in graph.tables:
        return None
    element = declared(graph, name)
    if element is None:
        return Reason(
            why_abstract(graph.schema, name) or f"the schema declares no element `{name}`"
        )
    if name not in _names_with_an_instance(graph):
        why = why_no_instance(graph.schema, element)
        return Reason(f"`{name}` {why}, so it can never occur", element)
    roots = quoted(sorted({graph.names[key] for key in graph.roots} - {TOP}), "or", most=3)
    return Reason(f"`{name}` cannot occur in a document whose root is {roots}", element)


def why_abstract(schema: Schema, name: str) -> str | None:
    """For a name that no element type has, that it is abstract, if it is."""
    for local_name, substitutes in schema.abstract:
        if local_name == name.rpartition(":")[2]:
            others = quoted(substitutes, "or", most=4) or "nothing in the schema"
            return f"`{name}` is abstract, so it never occurs; {others} can stand in its place"
    return None


def why_no_instance(schema: Schema, element: Element) -> str:
    if element.key in awaiting_substitutes(schema):
        return "needs an abstract child for which the schema has no substitute"
    return "has no finite instance"


@remembered
def _names_with_an_instance(graph: TypeGraph) -> set[str]:
    finite = instance_costs(graph.schema, lambda _: 1)
    return {element.name for key, element in graph.schema.elements.items() if key in finite}


def why_invalid(
    graph: TypeGraph, verb: str, name: str, parent: str = "", replacement: str = ""
) -> Reason:
    """Why these fields match no valid operation. An empty field stands for several names."""
    elements = [parent, replacement]
    if verb != "set":
        elements.append(name)
    for each in filter(None, elements):
        if reason := why_absent(graph, each):
            return reason
    if verb == "set":
        return _why_not_set(graph, name, parent)
    if not name:
        text = f"no such `{verb}` leaves a document valid"
        if not parent:
            return Reason(text)
        return Reason(f"{text} in `{parent}`", _first_type(graph, parent).element)
    element = _first_type(graph, name).element
    if verb == "edit":
        why = "has fixed text" if element.text else "holds no text of its own"
        return Reason(f"`{name}` {why}, so it can never be edited", element)
    if verb == "all":
        return Reason(f"`{name}` has no children, text or attributes that can change", element)
    return _why_not_on_children(graph, verb, name, parent, replacement)


def _first_type(graph: TypeGraph, name: str) -> ElementType:
    return graph.types_named(ElementName(name))[0]


def _why_not_set(graph: TypeGraph, name: str, parent: str) -> Reason:
    types = list(graph.types.values())
    if parent:
        types = graph.types_named(ElementName(parent))
    for element_type in types:
        element = element_type.element
        if any(attribute.name == name for attribute in element.attributes):
            why = f"`{name}` has only one possible value in `{element.name}`"
            return Reason(f"{why}, so it can never be set", element)
    what = f"attribute `{name}`" if name else "such attribute that can change"
    if not parent:
        return Reason(f"there is no {what} on the elements that it names")
    hint = suggest(name, types[0].table.attributes) if name else ""
    return Reason(f"`{parent}` has no {what}{hint}", types[0].element)


def _why_not_on_children(
    graph: TypeGraph, verb: str, name: str, parent: str, replacement: str
) -> Reason:
    if name == replacement:
        return Reason(f"replacing {a(name)} with another `{name}` is not an operation")
    holders = sorted(table.name for table in graph.tables.values() if name in table.grid.vertex)
    if not holders:
        return Reason(f"`{name}` is no element's child", _first_type(graph, name).element)
    holder = _first_type(graph, parent or holders[0])
    if parent and parent not in holders:
        hint = f"; it is a child of {quoted(holders, most=4)}"
        return Reason(f"`{name}` is not a child of `{parent}`{hint}", holder.element)
    if not parent and len(holders) > 1:
        change = f"`{verb}` of `{name}`"
        if replacement:
            change = f"replace of `{name}` with `{replacement}`"
        return Reason(f"no single {change} leaves the parents that it names valid", holder.element)
    return Reason(_why_not_in(holder, verb, name, replacement), holder.element)


def _why_not_in(holder: ElementType, verb: str, name: str, replacement: str) -> str:
    if replacement and replacement not in holder.grid.vertex:
        return f"`{replacement}` is not a child of `{holder.name}`"
    if verb == "replace":
        rival = f"`{replacement}` can never" if replacement else "no such child can"
        return f"{rival} stand in the place of `{name}` in `{holder.name}`"
    done = "deleted" if verb == "delete" else "inserted"
    if _is_required(holder.automaton, holder.grid.vertex[name]):
        return f"`{name}` is required in `{holder.name}`, so it can never be {done}"
    return f"`{holder.name}` is never valid with just one `{name}` {done}"


def _is_required(automaton: Automaton, child: Vertex) -> bool:
    """Whether no valid list lacks the child."""
    states = [START]
    seen = {START}
    for state in states:
        for group, target in automaton.moves[state].items():
            if automaton.groups[group] != only(child) and target not in seen:
                seen.add(target)
                states.append(target)
    return not any(has(automaton.accepting, state) for state in states)
