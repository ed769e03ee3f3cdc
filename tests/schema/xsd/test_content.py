import pytest

from tests.schema.xsd.helpers import (
    assert_instances_validate,
    children,
    derived,
    element,
    operations,
    read,
    ref,
    refusal,
    sequence,
    text,
    write,
)
from xaclint.schema.model import Production

OPTIONAL = 'minOccurs="0"'
MANY = 'minOccurs="0" maxOccurs="unbounded"'


def test_extension_appends_and_restriction_replaces():
    schema = read(
        f'<xs:complexType name="B">{sequence(text("a"), text("b", OPTIONAL))}</xs:complexType>'
        + derived("E", "B", sequence(text("c")))
        + derived("R", "B", sequence(text("a")), "restriction")
        + '<xs:element name="e" type="E"/><xs:element name="r" type="R"/>'
    )
    assert (children(schema)["e"], children(schema)["r"]) == ({"a", "b", "c"}, {"a"})
    assert_instances_validate(schema)


def test_empty_restriction_of_a_choice_can_occur_and_so_can_an_empty_choice():
    schema = read(
        f'<xs:complexType name="B"><xs:choice {OPTIONAL}>{text("a")}</xs:choice></xs:complexType>'
        + derived("R", "B", how="restriction")
        + '<xs:element name="r" type="R"/>'
        + element("bare", "<xs:choice/>")
    )
    assert children(schema) == {"r": set(), "bare": set()}


def test_branch_that_occurs_zero_times_gives_no_child():
    absent = ref("b", 'minOccurs="0" maxOccurs="0"')
    schema = read(text("b") + element("r", f"<xs:choice>{text('a')}{absent}</xs:choice>"))
    assert children(schema)["r"] == {"a"}


def test_wide_all_stays_one_production():
    parts = "".join(text(f"c{n}", OPTIONAL) for n in range(60))
    schema = read(element("r", f"<xs:all>{text('first')}{parts}</xs:all>"))
    assert schema.productions["r"].kind == "interleave"
    assert len(operations(schema, "r")) == 61 * 60
    assert_instances_validate(schema)


def test_all_through_a_group_and_an_extension():
    schema = read(
        f'<xs:group name="G"><xs:all>{text("a")}{text("b", MANY)}</xs:all></xs:group>'
        '<xs:complexType name="B"><xs:all><xs:group ref="G"/></xs:all></xs:complexType>'
        + derived("T", "B", f"<xs:all>{text('c')}</xs:all>")
        + '<xs:element name="r" type="T"/>'
        + element("o", f'<xs:group ref="G" {OPTIONAL}/>')
    )
    assert schema.productions["r"].kind == "interleave"
    assert operations(schema, "r") == {"insert b in r", "delete b in r"}
    assert {"insert a in o", "insert b in o"} <= operations(schema, "o")


def test_all_whose_wildcard_overlaps_keeps_every_operation():
    schema = read(text("a") + element("r", f"<xs:all>{ref('a')}<xs:any {MANY}/></xs:all>"))
    assert {"insert a in r", "insert r in r"} <= operations(schema, "r")
    assert any("overlap" in note for note in schema.elements["r"].inexact)


def test_large_counts_stay_counted():
    schema = read(element("r", sequence(text("a", 'minOccurs="2" maxOccurs="1000000"'))))
    assert schema.productions["r"] == Production("counted", ("a",), 2, 1_000_000)
    assert operations(schema, "r") == {"insert a in r", "delete a in r"}


def test_mixed_content():
    mixed = '<xs:element name="{}"><xs:complexType mixed="true">{}</xs:complexType></xs:element>'
    schema = read(
        mixed.format("free", f"<xs:choice {MANY}>{text('a')}{text('b')}</xs:choice>")
        + mixed.format("ordered", sequence(text("a"), text("b")))
        + mixed.format("bare", "")
    )
    assert {"edit free", "edit ordered", "edit bare"} <= operations(schema)
    assert schema.productions["free.choice"].parts == ("free.text", "a", "b")
    assert schema.productions["ordered"] == Production("sequence", ("a", "b"))
    assert schema.productions["bare"].kind == "text"


@pytest.mark.parametrize(
    ("constraint", "admitted"),
    [
        ("", {"r", "own", "other"}),
        ('namespace="##other"', {"other"}),
        ('namespace="##targetNamespace"', {"r", "own"}),
        ('namespace="urn:o ##local"', {"other"}),
        ('notNamespace="urn:o"', {"r", "own"}),
        ('notQName="m:own"', {"r", "other"}),
        ('notQName="##defined"', set()),
    ],
)
def test_wildcard_admits_the_globals_that_it_matches(constraint, admitted):
    write(text("other"), "o.xsd", 'targetNamespace="urn:o"')
    schema = read(
        '<xs:import namespace="urn:o" schemaLocation="o.xsd"/>'
        + element("r", sequence(f"<xs:any {constraint} {MANY}/>"))
        + text("own")
        + text("hidden", 'abstract="true"'),
        root='targetNamespace="urn:m" xmlns:m="urn:m"',
    )
    assert children(schema)["r"] - {"foreign-element.strict"} == admitted


@pytest.mark.parametrize("namespace", ["##any", "##other", "##local", "urn:x"])
def test_required_lax_wildcard_leaves_its_parent_possible(namespace):
    wildcard = f'<xs:any namespace="{namespace}" processContents="lax"/>'
    schema = read(element("r", sequence(text("a"), wildcard)))
    assert {"a", "foreign-element.lax"} <= children(schema)["r"]
    assert_instances_validate(schema)


def test_lax_wildcard_ends_a_recursion():
    wildcard = '<xs:any namespace="##other" processContents="lax"/>'
    schema = read(element("r", f"<xs:choice>{ref('r')}{wildcard}</xs:choice>"))
    assert children(schema)["r"] == {"r", "foreign-element.lax"}


@pytest.mark.parametrize(
    "branch", [ref("r", 'minOccurs="0" maxOccurs="0"'), "<xs:choice/>", "<xs:sequence/>"]
)
def test_a_branch_that_holds_nothing_makes_its_choice_optional(branch):
    schema = read(element("r", f"<xs:choice>{branch}{text('a')}</xs:choice>"))
    assert operations(schema, "r") == {"insert a in r", "delete a in r"}
    assert_instances_validate(schema)


@pytest.mark.parametrize(("mode", "replaces"), [("interleave", True), ("suffix", False)])
def test_open_content(mode, replaces):
    opened = f'<xs:openContent mode="{mode}"><xs:any notQName="a b"/></xs:openContent>'
    schema = read(text("g") + element("r", opened + sequence(text("a", OPTIONAL), text("b"))))
    assert "insert g in r" in operations(schema)
    assert ("replace a with g in r" in operations(schema)) == replaces


def test_defaults_for_every_type():
    schema = read(
        "<xs:defaultOpenContent><xs:any/></xs:defaultOpenContent>"
        '<xs:attributeGroup name="A"><xs:attribute name="x"/></xs:attributeGroup>'
        + element("r", sequence(text("a"))),
        root='defaultAttributes="A"',
    )
    assert {"insert r in r", "set x in r"} <= operations(schema)


def test_model_depth_is_bounded():
    nested = f"<xs:sequence {OPTIONAL}>" * 101 + text("a") + "</xs:sequence>" * 101
    assert "limit-exceeded" in refusal(element("r", nested))


def test_groups_that_double_are_bounded():
    groups = "".join(
        f'<xs:group name="G{n + 1}">' + sequence(f'<xs:group ref="G{n}"/>' * 2) + "</xs:group>"
        for n in range(60)
    )
    body = f'<xs:group name="G0">{sequence(text("a"))}</xs:group>{groups}'
    assert "limit-exceeded" in refusal(body + element("r", '<xs:group ref="G60"/>'))


def test_long_chain_of_elements():
    chain = "".join(element(f"e{n}", sequence(ref(f"e{n + 1}"))) for n in range(1200))
    assert len(children(read(chain + text("e1200", 'nillable="true"')))) == 1201
