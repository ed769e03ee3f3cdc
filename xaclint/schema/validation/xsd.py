"""Validates against an XSD with libxml2, and with xmlschema wherever libxml2 falls short."""

from collections.abc import Collection
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from lxml import etree

from xaclint.schema.documents.tree import Document, Node
from xaclint.schema.model import Schema
from xaclint.schema.validation.bundle import ENTRY_URL, Bundle
from xaclint.schema.validation.libxml2 import confined_parser, errors
from xaclint.schema.validation.validity import CannotTellError, Flaw, Subject, flaw
from xaclint.schema.xsd.names import VERSIONING, XS, local_of

if TYPE_CHECKING:
    from xaclint.schema.validation.library import LibraryValidator


class XsdValidator:
    def __init__(self, schema: Schema):
        self._bundle = Bundle(schema)
        # libxml2 looks for no IDREF's target, and compares only the IDs that are attributes.
        self._references = _TypeUses(self._bundle, ("IDREF", "IDREFS"))
        self._ids = _TypeUses(self._bundle, ("ID",))
        # Neither library can know the unparsed entities of a document whose DTD is not read.
        self._entities = _TypeUses(self._bundle, ("ENTITY", "ENTITIES"))

    def flaws(self, document: Document) -> list[Flaw]:
        parser = confined_parser()
        try:
            root = etree.fromstring(document.body.encode(), parser)
        except etree.XMLSyntaxError:
            fault = errors(parser)[0]
            if fault.domain == "NAMESPACE" and fault.kind.startswith("NS_ERR"):
                return [flaw(fault.message, fault.line, "namespaces")]
            raise CannotTellError(f"libxml2 cannot read it: {fault.message}") from None

        has_entities = self._entities.in_attributes(document) or self._entities.in_text(document)
        if has_entities and document.doctype:
            raise CannotTellError("it may name an unparsed entity, and its DTD is not read")
        flaws = self._ask_libxml2(root)
        if flaws is None:
            flaws = self._xmlschema.flaws(root)
            if has_entities and not flaws:
                raise CannotTellError("it may name an unparsed entity, which is not checked")
        elif not flaws and self._has_unchecked_ids(document):
            flaws = self._xmlschema.flaws(root)
        if flaws and self._is_conditional and self._suits_some_version(root):
            return []
        return flaws

    @cached_property
    def _is_conditional(self) -> bool:
        names = (str(name) for node in self._bundle.nodes() for name in node.attrib)
        return any(name.startswith(f"{{{VERSIONING}}}") for name in names)

    def _suits_some_version(self, root: etree._Element) -> bool:
        """`vc:` attributes give each version its own schema, and libxml2 ignores them."""
        from xaclint.schema.validation.library import LibraryValidator

        for is_version_10 in (False, True):
            with suppress(CannotTellError):
                if not LibraryValidator(self._bundle, is_version_10=is_version_10).flaws(root):
                    return True
        return False

    def _has_unchecked_ids(self, document: Document) -> bool:
        return (
            self._references.in_attributes(document)
            or self._references.in_text(document)
            or self._ids.in_text(document)
        )

    def _ask_libxml2(self, root: etree._Element) -> list[Flaw] | None:
        """None if libxml2 cannot compile the schema, or meets one of its own limits."""
        compiled = self._compiled
        if compiled is None:
            return None
        with suppress(etree.XMLSchemaValidateError):
            if compiled.validate(root):
                return []
            faults = errors(compiled)
            if faults[0].kind != "SCHEMAV_INTERNAL":
                return [flaw(each.message, each.line, _subject(each.kind)) for each in faults]
        return None

    @cached_property
    def _compiled(self) -> etree.XMLSchema | None:
        files = self._bundle.files
        entry = etree.fromstring(files[ENTRY_URL], confined_parser(files), base_url=ENTRY_URL)
        try:
            compiled = etree.XMLSchema(entry)
        except etree.XMLSchemaParseError:
            return None
        # It only warns when it leaves a file out, such as a second one for a namespace.
        return None if compiled.error_log else compiled

    @cached_property
    def _xmlschema(self) -> "LibraryValidator":
        from xaclint.schema.validation.library import LibraryValidator

        return LibraryValidator(self._bundle, is_version_10=self._compiled is not None)


def _subject(kind: str) -> Subject:
    return "children" if kind == "SCHEMAV_ELEMENT_CONTENT" else "other"


class _TypeUses:
    """Where a document may hold a value of some built-in types. A no is certain, a yes is not."""

    def __init__(self, bundle: Bundle, types: Collection[str]):
        self._types = types
        self._attributes: set[str] = set()
        self._elements: set[str] = set()
        self._anywhere = False
        for node in bundle.nodes():
            bases = [node.get(key, "") for key in ("base", "itemType", "memberTypes")]
            if self._names_one(" ".join(bases)):
                self._anywhere = True
            elif self._names_one(node.get("type", "")):
                self._add_declaration(node)

    def _names_one(self, names: str) -> bool:
        return any(_unprefixed(name) in self._types for name in names.split())

    def _add_declaration(self, node: etree._Element) -> None:
        name = node.get("name", "").strip()
        parent = node.getparent()
        is_global = parent is not None and parent.tag == f"{{{XS}}}schema"
        kind = local_of(node.tag)
        if kind == "attribute" and not {"default", "fixed"} & set(node.attrib):
            self._attributes.add(name)
        elif kind == "element" and not is_global:
            self._elements.add(name)
        else:
            # A default is there unwritten, and a substitute takes a global element's type.
            self._anywhere = True

    def in_attributes(self, document: Document) -> bool:
        written = (name for element in document.elements for name in element.attributes)
        return self._anywhere or not self._attributes.isdisjoint(map(_unprefixed, written))

    def in_text(self, document: Document) -> bool:
        names = (_unprefixed(element.name) for element in document.elements)
        retyped = any(map(self._is_retyped, document.elements))
        return self._anywhere or retyped or not self._elements.isdisjoint(names)

    def _is_retyped(self, element: Node) -> bool:
        """Whether it may have one of the types by `xsi:type`, under any prefix."""
        types = [value for name, value in element.attributes.items() if name.endswith(":type")]
        return self._names_one(" ".join(types))


def _unprefixed(name: str) -> str:
    return name.rpartition(":")[2]
