"""Bytes to text, by the byte-order mark or the encoding that a file declares."""

import codecs
import re
from pathlib import Path

from xaclint.files.diagnostics import InputError, error
from xaclint.files.source import Source

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Without a mark, the zero bytes around an ASCII first character give the width away.
_ZEROS = (
    (rb"\0\0\0[^\0]", "utf-32-be"),
    (rb"[^\0]\0\0\0", "utf-32-le"),
    (rb"\0[^\0]", "utf-16-be"),
    (rb"[^\0]\0", "utf-16-le"),
)
_XML_DECLARATION = rb"""<\?xml\s[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]*)["']"""
_CODING_COMMENT = rb"(?:[^\r\n]*(?:\r\n?|\n))??[ \t]*#[^\r\n]*?\b(?:en)?coding[:=][ \t]*([\w.-]+)"
_ALIASES = {"windows-31j": "cp932", "x-sjis": "shift_jis", "windows-874": "cp874"}
_WIDE_NAMES = {
    "iso-10646-ucs-2": "utf-16",
    "ucs-2": "utf-16",
    "iso-10646-ucs-4": "utf-32",
    "ucs-4": "utf-32",
}
# Python codecs that are transformations rather than character sets.
_NOT_CHARSETS = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "utf-7", "utf-8-sig"}


def decode_xml(path: Path, data: bytes, working_folder: Path | None = None) -> Source:
    declared = re.match(_XML_DECLARATION, data[:500])
    cure = 'start it with `<?xml version="1.0" encoding="windows-1252"?>`'
    return _decode(Source(path, working_folder=working_folder), data, declared, cure)


def is_decoded_as(source: Source, declared: str) -> bool:
    """Whether a file was decoded in the encoding that its XML declaration names."""
    width = source.encoding.removesuffix("-le").removesuffix("-be")
    try:
        name = codecs.lookup(_ALIASES.get(declared.lower(), declared)).name
    except LookupError:
        name = _WIDE_NAMES.get(declared.lower(), declared)
    return name in (source.encoding, width)


def decode_yaml(path: Path, data: bytes, working_folder: Path | None = None) -> Source:
    declared = re.match(_CODING_COMMENT, data[:500])
    # A comment may speak of "coding: style" without meaning a character set.
    if declared and _charset(declared[1].decode()) is None:
        declared = None
    cure = "start it with `# coding: windows-1252`"
    return _decode(Source(path, working_folder=working_folder), data, declared, cure)


def decode_toml(path: Path, data: bytes, working_folder: Path | None = None) -> Source:
    """TOML must be UTF-8, but PowerShell saves UTF-16. A stray byte in a comment does no harm."""
    bom, detected = _detect(data)
    encoding = detected or "utf-8"
    text = data[len(bom) :].decode(encoding, "replace")
    return Source(path, text, encoding, bom, working_folder=working_folder)


def _decode(unread: Source, data: bytes, declared: re.Match[bytes] | None, cure: str) -> Source:
    bom, encoding = _detect(data)
    if encoding is None and declared:
        name = declared[1].decode()
        encoding = _charset(name)
        if encoding is None:
            span = unread.with_text(data[: declared.end()].decode("latin-1")).span(
                *declared.span(1)
            )
            message = f"the file is not in the encoding `{name}`, or that encoding is unknown"
            raise InputError(error("unreadable-file", message, span, "help: name its real one"))
    encoding = encoding or "utf-8"
    body = data[len(bom) :]
    try:
        return Source(
            unread.path, body.decode(encoding), encoding, bom, working_folder=unread.working_folder
        )
    except UnicodeDecodeError as fault:
        at = len(body[: fault.start].decode(encoding, "replace"))
        span = unread.with_text(body.decode(encoding, "replace")).span(at, at + 1)
        message = f"byte 0x{body[fault.start]:02X} is not valid in the encoding {encoding.upper()}"
        note = f"help: save the file as UTF-8, or declare its encoding: for example, {cure}"
        raise InputError(error("unreadable-file", message, span, note)) from None


def _detect(data: bytes) -> tuple[bytes, str | None]:
    for bom, encoding in _BOMS:
        if data.startswith(bom):
            return bom, encoding
    if b"\0" in data[:2]:
        for pattern, encoding in _ZEROS:
            if re.match(pattern, data):
                return b"", encoding
    return b"", None


def _charset(name: str) -> str | None:
    """Python's name for an ASCII-compatible character set."""
    try:
        found = codecs.lookup(_ALIASES.get(name.lower(), name)).name
        compatible = found not in _NOT_CHARSETS and b"<?xml #:".decode(found) == "<?xml #:"
    except (LookupError, UnicodeError):
        return None
    return found if compatible else None
