"""Runs expat over a DTD and its modules, noting where each declaration stands."""

import pyexpat
from typing import NoReturn

from xaclint.files import advice, limits
from xaclint.files.diagnostics import InputError, error
from xaclint.files.resolve import Resolver
from xaclint.files.source import Source, Span
from xaclint.schema.dtd import faults
from xaclint.schema.dtd.declarations import Declarations
from xaclint.schema.dtd.entities import Entities
from xaclint.schema.dtd.files import File
from xaclint.schema.dtd.prolog import STUB, document_prolog, is_document

# Expat crashes when a module of no bytes is read into an entity's value. This adds no text.
_EMPTY_MODULE = b'<?xml version="1.0" encoding="UTF-8"?>'


def parse(entry: Source, resolver: Resolver) -> Declarations:
    parser = _Parser(entry, resolver)
    parser.run()
    return parser.found


class _EndOfDoctype(Exception):
    """Stops expat before a document's body, which is no part of the schema."""


class _Parser:
    def __init__(self, entry: Source, resolver: Resolver):
        self.entry = entry
        self.resolver = resolver
        self.found = Declarations(entry)
        self.entities = Entities()
        self.is_document = is_document(entry)
        self.root = self.file = File(entry, pyexpat.ParserCreate("utf-8"))
        self.depth = 0
        self.included = [entry]
        """Each inclusion. Its index serves expat as the base of the entities that it declares."""
        self.modules: dict[tuple[str | None, str | None, str | None], Span] = {}
        self.last_value = self.file.mark()
        self.model: list[str] | None = None
        """The tokens so far, while inside an element declaration."""
        self.model_start = 0
        self.tokens_left = limits.DTD_TOKENS
        self.declarations_left = limits.DTD_DECLARATIONS

    def run(self) -> None:
        expat = self.file.expat
        expat.SetParamEntityParsing(pyexpat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        expat.SetBase("0")
        # Models are taken as tokens: expat's own handler gives no start, and overflows the stack.
        expat.DefaultHandlerExpand = self.on_token
        expat.AttlistDeclHandler = self.on_attribute
        expat.EntityDeclHandler = self.on_entity
        expat.NotationDeclHandler = self.on_notation
        expat.ExternalEntityRefHandler = self.on_module
        expat.SkippedEntityHandler = self.on_skipped
        expat.EndDoctypeDeclHandler = self.on_end
        prolog = document_prolog(self.file.data) if self.is_document else STUB
        self.file.prolog = prolog
        try:
            self.feed(prolog.data, prolog.is_whole)
        except _EndOfDoctype:
            return
        message = f"the DOCTYPE does not end within the first {limits.PROLOG_BYTES >> 20} MiB"
        why = "note: only the start of a document is read, since the rest can be very large"
        cure = "help: move its declarations to a DTD file"
        raise InputError(error("limit-exceeded", message, self.entry.span(), why, cure))

    def feed(self, data: bytes, is_whole: bool = True) -> None:
        try:
            self.file.expat.Parse(data, is_whole)
        except pyexpat.ExpatError as fault:
            at = self.file.token()
            if not faults.is_limit(fault.code):
                self.check_nothing_skipped()
            raise faults.explain(fault.code, at, self.entities) from None

    def on_token(self, token: str) -> None:
        """Gets whatever no other handler takes. Most of a DTD's time is spent here."""
        self.tokens_left -= 1
        if self.tokens_left < 0:
            self.refuse(
                f"the DTD expands to more than {limits.DTD_TOKENS:,} tokens", advice.DECLARATIONS
            )
        if token[0] in "<>%\"'":
            self.on_markup(token)
        elif self.model is not None:
            self.model.append(token)

    def on_markup(self, token: str) -> None:
        if token == "<!ELEMENT":
            self.model, self.model_start = [], self.file.token().start
        elif token == ">" and self.model is not None:
            self.count_declaration()
            span = Span(self.file.source, self.model_start, self.file.token().end)
            self.found.add_element(self.model, span)
            self.model = None
        elif token[0] == "%" and token[-1] == ";":  # an ignored section may start alike
            self.on_skipped(token[1:-1], True)
        elif token in ("<!ENTITY", "<!ATTLIST"):
            self.check_nothing_skipped()
        elif token[-1] in "\"'" and "%" in token:  # the value of an entity that was overridden
            self.last_value = self.file.mark()

    def on_attribute(
        self, element: str, name: str, kind: str, default: str | None, mandatory: bool
    ) -> None:
        self.count_declaration()
        span = self.file.attribute(name)
        if default is not None:
            self.entities.check_default(span)
        self.found.add_attribute(element, (name, kind, default, mandatory), span)

    def on_entity(
        self,
        name: str,
        is_parameter: bool,
        value: str | None,
        base: str | None,
        system: str | None,
        public: str | None,
        notation: str | None,
    ) -> None:
        self.count_declaration()
        key = ("%" if is_parameter else "&") + name
        if is_parameter and value is None:
            self.modules.setdefault((base, system, public), self.file.entity_declaration())
        elif notation:
            self.found.add_unparsed(name, public, system, notation)
        elif value is not None and not is_parameter:
            self.found.entities[name] = value
        self.last_value = self.file.mark()
        self.entities.declare(key, value or "", self.last_value)

    def on_notation(self, name: str, _: object, system: str | None, public: str | None) -> None:
        self.count_declaration()
        self.found.add_notation(name, public, system)

    def on_module(self, _: object, base: str | None, system: str | None, public: str | None) -> int:
        if self.model is not None or self.file.is_in_attlist():
            raise faults.module_in_declaration(self.file.token())
        if self.depth > limits.INCLUDE_DEPTH:
            self.refuse(
                f"modules include one another more than {limits.INCLUDE_DEPTH} deep",
                advice.INCLUSIONS,
            )
        if len(self.included) > limits.INCLUDED_FILES:
            self.refuse(
                f"modules are included more than {limits.INCLUDED_FILES:,} times", advice.INCLUSIONS
            )
        if self.depth == 0 and not self.is_document:
            source = self.entry
        else:
            at = self.modules.get((base, system, public)) or self.file.doctype()
            source = self.open_module(public, system, self.included[int(base or 0)], at)
        self.include(source)
        return 1

    def open_module(
        self, public: str | None, system: str | None, referrer: Source, at: Span
    ) -> Source:
        try:
            return self.resolver.open(public, system, referrer, at)
        except InputError as fault:
            from xaclint.files.nearby import Missing, with_leads

            missing = Missing(referrer.path, system, public)
            raise with_leads(fault, self.resolver.access, missing) from None

    def include(self, source: Source) -> None:
        outer = self.file
        self.found.sources.setdefault(source.path, source)
        self.file = File(source, outer.expat.ExternalEntityParserCreate(None, "utf-8"))
        self.file.expat.SetBase(str(len(self.included)))
        self.included.append(source)
        self.depth += 1
        try:
            self.feed(self.file.data or _EMPTY_MODULE)
        finally:
            self.depth -= 1
            self.file.close()
            self.file = outer

    def on_skipped(self, name: str, is_parameter: bool) -> NoReturn:
        raise self.entities.undeclared(("%" if is_parameter else "&") + name, self.file.token())

    def on_end(self) -> NoReturn:
        self.check_nothing_skipped()
        raise _EndOfDoctype

    def check_nothing_skipped(self) -> None:
        """Expat cuts an entity's value short at an undeclared reference, and says nothing."""
        if self.root.ignores_declarations():
            message = "an entity's value uses a parameter entity that is not declared"
            vague = InputError(error("unresolved-reference", message, self.last_value()))
            raise self.entities.find_undeclared(self.last_value(), "%") or vague

    def count_declaration(self) -> None:
        self.declarations_left -= 1
        if self.declarations_left < 0:
            most = limits.DTD_DECLARATIONS
            self.refuse(
                f"the DTD declares more than {most:,} elements, attributes and entities",
                advice.DECLARATIONS,
            )

    def refuse(self, message: str, notes: tuple[str, ...]) -> NoReturn:
        raise InputError(error("limit-exceeded", message, self.file.token(), *notes))
