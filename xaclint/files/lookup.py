"""Searches a list of catalogs, and decides which of their answers carry the user's trust."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, NamedTuple

from xaclint.files import advice, limits, uri
from xaclint.files.access import Access
from xaclint.files.catalog import (
    NAMESPACE,
    Catalog,
    Entry,
    NoCatalog,
    is_public_urn,
    public_key,
    read_catalog,
)
from xaclint.files.decoding import decode_xml
from xaclint.files.diagnostics import InputError, error
from xaclint.files.filesystem import FileSystem
from xaclint.files.source import Span, normal_path, system_name

_SYSTEM_KINDS = ("system", "rewriteSystem", "systemSuffix", "delegateSystem")
_URI_KINDS = ("uri", "rewriteURI", "uriSuffix", "delegateURI")


class CatalogFile(NamedTuple):
    path: Path
    trusted: bool
    kind: Literal["named", "linked", "guessed"]
    """A named catalog must exist, a linked one may be unreadable, and a guess may be any file."""
    at: Span | None = None


class Target(NamedTuple):
    path: Path
    trusted: bool = False
    """Whether the user vouches for it, so that it may be read wherever it lies."""
    entry: Span | None = None
    """The catalog entry that gave it."""


class _Query(NamedTuple):
    public: str | None = None
    system: str | None = None
    name: str | None = None


class _Answer(NamedTuple):
    entry: Entry
    tail: str = ""
    """What a rewrite entry appends to its prefix."""


class _Onward(NamedTuple):
    links: list[Entry]
    query: _Query
    delegates: bool = False


class _DeadEnd(Exception):
    """A delegation found nothing. By the standard, no further catalog is asked."""


class Catalogs:
    """Reads each catalog once, when a search first comes to it."""

    def __init__(self, access: Access, own: Iterable[Path], touched: set[Path]):
        self.access = access
        self.own = set(own)
        """The user's catalogs, which stay trusted when a project's catalog links to them."""
        self.touched = touched
        self.skipped: dict[str, None] = {}
        """Linked catalogs that are remote or unreadable. The standard says to pass over them."""
        self.failed_delegation: Span | None = None
        """The entry at which a search last came to a dead end."""
        self._loaded: dict[tuple[Path, bool, str], Catalog | None] = {}
        self._links: dict[tuple[Entry, bool], CatalogFile | None] = {}
        self._links_followed = 0

    def find(
        self, files: Iterable[CatalogFile], public: str | None, system: str | None
    ) -> Target | None:
        if system and is_public_urn(system):
            public, system = public or system, None
        public, system = public and public_key(public), system and uri.unescape(system)
        queries = [_Query(public, system), *([_Query(name=system)] if system else [])]
        for file in files:
            for query in list(queries):
                try:
                    if found := self._search(file, query, set(), 0):
                        return found
                except _DeadEnd:
                    queries.remove(query)
        return None

    def load(self, file: CatalogFile) -> Catalog | None:
        key = file[:3]
        if key not in self._loaded:
            self.touched.update((file.path, self.access.files.real_path(file.path)))
            self._loaded[key] = self._read(file)
        return self._loaded[key]

    def _read(self, file: CatalogFile) -> Catalog | None:
        if file.kind == "guessed" and not self._may_be_catalog(file):
            return None
        try:
            return self._parse(file)
        except InputError as fault:
            # Only what every processor passes over is skipped. Past a catalog that only xaclint
            # refuses, the search could find another module than a validator does.
            is_unreadable = fault.diagnostics[0].code == "unreadable-file"
            if file.kind != "linked" or not (is_unreadable or isinstance(fault, NoCatalog)):
                raise
        self.skipped[self.access.name_of(file.path)] = None
        return None

    def _parse(self, file: CatalogFile) -> Catalog | None:
        path, trusted, kind, at = file
        data = self.access.read(path, at, trusted=trusted, limit=limits.CATALOG_BYTES)
        source = decode_xml(path, data, self.access.working_folder)
        catalog = read_catalog(source)
        if catalog is None and kind != "guessed":
            message = f"`{source.name}` is not an OASIS catalog"
            note = f'help: its root element must be `<catalog xmlns="{NAMESPACE}">`'
            raise NoCatalog(error("invalid-catalog", message, at or source.span(), note))
        return catalog

    def _may_be_catalog(self, file: CatalogFile) -> bool:
        may_read = file.trusted or self.access.permits(file.path)
        if may_read and self.access.files.kind(file.path) != "file":
            return False
        try:
            data = self.access.read(file.path, trusted=file.trusted)
        except InputError as fault:
            if fault.diagnostics[0].code == "limit-exceeded":
                return False
            raise
        # Dropping zero bytes lets the test see through UTF-16 and UTF-32.
        return NAMESPACE.encode() in data.replace(b"\0", b"")

    def _search(
        self, file: CatalogFile, query: _Query, seen: set[tuple[Path, _Query]], depth: int
    ) -> Target | None:
        if (file.path, query) in seen or (catalog := self.load(file)) is None:
            return None
        seen.add((file.path, query))
        step = _step(catalog, query)
        if isinstance(step, _Answer):
            return self._target(step.entry, step.tail, file.trusted)
        for link in step.links:
            self._check_limits(link, depth)
            if (link, file.trusted) not in self._links:
                self._links[link, file.trusted] = self._linked(link, file.trusted)
            linked = self._links[link, file.trusted]
            if linked and (found := self._search(linked, step.query, seen, depth + 1)):
                return found
        if step.delegates:
            self.failed_delegation = step.links[0].span
            raise _DeadEnd
        return None

    def _check_limits(self, link: Entry, depth: int) -> None:
        self._links_followed += 1
        if depth >= limits.INCLUDE_DEPTH:
            message = f"catalogs link to one another more than {limits.INCLUDE_DEPTH} deep"
        elif len(self._loaded) > limits.CATALOG_FILES:
            message = f"more than {limits.CATALOG_FILES:,} catalogs are linked together"
        elif self._links_followed > limits.CATALOG_LINKS:
            message = f"searching the catalogs follows more than {limits.CATALOG_LINKS:,} links"
        else:
            return
        raise InputError(error("limit-exceeded", message, link.span, *advice.INCLUSIONS))

    def _linked(self, link: Entry, trusted: bool) -> CatalogFile | None:
        if uri.is_remote(link.reference):
            self.skipped[link.reference] = None
            return None
        path = uri.to_path(link.reference, link.folder)
        trusted = path in self.own or (trusted and not through_project(path, self.access))
        return CatalogFile(path, trusted, "linked", link.span)

    def _target(self, entry: Entry, tail: str, trusted: bool) -> Target:
        if uri.is_remote(entry.reference):
            message = f"this entry leads to `{entry.reference}{tail}`, and nothing is ever fetched"
            note = "help: point it at a copy on disk"
            raise InputError(error("unresolved-reference", message, entry.span, note))
        prefix = os.path.join(entry.folder, uri.plain(entry.reference))
        tail = system_name(tail.replace("\\", "/"))
        path = normal_path(prefix + tail)
        trusted = trusted and _stays_under(prefix, tail, self.access.files)
        trusted = trusted and not through_project(path, self.access)
        return Target(path, trusted, entry.span)


def _step(catalog: Catalog, query: _Query) -> _Answer | _Onward:
    """What one catalog says, by sections 7.1.2 and 7.2.2 of the standard."""
    public, system, name = query
    if key := system or name:
        exact, rewrite, suffix, delegate = _SYSTEM_KINDS if system else _URI_KINDS
        if entries := catalog.exact(exact, key):
            return _Answer(entries[0])
        if entries := catalog.starting(rewrite, key):
            return _Answer(entries[0], key[len(entries[0].key) :])
        if entries := catalog.ending(suffix, key):
            return _Answer(entries[0])
        if entries := catalog.starting(delegate, key):
            return _Onward(entries, query._replace(public=None), delegates=True)
    if public:

        def preferred(entries: list[Entry]) -> list[Entry]:
            return [entry for entry in entries if entry.prefers_public or not system]

        if entries := preferred(catalog.exact("public", public)):
            return _Answer(entries[0])
        if entries := preferred(catalog.starting("delegatePublic", public)):
            return _Onward(entries, _Query(public), delegates=True)
    return _Onward(catalog.exact("nextCatalog", ""), query)


def _stays_under(prefix: str, tail: str, files: FileSystem) -> bool:
    """Whether a rewrite's tail, which a project's file chose, keeps to what the prefix names."""
    if not tail:
        return True
    has_slash = prefix.endswith("/") or tail.startswith("/")
    names_sibling = not has_slash and files.is_folder(Path(prefix))
    return not names_sibling and ".." not in (os.path.basename(prefix) + tail).split("/")


def through_project(path: Path, access: Access, hops: int = 0) -> bool:
    """Whether the way to `path` enters the project, whose files and symlinks anyone may write."""
    if hops > limits.INCLUDE_DEPTH:
        return True
    for step in (path, *path.parents):
        if access.in_project(step):
            return True
        if access.files.is_link(step):
            target = access.files.real_path(step.parent) / access.files.link_target(step)
            if through_project(target, access, hops + 1):
                return True
    return False
