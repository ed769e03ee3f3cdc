"""A baseline accepts the findings that it lists, and nothing that only resembles them."""

import json
import shutil

from tests.support import case, diagnostics, leaves, run, write

BASELINE = ("--baseline", "b.json")


def accept_all(*flags):
    assert run("check", *flags).code == 1
    assert run("check", "--write-baseline", "b.json", *flags).code == 0
    assert run("check", *BASELINE, *flags).code == 0


def test_a_copy_of_the_policy_under_another_name(here):
    case("<!ELEMENT r (a*)>" + leaves("a"), "allow: [{insert: a}, {delete: a}]\ndeny: [{edit: a}]")
    accept_all()
    shutil.copy("p.xac.yaml", "copy.xac.yaml")
    assert run("check", *BASELINE).code == 1
    assert [each["location"]["path"] for each in diagnostics(*BASELINE)] == ["copy.xac.yaml"]


def test_an_error_that_stops_the_analysis(here):
    case("<!ELEMENT r (a*)>" + leaves("a"), "deny: [{edit: missing}]")
    (fault,) = diagnostics()
    assert fault["code"] == "unknown-name"
    entry = {"path": "p.xac.yaml", "code": "unknown-name", "about": fault["message"]}
    write("b.json", json.dumps({"xaclint-baseline": 1, "findings": [entry]}))
    assert run("check", *BASELINE).code == 1
    assert diagnostics(*BASELINE) == [fault]


def test_a_second_warning_of_the_same_code(here):
    dtd = "<!ELEMENT r (p*, q*)><!ELEMENT p (a)><!ELEMENT q (b)>" + leaves("a", "b")
    case(dtd, "allow: [{insert: p}]\ndeny: [{edit: a}, {edit: b}]")
    accept_all("--strict")
    case(dtd, "allow: [{insert: p}, {insert: q}]\ndeny: [{edit: a}, {edit: b}]")
    assert run("check", *BASELINE, "--strict").code == 1
    assert [each["code"] for each in diagnostics(*BASELINE)] == ["carries-denied"]


def test_a_further_child_that_becomes_rebuilt(here):
    # The rules stay as they are, so the steps and the bypassed operation do too.
    rules = "allow: [{insert: [p, q]}, {delete: [p, q]}]\ndeny: [{edit: a}]"
    outer = "<!ELEMENT r (p | q)*><!ELEMENT p (a)>" + leaves("a")
    case(outer + "<!ELEMENT q EMPTY>", rules)
    accept_all()
    case(outer + "<!ELEMENT q (a)>", rules)
    assert run("check", *BASELINE).code == 1
    assert "reinsert-bypass" in [each["code"] for each in diagnostics(*BASELINE)]
