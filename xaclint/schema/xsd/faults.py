"""The faults of a schema that could make it seem smaller than it is, each at its position."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice
from traceback import walk_tb
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element as Node

from xmlschema import XMLSchemaParseError, XsdGlobals

from xaclint.files import advice
from xaclint.files.diagnostics import Diagnostic, Related, error
from xaclint.files.nearby import Missing, pointing_nearby
from xaclint.files.source import Span
from xaclint.files.wording import suggest
from xaclint.schema.xsd.assembly import Assembly
from xaclint.schema.xsd.document import Document
from xaclint.schema.xsd.names import XS, expanded, local_of, namespace_of
from xaclint.schema.xsd.versions import TOO_WIDE

_MOST = 20
# After these, xmlschema builds the component as it was written, or without one constraint.
# A fault that is not listed is an error.
_HARMLESS = re.compile(
    r"is not a restriction of|Unexpected attribute .* in restriction|unmatched attribute use"
    r"|restriction of an xs:\w+ with more than|different fixed value|must be inheritable"
    r"|Wrong attribute order|is not compatible with|multiple ID attributes|ID .*cannot have a"
    r"|duplicated attributeGroup|use=prohibited is not allowed|facet value is fixed to"
)
_REDECLARED = re.compile(r"global xs:(\w+) with name='(.*)' is already")
_CHILD_NUMBER = re.compile(r"(?<=') at position (\d+)")
_REWORDINGS = (
    (_CHILD_NUMBER.pattern, ""),
    (r"Xsd\w+\((?:name|ref)=('[^']*')[^()]*\)", r"\1"),
    (r"Xsd\w+\(id=\d+\)", "this type"),
    (r"<Element ('[^']*') at \w+>", r"\1"),
    (r" for <[\w.]+ object at \w+>", ""),
    (r"<class '[\w.]*\.Xsd\d*(\w+)'>", r"\1"),
    (r"invalid literal for int\(\) with base 10: ('.*')", r"\1 is not an integer"),
    (r"(?<!\w)'([^']*)'", r"`\1`"),
)
_PARTICLES = ("element", "any", "group")
_TYPE = ("types", "type")
_REFERENCES = {
    "type": _TYPE,
    "base": _TYPE,
    "itemType": _TYPE,
    "memberTypes": _TYPE,
    "substitutionGroup": ("elements", "element"),
    "defaultAttributes": ("attribute_groups", "attribute group"),
}
_REF_TARGETS = {
    "element": ("elements", "element"),
    "attribute": ("attributes", "attribute"),
    "group": ("groups", "group"),
    "attributeGroup": ("attribute_groups", "attribute group"),
}


def find_faults(assembly: Assembly, maps: XsdGlobals, crash: Exception | None) -> list[Diagnostic]:
    """Unknown names come alone, since xmlschema's other complaints mostly follow from them."""
    spans = assembly.spans()
    if faults := _unknown_names(assembly, maps, spans):
        return faults
    reported = [fault for schema in maps.iter_schemas() for fault in schema.errors]
    if crash is None:
        reported += maps.all_errors
        faults += _attribute_cycles(maps, spans)
    entry = spans[assembly.documents[0].root]
    for fault in reported:
        at = _position(fault, spans) or entry
        if fault.message == TOO_WIDE:
            faults.append(error("limit-exceeded", TOO_WIDE, at, *advice.REPETITION))
        elif not _is_harmless(fault, maps):
            faults.append(error("schema-syntax", _reworded(fault.message), at))
    if crash is not None and not faults:
        faults.append(_explain_crash(crash, spans, entry))
    order = {source: number for number, source in enumerate(assembly.sources)}
    return sorted(set(faults), key=lambda d: (order[d.span.source], d.span.start, d.message))[
        :_MOST
    ]


def _unknown_names(
    assembly: Assembly, maps: XsdGlobals, spans: Mapping[Node, Span]
) -> list[Diagnostic]:
    """Names from a namespace that was imported in vain make one fault, at the import."""
    faults: list[Diagnostic] = []
    blamed: set[str] = set()
    for use in (use for document in assembly.documents for use in _uses(document)):
        known = getattr(maps, use.table)
        namespace = namespace_of(use.name)
        is_unsupplied = namespace in assembly.unsupplied
        # A table is empty if xmlschema failed before it listed the declarations.
        if namespace in blamed or not (known or is_unsupplied) or _declares(known, use.name):
            continue
        if is_unsupplied:
            blamed.add(namespace)
            faults.append(_not_supplied(assembly, namespace, spans[use.node]))
        else:
            message = f"the {use.kind} `{use.qname}` is not declared{_hint(use.name, known)}"
            faults.append(error("unresolved-reference", message, spans[use.node]))
        if len(faults) == _MOST:
            break
    return faults


class _Use(NamedTuple):
    """A reference to a global declaration."""

    node: Node
    qname: str
    name: str
    table: str
    """Where xmlschema lists declarations of its kind."""
    kind: str


def _uses(document: Document) -> Iterator[_Use]:
    for node in filter(document.spans.__contains__, document.root.iter()):
        for attribute, value in node.items():
            target = _REFERENCES.get(attribute)
            if attribute == "ref":
                target = _REF_TARGETS.get(local_of(node.tag))
            if target is None:
                continue
            for qname in value.split():
                prefix, _, local = qname.rpartition(":")
                yield _Use(node, qname, expanded(document.scope[prefix], local), *target)


def _not_supplied(assembly: Assembly, namespace: str, use: Span) -> Diagnostic:
    at = assembly.unsupplied[namespace]
    imported = f"`{namespace}`" if namespace else "the names in no namespace"
    message = f"the import of {imported} has no `schemaLocation`, and no other file supplies it"
    note = "help: give it one"
    if ":" in namespace:
        note += f', or add `<uri name="{namespace}" uri="its-file.xsd"/>` to a catalog'
    related = [Related("one of its names is used here", use)]
    fault = error("unresolved-reference", message, at, note, related=related)
    return pointing_nearby(fault, assembly.access, Missing(at.source.path, namespace=namespace))


def _declares(known: Any, name: str) -> bool:
    try:
        return name in known
    except Exception:  # it is declared, and building it fails again
        return True


def _hint(name: str, known: Any) -> str:
    namespace, local = namespace_of(name), local_of(name)
    for other in known:
        if local_of(other) == local:
            where, there = (f"`{n}`" if n else "none" for n in (namespace, namespace_of(other)))
            return f": its namespace here is {where}, but that of the declared `{local}` is {there}"
    return suggest(local, [local_of(other) for other in known if namespace_of(other) == namespace])


def _attribute_cycles(maps: XsdGlobals, spans: Mapping[Node, Span]) -> Iterator[Diagnostic]:
    """xmlschema breaks a cycle of attribute groups silently, and loses attributes by it."""
    for group in maps.attribute_groups.values():
        for node in group.elem.findall(f"{{{XS}}}attributeGroup") if group.elem in spans else ():
            other = maps.attribute_groups.get(
                group.schema.resolve_qname(node.get("ref", "x"), False)
            )
            if other is not None and any(name not in group for name in other):
                message = f"the attribute group `{node.get('ref')}` contains itself"
                yield error("schema-syntax", message, spans[node])


def _is_harmless(fault: XMLSchemaParseError, maps: XsdGlobals) -> bool:
    if (found := _REDECLARED.match(fault.message)) and fault.elem is not None:
        # Two copies of one file are common, and agree.
        try:
            return _same(fault.elem, maps.lookup(fault.elem.tag, found[2]).elem)
        except Exception:  # the first declaration cannot be built
            return False
    if "the extension group is not empty" in fault.message and fault.elem is not None:
        return not any(local_of(node.tag) in _PARTICLES for node in fault.elem.iter())
    return bool(_HARMLESS.search(fault.message))


def _same(first: Any, second: Any) -> bool:
    alike = (first.tag, first.attrib, len(first)) == (second.tag, second.attrib, len(second))
    return alike and all(map(_same, first, second))


def _position(fault: XMLSchemaParseError, spans: Mapping[Any, Span]) -> Span | None:
    node = fault.elem
    if node is not None and (found := _CHILD_NUMBER.search(fault.message)):
        node = next(islice(node, max(int(found[1]) - 1, 0), None), node)
    component: Any = fault.validator
    while node not in spans and component is not None:
        node, component = getattr(component, "elem", None), getattr(component, "parent", None)
    return spans.get(node)


def _explain_crash(crash: Exception, spans: Mapping[Any, Span], entry: Span) -> Diagnostic:
    """Points at the last component that xmlschema was at work on."""
    nodes = [getattr(f.f_locals.get("self"), "elem", None) for f, _ in walk_tb(crash.__traceback__)]
    nodes.append(getattr(crash, "elem", None))
    span = next((spans[node] for node in reversed(nodes) if node in spans), entry)
    cause = _reworded(str(getattr(crash, "message", crash)))
    return error("schema-syntax", cause or "this declaration is not valid", span)


def _reworded(message: str) -> str:
    """xmlschema's words, in the form of xaclint's other messages."""
    if found := _REDECLARED.match(message):
        return f"the {found[1]} `{local_of(found[2])}` is declared twice, in different ways"
    text = message.partition("\n")[0].replace(f"{{{XS}}}", "xs:").rstrip(".: ")
    for pattern, replacement in _REWORDINGS:
        text = re.sub(pattern, replacement, text)
    return text if text[:2].isupper() else text[:1].lower() + text[1:]
