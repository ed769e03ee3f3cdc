"""One schema file as a tree for xmlschema, with the position of every start tag.

The tree leaves out annotations and everything written in XPath, so that reading a schema
evaluates no expression from a stranger's file.
"""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element as Node
from xml.parsers import expat

from xaclint.files import advice, limits
from xaclint.files.diagnostics import InputError, error
from xaclint.files.source import Source, Span
from xaclint.schema.xsd.entities import Entities, undeclared
from xaclint.schema.xsd.names import XML, XS, local_of, namespace_of

IDENTITY = "its identity constraints are not shown"
ASSERTION = "its assertions are not shown"
WRITTEN_TEST = "{urn:xaclint}test"
"""Holds an `alternative`'s test, where xmlschema takes no notice of it."""
_LEFT_OUT = {
    "annotation": None,
    "key": IDENTITY,
    "keyref": IDENTITY,
    "unique": IDENTITY,
    "assert": ASSERTION,
    "assertion": None,
}
_QNAME_ATTRIBUTES = frozenset(
    "base defaultAttributes itemType memberTypes notQName ref substitutionGroup type".split()  # noqa: SIM905
)
_START = re.compile(r"""<(?:[^>"']+|"[^"]*"|'[^']*')*+>|&[^;]*;""")
# A local element's model lies three tags below its parent's: complexType, a group, element.
_TAG_DEPTH = 3 * limits.MODEL_DEPTH
_TAGS = 500_000


class Document(NamedTuple):
    source: Source
    root: Node
    namespace: str
    """Its target namespace, or that of the file that includes it when it states none."""
    bindings: tuple[tuple[str, str], ...]
    """The prefixes that it binds anywhere, each with its namespace."""
    scope: dict[str, str]
    """What each prefix in the tree's references stands for."""
    spans: dict[Node, Span]
    left_out: dict[Node, str]
    """A note for each declaration that lost a constraint."""


def parse_document(source: Source, adopted_into: str = "") -> Document:
    return _Parser(source, adopted_into).parse()


class _Parser:
    def __init__(self, source: Source, namespace: str):
        self.source = source
        self.namespace = namespace
        self.unqualified = ""
        """The namespace of a reference that has none: an adopted file's take the includer's."""
        self.entities = Entities(source)
        self.spans: dict[Node, Span] = {}
        self.left_out: dict[Node, str] = {}
        self.open: list[Node] = []
        self.skipping = 0
        self.bindings: list[tuple[str, str]] = []
        self.bound: dict[str, list[str]] = {"xml": [XML], "": [""]}
        self.scope: dict[str, str] = {}
        parser = self.parser = expat.ParserCreate(namespace_separator="}")
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.StartElementHandler = self.start
        parser.EndElementHandler = self.end
        parser.StartNamespaceDeclHandler = self.bind
        parser.EndNamespaceDeclHandler = lambda prefix: self.bound[prefix or ""].pop()
        parser.EntityDeclHandler = self.declare
        parser.SkippedEntityHandler = self.skipped
        parser.ExternalEntityRefHandler = self.external

    def parse(self) -> Document:
        try:
            self.parser.Parse(self.source.text, True)
        except expat.ExpatError as fault:
            raise self.malformed(expat.ErrorString(fault.code)) from None
        root = next(iter(self.spans))
        bindings = tuple(self.bindings)
        return Document(
            self.source, root, self.namespace, bindings, self.scope, self.spans, self.left_out
        )

    def malformed(self, cause: str) -> InputError:
        if cause == expat.errors.XML_ERROR_UNDEFINED_ENTITY:
            try:
                self.entities.require_declared(self.here())
            except InputError as named:
                return named
        elif cause == expat.errors.XML_ERROR_AMPLIFICATION_LIMIT_BREACH:
            message = "the file's entities expand past expat's limit of 100 times its size"
            return InputError(error("limit-exceeded", message, self.here(), *advice.ENTITIES))
        return InputError(
            error("schema-syntax", f"the file cannot be read as XML: {cause}", self.here())
        )

    def here(self) -> Span:
        """The tag that the parser is at, or the entity reference that it came from."""
        line, column = self.parser.CurrentLineNumber, self.parser.CurrentColumnNumber
        start = self.source.offset(line, column + 1)
        found = _START.match(self.source.text, start)
        return self.source.span(start, found.end() if found else start)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = _braced(tag)
        if not self.open:
            self.start_root(tag, attributes)
        if self.skipping or (namespace_of(tag) == XS and local_of(tag) in _LEFT_OUT):
            if not self.skipping and (note := _LEFT_OUT[local_of(tag)]):
                self.left_out[self.declaration()] = note
            self.skipping += 1
            return
        node = Node(tag, {_braced(name): value for name, value in attributes.items()})
        span = self.spans[node] = self.here()
        self.check_limits(span)
        self.entities.require_declared(span)
        for name in _QNAME_ATTRIBUTES.intersection(attributes):
            node.set(name, " ".join(self.reference(q, span) for q in attributes[name].split()))
        if local_of(tag) == "alternative" and "test" in attributes:
            node.set(WRITTEN_TEST, attributes["test"])
            node.set("test", "true()")
        if self.open:
            self.open[-1].append(node)
        self.open.append(node)

    def check_limits(self, at: Span) -> None:
        if len(self.open) > _TAG_DEPTH:
            message = f"the file's tags nest deeper than the limit of {_TAG_DEPTH}"
            raise InputError(error("limit-exceeded", message, at, *advice.NESTING))
        if len(self.spans) > _TAGS:
            message = f"the file passes the limit of {_TAGS:,} tags"
            raise InputError(error("limit-exceeded", message, at, *advice.DECLARATIONS))

    def start_root(self, tag: str, attributes: dict[str, str]) -> None:
        if tag != f"{{{XS}}}schema":
            message = f"this is not an XML Schema: its root must be `schema` in the namespace {XS}"
            raise InputError(error("schema-syntax", message, self.here()))
        if stated := attributes.get("targetNamespace", "").strip():
            self.namespace = stated
        else:
            attributes.pop("targetNamespace", None)
            self.unqualified = self.namespace
        self.scope = {prefix: bound[-1] or self.unqualified for prefix, bound in self.bound.items()}

    def end(self, tag: str) -> None:
        if self.skipping:
            self.skipping -= 1
        else:
            self.open.pop()

    def declaration(self) -> Node:
        kinds = ("element", "complexType", "schema")
        return next(node for node in reversed(self.open) if local_of(node.tag) in kinds)

    def reference(self, qname: str, at: Span) -> str:
        """The name under a prefix that holds file-wide, since xmlschema sees only the root's."""
        if qname.startswith("##"):
            return qname
        prefix, _, local = qname.rpartition(":")
        if not self.bound.get(prefix):
            message = f"the prefix of `{qname}` is not bound to a namespace"
            note = f'help: add `xmlns:{prefix}="..."` to the `schema` tag'
            raise InputError(error("unresolved-reference", message, at, note))
        namespace = self.bound[prefix][-1] or self.unqualified
        while self.scope.setdefault(prefix, namespace) != namespace:
            prefix += "_"
        return f"{prefix}:{local}" if prefix else local

    def bind(self, prefix: str | None, namespace: str | None) -> None:
        self.bound.setdefault(prefix or "", []).append(namespace or "")
        if not self.skipping:
            self.bindings.append((prefix or "", namespace or ""))

    def declare(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        self.entities.declare(("%" if is_parameter else "&") + name, value or "", self.here())

    def skipped(self, name: str, is_parameter: bool) -> None:
        if self.open and not self.skipping:
            raise undeclared(name, self.here())

    def external(self, context: str | None, base: object, system: str | None, _: object) -> int:
        if self.open and not self.skipping:
            message = f"`{system}` is an external entity, which is not read in an XSD"
            note = "help: make it a schema of its own, and name it in an `include`"
            raise InputError(error("unresolved-reference", message, self.here(), note))
        return 1


def _braced(name: str) -> str:
    return "{" + name if "}" in name else name
