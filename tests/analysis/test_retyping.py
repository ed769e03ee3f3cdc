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
