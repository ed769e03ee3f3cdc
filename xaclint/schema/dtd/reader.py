"""From a DTD, or a document's DOCTYPE, to the normal form."""

from collections.abc import Iterator

from xaclint.files import advice, limits
from xaclint.files.diagnostics import InputError, error
from xaclint.files.resolve import Resolver
from xaclint.files.source import Source
from xaclint.schema.dtd.attributes import Definition, interpret
from xaclint.schema.dtd.content import any_model, content_model
from xaclint.schema.dtd.declarations import Declarations
from xaclint.schema.dtd.parser import parse
from xaclint.schema.model import Attribute, Element, Schema, Text
from xaclint.schema.normal import PCDATA, Particle, lower

_ANY = ("ANY",)


def read_dtd(entry: Source, resolver: Resolver) -> Schema:
    if not entry.text.strip():
        raise InputError(error("schema-syntax", "the file is empty", entry.span()))
    found = parse(entry, resolver)
    productions, origins = lower(_models(found))
    elements = {element.key: element for element in _elements(found)}
    return Schema(
        tuple(found.sources.values()),
        elements,
        productions,
        origins,
        prefixes=_prefixes(elements),
        notations=(*found.notations.values(), *found.unparsed.values()),
        entities=found.entities,
        dtd_models={name: declared.tokens for name, declared in found.elements.items()},
    )


def _models(found: Declarations) -> dict[str, Particle]:
    known: dict[tuple[str, ...], Particle] = {_ANY: any_model(found.elements)}
    models = {}
    size = 0
    for name, (tokens, span) in found.elements.items():
        size += len(found.elements) if tokens == _ANY else 0
        if size > limits.DTD_TOKENS:
            message = f"the `ANY` models expand to more than {limits.DTD_TOKENS:,} tokens"
            raise InputError(error("limit-exceeded", message, span, *advice.DECLARATIONS))
        if tokens not in known:
            known[tokens] = content_model(tokens, span)
        models[name] = known[tokens]
    return models


def _elements(found: Declarations) -> Iterator[Element]:
    unparsed = tuple(found.unparsed)
    # Most attributes come from a few entities, so each definition is worked out once.
    meanings: dict[Definition, tuple[object, ...]] = {}
    for name, (tokens, span) in found.elements.items():
        attributes: dict[str, Attribute] = {}
        for definition, at in found.attributes.get(name, ()):
            if (meaning := meanings.get(definition)) is None:
                meaning = interpret(definition, at, found.notations, unparsed)[2:]
                meanings[definition] = meaning
            if definition[0] not in attributes:
                attributes[definition[0]] = Attribute._make((definition[0], at, *meaning))
        text = Text() if tokens == _ANY or PCDATA in tokens[:2] else None
        yield Element(name, name, span, tuple(attributes.values()), text)


def _prefixes(elements: dict[str, Element]) -> tuple[tuple[str, str], ...]:
    bound: dict[str, str] = {}
    for element in elements.values():
        for attribute in element.attributes:
            if attribute.default and attribute.name.startswith("xmlns:"):
                bound.setdefault(attribute.name.removeprefix("xmlns:"), attribute.default)
    return tuple(bound.items())
