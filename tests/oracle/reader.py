"""Reads real DTDs and the fixtures' policies into the model's plain data."""

import re
from pathlib import Path
from pyexpat import XML_PARAM_ENTITY_PARSING_ALWAYS, ParserCreate
from pyexpat import model as expat_model
from xml.etree import ElementTree

import yaml

from tests.oracle.dtd import Attribute, Element, Particle, any_of
from tests.oracle.generate import Case, Policy
from tests.oracle.model import valid_operations

SUFFIXES = {
    expat_model.XML_CQUANT_NONE: "",
    expat_model.XML_CQUANT_OPT: "?",
    expat_model.XML_CQUANT_REP: "*",
    expat_model.XML_CQUANT_PLUS: "+",
}
# Expat bounds entity expansion by the size of the document, which here is only a stub.
STUB = '<!DOCTYPE stub SYSTEM "entry"><stub/>'.rjust(200_000)


def read_dtd(path, catalogs=()):
    return read_declarations(path, catalogs)[0]


def read_declarations(path, catalogs=()):
    """A DTD, and the text of its notations and unparsed entities, which attributes may name.

    Of a catalog, only the `public` and `system` entries are used.
    """
    contents, attributes, named = {}, {}, {}
    known = _catalog_entries(catalogs)

    def attribute(element, name, kind, default, required):
        if default is None:
            mode = "#REQUIRED" if required else "#IMPLIED"
        else:
            mode = "#FIXED" if required else ""
        attributes.setdefault(element, {}).setdefault(name, Attribute(name, kind, mode, default))

    def notation(name, *_):
        named["notation", name] = f'<!NOTATION {name} SYSTEM "unused">'

    def unparsed(name, _base, _system, _public, kind):
        named["entity", name] = f'<!ENTITY {name} SYSTEM "unused" NDATA {kind}>'

    def skipped(name, _):
        raise LookupError(f"undeclared entity `{name}`")

    def follow_references(parser, folder):
        def include(context, _base, system, public):
            if folder is None:
                file = Path(path)
            else:
                file = known.get(system) or known.get(public) or folder / system
            inner = parser.ExternalEntityParserCreate(context)
            follow_references(inner, file.parent)
            return inner.Parse(file.read_bytes(), True)

        parser.ExternalEntityRefHandler = include

    parser = ParserCreate()
    parser.SetParamEntityParsing(XML_PARAM_ENTITY_PARSING_ALWAYS)
    parser.ElementDeclHandler = contents.setdefault
    parser.AttlistDeclHandler = attribute
    parser.NotationDeclHandler = notation
    parser.UnparsedEntityDeclHandler = unparsed
    parser.SkippedEntityHandler = skipped
    follow_references(parser, None)
    parser.Parse(STUB, True)
    dtd = {
        name: _element(content, tuple(attributes.get(name, {}).values()))
        for name, content in contents.items()
    }
    return dtd, "\n".join(named.values())


def _catalog_entries(catalogs):
    return {
        key: Path(catalog).parent / entry.get("uri")
        for catalog in reversed(catalogs)
        for entry in ElementTree.parse(catalog).iter()
        if (key := entry.get("publicId") or entry.get("systemId")) and entry.get("uri")
    }


def _element(content, attributes):
    match content[0]:
        case expat_model.XML_CTYPE_EMPTY:
            return Element("EMPTY", attributes=attributes)
        case expat_model.XML_CTYPE_ANY:
            return Element("ANY", attributes=attributes)
        case expat_model.XML_CTYPE_MIXED:
            return Element("mixed", any_of(part[2] for part in content[3]), attributes)
    return Element("children", _particle(content), attributes)


def _particle(content):
    kind, quantifier, name, parts = content
    joint = "|" if kind == expat_model.XML_CTYPE_CHOICE else ","
    return Particle(name or "", joint, tuple(map(_particle, parts)), SUFFIXES[quantifier])


def read_case(policy_path):
    """A correct policy on a small DTD. Mistakes in it are not looked for."""
    fields = yaml.load(policy_path.read_text(), yaml.BaseLoader)
    dtd = read_dtd(policy_path.parent / fields["schema"])
    roots = listed(fields["root"]) if "root" in fields else None

    def mark(operation):
        for side in ("deny", "allow"):
            if any(_covers(rule, operation) for rule in fields.get(side, ())):
                return side
        return fields.get("default", "unset")

    marks = {operation: mark(operation) for operation in valid_operations(dtd, roots)}
    return Case(dtd, Policy(marks, roots, fields.get("default")))


def listed(value):
    return value if isinstance(value, list) else [value]


def _covers(rule, operation):
    words = operation.split()
    names = dict(zip(words[::2], words[1::2], strict=True), all=words[-1])
    return all(
        key in names and any(glob_matches(glob, names[key]) for glob in listed(rule[key]))
        for key in rule.keys() - {"except", "reason", "keep"}
    ) and not any(_covers(exception, operation) for exception in rule.get("except", ()))


def glob_matches(glob, name):
    return re.fullmatch(".*".join(map(re.escape, glob.split("*"))), name)
