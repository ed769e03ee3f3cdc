"""Conditional inclusion: what the `vc:` attributes leave of a file for one kind of validator."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element as Node

from xaclint.files.source import Span
from xaclint.schema.xsd.document import Document
from xaclint.schema.xsd.names import VERSIONING, XS, local_of

_TYPES_10 = """
    anyType anySimpleType string boolean decimal float double duration dateTime time date
    gYearMonth gYear gMonthDay gDay gMonth hexBinary base64Binary anyURI QName NOTATION
    normalizedString token language NMTOKEN NMTOKENS Name NCName ID IDREF IDREFS ENTITY ENTITIES
    integer nonPositiveInteger negativeInteger long int short byte nonNegativeInteger unsignedLong
    unsignedInt unsignedShort unsignedByte positiveInteger
"""
_TYPES_11 = f"{_TYPES_10} anyAtomicType dateTimeStamp dayTimeDuration yearMonthDuration error"
_FACETS_10 = """
    length minLength maxLength pattern enumeration whiteSpace maxInclusive maxExclusive
    minInclusive minExclusive totalDigits fractionDigits
"""
_FACETS_11 = f"{_FACETS_10} assertion explicitTimezone"
_AVAILABLE = {
    ("type", 1.0): _TYPES_10.split(),
    ("type", 1.1): _TYPES_11.split(),
    ("facet", 1.0): _FACETS_10.split(),
    ("facet", 1.1): _FACETS_11.split(),
}


class Reading:
    """How validators of one XSD version read a schema. None is libxml2, which obeys no `vc:`."""

    def __init__(self, version: float | None):
        self.version = version
        self.is_conditional = False
        """Whether any file so far has a `vc:` attribute."""
        self.dropped: set[Span] = set()

    def prune(self, document: Document) -> None:
        """Takes out what does not apply, and every `vc:` attribute, so that xmlschema sees none."""
        # An entity can spell the namespace in pieces.
        if VERSIONING not in document.source.text and "<!ENTITY" not in document.source.text:
            return
        if not self._applies(document.root, document):
            del document.root[:]
            document.root.attrib.pop("defaultAttributes", None)
        for parent in document.root.iter():
            parent[:] = [node for node in parent if self._applies(node, document)]

    def _applies(self, node: Node, document: Document) -> bool:
        applies = True
        for name in [name for name in node.attrib if name.startswith(f"{{{VERSIONING}}}")]:
            self.is_conditional = True
            applies &= self._holds(local_of(name), node.attrib.pop(name), document.scope)
        if not applies:
            self.dropped.add(document.spans[node])
        return applies

    def _holds(self, condition: str, value: str, scope: Mapping[str, str]) -> bool:
        if self.version is None:
            return True
        if condition in ("minVersion", "maxVersion"):
            try:
                is_reached = float(value) <= self.version
            except ValueError:
                return True
            return is_reached == (condition == "minVersion")
        for kind in ("type", "facet"):
            if condition in (f"{kind}Available", f"{kind}Unavailable"):
                known = _AVAILABLE[kind, self.version]
                names = [qname.rpartition(":") for qname in value.split()]
                has_all = all(
                    scope.get(prefix) == XS and local in known for prefix, _, local in names
                )
                return has_all == (condition == f"{kind}Available")
        return True
