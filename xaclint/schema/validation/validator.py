"""Picks the validator for a schema. lxml and xmlschema are imported only once it is used."""

from functools import cached_property
from typing import TYPE_CHECKING
from xml.parsers import expat

from xaclint.schema.model import Schema
from xaclint.schema.validation.document import read_document
from xaclint.schema.validation.validity import CannotTellError, Validity, invalid

if TYPE_CHECKING:
    from xaclint.schema.validation.xsd import XsdValidator


class Validator:
    """Validates documents against one schema, from the texts that its reader has already read.

    Nothing that a document names is opened, be it a DTD, an entity or a schema. Any element that
    the schema declares at its top level may be the root.
    """

    def __init__(self, schema: Schema):
        self._schema = schema

    def validate(self, text: str) -> Validity:
        try:
            document = read_document(text)
        except expat.ExpatError as fault:
            return invalid(f"it is not well-formed: {expat.ErrorString(fault.code)}", fault.lineno)
        except CannotTellError as doubt:
            return Validity(None, str(doubt))
        try:
            if self._schema.dtd_models is None:
                return self._xsd.validate(document)
            from xaclint.schema.validation.dtd import validate_by_dtd

            return validate_by_dtd(self._schema, document)
        except CannotTellError as doubt:
            return Validity(None, str(doubt))

    @cached_property
    def _xsd(self) -> "XsdValidator":
        from xaclint.schema.validation.xsd import XsdValidator

        return XsdValidator(self._schema)
