"""Follows includes, imports, redefines and overrides through the resolver."""

import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit
from urllib.request import url2pathname
from xml.etree.ElementTree import Element as Node

from xmlschema.locations import FALLBACK_LOCATIONS

from xaclint.files import advice, limits
from xaclint.files.diagnostics import InputError, error
from xaclint.files.nearby import Missing, with_leads
from xaclint.files.resolve import Resolver
from xaclint.files.source import Source, Span
from xaclint.schema.xsd.conditions import Reading
from xaclint.schema.xsd.document import Document, parse_document
from xaclint.schema.xsd.links import Link, is_unmapped
from xaclint.schema.xsd.names import XML, XS, XSI, local_of

_INCLUSIONS = tuple(f"{{{XS}}}{tag}" for tag in ("include", "redefine", "override"))
IMPORT = f"{{{XS}}}import"
_XML_XSD = re.compile(r"https?://www\.w3\.org/\d{4}(/\d\d)?/xml\.xsd")


class Inclusion(NamedTuple):
    """An include, redefine or override, between two numbered documents."""

    kind: str
    node: Node
    referrer: int
    target: int


class Assembly:
    """Every document of one schema, the entry first, each read once for each namespace it joins."""

    def __init__(
        self, entry: Source, resolver: Resolver, reading: Reading, earlier: "Assembly | None" = None
    ):
        """It shares its sources and links with an `earlier` assembly of the same schema."""
        self._resolver = resolver
        self.reading = reading
        self._sources: dict[Path, Source] = earlier._sources if earlier else {}
        self._sources.setdefault(resolver.files.real_path(entry.path), entry)
        self._numbers: dict[tuple[Source, str], int] = {}
        self._depths: list[int] = []
        self._bundled: dict[int, Span] = {}
        self._wanted: list[tuple[str, str, int, Span]] = []
        self.access = resolver.access
        self.documents: list[Document] = []
        self.inclusions: list[Inclusion] = []
        self.links: list[Link] = earlier.links if earlier else []
        self.imports: dict[str, Span] = {}
        """Where each namespace is first imported."""
        self.unsupplied: dict[str, Span] = {}
        """The imports that name no file and that nothing meets. Only a use of one is a fault."""
        self._add(entry, "", 0)
        self._follow_all()

    @property
    def sources(self) -> tuple[Source, ...]:
        return tuple(self._sources.values())

    def spans(self) -> dict[Node, Span]:
        """Each tag's position. Those of a bundled schema stand at the import that brought it."""
        result: dict[Node, Span] = {}
        for number, document in enumerate(self.documents):
            at = self._bundled.get(number)
            result.update(dict.fromkeys(document.spans, at) if at else document.spans)
        return result

    def _follow_all(self) -> None:
        # Breadth first, so that files that all include one another do not count as deep.
        for number, document in enumerate(self.documents):
            for node in document.root:
                at = self._bundled.get(number, document.spans[node])
                if node.tag in _INCLUSIONS:
                    self._include(number, node, at)
                elif node.tag == IMPORT:
                    self._import(number, node, at)
            while self._wanted and number == len(self.documents) - 1:
                self._supply(*self._wanted.pop(0))

    def _include(self, referrer: int, node: Node, at: Span) -> None:
        kind, location = local_of(node.tag), node.get("schemaLocation", "").strip()
        if not location:
            raise InputError(error("schema-syntax", f"this `{kind}` has no `schemaLocation`", at))
        namespace = self.documents[referrer].namespace
        try:
            source = self._open(location, at)
        except InputError as fault:
            raise with_leads(fault, self.access, Missing(at.source.path, location)) from None
        target = self._follow(referrer, source, namespace, at)
        self._require_namespace(target, namespace, at)
        self.inclusions.append(Inclusion(kind, node, referrer, target))

    def _import(self, referrer: int, node: Node, at: Span) -> None:
        namespace = node.get("namespace", "").strip()
        location = node.get("schemaLocation", "").strip()
        self.imports.setdefault(namespace, at)
        is_hint = referrer in self._bundled or (namespace == XML and _XML_XSD.fullmatch(location))
        if location and not is_hint:
            target = self._follow(referrer, self._open_import(namespace, location, at), "", at)
            self._require_namespace(target, namespace, at)
        elif namespace not in (XS, XSI):
            self._wanted.append((namespace, location, referrer, at))

    def _open_import(self, namespace: str, location: str, at: Span) -> Source:
        """When the location leads nowhere, a catalog's entry for the namespace serves."""
        try:
            return self._open(location, at)
        except InputError as fault:
            if not is_unmapped(fault):
                raise
            self.links.append(Link(location, at, None))
            if source := self._open_if_mapped(namespace, at, public=namespace):
                return source
            missing = Missing(at.source.path, location, namespace=namespace)
            raise with_leads(fault, self.access, missing) from None

    def _supply(self, namespace: str, hint: str, referrer: int, at: Span) -> None:
        """Meets an import that names no file: from another file, a catalog, or xmlschema's copy."""
        if any(document.namespace == namespace for document in self.documents):
            return
        source = self._open_if_mapped(hint, at) or self._open_if_mapped(namespace, at, namespace)
        if source:
            self._require_namespace(self._follow(referrer, source, "", at), namespace, at)
        elif namespace != XML:
            path = bundled_path(namespace)
            if path is None:
                self.unsupplied.setdefault(namespace, at)
                return
            source = self._resolver.access.read_xml(path, at, trusted=True)
            self._bundled[self._add(source, "", 0)] = at

    def _open(self, location: str, at: Span, public: str | None = None) -> Source:
        source = self._resolver.open(public, location, at.source, at)
        source = self._sources.setdefault(self._resolver.files.real_path(source.path), source)
        self.links.append(Link(location, at, source, public))
        return source

    def _open_if_mapped(self, uri: str, at: Span, public: str | None = None) -> Source | None:
        """A catalog may map a namespace name or a well-known URL, and need not."""
        if ":" not in uri:
            return None
        try:
            return self._open(uri, at, public)
        except InputError as fault:
            if not is_unmapped(fault):
                raise
        self.links.append(Link(uri, at, None, public))
        return None

    def _follow(self, referrer: int, source: Source, adopted_into: str, at: Span) -> int:
        number = self._add(source, adopted_into, self._depths[referrer] + 1)
        if self._depths[number] > limits.INCLUDE_DEPTH:
            message = f"includes and imports nest deeper than the limit of {limits.INCLUDE_DEPTH}"
            raise InputError(error("limit-exceeded", message, at, *advice.INCLUSIONS))
        if number > limits.INCLUDED_FILES:
            message = f"the schema has more files than the limit of {limits.INCLUDED_FILES:,}"
            raise InputError(error("limit-exceeded", message, at, *advice.DECLARATIONS))
        return number

    def _add(self, source: Source, adopted_into: str, depth: int) -> int:
        if (source, adopted_into) not in self._numbers:
            document = parse_document(source, adopted_into)
            self.reading.prune(document)
            number = self._numbers.setdefault((source, document.namespace), len(self.documents))
            if number == len(self.documents):
                self.documents.append(document)
                self._depths.append(depth)
            self._numbers[source, adopted_into] = number
        return self._numbers[source, adopted_into]

    def _require_namespace(self, number: int, expected: str, at: Span) -> None:
        document = self.documents[number]
        if document.namespace != expected:
            found, wanted = (f"`{ns}`" if ns else "none" for ns in (document.namespace, expected))
            message = f"the target namespace of `{document.source.name}` is {found}, not {wanted}"
            raise InputError(error("schema-syntax", message, at))


def bundled_path(namespace: str) -> Path | None:
    """The copy that xmlschema ships of the W3C's schema for a namespace."""
    url = FALLBACK_LOCATIONS.get(namespace)
    return Path(url2pathname(urlsplit(url).path)) if isinstance(url, str) else None
