"""Looks around a missing file for a catalog that maps it, or a copy of it. Neither is ever used."""

import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from xaclint.files import uri
from xaclint.files.access import Access
from xaclint.files.diagnostics import Diagnostic, InputError
from xaclint.files.lookup import CatalogFile, Catalogs
from xaclint.files.wording import quoted

_MOST_ENTRIES = 5_000
_MOST_READ = 200
_CATALOG_NAME = re.compile(r".*catalog.*\.xml|.*\.x?cat|catalog", re.IGNORECASE)


class Missing(NamedTuple):
    referrer: Path
    """The file that names it."""
    system: str | None = None
    public: str | None = None
    namespace: str | None = None
    """For an XSD's import."""


def with_leads(fault: InputError, access: Access, missing: Missing) -> InputError:
    """The fault of a file that was not found, with notes on what lies nearby."""
    first, *others = fault.diagnostics
    is_absent = first.code in ("unresolved-reference", "unreadable-file") and not first.related
    has_guess = any("did you mean" in note for note in first.notes)
    if has_guess or not is_absent or _is_there(missing, access):
        return fault
    return InputError(pointing_nearby(first, access, missing), *others)


def _is_there(missing: Missing, access: Access) -> bool:
    """Whether the fault is another: of a file that cannot be read, or of a catalog."""
    if not missing.system or uri.is_remote(missing.system):
        return False
    path = uri.to_path(missing.system, missing.referrer.parent)
    return access.permits(path) and access.files.exists(path)


def pointing_nearby(fault: Diagnostic, access: Access, missing: Missing) -> Diagnostic:
    files = list(_files_around(missing.referrer, access))
    helps = [note for note in fault.notes if note.startswith("help:")]
    others = [note for note in fault.notes if note not in helps]
    if catalog := _catalog_for(missing, files, access):
        name = access.name_of(catalog)
        cure = f"pass `--catalog {shlex.quote(name)}`, or name it under `catalog` in the policy"
        helps = [f"help: `{name}` has an entry for it; {cure}"]
    elif copies := [access.name_of(path) for path in _copies(missing, files, access)]:
        helps.append(f"note: {quoted(copies, 'or', most=2)} may be the file that is meant")
    return fault._replace(notes=(*helps, *others))


def _files_around(referrer: Path, access: Access) -> Iterator[Path]:
    """Some of the project's files, nearest first. No link is followed."""
    folders, seen = [referrer.parent], {referrer.parent}
    entries_left = _MOST_ENTRIES
    for folder in folders:
        if not access.in_project(folder):
            continue
        neighbours = [folder.parent]
        for name in sorted(access.files.names_in(folder))[:entries_left]:
            entries_left -= 1
            path = folder / name
            kind = access.files.kind(path, follow=False)
            if kind == "file" and path != referrer:
                yield path
            elif kind == "folder" and not name.startswith("."):
                neighbours.append(path)
        if not entries_left:
            return
        folders += [each for each in neighbours if each not in seen]
        seen.update(neighbours)


def _catalog_for(missing: Missing, files: list[Path], access: Access) -> Path | None:
    queries = [(missing.public, missing.system)]
    if missing.namespace:
        queries.append((missing.namespace, missing.namespace))
    named_so = (path for path in files if _CATALOG_NAME.fullmatch(path.name))
    for path in islice(named_so, _MOST_READ):
        catalogs = Catalogs(access, (), set())
        for public, system in queries:
            with suppress(InputError):
                target = catalogs.find([CatalogFile(path, False, "guessed")], public, system)
                if target and access.permits(target.path) and access.files.exists(target.path):
                    return path
    return None


def _copies(missing: Missing, files: list[Path], access: Access) -> list[Path]:
    """The files of that name. For an import, only those of its namespace, or else any of those."""
    name = re.split(r"[/\\]", uri.unescape(missing.system or ""))[-1].casefold()
    namesakes = [path for path in files if path.name.casefold() in (name, f"{name}.xsd")]
    if not missing.namespace:
        return namesakes
    schemas = [path for path in files if path.suffix.lower() == ".xsd"]
    for paths in (namesakes, schemas):
        found = [path for path in paths[:_MOST_READ] if _targets(path, missing.namespace, access)]
        if found:
            return found
    return []


def _targets(path: Path, namespace: str, access: Access) -> bool:
    try:
        text = access.read_xml(path).text
    except InputError:
        return False
    return re.search(rf"""targetNamespace\s*=\s*["']{re.escape(namespace)}["']""", text) is not None
