"""Where a validator accepts more than the standard or than the others, so does the model."""

import pytest
from lxml import etree

from tests.schema.xsd.admission import Admission
from tests.schema.xsd.helpers import derived, element, operations, read, ref, sequence, text
from tests.schema.xsd.random_xsd import VC, XSI, validators

PRICED = (
    '<xs:complexType name="Priced"><xs:simpleContent><xs:extension base="xs:int">'
    '<xs:attribute name="fee"/></xs:extension></xs:simpleContent></xs:complexType>'
)
CASES = {
    "block on a middle type": (
        '<xs:complexType name="Base"/>'
        + derived("Mid", "Base", more='block="extension"')
        + derived("Leaf", "Mid", how="restriction")
        + '<xs:element name="head" type="Base"/>'
        + '<xs:element name="member" type="Leaf" substitutionGroup="head"/>'
        + element("r", sequence(ref("head"))),
        "<r><member/></r>",
    ),
    "anyAtomicType": (
        PRICED + '<xs:element name="r" type="xs:anyAtomicType"/>',
        f'<r xmlns:xsi="{XSI}" xsi:type="Priced" fee="1">1</r>',
    ),
    "nilled with required children": (
        element("r", sequence(text("a")), more='nillable="true"'),
        f'<r xmlns:xsi="{XSI}" xsi:nil="true"/>',
    ),
    "undeclared under a strict wildcard": (
        PRICED + element("r", sequence("<xs:any/>")),
        f'<r xmlns:xsi="{XSI}"><z xsi:type="Priced" fee="1">1</z></r>',
    ),
    "a global name under skip": (
        text("g") + element("r", sequence('<xs:any processContents="skip"/>')),
        "<r><g><g/></g></r>",
    ),
    "text beside a lone wildcard": (
        element("r", sequence('<xs:any processContents="skip" minOccurs="0"/>')),
        "<r>text</r>",
    ),
    "a local element that may not occur": (
        element("r", sequence(text("a", 'minOccurs="0" maxOccurs="0"'))),
        "<r><a/></r>",
    ),
    "a member that its head blocks": (
        text("head", 'block="substitution"') + '<xs:element name="r" substitutionGroup="head"/>',
        '<r z="1"/>',
    ),
    "a member with its head's simple type": (
        text("head") + '<xs:element name="r" substitutionGroup="head"/>',
        '<r z="1"/>',
    ),
    "an abstract element that nothing replaces": (
        text("head", 'abstract="true"') + element("r", sequence(text("a"), ref("head"))),
        "<r><a/></r>",
    ),
    "prohibited beside a strict wildcard": (
        element("r", '<xs:attribute name="x" use="prohibited"/><xs:anyAttribute/>'),
        '<r x="1"/>',
    ),
    "too few for a counted wildcard": (
        element(
            "r",
            sequence(
                '<xs:any processContents="skip" minOccurs="2" maxOccurs="3"/>', more='minOccurs="0"'
            ),
        ),
        "<r><z/></r>",
    ),
    "part of an optional all": (
        f'<xs:complexType name="T"><xs:all minOccurs="0">{text("a")}{text("b")}</xs:all>'
        + "</xs:complexType>"
        + derived("E", "T")
        + '<xs:element name="r" type="E"/>',
        "<r><b/></r>",
    ),
    "prohibited but fixed": (
        element("r", '<xs:attribute name="x" use="prohibited" fixed="1"/>'),
        '<r x="1"/>',
    ),
    "only for XSD 1.0": (element("r", '<xs:attribute name="x" vc:maxVersion="1.1"/>'), '<r x=""/>'),
    "only for XSD 1.1": (element("r", '<xs:attribute name="x" vc:minVersion="1.1"/>'), '<r x=""/>'),
    "only for libxml2": (element("r", '<xs:attribute name="x" vc:minVersion="9"/>'), '<r x=""/>'),
    "without a type of XSD 1.1": (
        element("r", '<xs:attribute name="x" vc:typeUnavailable="xs:error"/>'),
        '<r x=""/>',
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_what_one_validator_accepts_is_admitted(name):
    body, document = CASES[name]
    schema, root = read(body, root=f'xmlns:vc="{VC}"'), etree.fromstring(document)
    assert any(test(root) for test in validators(schema.sources[0].text))
    assert Admission(schema).admits(root)


def test_a_file_for_xsd_1_0_alone_is_not_empty():
    schema = read(text("r"), root=f'xmlns:vc="{VC}" vc:minVersion="1.0" vc:maxVersion="1.1"')
    assert operations(schema) == {"edit r"}


@pytest.mark.parametrize(
    ("base", "first", "second", "differ"),
    [
        ("dateTime", "2030-01-01T12:00:00", "2030-01-01T12:00:00Z", True),
        ("time", "12:00:00Z", "13:00:00+01:00", True),
        ("gYear", "2030", "2030Z", True),
        ("double", "0", "-0", True),
        ("double", "1", "1.0", False),
        ("decimal", "1", "01.0", False),
    ],
)
def test_values_that_only_compare_equal_are_two(base, first, second, differ):
    listed = f'<xs:enumeration value="{first}"/><xs:enumeration value="{second}"/>'
    kind = f'<xs:restriction base="xs:{base}">{listed}</xs:restriction>'
    schema = read(f'<xs:element name="r"><xs:simpleType>{kind}</xs:simpleType></xs:element>')
    assert bool(operations(schema)) == differ
