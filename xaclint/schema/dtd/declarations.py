"""The declarations of a DTD, gathered as they are read and held to the limits."""

from typing import NamedTuple

from xaclint.files import advice, limits
from xaclint.files.diagnostics import InputError, Related, error
from xaclint.files.source import Source, Span
from xaclint.schema.dtd.attributes import Definition


class ElementDeclaration(NamedTuple):
    tokens: tuple[str, ...]
    """Its content model, with entities expanded and no white space."""
    span: Span


class Declarations:
    def __init__(self, entry: Source):
        self.sources = {entry.path: entry}
        self.elements: dict[str, ElementDeclaration] = {}
        self.attributes: dict[str, list[tuple[Definition, Span]]] = {}
        self.entities: dict[str, str] = {}
        """The text of each internal general entity."""
        self.notations: dict[str, str] = {}
        """Each notation's declaration, as DTD text."""
        self.unparsed: dict[str, str] = {}
        """Each unparsed entity's declaration, as DTD text."""

    def add_element(self, tokens: list[str], span: Span) -> None:
        name, *model = " ".join(tokens).split()
        if name in self.elements:
            first = Related("first declared here", self.elements[name].span)
            message = f"the element `{name}` is declared twice"
            note = "help: remove one declaration; XML lets neither override the other"
            raise InputError(error("schema-syntax", message, span, note, related=[first]))
        if len(self.elements) == limits.DTD_ELEMENTS:
            message = f"the DTD declares more than {limits.DTD_ELEMENTS:,} elements"
            raise InputError(error("limit-exceeded", message, span, *advice.DECLARATIONS))
        self.elements[name] = ElementDeclaration(tuple(model), span)

    def add_attribute(self, element: str, definition: Definition, span: Span) -> None:
        declared = self.attributes.setdefault(element, [])
        declared.append((definition, span))
        # Expat's check for duplicates is quadratic in this number.
        if len(declared) > limits.ELEMENT_ATTRIBUTES:
            message = f"`{element}` has more than {limits.ELEMENT_ATTRIBUTES:,} attributes"
            raise InputError(error("limit-exceeded", message, span, *advice.DECLARATIONS))

    def add_notation(self, name: str, public: str | None, system: str | None) -> None:
        self.notations.setdefault(name, f"<!NOTATION {name} {_external_id(public, system)}>")

    def add_unparsed(self, name: str, public: str | None, system: str | None, kind: str) -> None:
        self.unparsed[name] = f"<!ENTITY {name} {_external_id(public, system)} NDATA {kind}>"


def _external_id(public: str | None, system: str | None) -> str:
    ids = [text for text in (public, system) if text is not None]
    literals = [f"'{text}'" if '"' in text else f'"{text}"' for text in ids]
    return " ".join(["SYSTEM" if public is None else "PUBLIC", *literals])
