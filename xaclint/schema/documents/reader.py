"""From a document's text to its tree, within the limits."""

import codecs
import pyexpat
from collections.abc import Iterator, Mapping
from contextlib import suppress
from operator import attrgetter

from xaclint.files import limits
from xaclint.files.diagnostics import InputError, error
from xaclint.files.source import Source, Span
from xaclint.schema.documents.doctype import DoctypeReader, doctype_start, ill_formed
from xaclint.schema.documents.tree import UNREAD, Document, Mark, Node

Identities = dict[object, int]
"""A number for each distinct subtree. Unlike a hash, no two can be made to share one."""

_IDENTITY = attrgetter("identity")
_SIZE = attrgetter("size")
_AMPLIFIED = pyexpat.errors.codes[pyexpat.errors.XML_ERROR_AMPLIFICATION_LIMIT_BREACH]
_ESCAPES = {ord(character): f"&#{ord(character)};" for character in '&<>"\t\r\n'}


def read_document(
    source: Source, entities: Mapping[str, str], identities: Identities | None = None
) -> Document:
    """`entities` are those that the schema declares. Raises `InputError`."""
    return _Reader(source, entities, {} if identities is None else identities).read()


class _OpenElement:
    __slots__ = ("children", "marks", "texts")

    def __init__(self) -> None:
        self.children: list[Node] = []
        self.texts: list[str] = []
        self.marks: list[Mark] = []


class _Reader:
    def __init__(self, source: Source, entities: Mapping[str, str], identities: Identities):
        self.document = Document(source)
        self.source = source
        self.identities = identities
        self.node: Node | None = None
        self.open = [_OpenElement()]
        """The first is the document itself."""
        self.pieces: list[str] = []
        """The text since the last tag."""
        self.counted_pieces = 0
        self.counted_length = 0
        self.characters_left = len(source.text) + limits.EXPANDED_BYTES
        # The text is already decoded, so the encoding that it declares is overruled.
        parser = self.parser = pyexpat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.XmlDeclHandler = self.on_declaration
        parser.StartElementHandler = self.on_start
        parser.EndElementHandler = self.on_end
        parser.CharacterDataHandler = self.pieces.append
        parser.ProcessingInstructionHandler = self.on_instruction
        self.doctype: DoctypeReader | None = None
        if (start := doctype_start(source)) is not None:
            self.doctype = DoctypeReader(parser, source, start, entities)
            parser.EndDoctypeDeclHandler = self.on_doctype

    def read(self) -> Document:
        document = self.document
        try:
            self.parser.Parse(self.source.text.encode("utf-8", "surrogatepass"), True)
        except pyexpat.ExpatError as fault:
            start = self.source.offset(fault.lineno, fault.offset + 1)
            at = self.source.span(start, min(start + 1, len(self.source.text)))
            if fault.code == _AMPLIFIED:
                raise _too_large("its entities expand to over 100 times its size", at) from None
            raise ill_formed(pyexpat.ErrorString(fault.code), at) from None
        document.instructions = self.open[0].marks
        line_ends = "\n" * (document.root.line - 1)
        if self.doctype and self.doctype.changes_content:
            document.body = line_ends + "".join(_written_out(document.root))
        else:
            document.body = line_ends + self.source.text[document.tag_span(document.root).start :]
        return document

    def here(self) -> Span:
        line, column = self.parser.CurrentLineNumber, self.parser.CurrentColumnNumber
        return self.source.span(self.source.offset(line, column + 1))

    def on_declaration(self, version: str, encoding: str | None, standalone: int) -> None:
        self.document.version = version
        self.document.standalone = standalone == 1
        # Parsers differ on which of the two to believe, and so would read different texts.
        if encoding and _contradicts(encoding, self.source):
            reason = f"it declares the encoding `{encoding}`, but is in {self.source.encoding}"
            raise ill_formed(reason, self.here())

    def on_doctype(self) -> None:
        assert self.doctype
        self.document.doctype = self.doctype.finish()
        if self.doctype.changes_content:
            # A buffer that fills up could cut a marker in two.
            self.parser.buffer_text = False
            self.parser.StartElementHandler = self.on_expanded_start
            self.parser.CharacterDataHandler = self.on_expanded_text

    def on_start(self, name: str, attributes: dict[str, str]) -> None:
        parser, holder, elements = self.parser, self.open[-1], self.document.elements
        line, column = parser.CurrentLineNumber, parser.CurrentColumnNumber + 1
        self.node = Node(name, attributes, self.node, line, column)
        holder.texts.append(self.take_text())
        holder.children.append(self.node)
        elements.append(self.node)
        self.open.append(_OpenElement())
        if len(self.open) - 1 > limits.CHANGED_DEPTH:
            raise _too_large(f"its elements nest over {limits.CHANGED_DEPTH:,} deep", self.here())
        if len(elements) > limits.CHANGED_ELEMENTS:
            raise _too_large(f"it has over {limits.CHANGED_ELEMENTS:,} elements", self.here())

    def on_end(self, name: str) -> None:
        node, content = self.node, self.open.pop()
        assert node
        node.children = children = tuple(content.children)
        node.texts = (*content.texts, self.take_text())
        node.marks = tuple(content.marks)
        node.size = 2 + len(node.attributes) + sum(map(_SIZE, children))
        attributes = tuple(node.attributes.items())
        written = (name, attributes, node.texts, node.marks, *map(_IDENTITY, children))
        node.identity = self.identities.setdefault(written, len(self.identities))
        self.node = node.parent

    def take_text(self) -> str:
        text = "".join(self.pieces)
        self.pieces.clear()
        self.counted_pieces = self.counted_length = 0
        return text

    def on_instruction(self, target: str, data: str) -> None:
        self.spend(len(target) + len(data) + len("<??>"))
        self.add_mark(f"<?{target} {data}?>")

    def add_mark(self, markup: str) -> None:
        self.counted_length += sum(map(len, self.pieces[self.counted_pieces :]))
        self.counted_pieces = len(self.pieces)
        holder = self.open[-1]
        holder.marks.append(Mark(markup, len(holder.children), self.counted_length))

    # Only a document with entities or defaults of its own pays for these.

    def on_expanded_start(self, name: str, attributes: dict[str, str]) -> None:
        assert self.doctype
        for attribute, value in attributes.items():
            if self.doctype.has_markers:
                value = attributes[attribute] = value.replace(self.doctype.marker, UNREAD)
            self.spend(len(attribute) + len(value) + len(' =""'))
        self.on_start(name, attributes)

    def on_expanded_text(self, text: str) -> None:
        assert self.doctype
        parts = text.split(self.doctype.marker) if self.doctype.has_markers else [text]
        for number, part in enumerate(parts):
            self.spend(len(part))
            if number % 2:
                self.add_mark(f"&{part};")
            else:
                self.pieces.append(part)

    def spend(self, characters: int) -> None:
        self.characters_left -= characters
        if self.characters_left < 0:
            most = limits.EXPANDED_BYTES >> 20
            raise _too_large(f"its entities and defaults add over {most} MiB", self.here())


def _too_large(message: str, at: Span) -> InputError:
    return InputError(error("limit-exceeded", message, at))


def _contradicts(declared: str, source: Source) -> bool:
    """Whether a byte-order mark, or the width of the characters, shows another encoding."""
    family = source.encoding.removesuffix("-le").removesuffix("-be")
    if not source.bom and family not in ("utf-16", "utf-32"):
        return False
    if "ucs" in declared.lower():
        return family == "utf-8"
    with suppress(LookupError):
        return not codecs.lookup(declared).name.startswith(family)
    return True


def _written_out(root: Node) -> Iterator[str]:
    """A tree as text, with each start tag on its own line's number. Marks are left out."""
    line = root.line
    pending: list[Node | str] = [root]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            yield item
            continue
        # Line ends inside a tag are no text, and libxml2 reports the line on which a tag ends.
        yield f"<{item.name}" + "\n" * (item.line - line)
        line = max(line, item.line)
        for name, value in item.attributes.items():
            yield f' {name}="{value.replace(UNREAD, "").translate(_ESCAPES)}"'
        yield ">"
        pending.append(f"{_escaped(item.texts[-1])}</{item.name}>")
        for index in reversed(range(len(item.children))):
            pending += [item.children[index], _escaped(item.texts[index])]


def _escaped(text: str) -> str:
    """To a DTD, white space between children must not be a character reference."""
    if text.strip(" \t\n"):
        return text.translate(_ESCAPES)
    return text.replace("\n", " ")
