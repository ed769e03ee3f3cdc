"""Which type of the old schema an element has, given its type in the new one."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from xaclint.difference.causes import Cause
from xaclint.difference.particles import particle_of
from xaclint.operations.names import TOP, Key
from xaclint.operations.positional import declaration_of
from xaclint.operations.type_graph import ElementType, TypeGraph
from xaclint.schema.model import Element, Wildcard


class Counterparts:
    """Both graphs are a schema's own, with one place for each name."""

    def __init__(self, new: TypeGraph, old: TypeGraph):
        self._new = new
        self._old = old
        self.has_one_schema = new.schema is old.schema
        self.by_name = cache(self._index_by_name)
        self._has_same_model = cache(self._compare_models)

    def _index_by_name(self, old_keys: Sequence[Key]) -> dict[str, list[ElementType]]:
        by_name: dict[str, list[ElementType]] = {}
        for key in old_keys:
            by_name.setdefault(self._old.names[key], []).append(self._old.types[key])
        return by_name

    def find(
        self, child: ElementType, namesakes: list[ElementType], parents: tuple[Key, Key] | None
    ) -> ElementType | Cause:
        """The one of the old parent's children, or roots, that an element is, or why none is.

        `parents` are the new and the old type of the parent. They are needed only where position
        or `alternative` gives a name several types.
        """
        if self.has_one_schema:
            return self._old.types[child.key]
        own = _marks(child.element)
        fitting = [each for each in namesakes if own.is_within(_marks(each.element))]
        if not fitting:
            return Cause("type", child.element.span, name=child.name)
        if len(fitting) == 1:
            return fitting[0]
        if parents is None or parents[0] == TOP or self._has_same_model(*parents):
            for each in fitting:
                if each.key == child.key:
                    return each
        return Cause("type", child.element.span, name=child.name, is_doubt=True)

    def _compare_models(self, new: Key, old: Key) -> bool:
        """Whether the two put the same declarations at the same positions."""
        return particle_of(self._new.schema, new, str) == particle_of(self._old.schema, old, str)

    def needs_parents(self, old_children: Sequence[Key]) -> bool:
        """Whether something other than its marks decides the type of some child."""
        if self.has_one_schema:
            return False
        for types in self.by_name(old_children).values():
            if len(types) == 1:
                continue
            elements = [each.element for each in types]
            has_rivals = len(set(map(declaration_of, elements))) > 1
            if has_rivals or len(set(map(_marks, elements))) < len(elements):
                return True
        return False

    def absence(self, child: ElementType, parent: Element | None) -> Cause:
        """Why the old parent, or the old document, has no child of this name."""
        if parent is None or parent.name == TOP:
            return Cause("root", child.element.span, name=child.name)
        if child.element.admitted:
            return Cause("wildcard", parent.span, parent.name)
        if child.name not in self._old.tables:
            return Cause("element", child.element.span, name=child.name)
        return Cause("child", parent.span, parent.name, child.name)


class _Marks(NamedTuple):
    """What in a start tag picks one of the types that a declaration offers."""

    nilled: bool
    selection: tuple[tuple[str, str], ...] | None
    xsi_types: frozenset[str]
    """Empty if it needs no `xsi:type`."""

    def is_within(self, other: "_Marks") -> bool:
        if (self.nilled, self.selection) != (other.nilled, other.selection):
            return False
        return bool(self.xsi_types) == bool(other.xsi_types) and self.xsi_types <= other.xsi_types


def _marks(element: Element) -> _Marks:
    selection = None
    if element.selection is not None:
        selection = tuple((attribute.name, value) for attribute, value in element.selection)
    xsi_types: frozenset[str] = frozenset()
    for attribute in element.attributes:
        if attribute.effect == "retypes" and attribute.required:
            xsi_types = frozenset(attribute.values.samples)
    return _Marks(element.nilled, selection, xsi_types)


def admit_no_more(new: Sequence[Wildcard], old: Sequence[Wildcard]) -> bool:
    """A stand-in serves for every namespace, so types alone do not show a wider wildcard."""
    if len(old) == 1:
        return all(_is_within(each, old[0]) for each in new)
    return not new or (len(new) == len(old) and all(map(_is_within, new, old)))


def _is_within(new: Wildcard, old: Wildcard) -> bool:
    if not set(old.excluded) <= set(new.excluded):
        return False
    if new.negated:
        return old.negated and set(old.namespaces) <= set(new.namespaces)
    return all(map(old.admits_namespace, new.namespaces))
