"""Validates against a DTD with libxml2.

libxml2 never sees the DTD's files: it would pass over a missing module, and it refuses DITA's
entities. It gets the declarations that the reader found, as the document's internal subset.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from lxml import etree

from xaclint.schema.content_model import ContentModel
from xaclint.schema.documents.tree import Document
from xaclint.schema.model import Schema
from xaclint.schema.normal import PCDATA
from xaclint.schema.printer import attribute_definition
from xaclint.schema.validation.libxml2 import confined_parser, errors
from xaclint.schema.validation.validity import CannotTellError, Flaw, Subject, flaw

_SUBJECTS: dict[str, Subject] = {"DTD_CONTENT_MODEL": "children"}
_COLON = re.compile(r":|&#0*58;|&#x0*3[aA];")
# Any of these may stand anywhere in a name.
_IDEOGRAPHS = range(0x4E00, 0x9FA6)


class _NotDeterministicError(Exception):
    """libxml2 has given up on a content model."""


def flaws_by_dtd(schema: Schema, document: Document) -> list[Flaw]:
    root = document.root
    flaws = []
    if document.doctype and document.doctype.root != root.name:
        message = f"its DOCTYPE names the root `{document.doctype.root}`, not `{root.name}`"
        flaws.append(flaw(message, root.line))

    declared = schema.dtd_models or {}
    models = {each.name: declared[each.name] for each in document.elements if each.name in declared}
    ordered = {name: model for name, model in models.items() if _is_element_content(model)}
    try:
        flaws += _ask_libxml2(schema, document, models)
    except _NotDeterministicError:
        flaws += _ask_libxml2(schema, document, models | dict.fromkeys(ordered, ("ANY",)))
    # libxml2 does not match children against a model that is not deterministic, and not every
    # version of it says so. They are therefore always matched here as well.
    return flaws or _match_children(schema, document, ordered)


def _is_element_content(model: Sequence[str]) -> bool:
    return model[0] == "(" and PCDATA not in model


def _ask_libxml2(
    schema: Schema, document: Document, models: Mapping[str, Sequence[str]]
) -> list[Flaw]:
    unparsed = list(map(_without_identifiers, schema.notations))
    if document.doctype:
        unparsed += document.doctype.unparsed
    declarations = list(dict.fromkeys(unparsed))
    for name, model in models.items():
        attributes = " ".join(map(attribute_definition, schema.elements[name].attributes))
        declarations.append(f"<!ELEMENT {name} {' '.join(model)}><!ATTLIST {name} {attributes}>")
    # On one line, so that the document's lines keep their numbers.
    subset = "".join(declarations)
    text = f"<!DOCTYPE {document.root.name} [{subset}]>{document.body}"

    # A DTD takes names as they are written, and libxml2 would look for namespaces in them.
    colon, xmlns = _unused_letters(text)
    text = _COLON.sub(colon, text).replace("xmlns", xmlns)
    parser = confined_parser(dtd_validation=True, attribute_defaults=True)
    with suppress(etree.XMLSyntaxError):
        etree.fromstring(text.encode(), parser)
        return []

    flaws = []
    for fault in errors(parser):
        if fault.kind == "DTD_CONTENT_NOT_DETERMINIST":
            raise _NotDeterministicError
        message = fault.message.replace(colon, ":").replace(xmlns, "xmlns")
        if fault.domain != "VALID":
            # The document is known to be well-formed, so this is one of libxml2's limits.
            raise CannotTellError(f"libxml2 cannot read it: {message}")
        flaws.append(flaw(message, fault.line, _SUBJECTS.get(fault.kind, "other")))
    return flaws


def _without_identifiers(declaration: str) -> str:
    """A notation or an unparsed entity by its name alone, which is all that validity needs."""
    keyword, name, *_, last = declaration.removesuffix(">").split()
    notation = f" NDATA {last}" if keyword == "<!ENTITY" else ""
    return f'{keyword} {name} SYSTEM "unread"{notation}>'


def _unused_letters(text: str) -> tuple[str, str]:
    used = set(text)
    unused = (letter for letter in map(chr, _IDEOGRAPHS) if letter not in used)
    try:
        return next(unused), next(unused)
    except StopIteration:
        raise CannotTellError("it leaves no letter free to stand for a colon") from None


def _match_children(schema: Schema, document: Document, names: Collection[str]) -> list[Flaw]:
    models = {name: ContentModel(schema, name) for name in names}
    symbols = {name: frozenset([name]) for name in schema.elements}
    for element in document.elements:
        if element.name not in models:
            continue
        if element.has_text:
            return [flaw(f"`{element.name}` cannot hold text", element.line, "children")]
        if not models[element.name].accepts([symbols[child.name] for child in element.children]):
            message = f"the children of `{element.name}` do not follow its content model"
            return [flaw(message, element.line, "children")]
    return []
