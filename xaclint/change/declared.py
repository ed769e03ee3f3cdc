"""What one element type says about the children, text and attributes of a real element."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from xaclint.schema.content_model import DEAD, ContentModel, ListState, Symbol
from xaclint.schema.model import Attribute, Element, Schema, Wildcard
from xaclint.schema.vocabulary import (
    Vocabulary,
    attribute_vocabulary,
    declared_attributes,
    element_vocabulary,
    expanded_name,
)
from xaclint.schema.xsd.names import local_of, namespace_of

_SHORT_LIST_BITS = 8


class Names:
    """How a policy spells the names of real elements and attributes.

    A *tag* is an expanded name under an XSD, and a name as written under a DTD.
    """

    def __init__(self, schema: Schema):
        self.schema = schema
        self.has_namespaces = schema.dtd_models is None

    def tag_of(self, declared: Element | Attribute) -> str:
        return expanded_name(declared) if self.has_namespaces else declared.name

    @cached_property
    def _elements(self) -> Vocabulary | None:
        openings = self.schema.openings
        return element_vocabulary(self.schema, openings.spelled.elements) if openings else None

    @cached_property
    def _attributes(self) -> Vocabulary | None:
        openings = self.schema.openings
        return attribute_vocabulary(self.schema, openings.spelled.attributes) if openings else None

    def in_wildcard(self, tag: str) -> str | None:
        """The name that an element has where a wildcard admits it."""
        return self._elements.name_of(tag) if self._elements else None

    def in_attribute_wildcard(self, tag: str) -> str | None:
        return self._attributes.name_of(tag) if self._attributes else None

    def stray_attribute(self, tag: str) -> str:
        """The name of an attribute that its element does not admit."""
        if not self.has_namespaces:
            return tag
        return self._attribute_spellings.get(tag, tag)

    @cached_property
    def _attribute_spellings(self) -> dict[str, str]:
        return {expanded_name(each): each.name for each in declared_attributes(self.schema)}


class Move(NamedTuple):
    """The types that a child can have at one point of a list, and the state after it."""

    symbol: Symbol
    state: ListState


class _Leaf(NamedTuple):
    element: Element
    wildcard: Wildcard | None


class DeclaredType:
    def __init__(self, element: Element, names: Names):
        self.element = element
        self._names = names
        self._schema = names.schema
        self.model = ContentModel(self._schema, element.key)
        self._bounded_models: dict[int, ContentModel] = {}
        self._moves: dict[tuple[ListState, str], Move] = {}
        self.attributes: dict[str, Attribute] = {}
        """The declared ones, by tag."""
        self._undeclared: dict[str, Attribute] = {}
        for attribute in element.attributes:
            if attribute.undeclared:
                self._undeclared[attribute.name] = attribute
            else:
                self.attributes[names.tag_of(attribute)] = attribute

    def model_for(self, longest: int) -> ContentModel:
        """A model that is exact for lists up to this length, and has fewer states."""
        bits = max(longest.bit_length(), _SHORT_LIST_BITS)
        if bits not in self._bounded_models:
            self._bounded_models[bits] = ContentModel(self._schema, self.element.key, 1 << bits)
        return self._bounded_models[bits]

    def attribute(self, tag: str) -> Attribute | None:
        """None if it is not admitted."""
        if tag in self.attributes:
            return self.attributes[tag]
        if any(_admits(wildcard, tag) for wildcard in self.element.attribute_wildcards):
            return self._undeclared.get(self._names.in_attribute_wildcard(tag) or "")
        return None

    def move(self, state: ListState, tag: str) -> Move:
        """Once the list is invalid, a child may have any type that its name has in the model."""
        if (state, tag) not in self._moves:
            self._moves[state, tag] = self._find_move(state, tag)
        return self._moves[state, tag]

    def _find_move(self, state: ListState, tag: str) -> Move:
        # A declaration comes before a wildcard, as in XSD 1.1.
        offers = self._declared_keys.get(tag, []), self._undeclared_keys(tag)
        for keys in offers:
            fitting = [key for key in keys if self.model.step(state, frozenset([key])) != DEAD]
            if fitting:
                symbol = frozenset(fitting)
                return Move(symbol, self.model.step(state, symbol))
        return Move(frozenset(offers[0] or offers[1]), DEAD)

    @cached_property
    def child_types(self) -> list[Element]:
        return list({leaf.element.key: leaf.element for leaf in self._leaves}.values())

    @cached_property
    def _leaves(self) -> list[_Leaf]:
        return list(self._find_leaves())

    def _find_leaves(self) -> Iterator[_Leaf]:
        schema = self._schema
        wildcards = schema.openings.wildcards if schema.openings else {}
        pending = [self.element.key]
        seen = set(pending)
        for holder in pending:
            for part in schema.productions[holder].parts:
                if part in schema.elements:
                    yield _Leaf(schema.elements[part], wildcards.get(holder))
                elif part in schema.productions and part not in seen:
                    seen.add(part)
                    pending.append(part)

    @cached_property
    def _declared_keys(self) -> dict[str, list[str]]:
        keys: dict[str, list[str]] = {}
        for element in self.child_types:
            if not element.admitted:
                keys.setdefault(self._names.tag_of(element), []).append(element.key)
        return keys

    @cached_property
    def _undeclared_leaves(self) -> dict[str, list[_Leaf]]:
        leaves: dict[str, list[_Leaf]] = {}
        for leaf in self._leaves:
            if leaf.element.admitted:
                leaves.setdefault(leaf.element.name, []).append(leaf)
        return leaves

    def _undeclared_keys(self, tag: str) -> list[str]:
        openings = self._schema.openings
        if not (openings and self._undeclared_leaves):
            return []
        keys = []
        for element, wildcard in self._undeclared_leaves.get(
            self._names.in_wildcard(tag) or "", ()
        ):
            is_held_to_declaration = element.admitted != "skip" and tag in openings.global_elements
            if not is_held_to_declaration and (wildcard is None or _admits(wildcard, tag)):
                keys.append(element.key)
        return keys


def _admits(wildcard: Wildcard, tag: str) -> bool:
    has_unbound_prefix = ":" in local_of(tag)
    is_barred = has_unbound_prefix or tag in wildcard.excluded
    return wildcard.admits_namespace(namespace_of(tag)) and not is_barred
