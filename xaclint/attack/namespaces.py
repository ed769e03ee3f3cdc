"""Prefixes and namespace declarations for example documents."""

from collections.abc import Iterator, Sequence

from xaclint.attack.tree import Markup, Node
from xaclint.schema.model import Schema

XML = "http://www.w3.org/XML/1998/namespace"


def declare_namespaces(documents: Sequence[Node], schema: Schema) -> None:
    if documents[0].element.namespace is None:
        _declare_as_written(documents, dict(schema.prefixes))
    else:
        _qualify(documents, schema)


def used_prefixes(node: Node) -> list[str]:
    names = (node.markup.tag, *node.attributes)
    prefixes = (name.partition(":")[0] for name in names if ":" in name)
    return [prefix for prefix in prefixes if prefix not in ("xml", "xmlns")]


def _declare_as_written(documents: Sequence[Node], known: dict[str, str]) -> None:
    """Where names are taken as written, a declaration is valid only as a declared attribute."""
    for root in documents:
        scopes: dict[Node | None, dict[str, tuple[Markup, str]]] = {None: {}}
        for node, parent in root.walk():
            scope = scopes[node] = dict(scopes[parent])
            for attribute in node.element.attributes:
                name, default = attribute.name, attribute.default
                if name.partition(":")[0] != "xmlns":
                    continue
                outer = scope.get(name)
                if outer is None or (default and default != outer[1]):
                    prefix = name.partition(":")[2]
                    uri = default or known.get(prefix) or f"urn:example:{prefix}"
                    scope[name] = (node.markup, uri)
                    if name == "xmlns" and default:
                        node.markup.attributes.setdefault(name, default)
            for prefix in used_prefixes(node):
                if holder := scope.get(f"xmlns:{prefix}"):
                    holder[0].attributes.setdefault(f"xmlns:{prefix}", holder[1])


def _qualify(documents: Sequence[Node], schema: Schema) -> None:
    """Writes every name in its namespace, with all the declarations on the root."""
    nodes = [node for root in documents for node, _ in root.walk()]
    known = {prefix: uri for prefix, uri in schema.prefixes if prefix}
    bound = {p: known[p] for node in nodes for p in _value_prefixes(node) if p in known}
    plain = any(not node.element.namespace or _names_a_plain_type(node) for node in nodes)
    default = None if plain else documents[0].element.namespace

    def qualified(name: str, uri: str | None, *, element: bool) -> str:
        prefix, _, local = name.rpartition(":")
        if not uri or uri == XML:
            return name
        if element and uri == default and not prefix:
            return local
        if known.get(prefix) != uri:
            prefix = next((p for p, u in known.items() if u == uri), f"ns{len(known)}")
        known[prefix] = bound[prefix] = uri
        return f"{prefix}:{local}"

    for node in nodes:
        node.markup.tag = qualified(node.element.name, node.element.namespace, element=True)
        for attribute in node.element.attributes:
            for values in (node.markup.attributes, node.changed):
                if attribute.namespace and attribute.name in values:
                    name = qualified(attribute.name, attribute.namespace, element=False)
                    values[name] = values.pop(attribute.name)
    declarations = {"xmlns": default} if default else {}
    declarations |= {f"xmlns:{p}": uri for p, uri in sorted(bound.items()) if uri != XML}
    root = documents[0].markup
    root.attributes = declarations | root.attributes


def _value_prefixes(node: Node) -> Iterator[str]:
    values = (node.text, *node.attributes.values())
    return (value.partition(":")[0] for value in values if ":" in value)


def _names_a_plain_type(node: Node) -> bool:
    """Whether a value names a type in no namespace, which a default namespace would capture."""
    switches = (a.name for a in node.element.attributes if a.effect == "retypes")
    return any(":" not in node.attributes.get(name, ":") for name in switches)
