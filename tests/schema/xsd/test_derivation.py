import pytest
from lxml import etree

from tests.schema.xsd.helpers import (
    assert_instances_validate,
    attributes,
    children,
    derived,
    element,
    operations,
    read,
    ref,
    sequence,
    text,
    validator,
)

OPTIONAL = 'minOccurs="0"'


def types(base=""):
    return (
        f'<xs:complexType name="B" {base}>{sequence(text("a", OPTIONAL))}</xs:complexType>'
        + derived("E", "B", sequence(text("secret", OPTIONAL)))
        + derived("R", "B", how="restriction")
    )


@pytest.mark.parametrize(
    ("head", "base", "expected"),
    [
        ("", "", "head same e r deep"),
        ('abstract="true"', "", "same e r deep"),
        ('block="substitution"', "", "head"),
        ('block="#all"', "", "head"),
        ('block="extension"', "", "head same r"),
        ("", 'block="restriction"', "head same e deep"),
    ],
)
def test_substitution_group_agrees_with_libxml2(head, base, expected):
    schema = read(
        types(base) + f'<xs:element name="head" type="B" {head}/>'
        '<xs:element name="same" substitutionGroup="head"/>'
        '<xs:element name="e" type="E" substitutionGroup="head" block="substitution"/>'
        '<xs:element name="r" type="R" substitutionGroup="head"/>'
        '<xs:element name="deep" substitutionGroup="e"/>' + element("box", sequence(ref("head")))
    )
    names = {schema.elements[key].name for key in children(schema)["box"]}
    check = validator()
    every = ["head", "same", "e", "r", "deep"]
    assert names == {name for name in every if check.validate(etree.XML(f"<box><{name}/></box>"))}
    assert names == set(expected.split())
    assert children(schema)["deep.E"] == {"a", "secret"}


def test_abstract_head_with_no_member_is_no_child():
    schema = read(text("head", 'abstract="true"') + element("box", sequence(ref("head"))))
    assert children(schema) == {"box": set()}


@pytest.mark.parametrize(
    ("declaration", "base", "expected"),
    [
        ("", "", {"x.B", "x.E", "x.R"}),
        ("", 'abstract="true"', {"x.E", "x.R"}),
        ('block="extension"', "", {"x.B", "x.R"}),
        ("", 'block="restriction"', {"x.B", "x.E"}),
        ('block="#all"', "", {"x"}),
    ],
)
def test_xsi_type_offers_derived_types(declaration, base, expected):
    inner = f'<xs:element name="x" type="B" {declaration}/>'
    root = 'targetNamespace="urn:m" xmlns="urn:m"'
    schema = read(types(base) + element("box", sequence(inner)), root=root)
    assert children(schema)["box"] == expected
    (family,) = {schema.elements[key].family for key in expected}
    assert (
        (family is not None) == ("set xsi:type in x" in operations(schema)) == (len(expected) > 1)
    )
    assert_instances_validate(schema)


def test_lone_derived_type_must_be_named_but_cannot_be_changed():
    schema = read(types('abstract="true" block="restriction"') + '<xs:element name="x" type="B"/>')
    retype = attributes(schema, "x")["xsi:type"]
    assert (retype.required, retype.settable, retype.values.samples) == (True, False, ("E",))
    assert_instances_validate(schema)


def test_simple_element_can_take_a_type_with_attributes():
    schema = read(
        '<xs:complexType name="Priced"><xs:simpleContent><xs:extension base="xs:int">'
        '<xs:attribute name="unit"/></xs:extension></xs:simpleContent></xs:complexType>'
        '<xs:element name="n" type="xs:decimal"/>' + text("s")
    )
    assert operations(schema) == {"edit n", "set unit in n", "set xsi:type in n", "edit s"}
    assert_instances_validate(schema)
