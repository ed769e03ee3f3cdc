"""Changes under an XSD: namespaces, counts, several types of a name, and undeclared content."""

import pytest

from tests.change.support import XSI, xsd_role

ANYTHING = "default: allow"
INSERTS_AND_DELETES = "allow: [{insert: '*'}, {delete: '*'}]"


def root(content, after=""):
    return f'<xs:element name="r"><xs:complexType>{content}</xs:complexType></xs:element>{after}'


def child(name, occurs="", kind="xs:string"):
    return f'<xs:element name="{name}" type="{kind}" {occurs}/>'


def sequence(*parts):
    return f"<xs:sequence>{''.join(parts)}</xs:sequence>"


def wildcard(processing, namespace="##any"):
    occurs = 'minOccurs="0" maxOccurs="unbounded"'
    return f'<xs:any processContents="{processing}" namespace="{namespace}" {occurs}/>'


def children(names):
    return "<r>" + "".join(f"<{name}/>" for name in names) + "</r>"


def test_names_are_compared_with_their_namespaces(here):
    namespace = 'targetNamespace="urn:r" elementFormDefault="qualified"'
    body = root(sequence(child("a"), wildcard("skip", "##other")))
    role = xsd_role(body, "allow: [{edit: a}]", namespace)
    document = '<r xmlns="urn:r" xmlns:p="urn:r" xmlns:o="urn:o">{}</r>'.format
    assert role.steps(document("<a>1</a>"), document("<p:a>2</p:a>")) == ["edit a"]
    assert role.refusals(document("<a/><o:a>1</o:a>"), document("<a/><o:a>2</o:a>")) == ["edit o:a"]
    assert not role.permits(document("<a/><o:a/>"), document('<a/><o:a xmlns:o="urn:x"/>'))
    assert "not well-formed" in role.faults(document("<a/>"), document("<a/><u:a/>"))[0]


def test_the_schema_location_stays(here):
    role = xsd_role(root(""), ANYTHING)
    new = f'<r {XSI} xsi:noNamespaceSchemaLocation="other.xsd"/>'
    assert role.refusals(f"<r {XSI}/>", new) == ["change the schema location in r"]


def test_an_all_takes_its_children_in_any_order(here):
    optional = [child(name, 'minOccurs="0"') for name in "bcd"]
    role = xsd_role(root(f"<xs:all>{child('a')}{''.join(optional)}</xs:all>"), INSERTS_AND_DELETES)
    assert role.permits(children("da"), children("cdba"))
    assert role.permits(children("ab"), children("ba"))
    assert not role.permits("<r><a>1</a></r>", "<r><a>2</a></r>")


def test_a_large_count_is_kept_exactly(here):
    body = root(sequence(child("a", 'minOccurs="0" maxOccurs="20"')))
    role = xsd_role(body, INSERTS_AND_DELETES)
    assert not role.permits(children(20 * "a"), children(21 * "a"))
    assert role.permits(children(20 * "a"), f"<r>{20 * '<a>x</a>'}</r>")


def test_a_value_must_suit_its_type(here):
    role = xsd_role(root(sequence(child("a", kind="xs:int"))), "allow: [{edit: a}]")
    assert role.permits("<r><a>1</a></r>", "<r><a>2</a></r>")
    assert not role.permits("<r><a>1</a></r>", "<r><a>x</a></r>")
    assert role.permits("<r><a>x</a></r>", "<r><a>1</a></r>")


def test_tests_see_defaults_and_booleans(here):
    flag = '<xs:attribute name="done" type="xs:boolean" default="true"/>'
    body = root(sequence(child("a")) + flag)
    role = xsd_role(body, "allow: [{edit: \"r[@done='false']/a\"}]")
    document = "<r {}><a>{}</a></r>".format
    assert role.permits(document('done=" 0 "', 1), document('done="0"', 2))
    assert role.refusals(document("", 1), document('done="true"', 2)) == ["edit a"]
    assert role.refusals(document('done="1"', 1), document('done="true"', 1)) == ["set done in r"]


def test_each_type_of_a_name_has_its_own_text(here):
    holder = f'<xs:element name="s"><xs:complexType>{sequence(child("a", kind="list"))}'
    body = root(
        sequence(child("a"), f"{holder}</xs:complexType></xs:element>"),
        f'<xs:complexType name="list">{sequence(child("b"))}</xs:complexType>',
    )
    role = xsd_role(body, "default: deny")
    document = "<r><a>{}</a><s><a>{}<b/></a></s></r>".format
    assert role.steps(document("", ""), document("", " ")) == []
    assert role.refusals(document("", ""), document(" ", "")) == ["edit a"]


def extension(name, content):
    body = f'<xs:extension base="shape">{sequence(content)}</xs:extension>'
    content = f"<xs:complexContent>{body}</xs:complexContent>"
    return f'<xs:complexType name="{name}">{content}</xs:complexType>'


SHAPES = (
    f'<xs:complexType name="shape">{sequence(child("name"))}</xs:complexType>'
    + extension("circle", child("radius", 'minOccurs="0"'))
    + extension("square", child("side", 'minOccurs="0"'))
    + extension("line", child("length"))
)


def shape(kind, content=""):
    return f'<r {XSI}><s xsi:type="{kind}"><name/>{content}</s></r>'


def test_a_change_of_type_needs_children_that_suit_both(here):
    body = root(sequence(child("s", kind="shape")), SHAPES)
    circle, square = shape("circle", "<radius/>"), shape("square", "<side/>")
    assert xsd_role(body, INSERTS_AND_DELETES).refusals(circle, square) == ["set xsi:type in s"]
    role = xsd_role(body, ANYTHING)
    assert role.steps(circle, square) == [
        "set xsi:type in s",
        "delete radius in s",
        "insert side in s",
    ]
    assert not role.permits(circle, shape("line", "<length/>"))


def test_nil_does_not_empty_an_element_for_free(here):
    role = xsd_role(root(sequence(child("a", 'nillable="true"'))), "allow: [{set: 'xsi:nil'}]")
    nil = f'<r {XSI}><a xsi:nil="true"/></r>'
    assert role.steps(f"<r {XSI}><a/></r>", nil) == ["set xsi:nil in a"]
    assert role.refusals(f"<r {XSI}><a>x</a></r>", nil) == ["edit a"]


def test_where_an_alternative_chooses_the_type_other_changes_are_judged(here):
    attributes = '<xs:attribute name="kind"/><xs:attribute name="note"/>'
    types = "".join(
        f'<xs:complexType name="{name}">{sequence(child("a"), child(name, optional))}{attributes}'
        "</xs:complexType>"
        for name, optional in (("one", 'minOccurs="0"'), ("two", 'minOccurs="0"'))
    )
    choices = '<xs:alternative test="@kind=\'1\'" type="one"/><xs:alternative type="two"/>'
    body = root(sequence(f'<xs:element name="s">{choices}</xs:element>'), types)
    role = xsd_role(body, "allow: [{edit: a}, {set: note}, {insert: one}]")
    old = '<r><s kind="1"><a/></s></r>'
    new = '<r><s kind="1" note="n"><a>x</a><one/></s></r>'
    assert role.steps(old, new) == ["set note in s", "edit a", "insert one in s"]
    assert role.refusals(old, '<r><s kind="2"><a/></s></r>') == ["set kind in s"]


@pytest.mark.parametrize("processing", ["skip", "lax"])
def test_undeclared_names_are_told_apart_as_the_policy_spells_them(here, processing):
    rules = "allow: [{edit: [r/junit.version, 'r/*.url']}]"
    role = xsd_role(root(sequence(wildcard(processing))), rules)
    document = "<r><{0}>{1}</{0}></r>".format
    for name in ("junit.version", "site.url"):
        assert role.steps(document(name, 1), document(name, 2)) == [f"edit {name}"]
    assert role.refusals(document("other", 1), document("other", 2)) == ["edit other"]
    assert not role.permits(document("a.url", 1), document("b.url", 1))


def test_one_undeclared_name_can_replace_another(here):
    role = xsd_role(root(sequence(wildcard("skip"))), "allow: [{replace: '*', in: r}]")
    assert role.steps(children("a"), children("b")) == ["replace a with b in r"]


def test_layout_in_undeclared_content_is_no_change_but_a_space_in_its_text_is(here):
    role = xsd_role(root(sequence(wildcard("skip"))), "allow: [{insert: '*'}]")
    assert role.steps("<r><u><a/></u></r>", "<r>\n <u>\n  <a/>\n </u>\n</r>") == []
    assert role.steps("<r><u/></r>", "<r><u>\n <a/>\n</u></r>") == ["insert a in u"]
    assert role.refusals("<r><u/></r>", "<r><u> </u></r>") == ["edit u"]
    assert role.refusals("<r><u>x<a/> <a/></u></r>", "<r><u>x<a/><a/></u></r>") == ["edit u"]


def test_guards_see_undeclared_elements_and_attributes(here):
    body = root(sequence(wildcard("lax")))
    role = xsd_role(body, f"{ANYTHING}\nnever: [{{add: [r/script, script, '*[@on*]']}}]")
    assert role.permits("<r/>", '<r><p><b class="c"/></p></r>')
    assert not role.permits("<r/>", "<r><p><script/></p></r>")
    assert not role.permits("<r/>", '<r><p><s:script xmlns:s="urn:s"/></p></r>')
    assert not role.permits("<r/>", '<r><p><b onclick="x"/></p></r>')
    assert role.refusals("<r><p/></r>", '<r><p onload="x"/></r>') == ["set onload in p"]


def test_an_undeclared_attribute_does_not_pass_for_a_declared_one(here):
    attributes = '<xs:attribute name="open"/><xs:anyAttribute processContents="skip"/>'
    role = xsd_role(root(sequence(child("a")) + attributes), "allow: [{edit: 'r[@open]/a'}]")
    document = '<r xmlns:o="urn:o" {}=""><a>{}</a></r>'.format
    assert role.permits(document("open", 1), document("open", 2))
    assert not role.permits(document("o:open", 1), document("o:open", 2))


def test_an_include_is_an_element_like_any_other(here):
    role = xsd_role(root(sequence(wildcard("skip"))), "allow: [{edit: '*'}]")
    document = '<r xmlns:xi="http://www.w3.org/2001/XInclude"><xi:include href="{}"/></r>'.format
    assert role.refusals(document("a.xml"), document("b.xml")) == ["set href in xi:include"]


def test_a_change_that_cannot_be_validated_is_refused(here):
    body = root(sequence(child("a")) + "<xs:assert test=\"doc-available('x')\"/>")
    (fault,) = xsd_role(body, ANYTHING).faults("<r><a/></r>", "<r><a>x</a></r>")
    assert "cannot be validated" in fault


def test_new_content_need_suit_only_one_of_the_types_that_it_may_have(here):
    choices = '<xs:alternative test="@k" type="numbers"/>'
    numbers = (
        f'<xs:complexType name="numbers">{sequence(child("a", kind="xs:int"))}</xs:complexType>'
    )
    body = root(sequence(f'<xs:element name="s" minOccurs="0">{choices}</xs:element>'), numbers)
    assert xsd_role(body, "allow: [{insert: s, in: r}]").permits(
        "<r/>", "<r><s><a><b/></a></s></r>"
    )
