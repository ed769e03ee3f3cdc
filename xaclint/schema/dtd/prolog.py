"""The document that expat starts from: the user's own, or a stub that loads the user's DTD."""

import re
from typing import NamedTuple

from xaclint.files import limits
from xaclint.files.diagnostics import InputError, error
from xaclint.files.source import Source

# Expat stops when all that it has read is 100 times the document itself, and pyexpat has no
# setting for that. Padding the document is what turns the ratio into EXPANDED_BYTES.
_PADDING = b" " * (limits.EXPANDED_BYTES // 100)
_PREAMBLE = re.compile(r"(?:\s++|<!--.*?-->|<\?.*?\?>)*+", re.DOTALL)
_ROOT = re.compile(r"<[^\W\d][\w.:-]*")
_XML_DECLARATION = re.compile(rb"<\?xml\s[^>]*>")
_STANDALONE = re.compile(rb"""(standalone\s*=\s*)(?:"yes"|'yes')""")


class Prolog(NamedTuple):
    data: bytes
    padded_at: int = 0
    is_whole: bool = True

    def unpadded(self, byte: int) -> int:
        return byte if byte <= self.padded_at else max(byte - len(_PADDING), self.padded_at)


STUB = Prolog(_PADDING + b'<!DOCTYPE stub SYSTEM ""><stub/>')


def is_document(source: Source) -> bool:
    """Whether the file is a document with a DOCTYPE rather than a DTD."""
    preamble = _PREAMBLE.match(source.text)
    start = preamble.end() if preamble else 0
    if root := _ROOT.match(source.text, start):
        message = "this XML document has no DOCTYPE, so it declares no schema"
        note = "help: name a DTD, a document with a DOCTYPE, or an XSD whose name ends in .xsd"
        raise InputError(error("schema-syntax", message, source.span(*root.span()), note))
    return source.text.startswith("<!DOCTYPE", start)


def document_prolog(data: bytes) -> Prolog:
    declaration = _XML_DECLARATION.match(data)
    split = declaration.end() if declaration else 0
    # In a standalone document expat shows no sign of having skipped an undeclared entity.
    head = _STANDALONE.sub(rb'\1 "no"', data[:split])
    rest = data[split : limits.PROLOG_BYTES]
    return Prolog(head + _PADDING + rest, split, len(data) <= limits.PROLOG_BYTES)
