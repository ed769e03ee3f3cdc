"""Prefixes and namespace declarations for example documents."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xaclint.attack.tree import Instance, Markup
from xaclint.schema.model import Attribute, Schema

XML = "http://www.w3.org/XML/1998/namespace"


def declare_namespaces(documents: Sequence[Instance], schema: Schema) -> None:
    if documents[0].is_top:
        documents = [root for file in documents for root in file.children]
    if documents[0].element.namespace is None:
        for root in documents:
            _declare_as_written(root, dict(schema.prefixes))
    else:
        _qualify(documents, schema)


def used_prefixes(instance: Instance) -> list[str]:
    names = (instance.markup.tag, *instance.attributes)
    prefixes = (name.partition(":")[0] for name in names if ":" in name)
    return [prefix for prefix in prefixes if prefix not in ("xml", "xmlns")]


class _Binding(NamedTuple):
    """A namespace declaration that an element could carry."""

    holder: Markup
    uri: str


def _declare_as_written(root: Instance, known: dict[str, str]) -> None:
    """Where names are taken as written, a declaration is valid only as a declared attribute."""
    scopes: dict[Instance | None, dict[str, _Binding]] = {None: {}}
    for instance, parent in root.walk():
        scope = scopes[instance] = dict(scopes[parent])
        _add_bindings(instance, scope, known)
        for prefix in used_prefixes(instance):
            if binding := scope.get(f"xmlns:{prefix}"):
                binding.holder.attributes.setdefault(f"xmlns:{prefix}", binding.uri)


def _add_bindings(instance: Instance, scope: dict[str, _Binding], known: dict[str, str]) -> None:
    for attribute in instance.element.attributes:
        word, _, prefix = attribute.name.partition(":")
        if word != "xmlns":
            continue
        # The outermost declaration serves, unless this element's default would override it.
        outer = scope.get(attribute.name)
        if outer and (not attribute.default or attribute.default == outer.uri):
            continue
        uri = attribute.default or known.get(prefix) or f"urn:example:{prefix}"
        scope[attribute.name] = _Binding(instance.markup, uri)
        if attribute.default and not prefix:
            instance.markup.attributes.setdefault(attribute.name, attribute.default)


def _qualify(documents: Sequence[Instance], schema: Schema) -> None:
    """Writes every name in its namespace, with all the declarations on the root."""
    instances = [instance for root in documents for instance, _ in root.walk()]
    default = documents[0].element.namespace
    if any(map(_needs_no_default_namespace, instances)):
        default = None
    prefixes = _Prefixes(schema)
    for instance in instances:
        for prefix in _value_prefixes(instance):
            prefixes.use(prefix)
    for instance in instances:
        element = instance.element
        if element.namespace != default or ":" in element.name:
            instance.markup.tag = prefixes.qualified(instance.markup.tag, element.namespace)
        _qualify_attributes(instance, prefixes)
    declarations = {"xmlns": default} if default else {}
    for prefix, uri in sorted(prefixes.used.items()):
        if uri != XML:
            declarations[f"xmlns:{prefix}"] = uri
    for root in documents:
        root.markup.attributes = declarations | root.markup.attributes


class _Prefixes:
    def __init__(self, schema: Schema):
        self._known = {prefix: uri for prefix, uri in schema.prefixes if prefix}
        self.used: dict[str, str] = {}

    def use(self, prefix: str) -> None:
        if prefix in self._known:
            self.used[prefix] = self._known[prefix]

    def qualified(self, name: str, uri: str | None) -> str:
        """A name with a prefix for its namespace: its own, the schema's, or a new one."""
        if not uri or uri == XML:
            return name
        prefix, _, local = name.rpartition(":")
        if self._known.get(prefix) != uri:
            bound = (each for each, known_uri in self._known.items() if known_uri == uri)
            prefix = next(bound, f"ns{len(self._known)}")
        self._known[prefix] = uri
        self.use(prefix)
        return f"{prefix}:{local}"


def _qualify_attributes(instance: Instance, prefixes: _Prefixes) -> None:
    for attribute in _possible_attributes(instance):
        name = attribute.name
        if attribute.namespace and (name in instance.markup.attributes or name in instance.changed):
            instance.markup.qualified[name] = prefixes.qualified(name, attribute.namespace)


def _possible_attributes(instance: Instance) -> list[Attribute]:
    element = instance.element
    return [*element.attributes, *(attribute for attribute, _ in element.selection or ())]


def _value_prefixes(instance: Instance) -> Iterator[str]:
    values = (instance.text, *instance.attributes.values())
    return (value.partition(":")[0] for value in values if ":" in value)


def _needs_no_default_namespace(instance: Instance) -> bool:
    """Whether it, or a type that it names, is in no namespace, which a default would capture."""
    if not instance.element.namespace:
        return True
    values = instance.attributes
    for attribute in _possible_attributes(instance):
        is_written_type = attribute.name == "xsi:type" and attribute.name in values
        if is_written_type and ":" not in values[attribute.name]:
            return True
    return False
