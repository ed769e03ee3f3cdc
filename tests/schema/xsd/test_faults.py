import random
import re

import pytest

from tests.schema.xsd.helpers import (
    children,
    derived,
    element,
    load,
    read,
    ref,
    refusal,
    sequence,
    text,
    write,
)
from xaclint.files.diagnostics import InputError
from xaclint.operations.grammar import Grammar
from xaclint.schema.xsd.metaschema import MetaSchema


@pytest.mark.parametrize(
    ("body", "kind"),
    [
        ('\n<xs:element name="a" type="gone"/>', "type"),
        (element("a", sequence("\n", ref("gone"))), "element"),
        (element("a", sequence('\n<xs:group ref="gone"/>')), "group"),
        (element("a", '\n<xs:attribute ref="gone"/>'), "attribute"),
        (element("a", '\n<xs:attributeGroup ref="gone"/>'), "attribute group"),
        (
            element("a", '<xs:complexContent>\n<xs:extension base="gone"/></xs:complexContent>'),
            "type",
        ),
        ('<xs:simpleType name="T">\n<xs:restriction base="gone"/></xs:simpleType>', "type"),
        ('<xs:simpleType name="T">\n<xs:union memberTypes="xs:int gone"/></xs:simpleType>', "type"),
        ("\n" + text("a", 'substitutionGroup="gone"'), "element"),
    ],
)
def test_unknown_name(body, kind):
    assert refusal(body).startswith(
        f"main.xsd:3:1: unresolved-reference the {kind} `gone` is not declared"
    )


def test_unknown_name_gets_a_hint():
    assert refusal('<xs:element name="a" type="xs:strng"/>').endswith("did you mean `string`?")
    body = text("a") + element("r", sequence(ref("a")))
    assert refusal(body, root='targetNamespace="urn:m"').endswith("the declared `a` is `urn:m`")


@pytest.mark.parametrize(
    "body",
    [
        element("a", sequence('\n<xs:elemnt name="b"/>')),
        element("a", sequence("\n", text("b", 'maxOcurs="unbounded"'))),
        element("a", sequence("\n", text("b", 'maxOccurs="many"'))),
        element("a", sequence("\n", text("b", 'minOccurs="2"'))),
        text("a") + "\n" + element("a"),
        "\n" + derived("T", "T"),
        '<xs:complexType name="C"/>\n<xs:simpleType name="T"><xs:restriction base="C">'
        '<xs:length value="1"/></xs:restriction></xs:simpleType>',
        '\n<xs:group name="G">' + sequence('<xs:group ref="G"/>') + "</xs:group>",
        "\n" + text("a", 'substitutionGroup="a"'),
        "\n" + text("a", 'substitutionGroup="b"') + text("b", 'substitutionGroup="a"'),
        '<xs:complexType name="B" final="#all"/>\n' + derived("T", "B"),
        '\n<xs:attributeGroup name="A"><xs:attribute name="x"/><xs:attributeGroup ref="B"/>'
        "</xs:attributeGroup>"
        '<xs:attributeGroup name="B"><xs:attributeGroup ref="A"/></xs:attributeGroup>',
    ],
)
def test_invalid_schema_is_refused_at_its_line(body):
    assert re.match(r"main\.xsd:3:\d+: schema-syntax [^A-Z]", refusal(body))


def test_faults_that_lose_nothing_are_tolerated():
    base = f'<xs:complexType name="B">{sequence(text("a"))}</xs:complexType>'
    loose = derived("T", "B", sequence(text("b")) + '<xs:attribute name="x"/>', "restriction")
    schema = read(
        base
        + loose
        + '<xs:element name="r" type="T"/><xs:element name="n" type="xs:int" default="x"/>'
    )
    assert children(schema)["r"] == {"b"}


def test_schema_that_only_version_1_0_allows():
    simple = (
        '<xs:complexType name="B"><xs:simpleContent><xs:extension base="xs:int"/>'
        "</xs:simpleContent></xs:complexType>"
    )
    schema = read(
        simple + derived("T", "B", '<xs:attribute name="x"/>') + '<xs:element name="r" type="T"/>'
    )
    assert schema.elements["r"].text.values.samples == ("1", "2")


def test_long_chain_of_definitions_is_refused():
    types = "".join(derived(f"T{n}", f"T{n + 1}") for n in range(600))
    assert "limit-exceeded" in refusal(types + '<xs:complexType name="T600"/>')


def test_unions_that_double_are_bounded():
    union = '<xs:simpleType name="U{}"><xs:union memberTypes="{}"/></xs:simpleType>'
    unions = [union.format(n + 1, f"U{n} U{n}") for n in range(40)]
    user = '<xs:element name="r" type="U40" default="x"/>'
    assert "limit-exceeded" in refusal(union.format(0, "xs:int") + "".join(unions) + user)


SOUND = (
    '<xs:simpleType name="S"><xs:restriction base="xs:int"><xs:minInclusive value="3"/>'
    "</xs:restriction></xs:simpleType>"
    '<xs:simpleType name="L"><xs:list itemType="S"/></xs:simpleType>'
    '<xs:simpleType name="U"><xs:union memberTypes="S L"/></xs:simpleType>'
    '<xs:complexType name="C"><xs:simpleContent><xs:extension base="U">'
    '<xs:attribute name="x" type="L" use="required"/><xs:anyAttribute/></xs:extension>'
    "</xs:simpleContent></xs:complexType>"
    '<xs:group name="G"><xs:choice><xs:element ref="a"/><xs:any processContents="lax"/>'
    "</xs:choice></xs:group>"
    '<xs:complexType name="B" mixed="false"><xs:group ref="G" maxOccurs="3"/></xs:complexType>'
    + derived("T", "B", sequence(text("t", 'minOccurs="0"')))
    + '<xs:element name="a" type="B" nillable="true"/><xs:element name="b" substitutionGroup="a"/>'
    + element("c", '<xs:all><xs:element name="d" type="C" default="4"/></xs:all>')
)


def damaged(seed):
    """A sound schema with a few values, attribute names or tags swapped for others."""
    rng, body = random.Random(seed), SOUND
    for _ in range(rng.randint(1, 2)):
        pattern = rng.choice([r'(?<==")[^"]*', r'(?<==")[^"]*', r'\w+(?==")', r"<[^<>]*/>"])
        found = list(re.finditer(pattern, body))
        spot = rng.choice(found)
        body = body[: spot.start()] + rng.choice([*(f[0] for f in found), ""]) + body[spot.end() :]
    return body


def test_damaged_schemas_load_or_are_refused():
    outcomes = set()
    for seed in range(30):
        write(damaged(seed))
        try:
            Grammar(load()).graph()
            outcomes.add("read")
        except InputError as fault:
            assert not re.search(r"0x\w{6}|<class", str(fault))
            outcomes.add(fault.diagnostics[0].code)
    assert outcomes == {"read", "schema-syntax", "unresolved-reference"}


def faults_of_loading():
    try:
        load()
    except InputError as fault:
        return str(fault)
    return None


def test_libxml2_passes_only_files_in_which_xmlschema_finds_no_fault(monkeypatch):
    verdicts, accepts = [], MetaSchema.accepts

    def recorded(*arguments):
        verdicts.append(accepts(*arguments))
        return verdicts[-1]

    for seed in range(100, 140):
        write(damaged(seed))
        monkeypatch.setattr(MetaSchema, "accepts", recorded)
        quick = faults_of_loading()
        monkeypatch.setattr(MetaSchema, "accepts", lambda *_: False)
        assert quick == faults_of_loading()
    assert set(verdicts) == {True, False}


def test_a_fault_in_an_included_file_is_found_beside_a_valid_one():
    write(element("a", sequence('\n<xs:elemnt name="b"/>')), "part.xsd")
    assert refusal('<xs:include schemaLocation="part.xsd"/>').startswith("part.xsd:3:1: schema-s")


def test_a_file_that_is_invalid_once_its_conditional_parts_are_gone_is_refused():
    root = 'xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning"'
    future = '<xs:restriction base="xs:int" vc:minVersion="9.0"/>'
    assert "schema-syntax" in refusal(
        f'<xs:simpleType name="T">{future}</xs:simpleType>', root=root
    )


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (
            '<xs:simpleType name="T"><xs:list itemType="xs:int"/></xs:simpleType>',
            '<xs:complexType name="T"/>',
        ),
        ('<xs:attribute name="x" fixed="1"/>', '<xs:attribute name="x"/>'),
        (
            '<xs:group name="G"><xs:all/></xs:group>',
            f'<xs:group name="G">{sequence(text("a"))}</xs:group>',
        ),
        (
            '<xs:attributeGroup name="A"/>',
            '<xs:attributeGroup name="A"><xs:attribute name="x"/></xs:attributeGroup>',
        ),
    ],
)
def test_two_different_declarations_of_one_name_are_refused(first, second):
    assert re.match(r"main\.xsd:3:1: schema-syntax .* twice", refusal(f"{first}\n{second}"))
