import pytest

from tests.schema.xsd.helpers import assert_instances_validate, attributes, element, read

BUILT_IN = """anySimpleType string normalizedString token language Name NCName NMTOKEN NMTOKENS
QName anyURI boolean decimal float double integer long int short byte nonNegativeInteger
positiveInteger nonPositiveInteger negativeInteger unsignedLong unsignedByte duration dateTime date
time gYearMonth gYear gMonthDay gMonth gDay hexBinary base64Binary"""


def restriction(base, **facets):
    tags = (
        f'<xs:{name} value="{value}"/>'
        for name, values in facets.items()
        for value in (values if isinstance(values, list) else [values])
    )
    start = f'<xs:restriction base="xs:{base}">' if base.isalnum() else f"<xs:restriction>{base}"
    return f"<xs:simpleType>{start}{''.join(tags)}</xs:restriction></xs:simpleType>"


def list_of(item):
    return f"<xs:simpleType><xs:list>{item}</xs:list></xs:simpleType>"


def union(*members):
    return f"<xs:simpleType><xs:union>{''.join(members)}</xs:union></xs:simpleType>"


def text_of(kind):
    schema = read(f'<xs:element name="r">{kind}</xs:element>')
    assert_instances_validate(schema)
    return schema.elements["r"].text


def test_every_built_in_type_has_two_samples():
    schema = read("".join(f'<xs:element name="{t}" type="xs:{t}"/>' for t in BUILT_IN.split()))
    assert all(len(set(e.text.values.samples)) == 2 for e in schema.elements.values())
    assert_instances_validate(schema)


@pytest.mark.parametrize(
    "kind",
    [
        restriction("int", minInclusive=1000, maxInclusive=1001),
        restriction("integer", maxExclusive=-(10**20)),
        restriction("decimal", minExclusive="0.001", maxExclusive="0.002"),
        restriction("decimal", minExclusive="7", totalDigits=2, fractionDigits=1),
        restriction("double", minExclusive="1e30"),
        restriction("int", pattern="[5-9]{4}", minInclusive=6000),
        restriction("date", minExclusive="2030-12-31"),
        restriction("dateTime", maxExclusive="1970-01-01T00:00:00Z"),
        restriction("dateTime", pattern=".*Z"),
        restriction("duration", minExclusive="P5Y"),
        restriction("string", length=17),
        restriction("string", maxLength=40, minLength=12),
        restriction("hexBinary", length=4),
        restriction("base64Binary", minLength=5),
        restriction("string", pattern=r"[A-Z]{2}\d{2}-(ab|cd)+"),
        restriction("string", pattern=r"\p{Lu}\i\c*@[^@\s]+\.\w{2,}"),
        restriction("string", pattern="[a-z-[a-x]]"),
        restriction("string", pattern="[ぁ-ん]+"),
        restriction("string", pattern=r"\d+", length=25),
        restriction("string", pattern=["on", "off"]),
        restriction(restriction("string", pattern=r"[A-Z]\d+"), pattern=".{3}"),
        restriction("token", enumeration=["", "a b"]),
        restriction("decimal", enumeration=["1", "1.0", "2"]),
        restriction("QName", enumeration=["xs:a", "xs:b"]),
        list_of(restriction("token", enumeration="only")),
        restriction(list_of(restriction("int", minInclusive=9)), length=3),
        union(restriction("token", enumeration="x"), restriction("date")),
        union(restriction("token", enumeration="x"), restriction("token", enumeration="y")),
    ],
)
def test_restricted_types_have_two_samples(kind):
    found = text_of(kind)
    assert found.editable
    assert len(set(found.values.samples)) == 2
    assert found.values.samples != ("1", "1.0")


@pytest.mark.parametrize(
    "kind",
    [
        restriction("decimal", enumeration=["1", "1.0"]),
        restriction("positiveInteger", maxInclusive=1),
        restriction("int", minExclusive=4, maxExclusive=6),
        restriction("date", minInclusive="2020-02-02", maxInclusive="2020-02-02"),
        restriction("string", maxLength=0),
        restriction("string", pattern=r"1\.0"),
        restriction("boolean", pattern="true|1"),
        union(restriction("token", enumeration="x"), restriction("token", enumeration="x")),
    ],
)
def test_types_with_one_value(kind):
    found = text_of(kind)
    assert (found.editable, len(found.values.samples)) == (False, 1)


@pytest.mark.parametrize(
    "kind",
    [
        restriction("int", pattern="1|.*777.*", maxInclusive=777),
        restriction("boolean", pattern="true|0"),
        restriction("string", enumeration=["a", "\u00a0"]),
        restriction(union(restriction("int"), restriction("date")), pattern="1|.*-12-25"),
    ],
)
def test_values_that_are_hard_to_find_still_count(kind):
    assert read(f'<xs:element name="r">{kind}</xs:element>').elements["r"].text.editable


def test_attribute_kinds_and_dtd_types():
    schema = read(
        element(
            "r",
            '<xs:attribute name="id" type="xs:ID"/><xs:attribute name="to" type="xs:IDREFS"/>'
            f'<xs:attribute name="code">{restriction("IDREF", pattern="K[0-9]+")}</xs:attribute>'
            '<xs:attribute name="side" default="b">'
            f"{restriction('token', enumeration=['a', 'b'])}</xs:attribute>",
        )
    )
    found = attributes(schema, "r")
    assert [(a.declared, a.values.kind) for a in found.values()] == [
        ("ID", "id"),
        ("IDREFS", "idref"),
        ("IDREF", "idref"),
        ("(a | b)", "plain"),
    ]
    assert [len(a.values.samples) for a in found.values()] == [0, 0, 8, 2]
    assert found["side"].values.samples == ("b", "a")
