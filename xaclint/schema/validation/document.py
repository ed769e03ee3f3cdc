"""A first reading of a document, which leaves nothing in it for a validator to load or expand."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from xaclint.schema.validation.validity import CannotTellError

# Comments, CDATA sections and instructions are matched too, since `&` is plain text in them.
_REFERENCES = re.compile(r"<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|&([^#;]+);", re.DOTALL)
_PREDEFINED = ("amp", "apos", "gt", "lt", "quot")


@dataclass
class Occurrence:
    """An element of a document. Names are as written, with their prefixes."""

    name: str
    line: int
    attributes: dict[str, str]
    children: list[str] = field(default_factory=list)
    has_text: bool = False
    """Whether it holds more than the white space that may stand between children."""


class Document(NamedTuple):
    body: str
    """Its text from the root on, behind as many line ends as came before the root."""
    elements: list[Occurrence]
    """In document order."""
    doctype: str | None
    """The name that its DOCTYPE gives the root."""
    standalone: bool


def read_document(text: str) -> Document:
    """Raises `ExpatError` if the text is not well-formed."""
    document = _Reader().read(text)
    for match in _REFERENCES.finditer(document.body):
        entity = match[1]
        if entity and entity not in _PREDEFINED:
            raise CannotTellError(f"it uses the entity `{entity}`, which is not expanded")
    return document


class _Reader:
    def __init__(self) -> None:
        self.elements: list[Occurrence] = []
        self.open: list[Occurrence] = []
        self.root_offset = 0
        self.doctype: str | None = None
        self.standalone = False
        # The text is already decoded, so the encoding that it declares is overruled.
        parser = self.parser = expat.ParserCreate("utf-8")
        parser.XmlDeclHandler = self.declaration
        parser.StartDoctypeDeclHandler = self.start_doctype
        parser.StartElementHandler = self.start
        parser.EndElementHandler = lambda _: self.open.pop()
        parser.CharacterDataHandler = self.characters
        parser.StartCdataSectionHandler = self.mark_text

    def read(self, text: str) -> Document:
        data = text.encode("utf-8", "surrogatepass")
        self.parser.Parse(data, True)
        line_ends = "\n" * (self.elements[0].line - 1)
        body = line_ends + data[self.root_offset :].decode()
        return Document(body, self.elements, self.doctype, self.standalone)

    def declaration(self, version: str, encoding: str | None, standalone: int) -> None:
        self.standalone = standalone == 1

    def start_doctype(
        self, name: str, system: str | None, public: str | None, has_subset: bool
    ) -> None:
        if has_subset:
            raise CannotTellError("its DOCTYPE has declarations of its own, which are not read")
        self.doctype = name

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if self.open:
            self.open[-1].children.append(name)
        else:
            self.root_offset = self.parser.CurrentByteIndex
        element = Occurrence(name, self.parser.CurrentLineNumber, attributes)
        self.elements.append(element)
        self.open.append(element)

    def characters(self, text: str) -> None:
        if text.strip(" \t\r\n"):
            self.mark_text()

    def mark_text(self) -> None:
        self.open[-1].has_text = True
