"""A schema as plain JSON data, and back."""

from typing import Any

from xaclint.files.diagnostics import warning
from xaclint.files.source import Source, Span
from xaclint.schema.model import (
    Abstract,
    Assumption,
    Attribute,
    Bound,
    Domain,
    Element,
    Openings,
    Production,
    Reference,
    Schema,
    Text,
    Values,
    Wildcard,
)


def encode(schema: Schema) -> dict[str, Any]:
    """Attributes and productions repeat a great deal, so each distinct one is written once."""
    files = {source: number for number, source in enumerate(schema.sources)}
    attributes: dict[Attribute, int] = {}
    productions: dict[Production, int] = {}

    def place(span: Span) -> list[int]:
        return [files[span.source], span.start, span.end]

    def number(attribute: Attribute) -> int:
        return attributes.setdefault(attribute, len(attributes))

    def element(e: Element) -> dict[str, Any]:
        return {
            **e._asdict(),
            "span": place(e.span),
            "attributes": list(map(number, e.attributes)),
            "selection": e.selection and [[number(a), value] for a, value in e.selection],
        }

    def openings(o: Openings) -> dict[str, Any]:
        return {
            "wildcards": dict(o.wildcards),
            "global_elements": sorted(o.global_elements),
            "global_attributes": list(map(number, o.global_attributes)),
            "typed": o.typed,
            "any_type": o.any_type,
        }

    def assumption(a: Assumption) -> list[Any]:
        return [a.subject, a.warning.message, place(a.warning.span), a.warning.notes, a.keys]

    return {
        "elements": [element(e) for e in schema.elements.values()],
        "openings": schema.openings and openings(schema.openings),
        "attributes": [{**a._asdict(), "span": place(a.span)} for a in attributes],
        "uses": {
            key: productions.setdefault(production, len(productions))
            for key, production in schema.productions.items()
        },
        "productions": list(productions),
        "origins": dict(schema.origins),
        "assumptions": list(map(assumption, schema.assumptions)),
        "prefixes": schema.prefixes,
        "namespace": schema.namespace,
        "abstract": schema.abstract,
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
        text, selection = fields["text"], fields["selection"]
        if selection is not None:
            selection = tuple((attributes[number], value) for number, value in selection)
        return Element(**fields)._replace(
            span=span(fields["span"]),
            attributes=tuple(attributes[number] for number in fields["attributes"]),
            text=text and _text(*text),
            inexact=tuple(fields["inexact"]),
            switches=tuple(fields["switches"]),
            inherited_switches=tuple(fields["inherited_switches"]),
            selection=selection,
            attribute_wildcards=tuple(map(_wildcard, fields["attribute_wildcards"])),
        )

    def openings(fields: dict[str, Any]) -> Openings:
        return Openings(
            wildcards={key: _wildcard(each) for key, each in fields["wildcards"].items()},
            global_elements=frozenset(fields["global_elements"]),
            global_attributes=tuple(attributes[number] for number in fields["global_attributes"]),
            typed=tuple(fields["typed"]),
            any_type=fields["any_type"],
        )

    def assumption(
        subject: str, message: str, place: list[int], notes: list[str], keys: list[str]
    ) -> Assumption:
        found = warning("not-modelled", message, span(place), *notes)
        return Assumption(subject, found, tuple(keys))

    attributes = [attribute(fields) for fields in data["attributes"]]
    productions = [
        Production(k, tuple(parts), *counts) for k, parts, *counts in data["productions"]
    ]
    return Schema(
        sources=sources,
        elements={fields["key"]: element(fields) for fields in data["elements"]},
        productions={key: productions[number] for key, number in data["uses"].items()},
        origins=data["origins"],
        namespace=data["namespace"],
        abstract=tuple(map(Abstract._make, _frozen(data["abstract"]))),
        openings=data["openings"] and openings(data["openings"]),
        assumptions=tuple(assumption(*fields) for fields in data["assumptions"]),
        prefixes=tuple((prefix, namespace) for prefix, namespace in data["prefixes"]),
        references=tuple(
            Reference(sources[referrer], location, sources[target])
            for referrer, location, target in data["references"]
        ),
    )


def _text(editable: bool, required: bool, values: Any, tolerated: bool, domain: Any) -> Text:
    return Text(editable, required, _values(*values), tolerated, _domain(_frozen(domain)))


def _values(samples: list[str], kind: Any) -> Values:
    return Values(tuple(samples), kind)


def _domain(fields: tuple[Any, ...]) -> Domain:
    domain = Domain._make(fields)
    return domain._replace(
        bounds=tuple(map(Bound._make, domain.bounds)),
        item=domain.item and _domain(domain.item),
        members=tuple(map(_domain, domain.members)),
    )


def _wildcard(fields: list[Any]) -> Wildcard:
    return Wildcard._make(_frozen(fields))


def _frozen(data: Any) -> Any:
    """JSON data with tuples for its lists."""
    if isinstance(data, list):
        return tuple(_frozen(item) for item in data)
    return data
