import pytest

from tests.schema.xsd.helpers import (
    assert_instances_validate,
    attributes,
    children,
    derived,
    element,
    operations,
    read,
    sequence,
    text,
)


def restriction(base, facets):
    return (
        f'<xs:simpleType><xs:restriction base="xs:{base}">{facets}</xs:restriction></xs:simpleType>'
    )


ONE_VALUE = restriction("token", '<xs:enumeration value="only"/>')


def test_fixed_text_and_lone_values_cannot_be_edited():
    schema = read(
        text("fixed", 'fixed="x"')
        + f'<xs:element name="lone">{ONE_VALUE}</xs:element>'
        + text("free", 'default="x"')
    )
    assert operations(schema) == {"edit free"}
    assert_instances_validate(schema)


def test_text_is_required_unless_empty_is_valid():
    schema = read(
        '<xs:element name="n" type="xs:int"/><xs:element name="d" type="xs:int" default="1"/>'
        + text("s")
    )
    assert [e.text.required for e in schema.elements.values()] == [True, False, False]


@pytest.mark.parametrize(
    ("use", "kind", "settable"),
    [
        ("", "", True),
        ('use="required"', "", True),
        ('default="a"', "", True),
        ('fixed="a"', "", False),
        ('use="prohibited"', "", False),
        ("", ONE_VALUE, True),
        ('use="required"', ONE_VALUE, False),
        ('default="only"', ONE_VALUE, False),
    ],
)
def test_settable_attributes(use, kind, settable):
    schema = read(element("r", f'<xs:attribute name="x" {use}>{kind}</xs:attribute>'))
    assert operations(schema) == ({"set x in r"} if settable else set())
    assert_instances_validate(schema)


def test_attribute_wildcards_are_inherited_by_extension_only():
    schema = read(
        '<xs:attribute name="g" fixed="1"/><xs:complexType name="B"><xs:anyAttribute/>'
        "</xs:complexType>"
        + derived("E", "B")
        + derived("R", "B", how="restriction")
        + '<xs:element name="e" type="E"/><xs:element name="r" type="R"/>'
    )
    built_in = {f"set xml:{name} in e" for name in ("base", "id", "lang", "space")}
    assert operations(schema) == {"set g in e", *built_in}
    assert_instances_validate(schema)


def test_nillable_element_has_an_attribute_that_empties_it():
    schema = read(element("r", sequence(text("a")), more='nillable="true"'))
    nil = attributes(schema, "r")["xsi:nil"]
    assert (nil.settable, nil.effect, nil.values.samples) == (True, "empties", ("false",))
    assert_instances_validate(schema)


def test_nil_ends_a_recursion():
    link = sequence(text("value"), '<xs:element name="next" type="Node" nillable="true"/>')
    schema = read(
        f'<xs:complexType name="Node">{link}</xs:complexType><xs:element name="list" type="Node"/>'
    )
    assert children(schema)["list"] == {"value", "next", "next.nil"}
    assert_instances_validate(schema)


def test_untyped_element_holds_globals_and_takes_named_types():
    vault = f'<xs:complexType name="Vault">{sequence(text("secret"))}</xs:complexType>'
    schema = read(vault + text("g") + element("r", sequence('<xs:element name="any"/>')))
    assert children(schema)["any.anyType"] == {"g", "r", "foreign-element.lax"}
    assert children(schema)["any.Vault"] == {"secret"}
    assert_instances_validate(schema)


def test_many_untyped_elements_do_not_multiply():
    named = "".join(f'<xs:complexType name="T{n}"/><xs:element name="e{n}"/>' for n in range(80))
    schema = read(named)
    assert len(schema.elements) < 300
    assert not schema.assumptions


def test_every_conditional_type_is_offered():
    schema = read(
        '<xs:complexType name="B" block="#all"><xs:attribute name="kind"/></xs:complexType>'
        + derived("E", "B", sequence(text("secret")))
        + '\n<xs:element name="r" type="B"><xs:alternative test="@kind" type="E"/>'
        '<xs:alternative test="@other" type="xs:error"/></xs:element>'
    )
    assert children(schema) == {"r.B": set(), "r.E": {"secret"}, "secret": set()}
    assert schema.elements["r.B"].family == schema.elements["r.E"].family is not None
    assert schema.elements["r.E"].switches == ("kind", "other")
