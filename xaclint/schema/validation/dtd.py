"""Validates against a DTD with libxml2.

libxml2 never sees the DTD's files: it would pass over a missing module, and it refuses DITA's
entities. It gets the declarations that the reader found, as the document's internal subset.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from lxml import etree

from xaclint.schema.dtd.content import content_model
from xaclint.schema.model import Schema
from xaclint.schema.normal import PCDATA
from xaclint.schema.printer import attribute_definition
from xaclint.schema.validation.children import ChildMatcher
from xaclint.schema.validation.document import Document
from xaclint.schema.validation.libxml2 import confined_parser, first_error
from xaclint.schema.validation.validity import VALID, CannotTellError, Validity, invalid

_COLON = re.compile(r":|&#0*58;|&#x0*3[aA];")
# Any of these may stand anywhere in a name.
_IDEOGRAPHS = range(0x4E00, 0x9FA6)


class _NotDeterministicError(Exception):
    """libxml2 has given up on a content model."""


def validate_by_dtd(schema: Schema, document: Document) -> Validity:
    root = document.elements[0]
    if document.doctype not in (None, root.name):
        message = f"its DOCTYPE names the root `{document.doctype}`, not `{root.name}`"
        return invalid(message, root.line)

    declared = schema.dtd_models or {}
    models = {each.name: declared[each.name] for each in document.elements if each.name in declared}
    ordered = {name: model for name, model in models.items() if _is_element_content(model)}
    try:
        verdict = _ask_libxml2(schema, document, models)
    except _NotDeterministicError:
        verdict = _ask_libxml2(schema, document, models | dict.fromkeys(ordered, ("ANY",)))
    # libxml2 does not match children against a model that is not deterministic, and not every
    # version of it says so. They are therefore always matched here as well.
    if verdict.valid:
        verdict = _match_children(schema, document, ordered)

    if verdict.valid and document.doctype and document.standalone:
        raise CannotTellError("it claims to be standalone, which is not checked")
    return verdict


def _is_element_content(model: Sequence[str]) -> bool:
    return model[0] == "(" and PCDATA not in model


def _ask_libxml2(
    schema: Schema, document: Document, models: Mapping[str, Sequence[str]]
) -> Validity:
    declarations = [_without_identifiers(each) for each in schema.notations]
    for name, model in models.items():
        attributes = " ".join(map(attribute_definition, schema.elements[name].attributes))
        declarations.append(f"<!ELEMENT {name} {' '.join(model)}><!ATTLIST {name} {attributes}>")
    # On one line, so that the document's lines keep their numbers.
    subset = "".join(declarations)
    text = f"<!DOCTYPE {document.elements[0].name} [{subset}]>{document.body}"

    # A DTD takes names as they are written, and libxml2 would look for namespaces in them.
    colon, xmlns = _unused_letters(text)
    text = _COLON.sub(colon, text).replace("xmlns", xmlns)
    parser = confined_parser(dtd_validation=True, attribute_defaults=True)
    with suppress(etree.XMLSyntaxError):
        etree.fromstring(text.encode(), parser)
        return VALID

    fault = first_error(parser)
    if fault.kind == "DTD_CONTENT_NOT_DETERMINIST":
        raise _NotDeterministicError
    message = fault.message.replace(colon, ":").replace(xmlns, "xmlns")
    if fault.domain != "VALID":
        # The document is known to be well-formed, so this is one of libxml2's limits.
        raise CannotTellError(f"libxml2 cannot read it: {message}")
    return invalid(message, fault.line)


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


def _match_children(
    schema: Schema, document: Document, models: Mapping[str, Sequence[str]]
) -> Validity:
    matchers = {
        name: ChildMatcher(content_model(model, schema.elements[name].span))
        for name, model in models.items()
    }
    for element in document.elements:
        if element.name not in matchers:
            continue
        if element.has_text:
            return invalid(f"`{element.name}` cannot hold text", element.line)
        if not matchers[element.name].matches(element.children):
            message = f"the children of `{element.name}` do not follow its content model"
            return invalid(message, element.line)
    return VALID
