"""The files of an XSD in memory, with every reference between them made to lead there.

A validator that is given these has no name of a real file to open.
"""

from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from xaclint.files.access import Access
from xaclint.files.source import Source
from xaclint.schema.model import Schema
from xaclint.schema.validation.libxml2 import confined_parser
from xaclint.schema.validation.validity import CannotTellError
from xaclint.schema.xsd.names import XML, XS, XSI

_IMPORT = f"{{{XS}}}import"
_LINKS = (_IMPORT, f"{{{XS}}}include", f"{{{XS}}}redefine", f"{{{XS}}}override")


def _url(number: int) -> str:
    return f"xaclint://schema/{number}.xsd"


ENTRY_URL = _url(0)


class Bundle:
    def __init__(self, schema: Schema):
        self._roots = [_parse(source) for source in schema.sources]
        numbers = {source: number for number, source in enumerate(schema.sources)}
        self._targets = {
            (numbers[each.referrer], each.location): numbers[each.target]
            for each in schema.references
        }
        # The list grows as imports bring in xmlschema's copies of the W3C's schemas.
        for number, root in enumerate(self._roots):
            for link in list(root.iterchildren(*_LINKS)):
                self._redirect(number, link)
        self.files = {_url(number): etree.tostring(root) for number, root in enumerate(self._roots)}
        """Each file's text, by the URL that the others use for it."""

    def nodes(self, *tags: str) -> Iterator[etree._Element]:
        """The tags of XML Schema that have one of these local names, or with none, any."""
        names = [f"{{{XS}}}{tag}" for tag in tags or ["*"]]
        for root in self._roots:
            yield from root.iter(*names)

    def _redirect(self, referrer: int, link: etree._Element) -> None:
        location = link.attrib.pop("schemaLocation", "").strip()
        target = self._targets.get((referrer, str(location)))
        if target is None and link.tag == _IMPORT:
            target = self._supplier(link.get("namespace", "").strip())
        if target is not None:
            link.set("schemaLocation", _url(target))

    def _supplier(self, namespace: str) -> int | None:
        """The file that meets an import which names none, as it did for the reader."""
        if namespace in (XS, XSI):
            return None
        for number, root in enumerate(self._roots):
            if root.get("targetNamespace", "").strip() == namespace:
                return number
        path = _library_copy(namespace)
        if path is None:
            return None
        self._roots.append(_parse(Access([]).read_xml(path, trusted=True)))
        return len(self._roots) - 1


def _library_copy(namespace: str) -> Path | None:
    from xmlschema.locations import SCHEMAS_DIR

    from xaclint.schema.xsd.assembly import bundled_path

    return SCHEMAS_DIR / "XML" / "xml.xsd" if namespace == XML else bundled_path(namespace)


def _parse(source: Source) -> etree._Element:
    """The file's root, with its own entities expanded and without its annotations."""
    try:
        root = etree.fromstring(source.text.encode(), confined_parser(remove_comments=True))
    except etree.XMLSyntaxError as fault:
        raise CannotTellError(f"libxml2 cannot read `{source.name}`: {fault.msg}") from None
    etree.strip_elements(root, f"{{{XS}}}annotation")
    return root
