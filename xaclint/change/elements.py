"""A document's elements as a policy sees them: with their names, their types and their values."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

from xaclint.change.declared import DeclaredType, Names
from xaclint.operations.type_graph import TypeGraph
from xaclint.schema.content_model import Symbol
from xaclint.schema.documents.tree import Node, is_namespace_declaration
from xaclint.schema.domains import normalized
from xaclint.schema.membership import Membership
from xaclint.schema.model import Attribute
from xaclint.schema.xsd.names import XSI, expanded, local_of, namespace_of

XSI_TYPE = expanded(XSI, "type")
_XSI_NIL = expanded(XSI, "nil")


class Child(NamedTuple):
    """An element in its parent's list, or a root."""

    node: Node
    tag: str
    name: str
    """As the policy spells it."""
    symbol: Symbol
    """The types that its parent offers it. Empty if the parent never admits it."""
    types: tuple[DeclaredType | None, ...]
    """Those that it may have: several if that cannot be told, and None if it has no declaration."""

    @property
    def shown_name(self) -> str:
        """Its name for people, who would not know a stand-in."""
        declared = self.types[0]
        return self.node.name if declared is None or declared.element.admitted else self.name


class ChildList(NamedTuple):
    children: list[Child]
    is_valid: bool


class Value(NamedTuple):
    """An attribute of an element, after defaulting."""

    text: str
    """With its white space normalized."""
    written_name: str
    attribute: Attribute
    """Its declaration, or a made-up one if it is not admitted."""
    is_admitted: bool = True


class Elements:
    def __init__(self, base: TypeGraph):
        self._base = base
        self._schema = base.schema
        self.names = Names(base.schema)
        self._types: dict[str, DeclaredType] = {}
        self._offered: dict[Symbol, tuple[DeclaredType, ...]] = {}
        self._lists: dict[tuple[Node, DeclaredType | None], ChildList] = {}
        self._defaults: dict[DeclaredType, dict[str, Value]] = {}
        self._membership = Membership()

    def type_of(self, key: str) -> DeclaredType:
        if key not in self._types:
            self._types[key] = DeclaredType(self._schema.elements[key], self.names)
        return self._types[key]

    def root(self, node: Node) -> Child:
        tag = self._tag(node)
        keys = frozenset(self._keys_by_tag.get(tag, ()))
        return self._child(node, tag, keys.intersection(self._base.roots))

    def children(self, node: Node, declared: DeclaredType | None) -> ChildList:
        if (node, declared) not in self._lists:
            self._lists[node, declared] = self.read_children(node, declared)
        return self._lists[node, declared]

    def read_children(self, node: Node, declared: DeclaredType | None) -> ChildList:
        """As `children`, for a list that is needed only once."""
        if declared is None:
            strays = [self._child(each, self._tag(each), frozenset()) for each in node.children]
            return ChildList(strays, is_valid=False)
        children = []
        state = declared.model.start
        for child in node.children:
            tag = self._tag(child)
            symbol, state = declared.move(state, tag)
            children.append(self._child(child, tag, symbol))
        return ChildList(children, declared.model.is_final(state))

    def _tag(self, node: Node) -> str:
        return node.expand(node.name) if self.names.has_namespaces else node.name

    @cached_property
    def _keys_by_tag(self) -> dict[str, list[str]]:
        keys: dict[str, list[str]] = {}
        for key, element in self._schema.elements.items():
            if not element.admitted:
                keys.setdefault(self.names.tag_of(element), []).append(key)
        return keys

    def _child(self, node: Node, tag: str, symbol: Symbol) -> Child:
        keys = symbol or frozenset(self._keys_by_tag.get(tag, ()))
        if not keys:
            return Child(node, tag, local_of(tag), symbol, (None,))
        if keys not in self._offered:
            self._offered[keys] = tuple(map(self.type_of, sorted(keys)))
        types = self._offered[keys]
        if len(types) > 1:
            types = self._narrowed(node, types)
        return Child(node, tag, types[0].element.name, symbol, types)

    def _narrowed(self, node: Node, types: tuple[DeclaredType, ...]) -> tuple[DeclaredType, ...]:
        """Drops the types that `xsi:type`, `xsi:nil` or the element's own content rule out."""
        written = {self._attribute_tag(node, name): text for name, text in node.attributes.items()}
        is_nil = written.get(_XSI_NIL, "").strip() in ("true", "1")
        types = _those(types, lambda each: each.element.nilled == is_nil)
        if XSI_TYPE in written:
            named = node.expand(written[XSI_TYPE].strip())
            by_name = [each for each in types if named in self._type_names(each)]
            types = tuple(by_name) or types
        else:
            types = _those(types, lambda each: not _needs_xsi_type(each))
        if len(types) > 1:
            types = _those(types, lambda each: self.is_valid(node, each))
        return types

    def _type_names(self, declared: DeclaredType) -> Iterable[str]:
        """The expanded names by which `xsi:type` selects it."""
        prefixes = dict(self._schema.prefixes)
        attribute = declared.attributes.get(XSI_TYPE)
        for name in attribute.values.samples if attribute else ():
            prefix, _, local = name.rpartition(":")
            yield expanded(prefixes.get(prefix, ""), local)

    # Attributes.

    def _attribute_tag(self, node: Node, name: str) -> str:
        if self.names.has_namespaces and ":" in name and not is_namespace_declaration(name):
            return node.expand(name)
        return name

    def values(self, node: Node, declared: DeclaredType | None) -> dict[str, Value]:
        """By tag. Namespace declarations are among them."""
        values = dict(self._default_values(declared)) if declared else {}
        for name, text in node.attributes.items():
            tag = self._attribute_tag(node, name)
            is_declaration = self.names.has_namespaces and is_namespace_declaration(name)
            attribute = declared.attribute(tag) if declared and not is_declaration else None
            if attribute:
                values[tag] = Value(_spaced(attribute, text), name, attribute)
            else:
                stray = Attribute(self.names.stray_attribute(tag), self._schema.sources[0].span())
                values[tag] = Value(text, name, stray, is_admitted=False)
        return values

    def _default_values(self, declared: DeclaredType) -> dict[str, Value]:
        if declared not in self._defaults:
            values = self._defaults[declared] = {}
            for tag, attribute in declared.attributes.items():
                if attribute.default is not None:
                    text = _spaced(attribute, attribute.default)
                    values[tag] = Value(text, attribute.name, attribute)
        return self._defaults[declared]

    # Validity, as far as the normal form tells. A no is certain, and a yes is not.

    def is_valid(self, node: Node, declared: DeclaredType | None) -> bool:
        """Whether the element's own attributes, text and child list suit the type."""
        if declared is None or (declared.element.text is None and node.has_text):
            return False
        values = self.values(node, declared)
        for tag, attribute in declared.attributes.items():
            if attribute.required and tag not in values:
                return False
        for tag, value in values.items():
            if not (self.admits(value) or self._needs_no_declaration(tag)):
                return False
        state = declared.model.start
        for child in node.children:
            state = declared.move(state, self._tag(child)).state
        return declared.model.is_final(state)

    def admits(self, value: Value) -> bool:
        return value.is_admitted and self._membership.may_admit(value.attribute.domain, value.text)

    def _needs_no_declaration(self, tag: str) -> bool:
        is_built_in = is_namespace_declaration(tag) or namespace_of(tag) == XSI
        return self.names.has_namespaces and is_built_in


def _those(
    types: tuple[DeclaredType, ...], test: Callable[[DeclaredType], bool]
) -> tuple[DeclaredType, ...]:
    """The types that pass a test, or all if none does."""
    return tuple(filter(test, types)) or types


def _needs_xsi_type(declared: DeclaredType) -> bool:
    attribute = declared.attributes.get(XSI_TYPE)
    if attribute is None:
        return False
    return attribute.required or declared.element.admitted is not None


def _spaced(attribute: Attribute, text: str) -> str:
    """A boolean keeps its spelling: not every program that reads `true` also reads `1`."""
    if attribute.domain.white_space == "preserve" and not attribute.domain.members:
        return text
    value = normalized(attribute, text)
    if value in ("true", "false"):
        return text.strip()
    return value
