"""Writes a DTD of the model's as the XSD that allows the same documents."""

from tests.oracle.dtd import child_model, enumeration, names_in
from tests.schema.xsd.helpers import XS, element, ref, sequence

_OCCURS = {
    "": "",
    "?": 'minOccurs="0"',
    "*": 'minOccurs="0" maxOccurs="unbounded"',
    "+": 'maxOccurs="unbounded"',
}


def xsd_text(dtd):
    """An undeclared child becomes an element that nests without end, which cannot occur either."""
    undeclared = {name for e in dtd.values() for name in names_in(e.model)} - dtd.keys()
    lines = [_element(dtd, name) for name in dtd]
    lines += [element(name, sequence(ref(name))) for name in sorted(undeclared)]
    return "\n".join([f'<xs:schema xmlns:xs="{XS}">', *lines, "</xs:schema>"])


def _element(dtd, name):
    declared = dtd[name]
    model = child_model(dtd, name)
    content = _particle(model) if names_in(model) else ""
    content += "".join(map(_attribute, declared.attributes))
    kind = f'<xs:complexType mixed="{str(declared.holds_text).lower()}">{content}</xs:complexType>'
    return f'<xs:element name="{name}">{kind}</xs:element>'


def _particle(particle):
    occurs = _OCCURS[particle.suffix]
    if particle.name:
        return f'<xs:element ref="{particle.name}" {occurs}/>'
    tag = "xs:sequence" if particle.joint == "," else "xs:choice"
    return f"<{tag} {occurs}>{''.join(map(_particle, particle.parts))}</{tag}>"


def _attribute(attribute):
    use = {
        "#IMPLIED": "",
        "#REQUIRED": 'use="required"',
        "#FIXED": f'fixed="{attribute.default}"',
        "": f'default="{attribute.default}"',
    }[attribute.mode]
    base = "xs:string" if attribute.type == "CDATA" else "xs:NMTOKEN"
    values = "".join(f'<xs:enumeration value="{v}"/>' for v in enumeration(attribute) or ())
    kind = f'<xs:simpleType><xs:restriction base="{base}">{values}</xs:restriction></xs:simpleType>'
    return f'<xs:attribute name="{attribute.name}" {use}>{kind}</xs:attribute>'
