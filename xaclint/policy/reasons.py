"""Why an operation is not valid, in the schema's own terms."""

from typing import NamedTuple

from xaclint.files.wording import a, quoted, suggest
from xaclint.operations.automaton import Automaton
from xaclint.operations.space import Space
from xaclint.schema.model import Element


class Reason(NamedTuple):
    text: str
    element: Element | None = None
    """Whose declaration shows it."""


def declared(space: Space, name: str) -> Element | None:
    return next((e for e in space.schema.elements.values() if e.name == name), None)


def why_absent(space: Space, name: str) -> Reason | None:
    """Why an element cannot occur, if it cannot."""
    if name in space.tables:
        return None
    element = declared(space, name)
    if element is None:
        return Reason(f"the schema declares no element `{name}`")
    if name not in space.grammar.names.values():
        return Reason(f"`{name}` has no finite instance, so it can never occur", element)
    roots = quoted(sorted({space.grammar.names[key] for key in space.roots}), "or", most=3)
    return Reason(f"`{name}` cannot occur in a document whose root is {roots}", element)


def why_invalid(space: Space, verb: str, name: str, parent: str = "", other: str = "") -> Reason:
    """For fields that match no valid operation. An empty field stands for several names."""
    for word in (parent, other, "" if verb == "set" else name):
        if word and (reason := why_absent(space, word)):
            return reason
    if verb == "set":
        return _why_not_set(space, name, parent)
    if not name:
        holder = space.named[parent][0].element if parent else None
        where = f" in `{parent}`" if parent else ""
        return Reason(f"no such `{verb}` leaves a document valid{where}", holder)
    element = space.named[name][0].element
    if verb == "edit":
        why = "has fixed text" if element.text else "holds no text of its own"
        return Reason(f"`{name}` {why}, so it can never be edited", element)
    if verb == "all":
        return Reason(f"`{name}` has no children, text or attributes that can change", element)
    return _why_not_step(space, verb, name, parent, other)


def _why_not_set(space: Space, name: str, parent: str) -> Reason:
    elements = [t.element for t in (space.named[parent] if parent else space.types.values())]
    for element in elements:
        if any(attribute.name == name for attribute in element.attributes):
            why = f"`{name}` has only one possible value in `{element.name}`"
            return Reason(f"{why}, so it can never be set", element)
    what = f"attribute `{name}`" if name else "such attribute that can change"
    if parent:
        hint = suggest(name, space.tables[parent].attributes) if name else ""
        return Reason(f"`{parent}` has no {what}{hint}", elements[0])
    return Reason(f"there is no {what} on the elements that it names")


def _why_not_step(space: Space, verb: str, name: str, parent: str, other: str) -> Reason:
    if name == other:
        return Reason(f"replacing {a(name)} with another `{name}` is not an operation")
    holders = sorted(n for n, table in space.tables.items() if name in table.grid.vertex)
    if not holders:
        return Reason(f"`{name}` is no element's child", space.named[name][0].element)
    element, table, automaton, _, _ = space.named[parent or holders[0]][0]
    if parent and parent not in holders:
        hint = f"; it is a child of {quoted(holders, most=4)}"
        return Reason(f"`{name}` is not a child of `{parent}`{hint}", element)
    if not parent and len(holders) > 1:
        change = f"replace of `{name}` with `{other}`" if other else f"`{verb}` of `{name}`"
        return Reason(f"no single {change} leaves the parents that it names valid", element)
    if other and other not in table.grid.vertex:
        return Reason(f"`{other}` is not a child of `{element.name}`", element)
    if verb == "replace":
        rival = f"`{other}` can never" if other else "no such child can"
        return Reason(f"{rival} stand in the place of `{name}` in `{element.name}`", element)
    done = "deleted" if verb == "delete" else "inserted"
    if _is_required(automaton, table.grid.vertex[name]):
        why = f"`{name}` is required in `{element.name}`, so it can never be {done}"
        return Reason(why, element)
    return Reason(f"`{element.name}` is never valid with just one `{name}` {done}", element)


def _is_required(automaton: Automaton, vertex: int) -> bool:
    states, seen = [0], {0}
    for state in states:
        for group, target in automaton.moves[state].items():
            if automaton.groups[group] != 1 << vertex and target not in seen:
                seen.add(target)
                states.append(target)
    return not any(automaton.accepting >> state & 1 for state in states)
