"""Steps that add up only when the element's type changes between them."""

import pytest

from tests.support import diagnostics, run, verdicts, write


def policy(grants):
    def extension(names):
        options = "".join(f'<xs:element name="{name}" type="xs:int"/>' for name in names)
        body = f'<xs:extension base="Base"><xs:choice>{options}</xs:choice></xs:extension>'
        content = f"<xs:complexContent>{body}</xs:complexContent>"
        return f'<xs:complexType name="{names}">{content}</xs:complexType>'

    base = '<xs:element name="r" type="Base"/><xs:complexType name="Base" abstract="true"/>'
    types = base + "".join(map(extension, ["ab", "bc", "ac"]))
    write("s.xsd", f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{types}</xs:schema>')
    rules = f"allow: [{{replace: a, with: b}}, {{replace: b, with: c}}{grants}]"
    return write(
        "p.xac.yaml", f"xaclint: 1\nschema: s.xsd\n{rules}\ndeny: [{{replace: a, with: c}}]"
    )


def test_without_the_grant_each_type_stands_alone(here):
    assert verdicts(policy(""))["replace a with c in r"] == ("deny", "no")


@pytest.mark.parametrize("strategy", ["minimum", "seal", "setcover", "naive"])
def test_with_it_the_route_is_no_pass_and_repair_closes_it(here, strategy):
    assert verdicts(policy(", {set: xsi:type}"))["replace a with c in r"] == ("deny", "maybe")
    assert [each["code"] for each in diagnostics()] == ["possible-bypass"]
    assert run("check", "--format", "markdown").code == 1
    assert run("repair", "--write", "--strategy", strategy).code == run("check").code == 0


def choice_of(names, more=""):
    options = "".join(f'<xs:element name="{name}" type="xs:int"/>' for name in names)
    return f"<xs:complexType {more}><xs:choice>{options}</xs:choice>"


def verdict_under(body, grants):
    write("s.xsd", f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{body}</xs:schema>')
    rules = f"allow: [{{replace: a, with: b, in: s}}, {{replace: b, with: c, in: s}}{grants}]"
    denied = "deny: [{replace: a, with: c, in: s}]"
    path = write("p.xac.yaml", f"xaclint: 1\nschema: s.xsd\nroot: r\n{rules}\n{denied}")
    return verdicts(path)["replace a with c in s"][1]


@pytest.mark.parametrize(
    ("test", "inheritable", "grant", "verdict"),
    [
        ("@k = '{}'", "false", "{set: k, in: s}", "maybe"),
        ("@k = '{}'", "false", "{set: other, in: s}", "no"),
        ("@k = '{}'", "false", "{set: k, in: r}", "no"),
        ("@k = '{}'", "true", "{set: k, in: r}", "maybe"),
        ("contains(@*[1], '{}')", "false", "{set: other, in: s}", "maybe"),
    ],
)
def test_only_a_tested_attribute_changes_an_alternative(here, test, inheritable, grant, verdict):
    attributes = '<xs:attribute name="k"/><xs:attribute name="other"/></xs:complexType>'
    types = "".join(choice_of(n, f'name="{n}"') + attributes for n in ("ab", "bc", "ac"))
    tests = "".join(f'<xs:alternative test="{test.format(n)}" type="{n}"/>' for n in ("ab", "bc"))
    child = f'<xs:element name="s">{tests}<xs:alternative type="ac"/></xs:element>'
    content = (
        f'<xs:sequence>{child}</xs:sequence><xs:attribute name="k" inheritable="{inheritable}"/>'
    )
    root = f'<xs:element name="r"><xs:complexType>{content}</xs:complexType></xs:element>'
    assert verdict_under(types + root, f", {grant}") == verdict


@pytest.mark.parametrize(("sibling", "verdict"), [("flag", "maybe"), ("last", "no")])
def test_only_a_sibling_that_moves_it_changes_its_type(here, sibling, verdict):
    leaf = '<xs:element name="{}" type="xs:int" {}/>'
    local = f'<xs:element name="s">{choice_of("bc")}</xs:complexType></xs:element>'
    moved = f'<xs:sequence>{leaf.format("flag", "")}<xs:element ref="s"/></xs:sequence>'
    other = f'<xs:sequence>{leaf.format("other", "")}<xs:element name="s">{choice_of("ac")}'
    other += "</xs:complexType></xs:element></xs:sequence>"
    last = leaf.format("last", 'minOccurs="0"')
    content = f"<xs:sequence><xs:choice>{local}{moved}{other}</xs:choice>{last}</xs:sequence>"
    root = f'<xs:element name="r"><xs:complexType>{content}</xs:complexType></xs:element>'
    declared = f'<xs:element name="s">{choice_of("ab")}</xs:complexType></xs:element>'
    assert verdict_under(declared + root, f", {{insert: {sibling}, in: r}}") == verdict
