"""From a document's text to its tree, within the limits."""

import pyexpat
import re
from collections.abc import Iterator, Mapping
from operator import attrgetter

from xaclint.files import limits
from xaclint.files.decoding import is_decoded_as
from xaclint.files.diagnostics import InputError, error
from xaclint.files.source import Source, Span
from xaclint.schema.documents.doctype import DoctypeReader, doctype_start, ill_formed
from xaclint.schema.documents.tree import UNREAD, Document, Mark, Node

Identities = dict[object, int]
"""A number for each distinct subtree. Unlike a hash, no two can be made to share one."""

_STRAY_START = re.compile("\ufeff|.?\0", re.DOTALL)
_IDENTITY = attrgetter("identity")
_SIZE = attrgetter("size")
_AMPLIFIED = pyexpat.errors.codes[pyexpat.errors.XML_ERROR_AMPLIFICATION_LIMIT_BREACH]
_ESCAPES = {ord(character): f"&#{ord(character)};" for character in '&<>"\t\r\n'}


def read_document(
    source: Source, entities: Mapping[str, str], identities: Identities | None = None
) -> Document:
    """`entities` are those that the schema declares. Raises `InputError`."""
    return _Reader(source, entities, {} if identities is None else identities).read()


class _Reader:
    def __init__(self, source: Source, entities: Mapping[str, str], identities: Identities):
        self.document = Document(source)
        self.source = source
        self.identities = identities
        self.elements = self.document.elements
        self.node: Node | None = None
        """The innermost open element. The next two hold its content so far."""
        self.children: list[Node] = []
        self.texts: list[str] = []
        self.enclosing: list[tuple[list[Node], list[str]]] = []
        """The same for each of its ancestors, and for the document."""
        self.marks: dict[Node | None, list[Mark]] = {}
        self.pieces: list[str] = []
        """The text since the last tag."""
        self.pieces_at_last_mark = 0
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
        # Either would make expat decode the text anew, or start further on than we do.
        if stray := _STRAY_START.match(self.source.text):
            raise ill_formed("it starts with a stray character", self.source.span(*stray.span()))
        try:
            self.parser.Parse(self.source.text.encode("utf-8", "surrogatepass"), True)
        except pyexpat.ExpatError as fault:
            start = self.source.offset(fault.lineno, fault.offset + 1)
            at = self.source.span(start, min(start + 1, len(self.source.text)))
            if fault.code == _AMPLIFIED:
                raise _too_large("its entities expand to over 100 times its size", at) from None
            raise ill_formed(pyexpat.ErrorString(fault.code), at) from None
        document.instructions = self.marks.get(None, [])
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
        # Another parser might believe the declaration, and so read another text.
        if encoding and not is_decoded_as(self.source, encoding):
            actual = self.source.encoding.upper()
            reason = f"it declares the encoding `{encoding}`, but starts as one in {actual}"
            raise ill_formed(reason, self.here())

    def on_doctype(self) -> None:
        assert self.doctype
        self.document.doctype = self.doctype.finish()
        if self.doctype.changes_content:
            # A buffer that fills up could cut a marker in two.
            self.parser.buffer_text = False
            self.parser.StartElementHandler = self.on_expanded_start
            self.parser.CharacterDataHandler = self.on_expanded_text

    # Most of the time of a whole run is spent in the next two, so they are kept flat.

    def on_start(self, name: str, attributes: dict[str, str]) -> None:
        parser, pieces, elements = self.parser, self.pieces, self.elements
        column = parser.CurrentColumnNumber + 1
        self.node = node = Node(name, attributes, self.node, parser.CurrentLineNumber, column)
        self.texts.append("".join(pieces))
        pieces.clear()
        self.children.append(node)
        elements.append(node)
        self.enclosing.append((self.children, self.texts))
        self.children, self.texts = [], []
        if len(self.enclosing) > limits.CHANGED_DEPTH:
            raise _too_large(f"its elements nest over {limits.CHANGED_DEPTH:,} deep", self.here())
        if len(elements) > limits.CHANGED_ELEMENTS:
            raise _too_large(f"it has over {limits.CHANGED_ELEMENTS:,} elements", self.here())

    def on_end(self, name: str) -> None:
        node, children, identities = self.node, self.children, self.identities
        assert node
        node.texts = (*self.texts, "".join(self.pieces))
        self.pieces.clear()
        node.size = 2 + len(node.attributes)
        written: tuple[object, ...] = (name, node.texts, *node.attributes.items())
        if children:
            node.children = tuple(children)
            node.size += sum(map(_SIZE, children))
            written += tuple(map(_IDENTITY, children))
        if node in self.marks:
            node.marks = tuple(self.marks.pop(node))
            written += node.marks
        node.identity = identities.setdefault(written, len(identities))
        self.children, self.texts = self.enclosing.pop()
        self.node = node.parent

    def on_instruction(self, target: str, data: str) -> None:
        self.spend(len(target) + len(data) + len("<??>"))
        self.add_mark(f"<?{target} {data}?>")

    def add_mark(self, markup: str) -> None:
        marks = self.marks.setdefault(self.node, [])
        counted_pieces = text_before = 0
        # Counting on from the last mark keeps a text with many of them from taking quadratic time.
        if marks and marks[-1].children_before == len(self.children):
            counted_pieces, text_before = self.pieces_at_last_mark, marks[-1].text_before
        text_before += sum(map(len, self.pieces[counted_pieces:]))
        self.pieces_at_last_mark = len(self.pieces)
        marks.append(Mark(markup, len(self.children), text_before))
        self.document.mark_starts.setdefault(self.node, []).append(self.here().start)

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
