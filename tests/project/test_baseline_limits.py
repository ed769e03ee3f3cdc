"""A baseline accepts the findings that it lists, and nothing that only resembles them."""

import json
import shutil

import pytest

from tests.oracle import generate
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


TWO = "<!ELEMENT r (p*, q*)><!ELEMENT p ({})><!ELEMENT q ({})>" + leaves("a", "b", "c")
BOTH = "allow: [{insert: [p, q]}]\ndeny: [{edit: [a, b]}]"
CHOICE = "<!ELEMENT r (a | b | c)*>" + leaves("a", "b", "c")
ONE_REPLACE = "allow: [{replace: a, with: c}]\ndeny: [{insert: c}]"


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (
            (TWO.format("a", "b"), BOTH.replace("[p, q]", "p")),
            (TWO.format("a", "b"), BOTH),
            "`edit b` is denied, but `insert q in r`",
        ),
        (
            (TWO.format("a", "a, b?"), "allow: [{insert: p}]\ndeny: [{edit: a}]"),
            (TWO.format("a", "a, b?"), "allow: [{insert: [p, q]}]\ndeny: [{edit: a}]"),
            "`edit a` is denied, but `insert q in r`",
        ),
        (
            (TWO.format("a", "b"), BOTH),
            (TWO.format("a", "a, b"), BOTH),
            "`edit a` is denied, but `insert q in r`",
        ),
        (
            (CHOICE, ONE_REPLACE),
            (CHOICE, ONE_REPLACE.replace("replace: a", "replace: [a, b]")),
            "but `replace b with c in r`",
        ),
    ],
    ids=["operation", "step", "a known step and a known operation", "replace"],
)
def test_a_new_carrier_of_an_accepted_rule(here, before, after, words):
    case(*before)
    accept_all("--strict")
    case(*after)
    (only,) = diagnostics(*BASELINE)
    assert words in only["message"]
    assert "this carrier is new" in only["notes"][0]


def test_a_carrier_that_was_recorded_by_its_rule_alone_stays_accepted(here):
    case(TWO.format("a", "b"), BOTH)
    entry = {"path": "p.xac.yaml", "code": "carries-denied", "about": "deny {edit: [a, b]}"}
    write("b.json", json.dumps({"xaclint-baseline": 1, "findings": [entry]}))
    assert diagnostics(*BASELINE) == []
    write("b.json", json.dumps({"xaclint-baseline": 1, "findings": [entry | {"carried": [1]}]}))
    assert "damaged" in run("check", *BASELINE).err


REBUILDING = "allow: [{insert: [p, q]}, {delete: [p, q]}]\n"
APART, MERGED = "deny: [{edit: a}, {edit: b}]", "deny: [{edit: [a, b]}]"


@pytest.mark.parametrize(
    "versions",
    [
        [REBUILDING + APART, REBUILDING + MERGED],
        ["allow: [{insert: [p, q]}]\n" + APART, BOTH],
        [
            "default: deny\nallow: [{insert: [p, q]}, {delete: p}, {delete: q}]",
            "default: deny\n" + REBUILDING,
        ],
    ],
    ids=["bypasses", "carriers", "allow rules"],
)
@pytest.mark.parametrize("children", [("a", "b"), ("a", "a, b")])
def test_rules_may_be_merged_and_split(here, versions, children):
    for before, after in (versions, versions[::-1]):
        case(TWO.format(*children), before)
        accept_all("--strict")
        case(TWO.format(*children), after)
        assert diagnostics(*BASELINE) == []


def test_merged_rules_do_not_lend_each_other_their_routes(here):
    case(TWO.format("a", "b"), REBUILDING + APART)
    accept_all()
    case(TWO.format("a", "a, b"), REBUILDING + MERGED)
    (only,) = diagnostics(*BASELINE)
    assert "`edit a` is denied, but deleting the `q`" in only["message"]


def test_any_policy_is_accepted_by_its_own_baseline(here):
    kinds = set()
    for seed in range(60):
        policy = generate.random_case(seed).write(here)
        run("check", policy, "--write-baseline", "b.json")
        assert diagnostics(policy, *BASELINE) == [], seed
        kinds.update(each["code"] for each in json.loads((here / "b.json").read_text())["findings"])
    assert kinds >= {"carries-denied", "reinsert-bypass", "chain-bypass"}


def test_a_rule_with_very_many_carriers_is_recorded_as_one_group(here):
    numbers = range(30)
    dtd = "".join(f"<!ELEMENT r{n} (a{n}*)>" + leaves(f"a{n}") for n in numbers)
    case(dtd, 'allow: [{insert: "*", except: [{insert: a0}]}]\ndeny: [{edit: "*"}]')
    accept_all("--strict")
    (entry,) = json.loads((here / "b.json").read_text())["findings"]
    assert len(entry["carried"]) == 1
    case(dtd, 'allow: [{insert: "*"}]\ndeny: [{edit: "*"}]')
    assert run("check", *BASELINE, "--strict").code == 1
