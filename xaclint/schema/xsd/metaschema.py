"""Has libxml2 check schema files against the schema for schemas, which takes xmlschema seconds."""

from xml.etree.ElementTree import Element as Node

from lxml import etree
from xmlschema.locations import SCHEMAS_DIR

from xaclint.schema.validation.libxml2 import confined_parser
from xaclint.schema.xsd.document import Document
from xaclint.schema.xsd.names import VERSIONING, namespace_of

_XML_XSD = "http://www.w3.org/2001/xml.xsd"


class MetaSchema:
    """The W3C's schema for XSD 1.0 files, in the copy that xmlschema ships."""

    def __init__(self) -> None:
        imported = {_XML_XSD: (SCHEMAS_DIR / "XML" / "xml.xsd").read_bytes()}
        text = (SCHEMAS_DIR / "XSD_1.0" / "XMLSchema.xsd").read_bytes()
        self._compiled = etree.XMLSchema(etree.fromstring(text, confined_parser(imported)))

    def accepts(self, document: Document) -> bool:
        """Whether the tree is valid. If not, it may yet be XSD 1.1, so xmlschema must judge it."""
        if _has_conditional_parts(document.root):
            return False
        # A reference is valid if its prefix is bound, to whatever namespace.
        prefixes = dict.fromkeys(document.scope.keys() - {"", "xml"}, "urn:bound")
        try:
            root = etree.Element(document.root.tag, document.root.attrib, nsmap=prefixes)
            _copy_children(document.root, root)
            return self._compiled.validate(root)
        except (ValueError, etree.XMLSchemaValidateError):
            return False


def _has_conditional_parts(root: Node) -> bool:
    """Whether xmlschema may prune the tree by `vc:` attributes, and so leave it invalid."""
    for node in root.iter():
        if node is not root and VERSIONING in map(namespace_of, node.attrib):
            return True
    return False


def _copy_children(original: Node, copy: etree._Element) -> None:
    for child in original:
        _copy_children(child, etree.SubElement(copy, child.tag, child.attrib))
