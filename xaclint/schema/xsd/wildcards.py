"""xmlschema's wildcards as plain data, and the types that `lax` content does not cover."""

from collections.abc import Iterable, Iterator

from xmlschema.validators import XsdAnyElement, XsdGroup

from xaclint.schema.model import Wildcard
from xaclint.schema.xsd.derivation import Component, type_of


def admits_any(wildcard: Component) -> bool:
    return bool(wildcard.namespace or wildcard.not_namespace)


def plain(wildcard: Component, excluded: Iterable[str] = ()) -> Wildcard:
    """`excluded` are the names that `##defined` and `##definedSibling` stand for."""
    namespaces, negated = set(wildcard.namespace), False
    if wildcard.not_namespace:
        namespaces, negated = set(wildcard.not_namespace), True
    elif "##any" in namespaces:
        namespaces, negated = set(), True
    elif "##other" in namespaces:
        namespaces, negated = {"", wildcard.target_namespace}, True
    listed = [name for name in wildcard.not_qname if not name.startswith("##")]
    names = sorted({*listed, *excluded})
    return Wildcard(wildcard.process_contents, tuple(sorted(namespaces)), negated, tuple(names))


def uncovered_types(types: Iterable[Component], elements: Iterable[Component]) -> list[Component]:
    """The named types that can hold something that `lax` content cannot.

    `xsi:type` can give an undeclared element any named type. Most add nothing, since `lax` content
    takes every local element as an undeclared one. But it holds each global name to its
    declaration, which a local element of that name, or a `skip` wildcard, need not keep to.
    """
    global_elements = {element.name: element for element in elements}

    def escapes(particle: Component) -> bool:
        if isinstance(particle, XsdAnyElement):
            return bool(particle.process_contents == "skip")
        rival = global_elements.get(particle.name)
        return rival is not None and _contract(rival) != _contract(particle)

    concrete = [each for each in types if each.is_complex() and not each.abstract]
    return [each for each in concrete if any(map(escapes, _local_particles(each)))]


def _contract(element: Component) -> tuple[object, ...]:
    """What decides which instances an element declaration has."""
    kind = type_of(element)
    own = (element.abstract, element.nillable, element.fixed, element.block)
    return kind.name or id(kind), *own, tuple(map(id, element.alternatives))


def _local_particles(named: Component) -> Iterator[Component]:
    """A type's wildcards and local elements, and those of the anonymous types in it."""
    pending = [named]
    seen = set()
    while pending:
        component = pending.pop()
        if id(component) in seen:
            continue
        seen.add(id(component))
        if isinstance(component, XsdGroup):
            pending += list(component)
        elif isinstance(component, XsdAnyElement):
            yield component
        elif hasattr(component, "min_occurs"):
            if component.ref is None:
                yield component
                types = [component.type, *(each.type for each in component.alternatives)]
                pending += [each for each in types if not each.name]
        elif component.is_complex() and isinstance(component.content, XsdGroup):
            pending.append(component.content)
            if component.open_content and component.open_content.any_element is not None:
                pending.append(component.open_content.any_element)
