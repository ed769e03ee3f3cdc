"""Where each key and list item of a valid TOML text stands. tomllib keeps no positions."""

import re
import tomllib

from xaclint.files.source import Source, Span

Address = tuple[str | int, ...]
"""The keys and list indexes that lead from the top of a document to a value."""

_TOKEN = re.compile(
    r"""
    \#[^\n]*
    | \"{3} (?: \\. | [^\\] )*? \"{3,5}
    | '{3} .*? '{3,5}
    | " (?: \\. | [^"\\] )* "
    | ' [^']* '
    | [\w+:-]+
    | [^ \t\r]
    """,
    re.VERBOSE | re.DOTALL,
)


def find_places(source: Source) -> dict[Address, Span]:
    """The first place of each address: a key's last part, or an item's first token."""
    return _Scanner(source).scan()


class _Scanner:
    def __init__(self, source: Source):
        tokens = [source.span(*found.span()) for found in _TOKEN.finditer(source.text)]
        self.ahead = [token for token in reversed(tokens) if not token.text.startswith("#")]
        """The tokens that are still to come, with the next one last."""
        self.places: dict[Address, Span] = {}

    def peek(self) -> str:
        return self.ahead[-1].text if self.ahead else ""

    def skip(self, *texts: str) -> None:
        while self.peek() in texts:
            self.ahead.pop()

    def scan(self) -> dict[Address, Span]:
        table: Address = ()
        while self.ahead:
            if self.peek() == "[":
                self.skip("[")
                table = self.key(())
            elif self.peek() != "\n":
                self.pair(table)
            self.skip("]", "\n")
        return self.places

    def key(self, address: Address) -> Address:
        while self.peek() not in ("=", "]"):
            part = self.ahead.pop()
            (name,) = tomllib.loads(f"{part.text} = 0")
            address = (*address, name)
            self.places.setdefault(address, part)
            self.skip(".")
        return address

    def pair(self, table: Address) -> None:
        address = self.key(table)
        self.skip("=")
        self.value(address)

    def value(self, address: Address) -> None:
        opening = self.ahead.pop().text
        if opening not in ("[", "{"):
            # A number or a date may be several tokens.
            while self.peek() not in (",", "]", "}", "\n", ""):
                self.ahead.pop()
            return
        index = 0
        self.skip("\n")
        while self.peek() not in ("]", "}"):
            if opening == "{":
                self.pair(address)
            else:
                self.places.setdefault((*address, index), self.ahead[-1])
                self.value((*address, index))
                index += 1
            self.skip(",", "\n")
        self.ahead.pop()
