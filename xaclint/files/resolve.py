"""Turns a reference to a schema or a module into its text, without leaving the project.

A file outside the project is read only when one of the user's own catalogs names it, or when a
file reached that way spells out the reference itself.
"""

import os
from collections.abc import Sequence
from pathlib import Path

from xaclint.files import advice, limits, uri
from xaclint.files.access import Access
from xaclint.files.catalog import NAMESPACE
from xaclint.files.diagnostics import InputError, Related, error
from xaclint.files.filesystem import FileSystem
from xaclint.files.lookup import CatalogFile, Catalogs, Target, through_project
from xaclint.files.source import Source, Span, normal_path, system_name
from xaclint.files.wording import quoted

SYSTEM_CATALOG = Path("/etc/xml/catalog")


class Resolver:
    """Tries `--catalog`, the project's catalogs, the file as named, then the machine's catalogs.

    The machine's come last so that an installed copy never stands in for a module that the
    project ships, and perhaps has changed.
    """

    def __init__(
        self,
        access: Access,
        user_catalogs: Sequence[Path] = (),
        project_catalogs: Sequence[tuple[Path, Span | None]] = (),
    ):
        self.access = access
        self.files = access.files
        self.touched: set[Path] = set()
        """Every schema file and catalog that was read or looked for, as named and as it lies."""
        self._named = [
            *(CatalogFile(normal_path(path), True, "named") for path in user_catalogs),
            *(CatalogFile(normal_path(path), False, "named", at) for path, at in project_catalogs),
        ]
        self._nearby: list[CatalogFile] = []
        self._machine = _machine_catalogs(access.working_folder or Path())
        own = [file.path for file in self._named + self._machine if file.trusted]
        self._catalogs = Catalogs(access, own, self.touched)
        self._trusted: set[Source] = set()
        self._sources: dict[Path, Source] = {}
        self._touch(*(file.path for file in self._named))

    def open_entry(self, reference: str, base: Path, at: Span | None) -> Source:
        """The schema that a path, public id or URI names, from the folder `base`."""
        return self._read(self._entry(reference, normal_path(base), at), at)

    def locate_entry(self, reference: str, base: Path, at: Span | None) -> Path:
        return self._entry(reference, normal_path(base), at).path

    def open(self, public: str | None, system: str | None, referrer: Source, at: Span) -> Source:
        """A module. `at` covers the reference, with `system` in quotes if `referrer` holds it."""
        _check_length(max(public or "", system or "", key=len), at)
        self._catalogs.failed_delegation = None
        local = None
        if system and not uri.is_remote(system):
            path = local_path(system, referrer.path.parent, self.files)
            local = Target(path, self._vouches(referrer, system, at, path))
            self._touch(path)
        catalogs = self._named + self._nearby
        target = (
            self._search(catalogs, public, system, local)
            or self._present(local)
            # All are searched as one list, since a failed delegation in one hides those after it.
            or self._search(catalogs + self._machine, public, system, local)
            or local
        )
        if target is None or (target is local and self._is_missing(target)):
            raise self._unresolved(public, system, target, at)
        return self._read(target, at)

    def _entry(self, reference: str, base: Path, at: Span | None) -> Target:
        where = at or self.access.unread(base / reference).span()
        _check_length(reference, where)
        for file in self._named:
            self._catalogs.load(file)
        self._nearby = []
        local = None
        if not uri.is_remote(reference):
            local = Target(local_path(reference, base, self.files))
        target = self._present(local)
        if target is None:
            is_public = uri.is_public_id(reference)
            if local and not is_public:
                self._touch(local.path)
            self._add_nearby(base)
            catalogs = self._named + self._nearby + self._machine
            target = self._catalogs.find(catalogs, reference, None) or self._catalogs.find(
                catalogs, None, reference
            )
            if target is None and is_public:
                raise self._unresolved(reference, None, None, where)
            if (target := target or local) is None:
                raise self._unresolved(None, reference, None, where)
        self._touch(target.path)
        self._add_nearby(target.path.parent)
        return target

    def _add_nearby(self, folder: Path) -> None:
        """Puts each catalog.xml from `folder` up to the project's edge first, nearest first."""
        found = []
        for parent in (folder, *folder.parents):
            if not self.access.permits(parent):
                break
            found.append(CatalogFile(parent / "catalog.xml", False, "guessed"))
        self._touch(*(file.path for file in found))
        self._nearby = list(dict.fromkeys(found + self._nearby))

    def _search(
        self, files: list[CatalogFile], public: str | None, system: str | None, local: Target | None
    ) -> Target | None:
        found = self._catalogs.find(files, public, system)
        if found is None and local:
            return self._catalogs.find(files, None, local.path.as_uri())
        return found

    def _vouches(self, referrer: Source, system: str, at: Span, path: Path) -> bool:
        """A project's entity can declare a module from within a trusted file; that is no word
        of the trusted file's, and the test of its own text tells the two apart."""
        return (
            referrer in self._trusted
            and at.source is referrer
            and any(quote + system + quote in at.text for quote in "\"'")
            and not through_project(path, self.access)
        )

    def _may_read(self, target: Target) -> bool:
        return target.trusted or self.access.permits(target.path)

    def _present(self, target: Target | None) -> Target | None:
        found = target and self._may_read(target) and self.files.exists(target.path)
        return target if found else None

    def _is_missing(self, target: Target) -> bool:
        """Never true of a file out of bounds: whether that exists is not a stranger's business."""
        return not self.files.exists(target.path) and self._may_read(target)

    def _read(self, target: Target, at: Span | None) -> Source:
        path, trusted, entry = target
        self._touch(path)
        if entry and self._is_missing(target):
            name = self.access.name_of(path)
            message = f"a catalog leads to `{name}`, which {self.files.absence(path)}"
            related = [Related("the catalog's entry", entry)]
            raise InputError(error("unresolved-reference", message, at or entry, related=related))
        if path not in self._sources or not self._may_read(target):
            self._sources[path] = self.access.read_xml(path, at, trusted=trusted)
        if trusted:
            self._trusted.add(self._sources[path])
        return self._sources[path]

    def _touch(self, *paths: Path) -> None:
        for path in paths:
            if path not in self.touched:
                self.touched.update((path, self.files.real_path(path)))

    def _unresolved(
        self, public: str | None, system: str | None, local: Target | None, at: Span
    ) -> InputError:
        if local:
            message = f"`{self.access.name_of(local.path)}` {self.files.absence(local.path)}"
            message += f", and no catalog maps `{public}`" if public else ""
            notes = _case_hint(local.path, self.files)
            if public and not notes:
                notes = [_entry_to_add(public, system)]
        else:
            message = f"no catalog maps `{system or public or ''}` to a file"
            message += ", and nothing is ever fetched" if system else ""
            notes = [_entry_to_add(public, system)]
        if skipped := self._catalogs.skipped:
            notes.append(f"note: linked catalogs that cannot be read: {quoted(skipped, most=3)}")
        if delegation := self._catalogs.failed_delegation:
            where = delegation.location
            notes.append(f"note: the search ends with the catalogs that {where} delegates to")
        return InputError(error("unresolved-reference", message, at, *notes))


def _machine_catalogs(working_folder: Path) -> list[CatalogFile]:
    names = os.environ.get("XML_CATALOG_FILES", "")
    # The list is split at spaces, unless it is one path that has some.
    listed = [names] if os.path.isfile(working_folder / names) else names.split()
    paths = [uri.to_path(name, working_folder) for name in listed if not uri.is_remote(name)]
    files = [CatalogFile(path, True, "linked") for path in paths]
    return [*files, CatalogFile(SYSTEM_CATALOG, True, "guessed")]


def local_path(reference: str, folder: Path, files: FileSystem) -> Path:
    """Takes `%` and `\\` as they stand when a file really has such a name."""
    if "%" in reference or "\\" in reference:
        literal = normal_path(folder / system_name(reference))
        if files.exists(literal):
            return literal
    return uri.to_path(reference, folder)


def _check_length(reference: str, at: Span) -> None:
    if len(reference) > limits.REFERENCE_CHARACTERS:
        message = f"this reference is longer than {limits.REFERENCE_CHARACTERS:,} characters"
        raise InputError(error("limit-exceeded", message, at, *advice.REFERENCE))


def _case_hint(path: Path, files: FileSystem) -> list[str]:
    """A schema written on Windows or macOS may name its modules in another case."""
    names = [name for name in files.names_in(path.parent) if name.lower() == path.name.lower()]
    others = sorted(set(names) - {path.name})
    return [f"help: did you mean `{others[0]}`? File names are case-sensitive"] if others else []


def _entry_to_add(public: str | None, system: str | None) -> str:
    from html import escape

    name = escape((system or "").rstrip("/").rpartition("/")[2].rpartition(":")[2] or "schema.dtd")
    if system and uri.is_remote(system):
        entry = f'<system systemId="{escape(system)}" uri="path/to/{name}"/>'
    else:
        entry = f'<public publicId="{escape(public or "")}" uri="path/to/{name}"/>'
    return (
        f"help: keep a copy in the project, and add `{entry}` to a catalog.xml beside or above"
        f' the schema, inside `<catalog xmlns="{NAMESPACE}">`'
    )
