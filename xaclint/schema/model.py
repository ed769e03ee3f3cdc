"""A schema in normal form: the one model that the analysis reads, for DTD and XSD alike."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from xaclint.files.diagnostics import Diagnostic
from xaclint.files.source import Source, Span

Kind = Literal["empty", "text", "sequence", "choice", "star", "interleave", "counted"]
ValueKind = Literal["plain", "id", "idref", "entity"]
Processing = Literal["strict", "lax", "skip"]
WhiteSpace = Literal["preserve", "replace", "collapse"]


class Production(NamedTuple):
    """One of the paper's five productions, or one of two more that XSD needs.

    `parts` are distinct keys of elements and helpers. A key with no production is an undeclared
    child. A choice of nothing has no instance. `counted` repeats its one part from `low` to `high`
    times, and `interleave` takes its parts in any order.
    """

    kind: Kind
    parts: tuple[str, ...] = ()
    low: int = 1
    high: int | None = 1


class Values(NamedTuple):
    """What an attribute or an element's text may hold, as far as example documents need to know."""

    samples: tuple[str, ...] = ()
    """Valid values that differ from one another. None at all means that any name will do."""
    kind: ValueKind = "plain"


class Bound(NamedTuple):
    value: str
    is_upper: bool
    is_exclusive: bool


class Domain(NamedTuple):
    """Which values an attribute's type admits. It may admit more than the type, but never fewer."""

    base: str = "string"
    """The built-in type whose spellings it has: one of those in `datatypes.py`."""
    white_space: WhiteSpace = "preserve"
    enumerations: tuple[tuple[str, ...], ...] = ()
    """A value must equal one in each of these. A fixed value is an enumeration of one."""
    patterns: tuple[tuple[str, ...], ...] = ()
    """A text must match one in each of these. They are in Python's syntax."""
    shortest: int = 0
    longest: int | None = None
    """In characters, or for a list in items."""
    bounds: tuple[Bound, ...] = ()
    total_digits: int | None = None
    fraction_digits: int | None = None
    item: "Domain | None" = None
    """For a list, the domain of its items."""
    members: "tuple[Domain, ...]" = ()
    """For a union, which uses no other field. None of them is a union."""


class Attribute(NamedTuple):
    name: str
    """As a policy spells it."""
    span: Span
    settable: bool = True
    """Whether it can differ, after defaulting, between two valid elements."""
    required: bool = False
    default: str | None = None
    """The default or fixed value."""
    values: Values = Values()
    declared: str = "CDATA"
    """Its type as a DTD writes it: `CDATA`, `ID`, `(a | b)`, `NOTATION (n)`."""
    fixed: bool = False
    namespace: str | None = None
    """None when the name is written as it stands, as in a DTD. Empty for no namespace."""
    effect: Literal["retypes", "empties"] | None = None
    """What setting it does to the element, as `xsi:type` and `xsi:nil` do."""
    domain: Domain = Domain()
    """For attribute tests, which ask through `domains.py`."""
    undeclared: bool = False
    """Whether only a wildcard lets it in, with no declaration."""


class Wildcard(NamedTuple):
    """An `any` or an `anyAttribute`. Its names are expanded, as in `{namespace}local`."""

    processing: Processing
    namespaces: tuple[str, ...] = ()
    negated: bool = True
    """Whether it admits all namespaces but those, instead of only those."""
    excluded: tuple[str, ...] = ()
    siblings: tuple[str, ...] = ()
    """The names beside it in its content model that it admits too."""

    def admits_namespace(self, namespace: str) -> bool:
        return (namespace in self.namespaces) != self.negated


class Text(NamedTuple):
    editable: bool = True
    required: bool = False
    """Whether the empty string is invalid."""
    values: Values = Values()
    tolerated: bool = False
    """Whether only xmlschema accepts text here. White space between children is then no text."""
    domain: Domain = Domain()
    """Only for comparing two schemas."""


class Element(NamedTuple):
    """An element type. A DTD has one for each name; an XSD may have several."""

    key: str
    """Unique in the schema, and an XML name. In a DTD it is the name."""
    name: str
    """As a policy spells it."""
    span: Span
    attributes: tuple[Attribute, ...] = ()
    text: Text | None = None
    top_level: bool = True
    """Whether it may be a document's root."""
    namespace: str | None = None
    """None when the name is written as it stands, as in a DTD. Empty for no namespace."""
    family: str | None = None
    """Shared by the types that one declaration offers, between which `switches` choose."""
    inexact: tuple[str, ...] = ()
    """What a DTD cannot express about it, beyond what its productions show."""
    switches: tuple[str, ...] = ()
    """The local names of its attributes that can change its type. `*` stands for all."""
    inherited_switches: tuple[str, ...] = ()
    """Those of the switches that an ancestor may carry in its place."""
    selection: tuple[tuple[Attribute, str], ...] | None = ()
    """Attributes and values that give an example this type. None if no such values are known."""
    attribute_wildcards: tuple[Wildcard, ...] = ()
    """The `lax` and `skip` ones, which let in undeclared attributes."""
    admitted: Processing | None = None
    """For an element with no declaration, the kind of wildcard that lets it in."""
    twin: str | None = None
    """For a stand-in, another of the names that it stands for. One can replace the other."""
    nilled: bool = False


class Abstract(NamedTuple):
    """A declared element that never occurs, since it or its type is abstract."""

    local_name: str
    substitutes: tuple[str, ...]
    """The names that can stand in its place, as a policy spells them."""


class Reference(NamedTuple):
    """Where an XSD's `schemaLocation` led."""

    referrer: Source
    location: str
    target: Source


class Assumption(NamedTuple):
    """Something that is not modelled, and that could hide a bypass."""

    subject: str
    """What is left out, in words that can follow "consistent, apart from"."""
    warning: Diagnostic
    keys: tuple[str, ...] = ()
    """The types that it concerns. With none, it concerns all."""


class Spelled(NamedTuple):
    """The names and globs that a policy writes."""

    elements: frozenset[str] = frozenset()
    attributes: frozenset[str] = frozenset()

    def __or__(self, other: "Spelled") -> "Spelled":
        return Spelled(self.elements | other.elements, self.attributes | other.attributes)


class Openings(NamedTuple):
    """Where an XSD admits what it does not declare. `undeclared.py` fills these in for a policy."""

    wildcards: Mapping[str, Wildcard]
    """By the key of the helper that is the choice of the undeclared elements that each admits."""
    global_elements: frozenset[str]
    """Their expanded names. Only `skip` leaves these undeclared."""
    global_attributes: tuple[Attribute, ...]
    """Under their expanded names."""
    typed: tuple[str, ...]
    """The types that `xsi:type` can give an undeclared element, where `lax` does not cover them."""
    any_type: str
    """How a document writes `xs:anyType`."""
    spelled: Spelled = Spelled()
    """What the undeclared names of this schema were chosen for."""


class Schema(NamedTuple):
    sources: tuple[Source, ...]
    """Every schema file that was read, the entry file first."""
    elements: Mapping[str, Element]
    """By key, in the order of declaration."""
    productions: Mapping[str, Production]
    """For every element and every helper."""
    origins: Mapping[str, str]
    """The key of the element whose declaration each helper came from."""
    prefixes: tuple[tuple[str, str], ...] = ()
    """Prefixes that the schema binds, each with its namespace."""
    notations: tuple[str, ...] = ()
    """Notation and unparsed-entity declarations, as DTD text; attributes refer to them."""
    entities: Mapping[str, str] | None = None
    """For documents: the text of each internal general entity of a DTD."""
    dtd_models: Mapping[str, tuple[str, ...]] | None = None
    """For validators: the tokens of each content model as a DTD wrote it. None for an XSD."""
    references: tuple[Reference, ...] = ()
    """For validators: how an XSD's files name one another."""
    openings: Openings | None = None
    assumptions: tuple[Assumption, ...] = ()
    namespace: str | None = None
    """The target namespace of an XSD's entry file, which is empty if it has none."""
    abstract: tuple[Abstract, ...] = ()


def claim_key(stem: str, taken: set[str]) -> str:
    """The stem, numbered if need be, as a key that was not taken and now is."""
    key, number = stem, 1
    while key in taken:
        number += 1
        key = f"{stem}-{number}"
    taken.add(key)
    return key
