"""From schema files to the normal form. This is the only path that needs xmlschema."""

from collections.abc import Mapping

from xmlschema import XsdGlobals

from xaclint.files.diagnostics import InputError, error
from xaclint.files.resolve import Resolver
from xaclint.files.source import Source
from xaclint.schema.model import Element, Reference, Schema
from xaclint.schema.normal import Particle, lower
from xaclint.schema.xsd import particles
from xaclint.schema.xsd.assembly import Assembly
from xaclint.schema.xsd.build import build
from xaclint.schema.xsd.components import Components
from xaclint.schema.xsd.links import Link
from xaclint.schema.xsd.merge import merge, type_keys
from xaclint.schema.xsd.names import Prefixes
from xaclint.schema.xsd.variants import Declarations
from xaclint.schema.xsd.versions import Version10, Version11


def translate(entry: Source, resolver: Resolver) -> tuple[Schema, list[Link]]:
    try:
        assembly, maps = _build(entry, resolver)
        return _schema(assembly, Components(assembly, maps)), assembly.links
    except RecursionError:
        message = "the schema's declarations nest, or build on one another, too deeply"
        raise InputError(error("limit-exceeded", message, entry.span())) from None


def _build(entry: Source, resolver: Resolver) -> tuple[Assembly, XsdGlobals]:
    """XSD 1.1 reads nearly every 1.0 schema, and a file need not say which it is."""
    assembly = Assembly(entry, resolver)
    try:
        return assembly, build(assembly, Version11)
    except InputError as fault:
        if any(diagnostic.code != "schema-syntax" for diagnostic in fault.diagnostics):
            raise
        assembly = Assembly(entry, resolver)
        try:
            return assembly, build(assembly, Version10)
        except InputError:
            raise fault from None


def _schema(assembly: Assembly, components: Components) -> Schema:
    prefixes = Prefixes(b for document in assembly.documents for b in document.bindings)
    declarations = Declarations(components, prefixes)
    types = merge(declarations.variants, components.rank)
    spelling = prefixes.spellings(t.element.name for t in types)
    attribute_spelling = prefixes.spellings(a.name for t in types for a in t.element.attributes)
    keys = type_keys((spelling[t.element.name], t.element.key) for t in types)
    names = {key: spelling[t.element.name] for key, t in zip(keys, types, strict=True)}
    elements, models = {}, {}
    for key, (element, model, family) in zip(keys, types, strict=True):
        model = particles.substitute(model, lambda number: keys[int(number)])
        models[key], notes = _expressible(element, model, names)
        attributes = (a._replace(name=attribute_spelling[a.name]) for a in element.attributes)
        elements[key] = element._replace(
            key=key,
            name=names[key],
            attributes=tuple(attributes),
            family=None if family is None else keys[family],
            inexact=(*element.inexact, *notes),
        )
    warnings = sorted(
        declarations.caveats.warnings(spelling), key=lambda w: components.rank(w.span)
    )
    references = tuple(
        Reference(link.at.source, link.location, link.target)
        for link in assembly.links
        if link.target
    )
    return Schema(
        assembly.sources,
        elements,
        *lower(models),
        tuple(warnings),
        prefixes.bindings(),
        references=references,
    )


def _expressible(
    element: Element, model: Particle, names: Mapping[str, str]
) -> tuple[Particle, list[str]]:
    """The model in a shape that the normal form has, and notes on what that shape leaves out."""
    notes = []
    if particles.has_interleave(model) and not particles.is_plain_interleave(model, names):
        # More child lists can only show more bypasses.
        model = particles.any_number_of(particles.leaves(model))
        notes.append("the parts of its `all` overlap, so their numbers are not kept")
    if element.text is None:
        return model, notes
    mixed = particles.with_text(model)
    if mixed is None:
        return model, [*notes, "text may stand between its children"]
    if not element.text.editable:
        notes.append("its text has only one possible value")
    return mixed, notes
