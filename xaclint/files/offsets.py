"""From expat's byte positions to spans."""

import re

from xaclint.files.source import Source, Span


class Utf8Text:
    """A source as expat is given it: in UTF-8, whatever the file's own encoding."""

    def __init__(self, source: Source):
        self.source = source
        self.data = source.text.encode("utf-8", "surrogatepass")
        self._is_ascii = len(self.data) == len(source.text)
        # Positions mostly move forward, so counting on from the last one keeps the work linear.
        self._byte = self._offset = 0

    def offset(self, byte: int) -> int:
        byte = min(max(byte, 0), len(self.data))
        if self._is_ascii:
            return byte
        while byte < len(self.data) and self.data[byte] & 0xC0 == 0x80:
            byte -= 1
        low, high = sorted((byte, self._byte))
        distance = len(self.data[low:high].decode("utf-8", "surrogatepass"))
        self._offset += distance if byte > self._byte else -distance
        self._byte = byte
        return self._offset

    def span(self, byte: int, token: re.Pattern[str]) -> Span:
        """What `token` matches at a position, or else the one character there."""
        start, text = self.offset(byte), self.source.text
        match = token.match(text, start)
        return Span(self.source, start, match.end() if match else min(start + 1, len(text)))
