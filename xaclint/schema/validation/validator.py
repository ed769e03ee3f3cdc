"""Picks the validator for a schema. lxml and xmlschema are imported only once it is used."""

import re
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from xaclint.files.diagnostics import InputError
from xaclint.files.source import Source
from xaclint.schema.documents.reader import read_document
from xaclint.schema.documents.tree import Document
from xaclint.schema.model import Schema
from xaclint.schema.validation.validity import VALID, CannotTellError, Flaw, Validity

if TYPE_CHECKING:
    from xaclint.schema.validation.xsd import XsdValidator

_ENCODING = re.compile(r"""\A(<\?xml\s[^>]*?)encoding\s*=\s*["'][\w.-]+["']""")


class Validator:
    """Validates documents against one schema, from the texts that its reader has already read.

    Nothing that a document names is opened, be it a DTD, an entity or a schema. Any element that
    the schema declares at its top level may be the root.
    """

    def __init__(self, schema: Schema):
        self._schema = schema

    def validate(self, text: str) -> Validity:
        # The text is decoded already, so the encoding that it declares is of no account.
        text = _ENCODING.sub(r"\1", text)
        try:
            document = read_document(Source(Path(), text), self._schema.entities or {})
        except InputError as fault:
            (cause,) = fault.diagnostics
            if cause.code == "limit-exceeded":
                return Validity(None, cause.message)
            return Validity(False, cause.message, cause.span.location.line)
        try:
            _require_all_read(document)
            flaws = self.flaws(document)
        except CannotTellError as doubt:
            return Validity(None, str(doubt))
        if flaws:
            return Validity(False, flaws[0].reason, flaws[0].line)
        if document.doctype and document.standalone and self._schema.dtd_models is not None:
            return Validity(None, "it claims to be standalone, which is not checked")
        return VALID

    def flaws(self, document: Document) -> list[Flaw]:
        """None means valid. The list may stop short. Raises `CannotTellError`.

        Entities that are not read count for nothing, nor do a DOCTYPE's own content models.
        """
        if self._schema.dtd_models is None:
            return self._xsd.flaws(document)
        from xaclint.schema.validation.dtd import flaws_by_dtd

        return flaws_by_dtd(self._schema, document)

    @cached_property
    def _xsd(self) -> "XsdValidator":
        from xaclint.schema.validation.xsd import XsdValidator

        return XsdValidator(self._schema)


def _require_all_read(document: Document) -> None:
    if document.doctype and "[" in document.doctype.tokens:
        raise CannotTellError("its DOCTYPE has declarations of its own, which are not checked")
    for element in document.elements:
        if name := element.unread_entity:
            raise CannotTellError(f"it uses the entity `{name}`, which is not read")
