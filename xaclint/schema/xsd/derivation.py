"""What may stand in an element's place: substitution group members, and derived types."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from xaclint.schema.xsd.names import ANY_SIMPLE_TYPE, ANY_TYPE, XS, expanded

_ANY_ATOMIC_TYPE = expanded(XS, "anyAtomicType")

Component = Any
"""One of xmlschema's components. Their classes differ in more ways than a union would show."""


class Derivations:
    def __init__(self, elements: Iterable[Component], types: Iterable[Component]):
        self._members: dict[str, list[Component]] = defaultdict(list)
        for element in elements:
            for head in _heads(element):
                self._members[head.name].append(element)
        self._derived: dict[object, list[tuple[Component, set[str]]]] = defaultdict(list)
        for derived in types:
            if derived.is_complex() and not derived.abstract:
                for ancestor, methods in _ancestry(derived):
                    if ancestor != derived.name:
                        self._derived[ancestor].append((derived, methods))
                # xmlschema also takes a type to be derived from whatever its text's type is.
                if derived.derivation == "restriction" and derived.has_simple_content():
                    for ancestor, methods in _ancestry(derived.content):
                        self._derived[ancestor].append((derived, methods | {"restriction"}))

    def substitutes(self, head: Component) -> list[Component]:
        """The elements that can occur where `head` is named: itself, and its group's members."""
        found = [head]
        if head.parent is None and "substitution" not in head.block:
            seen = {head.name}
            for element in found:
                fresh = [m for m in self._members.get(element.name, ()) if m.name not in seen]
                seen.update(member.name for member in fresh)
                found += fresh
        return [e for e in found if not e.abstract and (e is head or _may_replace(e, head))]

    def instance_types(self, element: Component, declared: Component) -> list[Component]:
        """The complex types that `xsi:type` can give the element in place of `declared`."""
        blocked = set(element.block.split()) | _blocks(declared)
        found = {
            derived.name: derived
            for base in with_members(declared)
            for derived, methods in self._derived.get(_identity(base), ())
            if not methods & blocked
        }
        return list(found.values())


def type_of(element: Component) -> Component:
    """An element that states no type has that of its substitution group's head."""
    seen = set()
    while element.type.name == ANY_TYPE and "type" not in element.elem.attrib:
        heads = _heads(element)
        if not heads or element.name in seen:
            break
        seen.add(element.name)
        element = heads[0]
    return element.type


def lineage(start: Component) -> Iterator[Component]:
    """A type, then each type that it is derived from."""
    seen = set()
    while start is not None and id(start) not in seen:
        seen.add(id(start))
        yield start
        # A redefined type with simple content names itself as its base.
        start = start.redefine if start.base_type is start else start.base_type


def extended(start: Component) -> Iterator[Component]:
    """A complex type, then each one whose content and attributes it has by extension."""
    for ancestor in lineage(start):
        if ancestor.is_complex():
            yield ancestor
        if ancestor.derivation != "extension":
            return


def _heads(element: Component) -> list[Component]:
    # xmlschema's own table leaves out the members below a head that blocks substitution.
    names = element.elem.get("substitutionGroup", "").split()
    return [element.maps.elements[element.schema.resolve_qname(name, False)] for name in names]


def _may_replace(member: Component, head: Component) -> bool:
    """The standard also heeds a `block` on the types in between, but validators do not."""
    declared = type_of(head)
    blocked = _blocks(declared) | set(head.block.split())
    for ancestor, methods in _ancestry(type_of(member)):
        if ancestor == _identity(declared):
            return not methods & blocked
    return True


def _ancestry(start: Component) -> Iterator[tuple[object, set[str]]]:
    """Each type from this one up, with the methods that lead down from it."""
    methods: set[str] = set()
    is_atomic = False
    for ancestor in lineage(start):
        if ancestor.name in (_ANY_ATOMIC_TYPE, ANY_SIMPLE_TYPE, ANY_TYPE):
            break
        yield _identity(ancestor), methods
        extends = ancestor.is_complex() and ancestor.derivation == "extension"
        methods = methods | {"extension" if extends else "restriction"}
        is_atomic = ancestor.is_simple() and ancestor.is_atomic()
    if is_atomic or ancestor.name == _ANY_ATOMIC_TYPE:
        yield _ANY_ATOMIC_TYPE, methods
    if ancestor.is_simple():
        yield ANY_SIMPLE_TYPE, methods
    yield ANY_TYPE, methods


def _identity(component: Component) -> object:
    """The name where there is one: xmlschema has several objects for `anyType`."""
    return component.name or id(component)


def _blocks(component: Component) -> set[str]:
    restricts = component.is_complex() and component.name != ANY_TYPE
    return set(component.block.split()) if restricts else set()


def with_members(component: Component) -> list[Component]:
    found = [component]
    for union in found:
        found += [member for member in getattr(union, "member_types", ()) if member not in found]
    return found
