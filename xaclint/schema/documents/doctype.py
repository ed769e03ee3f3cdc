"""Reads a document's DOCTYPE, and supplies the entities that it leaves to other files.

Expat silently drops an entity that it does not know from an attribute's value. So each entity that
a document uses is declared: as the policy's DTD does, or else as a marker that holds its name.
"""

import re
from collections.abc import Mapping
from functools import cached_property
from hashlib import sha256
from pyexpat import XML_PARAM_ENTITY_PARSING_ALWAYS, ExpatError, ParserCreate, XMLParserType

from xaclint.files import limits
from xaclint.files.diagnostics import InputError, error
from xaclint.files.source import Source, Span
from xaclint.schema.documents.tree import Doctype
from xaclint.schema.xsd.entities import Entities

_PREAMBLE = re.compile(r"(?:\s++|<!--.*?-->|<\?.*?\?>)*+", re.DOTALL)
_TOKEN = re.compile(r"""<!--.*?-->|<\?.*?\?>|"[^"]*"|'[^']*'|[\w.:#%;-]+|\S""", re.DOTALL)
_REFERENCE = re.compile(r"""&([^\s#&%;<>"']++);""")
_PREDEFINED = frozenset(["amp", "apos", "gt", "lt", "quot"])
_IN_LITERAL = {ord(character): f"&#{ord(character)};" for character in '&%"\r'}


def doctype_start(source: Source) -> int | None:
    preamble = _PREAMBLE.match(source.text)
    start = preamble.end() if preamble else 0
    return start if source.text.startswith("<!DOCTYPE", start) else None


def ill_formed(reason: str, at: Span) -> InputError:
    return InputError(error("unreadable-file", f"it is not well-formed: {reason}", at))


class DoctypeReader:
    """Takes over the parser's handlers for declarations. Raises `InputError` as it parses."""

    def __init__(
        self, parser: XMLParserType, source: Source, start: int, supplied: Mapping[str, str]
    ):
        self.changes_content = False
        """Whether an entity or a default may make the content differ from what is written."""
        self.has_markers = False
        self._parser = parser
        self._source = source
        self._start = start
        self._supplied = supplied
        self._root = ""
        self._names_dtd = False
        self._has_modules = False
        self._values: dict[str, str] = {}
        self._external: dict[tuple[str | None, str | None], str] = {}
        self._unparsed: list[str] = []
        self._sizes = Entities(source)
        self._declaration_count = 0
        self._attribute_count = 0
        parser.SetParamEntityParsing(XML_PARAM_ENTITY_PARSING_ALWAYS)
        # This makes expat ask for the external subset even when the DOCTYPE names none.
        parser.UseForeignDTD(True)
        parser.StartDoctypeDeclHandler = self._on_start
        parser.EntityDeclHandler = self._on_entity
        parser.NotationDeclHandler = self._on_notation
        parser.AttlistDeclHandler = self._on_attribute
        parser.ExternalEntityRefHandler = self._on_external
        parser.SkippedEntityHandler = self._on_skipped

    @cached_property
    def marker(self) -> str:
        """Stands on both sides of an unread entity's name. No text can hold its own hash."""
        return sha256(self._source.text.encode("utf-8", "surrogatepass")).hexdigest()

    def _here(self) -> Span:
        line, column = self._parser.CurrentLineNumber, self._parser.CurrentColumnNumber
        start = self._source.offset(line, column + 1)
        return self._source.span(start, start + 1)

    def _on_start(self, root: str, system: str | None, public: str | None, has_subset: int) -> None:
        self._root = root
        self._names_dtd = system is not None

    def finish(self) -> Doctype:
        """To be called at the DOCTYPE's end."""
        span = self._source.span(self._start, self._here().end)
        tokens = _tokens(span.text)
        return Doctype(self._root, span, tokens, tuple(self._unparsed), self._has_modules)

    def _on_entity(
        self,
        name: str,
        is_parameter: bool,
        value: str | None,
        base: str | None,
        system: str | None,
        public: str | None,
        notation: str | None,
    ) -> None:
        sign = "%" if is_parameter else "&"
        self._count_declaration()
        self._sizes.declare(sign + name, value or "", self._here())
        if is_parameter:
            return
        self.changes_content = True
        self._values[name] = value or ""
        if notation:
            self._unparsed.append(f'<!ENTITY {name} SYSTEM "unread" NDATA {notation}>')
        elif value is None:
            self.has_markers = True
            self._external.setdefault((system, public), name)

    def _count_declaration(self) -> None:
        self._declaration_count += 1
        if self._declaration_count > limits.DTD_DECLARATIONS:
            message = f"its DOCTYPE has more than {limits.DTD_DECLARATIONS:,} declarations"
            raise InputError(error("limit-exceeded", message, self._here()))

    def _on_notation(self, name: str, *identifiers: str | None) -> None:
        self._count_declaration()
        self._unparsed.append(f'<!NOTATION {name} SYSTEM "unread">')

    def _on_attribute(self, *definition: object) -> None:
        self.changes_content = True
        self._attribute_count += 1
        # Expat's check for duplicates is quadratic in this number.
        if self._attribute_count > limits.ELEMENT_ATTRIBUTES:
            message = f"its DOCTYPE declares more than {limits.ELEMENT_ATTRIBUTES:,} attributes"
            raise InputError(error("limit-exceeded", message, self._here()))

    def _on_skipped(self, name: str, is_parameter: bool) -> None:
        sign = "%" if is_parameter else "&"
        message = f"it uses the entity `{sign}{name};`, which it does not declare"
        raise InputError(error("unreadable-file", message, self._here()))

    def _on_external(
        self, context: str | None, base: str | None, system: str | None, public: str | None
    ) -> int:
        """Gives expat a text in place of a file."""
        if context is not None:
            on_text = self._parser.CharacterDataHandler
            assert on_text
            on_text(self._marked(self._external[system, public]))
        elif self._here().text == ">":
            self._supply()
        else:
            self._has_modules = True
            self._declare("")
        return 1

    def _marked(self, name: str) -> str:
        return f"{self.marker}{name}{self.marker}"

    def _supply(self) -> None:
        """Stands in for the external subset, which comes after all of the DOCTYPE's own text."""
        if not (self._names_dtd or self._has_modules):
            return
        missing = self._missing_entities()
        declarations = []
        for name, value in missing.items():
            declarations.append(f'<!ENTITY {name} "{value.translate(_IN_LITERAL)}">')
        self._declare("".join(declarations))
        # After some faults in a DOCTYPE, expat passes over later declarations without a word.
        if not missing.keys() <= self._values.keys():
            message = "its DOCTYPE uses a parameter entity that it does not declare"
            raise InputError(error("unreadable-file", message, self._here()))

    def _missing_entities(self) -> dict[str, str]:
        """The value for each entity that the document may use, and does not declare."""
        missing = {}
        pending = [self._source.text, *self._values.values()]
        seen = {*_PREDEFINED, *self._values}
        while pending:
            names = set(_REFERENCE.findall(pending.pop())) - seen
            seen |= names
            if len(seen) > limits.ENTITY_REFERENCES:
                message = f"it uses more than {limits.ENTITY_REFERENCES:,} different entities"
                raise InputError(error("limit-exceeded", message, self._here()))
            for name in sorted(names):
                if name in self._supplied:
                    missing[name] = self._supplied[name]
                    pending.append(missing[name])
                elif _is_name(name):
                    self.has_markers = True
                    missing[name] = self._marked(name)
        return missing

    def _declare(self, declarations: str) -> None:
        module = self._parser.ExternalEntityParserCreate(None, "utf-8")
        # Expat can crash on a module of no bytes, and a text declaration adds no text.
        module.XmlDeclHandler = None
        module.Parse(f'<?xml version="1.0" encoding="UTF-8"?>{declarations}'.encode(), True)


def _is_name(text: str) -> bool:
    """Whether expat reads it as a name. In a comment, anything may follow an `&`."""
    try:
        ParserCreate("utf-8").Parse(f"<{text}></{text}>".encode("utf-8", "surrogatepass"), True)
    except ExpatError:
        return False
    return True


def _tokens(text: str) -> tuple[str, ...]:
    tokens = []
    for token in _TOKEN.findall(re.sub(r"\r\n?", "\n", text)):
        if token[0] in "'\"":
            tokens.append(f'"{token[1:-1]}"')
        elif not token.startswith("<!--"):
            tokens.append(token)
    return tuple(tokens)
