"""The files that documents take content from: DTDs, external entities and XIncludes.

A comparison never follows those. So a change to one could alter a document's text unseen.
"""

import html
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from urllib.parse import unquote

from xaclint.files.decoding import decode_xml
from xaclint.files.diagnostics import InputError
from xaclint.files.differences import FileVersion
from xaclint.files.filesystem import TooLarge
from xaclint.files.objects import LINK, SUBMODULE
from xaclint.project.rule_files import loose_name

_LITERAL = r"""(?:"[^"]{0,2000}+"|'[^']{0,2000}+')"""
_REFERENCE = re.compile(
    rf"""(?:
        \bSYSTEM\s++
        | \bPUBLIC\s++{_LITERAL}\s++
        | [<:]include\s(?:[^<>"']|{_LITERAL}){{0,200}}?\bhref\s*+=\s*+
        | \buri\s*+=\s*+  # where a catalog sends an identifier
    )(?=({_LITERAL}))""",
    re.VERBOSE,
)


def last_part(name: str) -> str:
    """Files are matched by this alone, since catalogs and `xml:base` can change the folder."""
    return loose_name(name).rpartition("/")[2]


def named_files(
    documents: Iterable[str], versions: Mapping[str, list[FileVersion]]
) -> dict[str, str]:
    """The last part of each file that the documents lead to, with a document that does.

    `versions` has every file of the repository, before and after the change.
    """
    by_last_part: dict[str, list[str]] = {}
    for name in versions:
        by_last_part.setdefault(last_part(name), []).append(name)
    found: dict[str, str] = {}
    pending = [(name, name) for name in documents]
    seen = {name for name, _ in pending}
    for name, document in pending:
        for version in versions[name]:
            for part in _references(version):
                found.setdefault(part, document)
                unseen = [each for each in by_last_part.get(part, ()) if each not in seen]
                seen.update(unseen)
                pending += [(each, document) for each in unseen]
    return found


def _references(version: FileVersion) -> Iterator[str]:
    if version.mode == SUBMODULE:
        return
    try:
        text = _decoded(version.read())
    except TooLarge:
        # No change to such a document is judged either.
        return
    if version.mode == LINK:
        yield last_part(text)
        return
    # An entity's value may declare another entity, with its quotes written as references.
    for each in {text, html.unescape(text) if "<!ENTITY" in text else text}:
        for literal in _REFERENCE.findall(each):
            reference = literal[1:-1]
            yield last_part(reference)
            yield last_part(unquote(html.unescape(reference).partition("#")[0]).strip())


def _decoded(data: bytes) -> str:
    try:
        return decode_xml(Path("/"), data, None).text
    except InputError:
        return data.replace(b"\0", b"").decode("utf-8", "replace")
