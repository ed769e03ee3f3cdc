"""A file that expat is reading, and the place that it has reached."""

import pyexpat
import re
from collections.abc import Callable

from xaclint.files.offsets import Utf8Text
from xaclint.files.source import Source, Span
from xaclint.schema.dtd.prolog import Prolog

_TOKEN = re.compile(r"""[%&][^\s%&;<>"']+;|"[^"]*"|'[^']*'|(?:<!|<|#)?[\w.:-]+""")
_LONGEST_LOOK_BACK = 5000


class File:
    """While expat reads an entity's text, its position stays on the reference to the entity."""

    def __init__(self, source: Source, expat: "pyexpat.XMLParserType"):
        self.source = source
        self.expat = expat
        self.prolog: Prolog | None = None
        self._text = Utf8Text(source)
        self.data = self._text.data
        self._last = 0, self._token_at(0)

    def close(self) -> None:
        """A module's parser must be freed before its parent, whatever a traceback still holds."""
        del self.expat

    def token(self) -> Span:
        byte = self.expat.CurrentByteIndex
        if byte != self._last[0]:
            self._last = byte, self._token_at(byte)
        return self._last[1]

    def mark(self) -> Callable[[], Span]:
        """`token`, put off until an error needs it."""
        byte = self.expat.CurrentByteIndex
        return lambda: self._token_at(byte)

    def _token_at(self, byte: int) -> Span:
        return self._text.span(self.prolog.unpadded(byte) if self.prolog else byte, _TOKEN)

    def attribute(self, name: str) -> Span:
        """From the attribute's name to its default, which expat has just read."""
        token, text = self.token(), self.source.text
        if text[token.start] == "%":
            return token
        start, floor = token.start, max(token.start - _LONGEST_LOOK_BACK, 1)
        while (start := text.rfind(name, floor, start)) >= 0:
            if text[start - 1].isspace() and text[start + len(name)].isspace():
                break
        if start < 0 or "<" in text[start : token.start]:  # the name came from an entity
            return token
        return Span(self.source, start, token.end)

    def is_in_attlist(self) -> bool:
        token, text = self.token(), self.source.text
        start = text.rfind("<!ATTLIST", max(token.start - _LONGEST_LOOK_BACK, 0), token.start)
        return start >= 0 and token.text[:1] == "%" and ">" not in text[start : token.start]

    def entity_declaration(self) -> Span:
        return self._back_to("<!ENTITY")

    def doctype(self) -> Span:
        """The DOCTYPE that has just ended, without its internal subset."""
        span = self._back_to("<!DOCTYPE", len(self.source.text))
        subset = span.text.find("[")
        return span if subset < 0 else self.source.span(span.start, span.start + subset)

    def _back_to(self, keyword: str, reach: int = _LONGEST_LOOK_BACK) -> Span:
        token = self.token()
        start = self.source.text.rfind(keyword, max(token.start - reach, 0), token.start)
        return self.source.span(start, token.end) if token.text == ">" and start >= 0 else token

    def ignores_declarations(self) -> bool:
        """Whether expat has met an undeclared entity, after which it drops every ATTLIST."""
        seen: list[object] = []
        probe = self.expat.ExternalEntityParserCreate(None, "utf-8")
        probe.DefaultHandlerExpand = None
        probe.AttlistDeclHandler = lambda *declaration: seen.append(declaration)
        try:
            probe.Parse(b"<!ATTLIST probe probe CDATA #IMPLIED>", True)
        except pyexpat.ExpatError:  # the limit on expansion, which the caller meets in turn
            return False
        finally:
            del probe
        return not seen
