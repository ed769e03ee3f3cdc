"""Ignore comments and settings take away only what they name, and the summary still counts it."""

import pytest

from tests.support import case, diagnostics, found, leaves, run, write

STAR = "<!ELEMENT r (a*)>" + leaves("a")
REINSERTING = "allow: [{insert: a}, {delete: a}]\ndeny: [{edit: a}]"


def consistent(*paths):
    policies = run("check", "--format", "json", *paths).json["policies"]
    return [policy["consistent"] for policy in policies]


def test_a_comment_on_an_allow_rule_leaves_the_routes_that_another_opens(here):
    case(
        "<!ELEMENT r (a | b | c | d | e)>" + leaves(*"abcde"),
        """
        default: deny
        allow:
          - {replace: a, with: b}  # xaclint: ignore[chain-bypass]
          - {replace: a, with: d}
          - {replace: b, with: c}
          - {replace: d, with: e}
        """,
    )
    assert run("check").code == 1
    assert found() == ["6:5 chain-bypass"]


def test_a_comment_leaves_the_next_rule(here):
    case(
        "<!ELEMENT r (p*)><!ELEMENT p (a, b)>" + leaves("a", "b"),
        """
        allow: [{insert: p}, {delete: p}]
        deny:
          - edit: a  # xaclint: ignore[reinsert-bypass]
          - edit: b
        """,
    )
    assert run("check").code == 1
    assert found() == ["6:5 reinsert-bypass"]


def test_what_comments_accept_is_counted_for_every_policy(here):
    for folder in ("one", "two"):
        case(STAR, REINSERTING + "  # xaclint: ignore[reinsert-bypass]", folder)
    assert consistent() == [False, False]
    assert "Accepted 2 findings" in run("check").out


def test_a_bypass_that_is_turned_off_is_counted(here):
    case(STAR, REINSERTING)
    write(".xaclint.toml", '[severities]\nreinsert-bypass = "off"')
    assert consistent() == [False]
    assert "Accepted 1 finding" in run("check").out


@pytest.mark.parametrize("strict_folder", ["one", "two"])
def test_an_error_in_a_shared_schema_outweighs_a_warning(here, strict_folder):
    write("s.dtd", "<!ELEMENT r (a?, a)>" + leaves("a"))
    for folder in ("one", "two"):
        write(f"{folder}/p.xac.yaml", "xaclint: 1\nschema: ../s.dtd\n")
    write(f"{strict_folder}/.xaclint.toml", '[severities]\nnon-deterministic = "error"')
    assert run("check").code == 1
    assert [(each["code"], each["severity"]) for each in diagnostics()] == [
        ("non-deterministic", "error")
    ]


def test_nil_that_empties_what_only_the_default_denies(here):
    write(
        "s.xsd",
        """
        <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
          <xs:element name="r" nillable="true"><xs:complexType>
            <xs:sequence><xs:element name="a" type="xs:int"/></xs:sequence>
          </xs:complexType></xs:element>
        </xs:schema>
        """,
    )
    write("p.xac.yaml", "xaclint: 1\nschema: s.xsd\ndefault: deny\nallow: [{set: xsi:nil}]")
    assert run("check", "--strict").code == 1
    assert [each["code"] for each in diagnostics()] == ["carries-denied"]


def test_a_warning_about_a_rule_of_a_consistent_policy(here):
    case(STAR, "deny: [{edit: a}, {edit: a}]")
    assert run("check", "--strict").code == 1
    assert [each["code"] for each in diagnostics()] == ["duplicate-rule"]


def test_a_yaml_file_that_a_scan_cannot_read(here):
    case(STAR, "deny: [{edit: a}]")
    assert run("check", "--strict").code == 0
    (here / "other.yaml").symlink_to(here / "missing")
    assert run("check", "--strict").code == 1
