"""Writes small XSDs, reads them, and builds documents from a normal form alone."""

from itertools import count
from pathlib import Path

import pytest
from lxml import etree

from xaclint.files.access import Access
from xaclint.files.diagnostics import InputError
from xaclint.files.resolve import Resolver
from xaclint.operations.grammar import Grammar
from xaclint.schema.xsd.reader import read_xsd

XS = "http://www.w3.org/2001/XMLSchema"


def write(body, name="main.xsd", root="", prolog=""):
    """Writes a schema whose body starts on line 2."""
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    text = f'{prolog}<xs:schema xmlns:xs="{XS}" {root}>\n{body}\n</xs:schema>\n'
    path.write_text(text, encoding="utf-8")


def load(path="main.xsd", *, project=None, cache=False):
    path = Path(path).absolute()
    resolver = Resolver(Access([project or path.parent], (), Path.cwd()))
    return read_xsd(resolver.open_entry(path.name, path.parent, None), resolver, cache=cache)


def read(body, root="", prolog=""):
    write(body, root=root, prolog=prolog)
    return load()


def refusal(body=None, **options):
    """The first error, as `path:line:column: code message`."""
    if body is not None:
        write(body, **options)
    with pytest.raises(InputError) as caught:
        load()
    return str(caught.value).splitlines()[0]


def element(name, content="", attributes="", more=""):
    """A declaration with an anonymous complex type."""
    inner = f"<xs:complexType>{content}{attributes}</xs:complexType>"
    return f'<xs:element name="{name}" {more}>{inner}</xs:element>'


def text(name, more=""):
    return f'<xs:element name="{name}" type="xs:string" {more}/>'


def ref(name, more=""):
    return f'<xs:element ref="{name}" {more}/>'


def sequence(*parts, more=""):
    return f"<xs:sequence {more}>{''.join(parts)}</xs:sequence>"


def derived(name, base, content="", how="extension", more=""):
    inner = f'<xs:complexContent><xs:{how} base="{base}">{content}</xs:{how}></xs:complexContent>'
    return f'<xs:complexType name="{name}" {more}>{inner}</xs:complexType>'


def operations(schema, within=None):
    graph = Grammar(schema).graph()
    return {str(step) for step in graph.each(graph.valid) if within in (None, step.place.name)}


def children(schema):
    """The keys of the children that can occur in each type that can."""
    return {key: set(keys) for key, keys in Grammar(schema).children.items()}


def attributes(schema, key):
    return {attribute.name: attribute for attribute in schema.elements[key].attributes}


class Instances:
    """Small documents, each holding a chosen type with all its attributes."""

    def __init__(self, schema):
        self.schema = schema
        self.ids = count()
        self.least = {}
        while found := {
            key: children
            for key in schema.productions
            if key not in self.least and (children := self.fill(key)) is not None
        }:
            self.least.update(found)
        self.parents = {key: None for key, e in schema.elements.items() if e.top_level}
        pending = [key for key in self.parents if key in self.least]
        for key in pending:
            for part in schema.productions[key].parts:
                # Only xmlschema lets a strict wildcard take an undeclared element.
                is_strict = part in schema.elements and schema.elements[part].admitted == "strict"
                if part in self.least and part not in self.parents and not is_strict:
                    self.parents[part] = key
                    pending.append(part)
        self.keys = [key for key in pending if key in schema.elements]

    def fill(self, key, through=None):
        kind, parts, low, _ = self.schema.productions[key]
        if kind == "choice":
            return [through] if through else next(([p] for p in parts if p in self.least), None)
        if kind in ("star", "counted"):
            parts = parts * max(low * (kind == "counted"), bool(through))
        return list(parts) if all(part in self.least for part in parts) else None

    def document(self, key, sample=0):
        line = [key]
        while self.parents[line[0]]:
            line.insert(0, self.parents[line[0]])
        (root,) = self.nodes(line[0], line[1:], sample)
        return root

    def nodes(self, key, line=None, sample=0):
        parts = self.fill(key, line[0]) if line else self.least[key]
        chosen = parts.index(line[0]) if line else None
        inside = [
            node
            for number, part in enumerate(parts)
            for node in self.nodes(part, line[1:] if number == chosen else None, sample)
        ]
        if key not in self.schema.elements:
            return inside
        declared = self.schema.elements[key]
        node = etree.Element(_tag(declared), nsmap=dict(self.schema.prefixes))
        for attribute in declared.attributes:
            # An entity needs a DTD, which a schema validator does not read. And libxml2 knows
            # only those `xml:` attributes that the schema imports.
            is_plain = attribute.values.kind != "entity" and not attribute.name.startswith("xml:")
            if attribute.required or (line == [] and is_plain):
                node.set(_tag(attribute), self.value(attribute.values, sample))
        if declared.text and not declared.text.tolerated:
            node.text = self.value(declared.text.values, sample)
        node.extend(inside)
        return [node]

    def value(self, values, sample):
        return (
            values.samples[sample % len(values.samples)] if values.samples else f"n{next(self.ids)}"
        )


def _tag(declared):
    return etree.QName(declared.namespace or None, declared.name.rpartition(":")[2])


def validator(path="main.xsd"):
    """libxml2's, taking a file that is named by URL from the schema's own folder."""
    folder = Path(path).absolute().parent

    class Beside(etree.Resolver):
        def resolve(self, url, public, context):
            if url.startswith("http"):
                return self.resolve_filename(str(folder / url.rpartition("/")[2]), context)
            return None

    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Beside())
    return etree.XMLSchema(etree.parse(str(path), parser))


def assert_instances_validate(schema, path="main.xsd"):
    check, instances = validator(path), Instances(schema)
    assert instances.keys
    for key in instances.keys:
        for sample in (0, 1):
            written = etree.tostring(instances.document(key, sample))
            assert check.validate(etree.fromstring(written)), (key, written, check.error_log)
