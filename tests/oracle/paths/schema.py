"""A schema with types, from which either a DTD or an XSD is written."""

from typing import NamedTuple

from lxml import etree

from tests.oracle.dtd import dtd_text, enumeration, names_in
from tests.oracle.validate import generated_validator

OCCURS = {
    "": "",
    "?": ' minOccurs="0"',
    "*": ' minOccurs="0" maxOccurs="unbounded"',
    "+": ' maxOccurs="unbounded"',
}
SIMPLE_TYPES = {"CDATA": "xs:string", "NMTOKEN": "xs:NMTOKEN"}


class Schema(NamedTuple):
    """`types` is a DTD's plain data, but over keys: `a` and `a.2` are two types of the name `a`.

    As XSD requires, one content model never holds two types of one name.
    """

    types: dict
    roots: tuple  # keys, which are an XSD's only global elements
    language: str = "dtd"  # or xsd

    @property
    def text(self):
        return dtd_text(self.types) if self.language == "dtd" else _xsd_text(self)


def name_of(key):
    return key.partition(".")[0]


def validator(schema):
    """A function that returns True for a valid document's text, and else raises AssertionError."""
    if schema.language == "dtd":
        return generated_validator(schema.types, schema.roots)
    compiled = etree.XMLSchema(etree.fromstring(schema.text))

    def is_valid(text):
        if not compiled.validate(etree.fromstring(text.encode())):
            raise AssertionError(f"invalid: {compiled.error_log}\n{text}")
        return True

    return is_valid


def parse_with_defaults(schema, text):
    """A valid document's root, with each attribute's default written out."""
    root = etree.fromstring(text.encode(), etree.XMLParser(remove_comments=True))
    _write_defaults(schema, root, schema.roots)
    return root


def _write_defaults(schema, element, possible_keys):
    (key,) = {key for key in possible_keys if name_of(key) == element.tag}
    declared = schema.types[key]
    for attribute in declared.attributes:
        value = element.get(attribute.name, attribute.default)
        if value is not None:
            element.set(attribute.name, value if attribute.type == "CDATA" else value.strip())
    child_keys = schema.types if declared.kind == "ANY" else names_in(declared.model)
    for child in element:
        _write_defaults(schema, child, child_keys)


def _xsd_text(schema):
    lines = ['<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">']
    lines += [_element_text(key) for key in schema.roots]
    lines += [_type_text(key, element) for key, element in schema.types.items()]
    return "\n".join([*lines, "</xs:schema>\n"])


def _element_text(key, suffix=""):
    return f'<xs:element name="{name_of(key)}" type="{key}"{OCCURS[suffix]}/>'


def _type_text(key, element):
    content = "".join(map(_attribute_text, element.attributes))
    mixed = ""
    if names_in(element.model):
        content = _particle_text(element.model) + content
        mixed = ' mixed="true"' if element.holds_text else ""
    elif element.holds_text:
        extension = f'<xs:extension base="xs:string">{content}</xs:extension>'
        content = f"<xs:simpleContent>{extension}</xs:simpleContent>"
    return f'<xs:complexType name="{key}"{mixed}>{content}</xs:complexType>'


def _particle_text(particle):
    if particle.name:
        return _element_text(particle.name, particle.suffix)
    tag = "xs:sequence" if particle.joint == "," else "xs:choice"
    parts = "".join(map(_particle_text, particle.parts))
    return f"<{tag}{OCCURS[particle.suffix]}>{parts}</{tag}>"


def _attribute_text(attribute):
    use = {
        "#IMPLIED": "",
        "#REQUIRED": ' use="required"',
        "#FIXED": f' fixed="{attribute.default}"',
        "": f' default="{attribute.default}"',
    }[attribute.mode]
    start = f'<xs:attribute name="{attribute.name}"{use}'
    values = enumeration(attribute)
    if values is None:
        return f'{start} type="{SIMPLE_TYPES[attribute.type]}"/>'
    facets = "".join(f'<xs:enumeration value="{value}"/>' for value in values)
    restriction = f'<xs:restriction base="xs:NMTOKEN">{facets}</xs:restriction>'
    return f"{start}><xs:simpleType>{restriction}</xs:simpleType></xs:attribute>"
