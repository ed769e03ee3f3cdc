"""A schema as plain JSON data, and back."""

from typing import Any

from xaclint.files.diagnostics import Diagnostic, warning
from xaclint.files.source import Source, Span
from xaclint.schema.model import (
    Attribute,
    Bound,
    Domain,
    Element,
    Production,
    Reference,
    Schema,
    Text,
    Values,
)


def encode(schema: Schema) -> dict[str, Any]:
    """Attributes and productions repeat a great deal, so each distinct one is written once."""
    files = {source: number for number, source in enumerate(schema.sources)}
    attributes: dict[Attribute, int] = {}
    productions: dict[Production, int] = {}

    def place(span: Span) -> list[int]:
        return [files[span.source], span.start, span.end]

    def element(e: Element) -> dict[str, Any]:
        numbers = [attributes.setdefault(a, len(attributes)) for a in e.attributes]
        return {**e._asdict(), "span": place(e.span), "attributes": numbers}

    return {
        "elements": [element(e) for e in schema.elements.values()],
        "attributes": [{**a._asdict(), "span": place(a.span)} for a in attributes],
        "uses": {
            key: productions.setdefault(production, len(productions))
            for key, production in schema.productions.items()
        },
        "productions": list(productions),
        "origins": dict(schema.origins),
        "warnings": [[w.code, w.message, place(w.span), w.notes] for w in schema.warnings],
        "prefixes": schema.prefixes,
        "references": [[files[r.referrer], r.location, files[r.target]] for r in schema.references],
    }


def decode(data: dict[str, Any], sources: tuple[Source, ...]) -> Schema:
    def span(place: list[int]) -> Span:
        return sources[place[0]].span(place[1], place[2])

    def attribute(fields: dict[str, Any]) -> Attribute:
        return Attribute(**fields)._replace(
            span=span(fields["span"]),
            values=_values(*fields["values"]),
            domain=_domain(_frozen(fields["domain"])),
        )

    def element(fields: dict[str, Any]) -> Element:
        text = fields["text"]
        return Element(**fields)._replace(
            span=span(fields["span"]),
            attributes=tuple(attributes[number] for number in fields["attributes"]),
            text=text and Text(text[0], text[1], _values(*text[2])),
            inexact=tuple(fields["inexact"]),
        )

    def diagnostic(code: str, message: str, place: list[int], notes: list[str]) -> Diagnostic:
        return warning(code, message, span(place), *notes)

    attributes = [attribute(fields) for fields in data["attributes"]]
    productions = [
        Production(k, tuple(parts), *counts) for k, parts, *counts in data["productions"]
    ]
    return Schema(
        sources=sources,
        elements={fields["key"]: element(fields) for fields in data["elements"]},
        productions={key: productions[number] for key, number in data["uses"].items()},
        origins=data["origins"],
        warnings=tuple(diagnostic(*fields) for fields in data["warnings"]),
        prefixes=tuple((prefix, namespace) for prefix, namespace in data["prefixes"]),
        references=tuple(
            Reference(sources[referrer], location, sources[target])
            for referrer, location, target in data["references"]
        ),
    )


def _values(samples: list[str], kind: Any) -> Values:
    return Values(tuple(samples), kind)


def _domain(fields: tuple[Any, ...]) -> Domain:
    domain = Domain._make(fields)
    return domain._replace(
        bounds=tuple(map(Bound._make, domain.bounds)),
        item=domain.item and _domain(domain.item),
        members=tuple(map(_domain, domain.members)),
    )


def _frozen(data: Any) -> Any:
    """JSON data with tuples for its lists."""
    if isinstance(data, list):
        return tuple(_frozen(item) for item in data)
    return data
