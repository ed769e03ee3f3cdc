"""Which type of the old schema an element has, given its type in the new one."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from xaclint.difference.causes import Cause
from xaclint.difference.particles import particle_of, wildcards_in
from xaclint.operations.names import TOP, Key
from xaclint.operations.type_graph import ElementType, TypeGraph
from xaclint.schema.model import Element, Wildcard

Counterpart = Key | Cause
"""A type of the old schema, or why there is none."""


class Counterparts:
    """Both graphs are a schema's own, with one place for each name."""

    def __init__(self, new: TypeGraph, old: TypeGraph):
        self._new = new
        self._old = old
        self.has_one_schema = new.schema is old.schema
        self._by_name: dict[int, dict[str, list[ElementType]]] = {}
        self._new_marks = cache(lambda key: _marks(new.types[key].element))
        self._old_marks = cache(lambda key: _marks(old.types[key].element))
        self._has_same_model = cache(self._compare_models)
        self.usual: dict[Key, Counterpart] = {}
        """For most types, the counterpart under any parent that can have it."""
        for child in new.types.values():
            if usual := self._find_usual(child):
                self.usual[child.key] = usual

    def _find_usual(self, child: ElementType) -> Counterpart | None:
        if self.has_one_schema:
            return child.key
        if child.name not in self._old.tables:
            return None if child.element.admitted else self.absence(child, child.element)
        namesakes = self._old.types_named(child.name)
        return self._among(child, namesakes, None) if len(namesakes) == 1 else None

    def by_name(self, old_keys: Sequence[Key]) -> dict[str, list[ElementType]]:
        """`old_keys` are the old graph's own roots, or children of one of its types."""
        # Types with the same children share one tuple.
        if id(old_keys) not in self._by_name:
            by_name = self._by_name[id(old_keys)] = {}
            for key in old_keys:
                by_name.setdefault(self._old.names[key], []).append(self._old.types[key])
        return self._by_name[id(old_keys)]

    def of_roots(self) -> dict[Key, Counterpart]:
        return {key: self._find(key, self._old.roots, None) for key in self._new.roots}

    def unusual(self, parent: Key, old_parent: Key) -> dict[Key, Counterpart]:
        """The counterparts of a parent's children, where they are not the usual ones."""
        children, old_children = self._new.children[parent], self._old.children[old_parent]
        if self.has_one_schema and children is old_children:
            return {}
        found: dict[Key, Counterpart] = {}
        present = set(old_children)
        for key in children:
            if self.usual.get(key) not in present:
                counterpart = self._find(key, old_children, (parent, old_parent))
                if counterpart != self.usual.get(key):
                    found[key] = counterpart
        if not self.has_one_schema and self._has_wider_wildcard(parent, old_parent):
            element = self._new.types[parent].element
            undeclared = [key for key in children if self._new.types[key].element.admitted]
            found |= dict.fromkeys(undeclared, Cause("wildcard", element.span, element.name))
        return found

    def _has_wider_wildcard(self, parent: Key, old_parent: Key) -> bool:
        own = wildcards_in(self._new.schema, parent)
        return not admit_no_more(own, wildcards_in(self._old.schema, old_parent))

    def _find(
        self, key: Key, old_keys: Sequence[Key], parents: tuple[Key, Key] | None
    ) -> Counterpart:
        child = self._new.types[key]
        if namesakes := self.by_name(old_keys).get(child.name):
            return self._among(child, namesakes, parents)
        return self.absence(child, self._new.types[parents[0]].element if parents else None)

    def _among(
        self, child: ElementType, namesakes: list[ElementType], parents: tuple[Key, Key] | None
    ) -> Counterpart:
        """`parents` are the new and the old type of the parent, unless the child is a root."""
        own = self._new_marks(child.key)
        fitting = [each.key for each in namesakes if own.is_within(self._old_marks(each.key))]
        if not fitting:
            return Cause("type", child.element.span, name=child.name)
        if len(fitting) == 1:
            return fitting[0]
        # Position or an `alternative` decides, so the key will do only if nothing has moved.
        if child.key in fitting and (parents is None or self._has_same_model(*parents)):
            return child.key
        return Cause("type", child.element.span, name=child.name, is_doubt=True)

    def _compare_models(self, new: Key, old: Key) -> bool:
        """Whether the two put the same declarations at the same positions."""
        if self._new.names[new] == TOP:
            return True
        return particle_of(self._new.schema, new, str) == particle_of(self._old.schema, old, str)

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
