"""The little of URIs that schemas need. Nothing here touches the network or the disk."""

import os
import re
from pathlib import Path

from xaclint.files.source import normal_path, system_name

_AUTHORITY = re.compile(r"(?:[A-Za-z][A-Za-z0-9+.-]+:)?//[^/]*")
# One letter before the colon is a Windows drive.
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:")
_LOCAL_FILE = re.compile(r"file:(?://(?:localhost)?(?=/)|(?!//))(?:/(?=[A-Z]:/))?", re.IGNORECASE)


def unescape(reference: str) -> str:
    if "%" not in reference:
        return reference
    from urllib.parse import unquote

    return unquote(reference)


def is_public_id(reference: str) -> bool:
    return reference.startswith(("-//", "+//")) or "//DTD " in reference


def is_remote(reference: str) -> bool:
    """Whether only a catalog can turn the reference into a file."""
    if _SCHEME.match(reference) and not _LOCAL_FILE.match(reference):
        return True
    return plain(reference).startswith("//")  # on Windows, a share on another machine


def plain(reference: str) -> str:
    """A local reference as a path's text: no `file:`, no escapes, and forward slashes."""
    scheme = _LOCAL_FILE.match(reference)
    path = reference[scheme.end() :] if scheme else reference
    return system_name(unescape(path).replace("\\", "/"))


def to_path(reference: str, folder: Path) -> Path:
    """The file that a local reference names. As in any URI, `..` is resolved on the text."""
    return normal_path(os.path.join(folder, plain(reference)))


def join(base: str, reference: str) -> str:
    """A reference made relative to whatever `base` is relative to."""
    # By RFC 3986, section 5.2, a last `.` or `..` names a folder, as if a slash followed it.
    if plain(reference).rpartition("/")[2] in (".", ".."):
        reference += "/"
    if not reference:
        return base
    if _SCHEME.match(reference) or reference.startswith("//"):
        return reference
    authority = _AUTHORITY.match(base)
    if reference.startswith("/"):
        return authority[0] + reference if authority else reference
    if authority and authority[0] == base:
        return f"{base}/{reference}"
    return base[: base.replace("\\", "/").rfind("/") + 1] + reference
