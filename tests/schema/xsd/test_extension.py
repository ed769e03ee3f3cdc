"""What an extension keeps of its base, where xmlschema says otherwise."""

import pytest
from lxml import etree

from tests.support import diagnostics, run, verdicts, write

MIXED = '<complexType name="B" mixed="true">{}</complexType>'
ATTRIBUTE = '<complexType name="B"><attribute name="x"/></complexType>'
PROHIBITED = '<attribute name="x" use="prohibited"/>'


def derive(name, base, body="", how="extension"):
    content = f'<complexContent><{how} base="t:{base}">{body}</{how}></complexContent>'
    return f'<complexType name="{name}">{content}</complexType>'


def policy(types, rules="", kind='type="t:D"'):
    names = 'xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t"'
    root = f'<sequence><element name="a" minOccurs="0" {kind}/></sequence>'
    body = f'<element name="r"><complexType>{root}</complexType></element>{types}'
    write("s.xsd", f"<schema {names}>{body}</schema>")
    return write("p.xac.yaml", f"xaclint: 1\nschema: s.xsd\n{rules}")


def is_valid(document):
    return etree.XMLSchema(file="s.xsd").validate(etree.fromstring(document))


@pytest.mark.parametrize(
    "types",
    [
        MIXED.format("") + derive("D", "B"),
        MIXED.format("") + derive("C", "B") + derive("D", "C", '<attribute name="x"/>'),
        MIXED.format('<sequence><element name="q" type="int" minOccurs="0"/></sequence>')
        + derive("D", "B", '<sequence/><attribute name="x"/>'),
        MIXED.format("") + derive("D", "B", how="restriction"),
        ATTRIBUTE + derive("D", "B", PROHIBITED),
        ATTRIBUTE + derive("C", "B", PROHIBITED) + derive("D", "C"),
        ATTRIBUTE + derive("C", "B", PROHIBITED) + derive("D", "C", how="restriction"),
        ATTRIBUTE + derive("C", "B", PROHIBITED, "restriction") + derive("D", "C"),
        ATTRIBUTE + derive("D", "B", PROHIBITED, "restriction"),
    ],
)
def test_text_and_attributes_are_those_that_libxml2_accepts(here, types):
    operations = verdicts(policy(types))
    assert ("edit a" in operations) == is_valid('<t:r xmlns:t="urn:t"><a>text</a></t:r>')
    assert ("set x in a" in operations) == is_valid('<t:r xmlns:t="urn:t"><a x="1"/></t:r>')


def test_setting_the_type_of_an_abstract_element_goes_to_a_type_that_fits(here):
    needs_more = '<sequence><element name="q" type="int"/></sequence>'
    base = '<complexType name="D" abstract="true"/>'
    rules = "allow: [{set: xsi:type}]"
    path = policy(base + derive("E", "D") + derive("F", "D", needs_more) + derive("G", "D"), rules)
    attack = run("explain", path, "set xsi:type in a", "--format", "json").json
    assert attack["before"] != attack["after"]
    assert is_valid(attack["before"])
    assert is_valid(attack["after"])
    policy(base + derive("E", "D") + derive("F", "D", needs_more), rules)
    assert "there is no example" in run("explain", path, "set xsi:type in a").err


def test_nilling_what_only_the_default_protects_is_warned_of(here):
    policy("", "default: deny\nallow: [{set: xsi:nil}]", 'type="string" nillable="true"')
    (only,) = diagnostics()
    assert (only["code"], only["related"][-1]["location"]["path"]) == ("carries-denied", "s.xsd")
