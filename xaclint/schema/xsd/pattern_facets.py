"""xmlschema's `pattern` facet, with a matcher that cannot hang and a more lenient syntax."""

import re
from typing import Any
from xml.etree.ElementTree import Element as Node

from lxml import etree
from xmlschema.validators import XsdPatternFacets

from xaclint.schema.xsd.matching import ExactPattern, Pattern
from xaclint.schema.xsd.names import XS

_ANYTHING = r"[\s\S]*"
_ESCAPE = re.compile(r"(\\[cdiswCDISW]|\\[pP]\{[^}]*\})(-(?![\[\]]))?|\\.", re.DOTALL)


class PatternFacets(XsdPatternFacets):
    """A pattern that only libxml2 reads admits any text, which can only show more bypasses."""

    def _parse_value(self, elem: Any) -> Any:
        written = elem.get("value", "")
        mended = _with_plain_hyphens(written)
        if translation := self._translation(elem.tag, mended):
            return Pattern(translation, as_written=mended == written)
        if not _libxml2_reads(written):
            super()._parse_value(elem)  # records the fault, at its tag
        return Pattern(_ANYTHING, as_written=False)

    def _translation(self, tag: str, text: str) -> str | None:
        """The pattern in Python's syntax. None, with no fault recorded, if xmlschema refuses it."""
        fault_count = len(self.errors)
        try:
            translation = super()._parse_value(Node(tag, value=text)).pattern
        except OverflowError:
            return None
        if len(self.errors) > fault_count:
            del self.errors[fault_count:]
            return None
        return translation


class ExactPatternFacets(XsdPatternFacets):
    def _parse_value(self, elem: Any) -> Any:
        return ExactPattern(super()._parse_value(elem).pattern)


def _with_plain_hyphens(pattern: str) -> str:
    r"""Escapes each hyphen that follows a class such as `\w`, where it can start no range."""

    def mended(escape: re.Match[str]) -> str:
        return escape[1] + r"\-" if escape[2] else escape[0]

    return _ESCAPE.sub(mended, pattern)


def _libxml2_reads(pattern: str) -> bool:
    schema = etree.Element(f"{{{XS}}}schema", nsmap={"xs": XS})
    simple = etree.SubElement(schema, f"{{{XS}}}simpleType", name="probe")
    restriction = etree.SubElement(simple, f"{{{XS}}}restriction", base="xs:string")
    etree.SubElement(restriction, f"{{{XS}}}pattern", value=pattern)
    try:
        etree.XMLSchema(schema)
    except etree.XMLSchemaParseError:
        return False
    return True
