"""Verdicts, attacks and warnings under guards."""

import pytest

from tests.analysis.path_trials import complete_trial, path_trial
from tests.support import case, diagnostics, found, leaves, run, verdicts, write

PAPERS = """
    <!ELEMENT track (paper*)><!ELEMENT paper (title, decision, note?)>
    <!ATTLIST paper fee (due | paid) "due"><!ELEMENT decision (pending | accept | reject)>
    <!ELEMENT note (#PCDATA | link)*>
""" + leaves("title", "pending", "accept", "reject", "link")
SUBMIT = "root: track\nallow: [{insert: paper}, {delete: paper}]\n"


def attack(policy, operation):
    result = run("explain", policy, operation, "--format", "json").json
    assert result["valid"]
    return result


@pytest.mark.parametrize("seed", range(30))
def test_agrees_with_the_brute_force_model(seed, tmp_path):
    assert not path_trial(seed, tmp_path, guards=True)


def test_every_completion_holds(tmp_path):
    assert sum(complete_trial(seed, tmp_path, guards=True) for seed in range(12)) > 2


def test_a_copy_keeps_to_what_guards_let_come_and_go(here):
    policy = case(PAPERS, SUBMIT + "never: [{add: [pending, accept]}, {remove: accept}]")
    shown = attack(policy, "edit title")
    assert "<reject/>" in shown["before"]
    assert verdicts(policy)["replace pending with reject in decision"] == ("unset", "yes")
    assert verdicts(policy)["replace reject with pending in decision"] == ("unset", "no")


def test_a_forced_sibling_that_is_guarded_protects_the_rest(here):
    policy = case(PAPERS, SUBMIT + "never: [{add: pending}, {remove: [accept, reject]}]")
    assert verdicts(policy)["edit title"] == ("unset", "no")
    assert verdicts(policy)["replace pending with accept in decision"] == ("unset", "yes")


def test_no_route_passes_through_a_child_that_cannot_both_come_and_go(here):
    dtd = "<!ELEMENT r (a | b | c)><!ELEMENT b (x | y)>" + leaves("a", "c", "x", "y")
    rules = """
        root: r
        allow: [{replace: a, with: b}, {replace: b, with: c}]
        deny: [{replace: a, with: c}]
    """
    assert run("check", case(dtd, rules + "    never: [{add: x}]")).code == 1
    assert run("check", case(dtd, rules + "    never: [{add: x}, {remove: y}]")).code == 0


def test_a_set_in_a_copy_gets_values_that_the_guards_let_pass(here):
    policy = case(PAPERS, SUBMIT + "never: [{remove: \"paper[@fee='due']\"}]")
    shown = attack(policy, "set fee in paper")
    assert 'fee="paid"' in shown["before"]
    assert "fee=" not in shown["after"]


def test_a_copy_with_another_attribute_holds_what_both_values_admit(here):
    guards = """never:
      - add: "paper[@fee='paid']//pending"
      - remove: "paper[@fee='due']//accept"
      - remove: "paper[@fee='paid']"
    """
    assert "<reject/>" in attack(case(PAPERS, SUBMIT + guards), "set fee in paper")["before"]


def test_a_blocked_grant_is_allowed_but_not_achieved(here):
    policy = case(PAPERS, SUBMIT + "never: [{remove: decision}]")
    assert verdicts(policy)["delete paper in track"] == ("allow", "no")
    report = run("check", "--format", "json").json
    assert report["policies"][0]["operations"]["blocked"] == 1
    (warning,) = report["diagnostics"]
    assert (warning["code"], warning["location"]["column"]) == ("blocked-allow", 26)
    assert warning["related"][0]["location"]["line"] == 5
    explained = run("explain", policy, "delete paper in track", "--format", "json").json
    assert explained["reason"].startswith("the guard `{remove: decision}` at p.xac.yaml:5:9 stops")


def test_a_guard_blocks_a_set_that_always_makes_an_element_match_or_stop(here):
    rules = "allow: [{set: fee}]\nnever: [{add: \"*[@fee='paid']\"}, {remove: \"*[@fee='paid']\"}]"
    assert verdicts(case(PAPERS, rules))["set fee in paper"] == ("allow", "no")


@pytest.mark.parametrize(
    "guard", ["{add: 'paper[@fee]/note'}", "{remove: link, under: \"paper[@fee='paid']\"}"]
)
def test_a_guard_may_not_test_an_ancestor_that_the_role_can_change(here, guard):
    case(PAPERS, f"allow: [{{set: fee}}]\nnever: [{guard}]")
    assert [each["code"] for each in diagnostics()] == ["unstable-guard"]
    case(PAPERS, f"allow: [{{edit: title}}]\nnever: [{guard}]")
    assert diagnostics() == []


def test_complete_refuses_to_make_a_guard_unstable(here):
    policy = case(PAPERS, SUBMIT + "never: [{add: \"paper[@fee='paid']/note\"}]")
    result = run("complete", policy)
    assert (result.code, result.out) == (1, "")
    assert "p.xac.yaml:5:9" in result.err


@pytest.mark.parametrize(
    ("guard", "expected"),
    [
        ("script", "4:5 policy-syntax"),
        ("{add: link, remove: link}", "4:17 policy-syntax"),
        ("{under: note}", "4:5 policy-syntax"),
        ("{add: lnk}", "4:11 unknown-name"),
        ("{add: link, under: decision}", "4:11 empty-rule"),
    ],
)
def test_a_wrong_guard_is_an_error_at_its_place(here, guard, expected):
    case(PAPERS, f"never:\n  - {guard}")
    assert found() == [expected]


@pytest.mark.parametrize(
    ("allow", "deny", "guards"),
    [
        ("{insert: paper}", "{insert: link, in: note}", ["{add: note/link}"]),
        ("{insert: paper}", "{set: fee}", ["{add: \"*[@fee!='due']\"}"]),
        ("{delete: paper}", "{delete: link}", ["{remove: link}"]),
        ("{insert: note}, {delete: paper}", "{all: '*', under: note}", None),
    ],
)
def test_the_guard_that_a_carrier_offers_settles_it(here, allow, deny, guards):
    rules = f"root: track\nallow: [{allow}]\ndeny: [{deny}]\n"
    case(PAPERS, rules)
    (warning,) = diagnostics()
    offered = warning["notes"][-1].split("`")[1:-2:2]
    assert offered == (guards or ["{add: note}", "{remove: note}"])
    case(PAPERS, f"{rules}never: [{', '.join(offered)}]")
    assert "carries-denied" not in [each["code"] for each in diagnostics()]


def test_accepting_a_bypass_does_not_hide_a_carrier_of_the_same_rule(here):
    dtd = "<!ELEMENT r (p*, q*)><!ELEMENT p (a)><!ELEMENT q (script)>" + leaves("a", "script")
    rules = "allow: [{insert: [p, q]}, {delete: p}]\ndeny:\n  - {edit: [a, script]}"
    case(dtd, rules)
    assert found() == ["5:5 reinsert-bypass"]
    case(dtd, rules + " # xaclint: ignore[reinsert-bypass] known")
    assert found() == ["5:5 carries-denied"]


def test_the_graph_names_guards_and_leaves_out_blocked_steps(here):
    policy = case(PAPERS, SUBMIT + "never: [{remove: paper}]")
    drawn = run("graph", policy, "--in", "track").out
    assert "paper never remove" in drawn
    assert "insert" in drawn
    assert "delete" not in drawn


def test_guards_see_into_undeclared_content(here):
    write(
        "s.xsd",
        """
        <schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType><sequence>
        <any processContents="skip" minOccurs="0" maxOccurs="unbounded"/>
        </sequence></complexType></element></schema>
        """,
    )
    rules = "xaclint: 1\nschema: s.xsd\ndefault: allow\ndeny: [{edit: r/key}]\n"
    assert run("check", write("p.xac.yaml", rules)).code == 1
    assert run("check", write("p.xac.yaml", rules + "never: [{remove: r/key}]")).code == 0


@pytest.mark.parametrize(
    ("kind", "same", "other"),
    [
        ("int", ["00", "+0", "-0", " 0"], "10"),
        ("decimal", ["0.0", ".00"], "0.01"),
        ("float", ["0e5", "-0", "1e-60"], "1e-3"),
    ],
)
def test_no_other_spelling_of_a_number_gets_past_a_guard(here, kind, same, other):
    write(
        "s.xsd",
        f"""
        <schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="user"><complexType>
        <attribute name="uid" type="{kind}"/></complexType></element></schema>
        """,
    )
    rules = "xaclint: 1\nschema: s.xsd\ndefault: allow\nnever:\n  - add: user[@uid='0']\n"
    policy, old = write("p.xac.yaml", rules), write("old.xml", '<user uid="5"/>')
    for text in (*same, other):
        new = write("new.xml", f'<user uid="{text}"/>')
        assert run("enforce", "--policy", policy, old, new).code == (text != other), text


def test_an_example_ends_where_position_decides_a_type(here):
    write(
        "s.xsd",
        """
        <schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="s" type="string"/>
        <element name="r"><complexType><sequence><element name="f" type="string"/>
        <any processContents="strict"/></sequence></complexType></element></schema>
        """,
    )
    rules = "xaclint: 1\nschema: s.xsd\nroot: r\nallow: [{all: r}]\nnever: [{remove: r/s}]\n"
    assert run("explain", write("p.xac.yaml", rules), "edit foreign-element").code == 0
