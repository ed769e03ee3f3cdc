"""Keeps normal forms between runs. A fault of any kind is a miss, never an error.

A file holds a checksum, a line that lists what the schema's references led to, and the schema.
"""

import contextlib
import json
import os
import stat
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from xaclint.files.access import Access
from xaclint.files.diagnostics import InputError
from xaclint.files.filesystem import work_tree
from xaclint.files.resolve import Resolver
from xaclint.files.source import Source
from xaclint.schema.model import Schema
from xaclint.schema.xsd.codec import decode, encode
from xaclint.schema.xsd.links import Link, is_unmapped
from xaclint.version import __version__

_MOST_FILES = 200


def cache_file(entry: Source, access: Access) -> Path | None:
    """None when the folder is in the repository, where a pull request could plant an entry."""
    base = os.environ.get("XDG_CACHE_HOME", "")
    if not os.path.isabs(base):
        base = os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    folder = Path(base, "xaclint", "xsd")
    if not folder.is_absolute() or (access.in_project(folder) and work_tree(folder)):
        return None
    try:
        key = json.dumps([__version__, _reader_digest(), str(entry.path), _digest(entry)])
    except OSError:
        return None
    return folder / f"{sha256(key.encode()).hexdigest()}.json"


def load(path: Path, entry: Source, resolver: Resolver) -> Schema | None:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            return None
        checksum, _, body = path.read_bytes().partition(b"\n")
        if checksum != _checksum(path, body):
            return None
        links, _, schema = body.partition(b"\n")
        sources = _replay(json.loads(links), entry, resolver)
        return decode(json.loads(schema), sources) if sources else None
    except (OSError, ValueError, TypeError, LookupError):
        return None


def store(path: Path, schema: Schema, links: list[Link]) -> None:
    """Writes under another name and then renames, so that no run sees half a file."""
    files = {source: number for number, source in enumerate(schema.sources)}
    record = []
    for location, at, target, public in links:
        led_to = target and [files[target], _digest(target)]
        record.append([public, location, files[at.source], at.start, at.end, led_to])
    lines = (json.dumps(data, separators=(",", ":")) for data in (record, encode(schema)))
    body = "\n".join(lines).encode()
    draft = path.with_name(f"{os.urandom(8).hex()}.tmp")
    with contextlib.suppress(OSError):
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            draft.write_bytes(_checksum(path, body) + b"\n" + body)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        for old in sorted(path.parent.iterdir(), key=os.path.getmtime)[:-_MOST_FILES]:
            old.unlink()


def _replay(links: list[Any], entry: Source, resolver: Resolver) -> tuple[Source, ...]:
    """The schema's files, or none unless every reference leads to the same text as before."""
    sources = [entry]
    real_path = resolver.files.real_path
    for public, location, referrer, start, end, target in links:
        at = sources[referrer].span(start, end)
        try:
            source = resolver.open(public, location, at.source, at)
        except InputError as fault:
            if target is None and is_unmapped(fault):
                continue
            return ()
        if target is None or _digest(source) != target[1]:
            return ()
        if target[0] == len(sources):
            sources.append(source)
        elif real_path(source.path) != real_path(sources[target[0]].path):
            return ()
    return tuple(sources)


def _digest(source: Source) -> str:
    return sha256(source.text.encode(errors="surrogatepass")).hexdigest()


def _checksum(path: Path, body: bytes) -> bytes:
    return sha256(path.name.encode() + body).hexdigest().encode()


def _reader_digest() -> str:
    """Covers the code too: two installs from git can share a version number."""
    package = Path(__file__).parent
    files = sorted(package.glob("*.py"))
    files += sorted(package.parent.glob("*.py"))
    files.append(package.parents[1] / "files" / "limits.py")
    if (library := find_spec("xmlschema")) and library.origin:
        files.append(Path(library.origin))  # it holds xmlschema's version
    return sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
