"""One OASIS XML catalog (version 1.1): reading it, and matching its entries."""

import pyexpat
import re
from pathlib import Path
from typing import NamedTuple, NoReturn

from xaclint.files import advice, limits, uri
from xaclint.files.diagnostics import InputError, error
from xaclint.files.offsets import Utf8Text
from xaclint.files.source import Source, Span

NAMESPACE = "urn:oasis:names:tc:entity:xmlns:xml:catalog"
_XML_BASE = "http://www.w3.org/XML/1998/namespace base"
# For each kind of entry, the attribute that is matched and the one that gives the answer.
_ATTRIBUTES = {
    "public": ("publicId", "uri"),
    "system": ("systemId", "uri"),
    "uri": ("name", "uri"),
    "rewriteSystem": ("systemIdStartString", "rewritePrefix"),
    "rewriteURI": ("uriStartString", "rewritePrefix"),
    "systemSuffix": ("systemIdSuffix", "uri"),
    "uriSuffix": ("uriSuffix", "uri"),
    "delegatePublic": ("publicIdStartString", "catalog"),
    "delegateSystem": ("systemIdStartString", "catalog"),
    "delegateURI": ("uriStartString", "catalog"),
    "nextCatalog": ("", "catalog"),
}
_URN = "urn:publicid:"
_URN_SPELLINGS = str.maketrans({"+": " ", ":": "//", ";": "::"})
_TAG = re.compile(r"""<(?:[^<>"']|"[^"<]*"|'[^'<]*')*+>""")


class Entry(NamedTuple):
    key: str
    target: str
    base: str
    """The `xml:base` in force, relative to the catalog's folder."""
    prefers_public: bool
    span: Span

    @property
    def reference(self) -> str:
        return uri.join(self.base, self.target)

    @property
    def folder(self) -> Path:
        return self.span.source.path.parent


class Catalog(NamedTuple):
    entries: dict[str, dict[str, list[Entry]]]
    """By kind and key, in the order written."""
    lengths: dict[str, list[int]]
    """The lengths of each kind's keys, longest first, so that no search reads every entry."""

    def exact(self, kind: str, key: str) -> list[Entry]:
        return self.entries[kind].get(key, [])

    def starting(self, kind: str, key: str) -> list[Entry]:
        """The entries whose key starts `key`, longest first."""
        sizes = [size for size in self.lengths[kind] if size <= len(key)]
        return [entry for size in sizes for entry in self.exact(kind, key[:size])]

    def ending(self, kind: str, key: str) -> list[Entry]:
        sizes = [size for size in self.lengths[kind] if size <= len(key)]
        return [entry for size in sizes for entry in self.exact(kind, key[len(key) - size :])]


def public_key(identifier: str) -> str:
    """A public id in the form that is compared: unwrapped from its URN, with single spaces."""
    if is_public_urn(identifier):
        wrapped = identifier[len(_URN) :]
        identifier = uri.unescape(wrapped.translate(_URN_SPELLINGS))
    return " ".join(identifier.split())


def is_public_urn(identifier: str) -> bool:
    return identifier[: len(_URN)].lower() == _URN


def read_catalog(source: Source) -> Catalog | None:
    """The catalog in `source`, or None when its root element is something else."""
    try:
        return _Reader(source).read()
    except _OtherRoot:
        return None


class NoCatalog(InputError):
    """A file that no XML processor would take as a catalog."""


class _OtherRoot(Exception):
    pass


class _Scope(NamedTuple):
    base: str = ""
    prefers_public: bool = True
    foreign: bool = False


class _Reader:
    def __init__(self, source: Source):
        self.text = Utf8Text(source)
        self.ampersands = source.text.count("&")
        self.entries: dict[str, dict[str, list[Entry]]] = {kind: {} for kind in _ATTRIBUTES}
        self.scopes = [_Scope()]
        self.parser = pyexpat.ParserCreate("utf-8", " ")

    def read(self) -> Catalog:
        parser = self.parser
        parser.specified_attributes = True
        parser.StartElementHandler = self.start
        parser.EndElementHandler = lambda _: self.scopes.pop()
        parser.EntityDeclHandler = self.entity
        try:
            parser.Parse(self.text.data, True)
        except pyexpat.ExpatError as fault:
            message = f"the catalog is not well-formed XML: {pyexpat.ErrorString(fault.code)}"
            raise NoCatalog(error("invalid-catalog", message, self.here())) from None
        lengths = {kind: sorted(set(map(len, keys)))[::-1] for kind, keys in self.entries.items()}
        return Catalog(self.entries, lengths)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        namespace, _, kind = name.rpartition(" ")
        if len(self.scopes) == 1 and (namespace, kind) != (NAMESPACE, "catalog"):
            raise _OtherRoot
        if len(self.scopes) > limits.INCLUDE_DEPTH:
            self.refuse(f"elements nest more than {limits.INCLUDE_DEPTH} deep", *advice.NESTING)
        base, prefers_public, foreign = self.scopes[-1]
        if _XML_BASE in attributes:
            base = uri.join(base, attributes[_XML_BASE])
            if len(base) > limits.REFERENCE_CHARACTERS:
                most = limits.REFERENCE_CHARACTERS
                self.refuse(f"`xml:base` is longer than {most:,} characters", *advice.REFERENCE)
        if "prefer" in attributes:
            prefers_public = attributes["prefer"] != "system"
        scope = _Scope(base, prefers_public, foreign or namespace != NAMESPACE)
        self.scopes.append(scope)
        if kind in _ATTRIBUTES and not scope.foreign:
            self.add(kind, attributes, scope)

    def add(self, kind: str, attributes: dict[str, str], scope: _Scope) -> None:
        matched, answer = _ATTRIBUTES[kind]
        for name in (matched, answer):
            if name and name not in attributes:
                self.fail(f"a `{kind}` entry needs the attribute `{name}`")
        key = attributes.get(matched, "")
        key = public_key(key) if matched.startswith("public") else uri.unescape(key)
        entry = Entry(key, attributes[answer], scope.base, scope.prefers_public, self.here())
        self.entries[kind].setdefault(key, []).append(entry)

    def entity(self, name: str, is_parameter: bool, value: str | None, *_: str | None) -> None:
        """Admits the abbreviations that catalogs use, and nothing that could grow or read."""
        if is_parameter:
            return
        if value is None or "<" in value or re.search("&[^#]", value):
            self.fail(f"the entity `{name}` must be plain text to be used in a catalog")
        if len(value) * self.ampersands > limits.CATALOG_BYTES:
            most = limits.CATALOG_BYTES >> 20
            self.refuse(f"the entity `{name}` could expand past {most} MiB", *advice.ENTITIES)

    def here(self) -> Span:
        return self.text.span(self.parser.CurrentByteIndex, _TAG)

    def fail(self, message: str) -> NoReturn:
        raise InputError(error("invalid-catalog", message, self.here())) from None

    def refuse(self, message: str, *notes: str) -> NoReturn:
        raise InputError(error("limit-exceeded", message, self.here(), *notes))
