"""Puts a patched text in place of a file, all at once or not at all."""

import os
import stat
import tempfile
from contextlib import suppress
from pathlib import Path

from xaclint.files.access import Access
from xaclint.files.diagnostics import InputError, error
from xaclint.files.filesystem import real_path
from xaclint.files.source import Source
from xaclint.patch.model import Patch


def write_file(patch: Patch, access: Access) -> None:
    """Applies a patch to its file, or raises `InputError` and leaves the file as it is."""
    # Whichever version was read, it is the file on disk that must still be that text.
    access = Access(access.project, access.allowed, access.working_folder)
    before = patch.source
    after_text = patch.text
    # Writing to the file that a symlink leads to keeps the link.
    target = real_path(before.path)
    if not access.in_project(target):
        raise _refusal(before, "it leads outside the project", "repair the file where it lives")
    _check_unchanged(before, access)
    if after_text == before.text:
        return
    data = _encode(before, after_text)
    try:
        _replace(target, data, before, access)
    except OSError as fault:
        why = fault.strerror or str(fault)
        cure = "check the free space, and your right to write in its folder"
        raise _refusal(before, why, cure) from None


def _encode(before: Source, text: str) -> bytes:
    with suppress(UnicodeError):
        data = text.encode(before.encoding)
        # Some encodings put a similar character in place of one that they lack.
        if data.decode(before.encoding) == text:
            return before.bom + data
    why = f"the encoding {before.encoding.upper()} cannot hold the new text"
    raise _refusal(before, why, "save the file as UTF-8")


def _check_unchanged(before: Source, access: Access) -> None:
    """Refuses unless the file on disk is, byte for byte, the text that was read."""
    try:
        data = access.read(before.path)
    except InputError as fault:
        raise _refusal(before, fault.diagnostics[0].message, "run the repair again") from None
    text = data[len(before.bom) :].decode(before.encoding, "replace")
    if not data.startswith(before.bom) or text != before.text:
        raise _refusal(before, "it changed after it was read", "run the repair again")
    # Some encodings have two spellings of one character, and write only one of them.
    if data != before.bom + text.encode(before.encoding, "replace"):
        why = f"saving it as {before.encoding.upper()} would change bytes outside the patch"
        raise _refusal(before, why, "save the file as UTF-8")


def _replace(target: Path, data: bytes, before: Source, access: Access) -> None:
    """Writes a temporary file beside the target, with its owner and mode, and renames it."""
    status = target.stat()
    handle, temporary = tempfile.mkstemp(prefix=".xaclint-", suffix=".tmp", dir=target.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if hasattr(os, "chown"):
            with suppress(OSError):  # only a privileged user may give a file away
                os.chown(temporary, status.st_uid, status.st_gid)
        os.chmod(temporary, stat.S_IMODE(status.st_mode))
        # Flushing takes long enough for an editor to save in the meantime.
        _check_unchanged(before, access)
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise


def _refusal(source: Source, why: str, cure: str) -> InputError:
    message = f"`{source.name}` was not written: {why[:1].lower()}{why[1:]}"
    return InputError(error("write-failed", message, source.span(), f"help: {cure}"))
