from tests.schema.xsd.helpers import (
    assert_instances_validate,
    attributes,
    derived,
    element,
    operations,
    read,
    sequence,
    text,
)

BASE = '<xs:complexType name="Base"><xs:attribute name="to" type="xs:string"/></xs:complexType>'
LINK = '<xs:element name="link" type="Base"/>'


def type_names(schema, name):
    keys = [key for key, each in schema.elements.items() if each.name == name]
    return [attributes(schema, key)["xsi:type"].values.samples for key in keys]


def test_types_that_differ_only_in_name_are_two_types_of_an_element():
    schema = read(BASE + LINK + "".join(derived(f"T{n}", "Base") for n in range(5)))
    assert type_names(schema, "link") == [("Base",), ("T0",), ("T1", "T2", "T3", "T4")]
    assert "set xsi:type in link" in operations(schema)
    assert_instances_validate(schema)


def test_types_that_differ_in_anything_else_stay_apart():
    contents = [
        "",
        "",
        sequence(text("note")),
        '<xs:attribute name="x" type="xs:string"/>',
        '<xs:attribute name="x" type="xs:string" use="required"/>',
        '<xs:attribute name="x" type="xs:string" default="a"/>',
        '<xs:attribute name="x" type="xs:token"/>',
    ]
    types = [derived(f"T{n}", "Base", content) for n, content in enumerate(contents * 2)]
    schema = read(BASE + LINK + "".join(types))
    shared = [names for names in type_names(schema, "link") if len(names) > 1]
    assert shared == [("T1", "T7", "T8")]


def test_the_types_of_many_names_grow_with_the_names_alone():
    types = "".join(derived(f"T{n}", "Base") for n in range(230))
    links = (f'<xs:element name="link{n}" type="Base" minOccurs="0"/>' for n in range(230))
    schema = read(BASE + types + element("depot", sequence(*links)))
    assert len(schema.elements) == 1 + 230 * 3


def test_an_anonymous_union_takes_the_types_that_extend_its_members():
    union = '<xs:simpleType><xs:union memberTypes="xs:int xs:token"/></xs:simpleType>'
    extension = '<xs:extension base="xs:int"><xs:attribute name="unit"/></xs:extension>'
    schema = read(
        f'<xs:element name="size">{union}</xs:element>'
        f'<xs:complexType name="Weight"><xs:simpleContent>{extension}</xs:simpleContent>'
        "</xs:complexType>"
    )
    assert type_names(schema, "size") == [("xs:int",), ("Weight",)]
    assert "set unit in size" in operations(schema)
