"""`explain` calls its documents valid only when a validator has accepted them all."""

import pytest

import xaclint
from tests.support import FIXTURES, case, run, write

POLICY = "root: r\ndefault: allow\ndeny: [{edit: a}]\n"
KEY = '<xs:key name="k"><xs:selector xpath="a"/><xs:field xpath="."/></xs:key>'


def xsd_case(assertion="", key=""):
    items = '<xs:element name="a" type="xs:string" minOccurs="2" maxOccurs="unbounded"/>'
    content = f"<xs:complexType><xs:sequence>{items}</xs:sequence>{assertion}</xs:complexType>"
    root = f'<xs:element name="r">{content}{key}</xs:element>'
    write("s.xsd", f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{root}</xs:schema>')
    write("p.xac.yaml", f"xaclint: 1\nschema: s.xsd\n{POLICY}")


def assert_not_called_valid(valid, reason):
    result = run("explain", "p.xac.yaml", "edit a")
    assert result.code == 0
    assert "Start with this document" in result.out
    assert "valid" not in result.out
    data = run("explain", "p.xac.yaml", "edit a", "--format", "json").json
    assert data == xaclint.explain("p.xac.yaml", "edit a")
    assert data["valid"] is valid
    assert reason in data["invalid_reason"]
    assert reason in result.err
    return result


def test_valid_documents_get_no_note():
    policy = FIXTURES / "conference/policy.xac.yaml"
    result = run("explain", policy, "set fee in paper")
    assert ("Start with this valid document" in result.out, result.err) == (True, "")
    data = xaclint.explain(policy, "set fee in paper")
    assert (data["valid"], data["invalid_reason"]) == (True, None)


def test_with_no_attack_there_is_nothing_to_validate():
    data = xaclint.explain(FIXTURES / "conference/policy.xac.yaml", "edit name")
    assert (data["verdict"], data["valid"], data["invalid_reason"]) == ("no", None, None)


def test_a_reference_without_a_target(here):
    case("<!ELEMENT r (a*)><!ELEMENT a (#PCDATA)><!ATTLIST a to IDREF #REQUIRED>", POLICY)
    assert "repeat an ID" in assert_not_called_valid(False, "unknown ID").err


def test_an_entity_that_is_not_declared(here):
    case("<!ELEMENT r (a*)><!ELEMENT a (#PCDATA)><!ATTLIST a file ENTITY #REQUIRED>", POLICY)
    assert_not_called_valid(False, "unknown entity")


def test_a_broken_key(here):
    xsd_case(key=KEY.replace('xpath="."', 'xpath="@absent"'))
    assert_not_called_valid(False, "Not all fields of key")


def test_an_assertion_that_only_a_step_breaks(here):
    xsd_case('<xs:assert test="count(a) = 3"/>')
    assert_not_called_valid(False, "after step 1")


def test_an_assertion_that_is_not_evaluated(here):
    xsd_case("<xs:assert test=\"doc-available('s.xsd')\"/>")
    assert "not known" in assert_not_called_valid(None, "could read files").err


@pytest.mark.parametrize(
    ("policy", "operation"),
    [
        ("jats-1.4/production", "edit contrib-id"),
        ("docbook-4.5/writer", "edit holder"),
        ("dita-1.3/contributor", "delete hazardstatement in step"),
        ("xhtml-1.0-strict/commenter", "insert script in blockquote"),
        ("svg-1.1/designer", "insert script in svg"),
    ],
)
def test_attacks_on_real_schemas_are_valid(corpus, policy, operation):
    data = xaclint.explain(corpus / f"{policy}.xac.yaml", operation, allow_paths=corpus)
    assert (data["valid"], data["invalid_reason"]) == (True, None)
