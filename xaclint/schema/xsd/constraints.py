"""The keys, assertions and alternatives of an XSD as they are written, which the model lacks."""

import re
from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple
from xml.parsers import expat

from xaclint.files.source import Source, Span
from xaclint.schema.model import Schema
from xaclint.schema.xsd.document import ASSERTION, IDENTITY
from xaclint.schema.xsd.names import XS

_TAGS = ("key", "keyref", "unique", "selector", "field", "assert", "assertion", "alternative")
_MENTION = re.compile(rf"[<:](?:{'|'.join(_TAGS)})\b")


class Constraint(NamedTuple):
    tag: str
    span: Span


def constraints_in(schema: Schema) -> dict[Hashable, Constraint]:
    """Each by what it says, and by the names of the declarations around it."""
    found: dict[Hashable, Constraint] = {}
    for source in schema.sources:
        if _MENTION.search(source.text):
            found |= _Reader(source).read()
    return found


def freed_elements(new: Schema, old: Schema) -> list[Constraint]:
    """The elements that always had a constraint, and now have a type without it."""
    found = []
    for note, tag in ((ASSERTION, "assert"), (IDENTITY, "key")):
        bound = {each.name for each in old.elements.values() if note in each.inexact}
        bound -= {each.name for each in old.elements.values() if note not in each.inexact}
        for element in new.elements.values():
            if element.name in bound and note not in element.inexact:
                found.append(Constraint(tag, element.span))
    return found


class _Reader:
    def __init__(self, source: Source):
        self._source = source
        self._found: dict[Hashable, Constraint] = {}
        self._around: list[tuple[str, str]] = []
        self._alternatives: Counter[Hashable] = Counter()
        self._parser = expat.ParserCreate(namespace_separator="}")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = lambda _: self._around.pop()

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        namespace, _, tag = name.rpartition("}")
        if namespace == XS and tag in _TAGS:
            owner = tuple(each for each in self._around if each[1])
            # The first alternative whose test holds decides, so their order matters.
            self._alternatives[owner] += tag == "alternative"
            position = self._alternatives[owner] if tag == "alternative" else 0
            identity = (owner, tag, position, frozenset(attributes.items()))
            line, column = self._parser.CurrentLineNumber, self._parser.CurrentColumnNumber
            span = self._source.span(self._source.offset(line, column + 1))
            is_part = tag in ("selector", "field")
            self._found[identity] = Constraint(self._around[-1][0] if is_part else tag, span)
        self._around.append((tag, attributes.get("name", "")))

    def read(self) -> dict[Hashable, Constraint]:
        try:
            self._parser.Parse(self._source.text, True)
        except expat.ExpatError:
            # The file has been read once, so this is rare. Its whole text then stands for them.
            self._found[self._source.text] = Constraint("schema", self._source.span())
        return self._found
