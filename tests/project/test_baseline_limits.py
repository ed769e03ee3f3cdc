"""A baseline accepts the findings that it lists, and nothing that only resembles them."""

import json
import shutil

import pytest

from tests.support import case, diagnostics, leaves, run, write

BASELINE = ("--baseline", "b.json")
STAR = "<!ELEMENT r (a*)>" + leaves("a")
REINSERTING = "allow: [{insert: a}, {delete: a}]\ndeny: [{edit: a}]"
INSERTING = "allow: [{insert: a}]\ndeny: [{edit: a}]"


def accept_all(*flags):
    assert run("check", *flags).code == 1
    assert run("check", "--write-baseline", "b.json", *flags).code == 0
    assert run("check", *BASELINE, *flags).code == 0


def assert_reported(code, *flags):
    assert run("check", *BASELINE, *flags).code == 1
    assert code in [each["code"] for each in diagnostics(*BASELINE)]


def test_a_copy_of_the_policy_under_another_name(here):
    case(STAR, REINSERTING)
    accept_all()
    shutil.copy("p.xac.yaml", "copy.xac.yaml")
    assert run("check", *BASELINE).code == 1
    assert [each["location"]["path"] for each in diagnostics(*BASELINE)] == ["copy.xac.yaml"]


def test_an_error_that_stops_the_analysis(here):
    case(STAR, "deny: [{edit: missing}]")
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
    assert_reported("reinsert-bypass")


@pytest.mark.parametrize("name", ["a.xac.yaml", "z.xac.yaml"])
def test_a_warning_in_a_copy_of_the_policy(here, name):
    case(STAR, INSERTING)
    accept_all("--strict")
    shutil.copy("p.xac.yaml", name)
    assert_reported("carries-denied", "--strict")


def test_another_code_at_the_same_rule(here):
    case(STAR, REINSERTING)
    accept_all()
    case(STAR, INSERTING)
    assert_reported("carries-denied", "--strict")


def test_a_leak_that_returns_after_the_baseline_was_written_without_it(here):
    case(STAR, REINSERTING)
    accept_all()
    case(STAR, "deny: [{edit: a}]")
    assert run("check", "--write-baseline", "b.json").code == 0
    case(STAR, REINSERTING)
    assert_reported("reinsert-bypass")


def test_a_new_policy_with_the_name_of_one_that_was_deleted(here):
    policy = case(STAR, REINSERTING)
    accept_all()
    policy.rename("renamed.xac.yaml")
    assert run("check", "--write-baseline", "b.json").code == 0
    case(STAR, REINSERTING)
    assert_reported("reinsert-bypass")


def test_the_text_of_an_element_whose_attribute_was_accepted(here):
    dtd = STAR + "<!ATTLIST a x CDATA #IMPLIED>"
    case(dtd, "allow: [{insert: a}, {delete: a}]\ndeny: [{set: x}]")
    accept_all()
    case(dtd, "allow: [{insert: a}, {delete: a}]\ndeny: [{all: a}]")
    assert_reported("reinsert-bypass")


def test_a_further_replacement_of_the_same_child(here):
    dtd = "<!ELEMENT r (p*)><!ELEMENT p (a | b | c)>" + leaves(*"abc")
    case(dtd, "allow: [{insert: p}, {delete: p}]\ndeny: [{replace: a, with: b}]")
    accept_all()
    case(dtd, "allow: [{insert: p}, {delete: p}]\ndeny: [{replace: a, with: [b, c]}]")
    assert_reported("reinsert-bypass")


def test_a_second_chain_to_the_same_operation(here):
    dtd = "<!ELEMENT r (a | b | c | d)>" + leaves(*"abcd")
    rules = (
        "allow: [{replace: a, with: VIA}, {replace: VIA, with: d}]\ndeny: [{replace: a, with: d}]"
    )
    case(dtd, rules.replace("VIA", "b"))
    accept_all()
    case(dtd, rules.replace("VIA", "[b, c]"))
    assert_reported("chain-bypass")


def test_a_rebuild_of_what_was_accepted_as_a_chain(here):
    rules = """
        allow: [{insert: p}, {delete: p}, {replace: a, with: b}, {replace: b, with: c}]
        deny: [{replace: a, with: c}]
    """
    outer = "<!ELEMENT r (p*, q)><!ELEMENT q (a | b | c)>" + leaves(*"abc")
    case(outer + "<!ELEMENT p (a | c)>", rules)
    accept_all()
    case(outer + "<!ELEMENT p ((a | c), q)>", rules)
    assert_reported("reinsert-bypass")


@pytest.mark.parametrize("denied", ["{edit: b}", "{delete: a}"])
def test_a_route_across_slots_inside_a_child_that_is_rebuilt_anyway(here, denied):
    dtd = "<!ELEMENT r (p*)><!ELEMENT p (a?, b+, c?)>" + leaves(*"abc")
    steps = "{insert: [p, a]}, {delete: [p, c]}, {replace: a, with: b}"
    case(dtd, f"allow: [{steps}]\ndeny: [{denied}]")
    accept_all()
    case(dtd, f"allow: [{steps}, {{replace: b, with: c}}]\ndeny: [{denied}]")
    assert run("check", *BASELINE).code == 1


@pytest.mark.parametrize(("first", "second"), ["ab", "ba"])
def test_a_further_child_of_a_rule_under_default_deny(here, first, second):
    rules = "default: deny\nallow: [{insert: [a, b]}, {delete: [a, b]}]"
    outer = "<!ELEMENT r (a*, x, b*)><!ELEMENT x EMPTY>" + leaves(first)
    case(outer + f"<!ELEMENT {second} EMPTY>", rules)
    accept_all()
    case(outer + leaves(second), rules)
    assert_reported("reinsert-bypass")


def test_a_second_warning_at_the_same_position(here):
    dtd = '<!ENTITY % both "<!ELEMENT p (a?, a)><!ELEMENT q MODEL>">%both;' + leaves("a")
    case(dtd.replace("MODEL", "(a)"), "")
    accept_all("--strict")
    case(dtd.replace("MODEL", "(a?, a)"), "")
    assert_reported("non-deterministic", "--strict")


def test_a_further_chain_of_a_rule_under_default_deny(here):
    # Without its grant, `delete a` is the first part of the accepted chain from `a` to `d`.
    dtd = "<!ELEMENT r ((a | d)?, b+, c?)>" + leaves(*"abcd")
    rules = "default: deny\nallow: [{replace: a, with: b}, {replace: b, with: c}, {insert: d}, "
    case(dtd, rules + "{delete: [a, c]}]")
    accept_all()
    case(dtd, rules + "{delete: c}]")
    assert_reported("chain-bypass")
