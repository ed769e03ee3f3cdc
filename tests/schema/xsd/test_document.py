from pathlib import Path

import pytest

from tests.schema.xsd.helpers import (
    XS,
    children,
    element,
    load,
    read,
    ref,
    refusal,
    sequence,
    text,
    write,
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "shift_jis"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_span_is_the_start_tag(encoding, newline):
    tag = f'<element name="本"{newline} default="a>b" type="string"/>'
    prolog = '<?xml version="1.0" encoding="shift_jis"?>' * (encoding == "shift_jis")
    body = f'{prolog}<schema xmlns="{XS}">{newline}<!-- 日 -->{tag}</schema>'
    Path("main.xsd").write_bytes(body.encode(encoding))
    span = load().elements["本"].span
    assert (span.text, str(span.location)) == (tag, "main.xsd:2:11")


def test_prefixes_bound_below_the_root_hold():
    write(
        '<xs:complexType name="T">' + sequence(text("far")) + "</xs:complexType>",
        "o.xsd",
        'targetNamespace="urn:o"',
    )
    schema = read(
        '<xs:import namespace="urn:o" schemaLocation="o.xsd"/>'
        f'<xs:complexType name="T">{sequence(text("near"))}</xs:complexType>'
        '<xs:element name="a" type="p:T"/>'
        '<xs:element name="b" type="p:T" xmlns:p="urn:o"/>'
        '<xs:element name="c" type="T" xmlns="urn:o"/>',
        root='targetNamespace="urn:m" xmlns:p="urn:m" xmlns="urn:m"',
    )
    assert [children(schema)[key] for key in "abc"] == [{"near"}, {"far"}, {"far"}]


def test_entities_give_names_and_whole_declarations():
    prolog = f"""<!DOCTYPE xs:schema SYSTEM "absent.dtd" [<!ENTITY % p '<!ENTITY n "lid">'>%p;
    <!ENTITY whole '{text("&n;")}'>]>"""
    schema = read(element("box", sequence(ref("&n;"))) + "&whole;", prolog=prolog)
    assert children(schema) == {"box": {"lid"}, "lid": set()}
    assert schema.elements["lid"].span.text == "&whole;"


@pytest.mark.parametrize("body", [text("a&gone;"), text("a&outer;"), "&gone;"])
@pytest.mark.parametrize("external", ['SYSTEM "absent.dtd"', ""])
def test_undeclared_entity(body, external):
    prolog = f'<!DOCTYPE xs:schema {external} [<!ENTITY outer "&gone;">]>'
    assert "2:1: unresolved-reference the entity `gone`" in refusal(body, prolog=prolog)


def test_external_entity_is_refused():
    Path("part.xml").write_text(text("a"))
    prolog = '<!DOCTYPE xs:schema [<!ENTITY part SYSTEM "part.xml">]>'
    assert "`part.xml` is an external entity" in refusal("&part;", prolog=prolog)


@pytest.mark.parametrize("order", [1, -1])
def test_entity_expansion_is_bounded(order):
    entities = [
        '<!ENTITY e0 "lol">',
        *(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12)),
    ]
    prolog = f"<!DOCTYPE xs:schema [{''.join(entities[::order])}]>"
    assert "limit-exceeded" in refusal(text("a", 'default="&e12;"'), prolog=prolog)


def test_entity_that_names_itself():
    prolog = '<!DOCTYPE xs:schema [<!ENTITY a "&b;"><!ENTITY b "&a;">]>'
    assert "refers to itself" in refusal("&a;", prolog=prolog)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "main.xsd:1:1: schema-syntax the file cannot be read as XML: no element found"),
        ("<html/>", "main.xsd:1:1: schema-syntax this is not an XML Schema"),
        (f'<schema xmlns="{XS}">\n<element></schema>', "main.xsd:2:12: schema-syntax"),
        (
            f'<schema xmlns="{XS}">\n<element name="a" type="p:t"/></schema>',
            "main.xsd:2:1: unresolved-reference the prefix of `p:t`",
        ),
    ],
)
def test_unreadable_text(content, expected):
    Path("main.xsd").write_text(content)
    assert refusal().startswith(expected)


def test_deep_nesting_is_refused():
    deep = "<xs:sequence>" * 50_000 + "</xs:sequence>" * 50_000
    assert "limit-exceeded" in refusal(element("a", deep))


def test_xpath_is_never_evaluated():
    test = 'test="error()"'
    schema = read(
        f'<xs:simpleType name="T"><xs:restriction base="xs:int"><xs:assertion {test}/>'
        '</xs:restriction></xs:simpleType><xs:element name="a" type="T" default="1"/>'
        + element("b", f"<xs:assert {test}/>")
    )
    assert schema.elements["a"].text.values.samples == ("1", "2")
    assert schema.elements["b"].inexact == ("its assertions are not shown",)
