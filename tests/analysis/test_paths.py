"""Verdicts, attacks and repairs under rules that say where."""

import pytest

from tests.analysis.path_trials import complete_trial, path_trial, repair_trial
from tests.support import FIXTURES, case, diagnostics, found, leaves, run, write
from xaclint.files import limits
from xaclint.repair.options import STRATEGIES

PATH_CASES = [path.parent.name for path in sorted(FIXTURES.glob("path-cases/*/policy.xac.yaml"))]
UNITS = """
    <!ELEMENT file (group | unit)*><!ELEMENT group (unit*)><!ELEMENT unit (target)>
    <!ATTLIST group lock (on | off) "off"><!ATTLIST unit lock (on | off) "off" by CDATA #IMPLIED>
""" + leaves("target")


def rows(policy):
    return [line.split("\t") for line in run("ops", policy).out.splitlines()]


def attack(policy, operation, *more):
    result = run("explain", policy, operation, "--format", "json", *more).json
    assert result["valid"]
    return result


@pytest.mark.parametrize("name", PATH_CASES)
def test_the_expected_table(name):
    folder = FIXTURES / "path-cases" / name
    expected = (folder / "expected.tsv").read_text()
    assert ["\t".join(row[:3]) for row in rows(folder / "policy.xac.yaml")] == expected.splitlines()
    assert run("check", folder).code == ("\tdeny\tyes" in expected)


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_the_brute_force_model(seed, tmp_path):
    assert not path_trial(seed, tmp_path)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_repair_holds(strategy, tmp_path):
    for seed in range(8):
        repair_trial(seed, tmp_path, strategy, guards=seed % 2 == 1)


def test_every_completion_holds(tmp_path):
    assert sum(complete_trial(seed, tmp_path) for seed in range(15)) > 3


def test_only_an_operation_with_several_statuses_gets_an_example():
    assert rows(FIXTURES / "path-cases/parent-path/policy.xac.yaml")[:3] == [
        ["delete dependency in project", "allow", "yes"],
        ["edit version", "allow", "yes", "/project/dependency/version"],
        ["edit version", "deny", "no", "/project/version"],
    ]


def test_an_example_path_spells_no_value_that_its_element_cannot_have(here):
    dtd = "<!ELEMENT r (a)><!ATTLIST r y CDATA #IMPLIED><!ATTLIST a y (u | v) #IMPLIED>"
    policy = case(dtd + leaves("a"), "root: r\nallow:\n  - edit: \"*[@y!='w']\"")
    assert rows(policy)[0] == ["edit a", "allow", "yes", "/r[not(@y!='w')]/a[@y]"]
    assert attack(policy, "edit a", "--at", "/r/a[@y]")["verdict"] == "yes"


def test_json_counts_an_operation_under_each_status():
    (policy,) = run("check", FIXTURES / "path-cases/subtree", "--format", "json").json["policies"]
    counts = policy["operations"]
    assert [counts[key] for key in ("valid", "allowed", "denied", "bypassed")] == [5, 5, 1, 1]


def test_the_attack_sets_the_attribute_and_sets_it_back():
    shown = attack(FIXTURES / "path-cases/relabel/policy.xac.yaml", "edit target")
    assert shown["before"] == '<file><unit translate="no"><target>old</target></unit></file>'
    assert [step["document"] for step in shown["steps"]] == [
        "<file><unit><target>old</target></unit></file>",
        "<file><unit><target>new</target></unit></file>",
        '<file><unit translate="no"><target>new</target></unit></file>',
    ]


def test_two_locks_are_both_opened(here):
    rules = """
        root: file
        allow: [{edit: target}, {set: lock}]
        deny:
          - edit: group[@lock='on']/unit/target
          - edit: unit[@lock='on']/target
    """
    at = "group[@lock='on']/unit[@lock='on']/target"
    assert len(attack(case(UNITS, rules), "edit target", "--at", at)["steps"]) == 5


def test_a_lock_that_cannot_be_opened_is_not_joined_to_one_that_can(here):
    rules = """
        root: file
        allow: [{edit: target}, {set: lock, in: unit}]
        deny:
          - edit: target
            under: "*[@lock='on']"
          - {set: lock, in: /file/unit}
          - {set: lock, under: "group[@lock='off']"}
    """
    assert run("check", case(UNITS, rules)).code == 0


def test_a_rebuild_can_borrow_one_of_its_steps(here):
    rules = """
        root: file
        allow: [{insert: unit, in: group}, {delete: unit, in: "group[@lock='off']"}, {set: lock}]
        deny: [{edit: "group[@lock='on']/unit/target"}]
    """
    case(UNITS, rules)
    (only,) = diagnostics()
    assert only["code"] == "reinsert-bypass"
    assert [each["message"].split()[2] for each in only["related"][:4]] == [
        "set",
        "delete",
        "insert",
        "set",
    ]


def test_a_glob_of_many_attributes_is_one_test(here):
    handlers = " ".join(f"on{number} CDATA #IMPLIED" for number in range(30))
    rules = """
        default: allow
        deny: [{edit: "a[@on*]"}]
    """
    policy = case(leaves("a") + f"<!ATTLIST a {handlers}>", rules)
    assert [each["code"] for each in diagnostics()] == ["relabel-bypass"]
    assert attack(policy, "set on29 in a")["after"].count("on29") == 1
    assert run("repair", "--write").code == run("check").code == 0


def test_an_xsd_boolean_with_a_prefix_has_two_spellings(here):
    write(
        "s.xsd",
        """
        <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:k="urn:k"
            targetNamespace="urn:k" attributeFormDefault="qualified">
          <xs:element name="doc"><xs:complexType mixed="true">
            <xs:attribute name="locked" type="xs:boolean" default="1"/>
          </xs:complexType></xs:element>
        </xs:schema>
        """,
    )
    head = "xaclint: 1\nschema: s.xsd\nallow: [{all: doc}]\n"
    policy = write("p.xac.yaml", head + "deny:\n  - edit: doc[@locked=' true ']\n")
    shown = attack(policy, "edit doc")
    assert "locked" not in shown["before"]
    assert 'k:locked="false"' in shown["steps"][0]["document"]


def test_a_test_on_the_attribute_that_chooses_the_type_is_no_pass(here):
    types = """
        <xs:complexType name="Base" mixed="true"/>
        <xs:complexType name="Open" mixed="true"><xs:complexContent><xs:extension base="Base">
          <xs:attribute name="open" default="yes"/>
        </xs:extension></xs:complexContent></xs:complexType>
        <xs:element name="doc" type="Base"/>
    """
    write("s.xsd", f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{types}</xs:schema>')
    rules = "default: deny\nallow:\n  - set: xsi:type\n  - edit: doc[@open]\n"
    write("p.xac.yaml", f"xaclint: 1\nschema: s.xsd\n{rules}")
    assert [each["code"] for each in diagnostics()] == ["possible-bypass"]
    assert run("repair", "--write").code == run("check").code == 0


@pytest.mark.parametrize(
    ("at", "code", "words"),
    [
        ("dependency/version", 0, "is allowed"),
        ("/project/version", 1, "it is not allowed at `/project/version`"),
        ("/version", 2, "is never the root"),
        ("dependency", 2, "is made on a `version`"),
        ("version[1]", 2, "is not a path"),
    ],
)
def test_explain_at(at, code, words):
    policy = FIXTURES / "path-cases/parent-path/policy.xac.yaml"
    result = run("explain", policy, "edit version", "--at", at)
    assert result.code == code
    assert words in result.out + result.err


def test_a_grant_is_withdrawn_only_where_it_leaks(here):
    rules = """
        root: file
        allow:
          - {insert: unit, keep: true}
          - delete: unit
        deny:
          - edit: target
            under: group[@lock='on']
    """
    policy = case(UNITS, rules)
    assert run("repair", "--write").code == 0
    assert "in: group\n        under: group[@lock='on']" in policy.read_text()
    statuses = [(row[1], *row[3:]) for row in rows(policy) if row[0] == "delete unit in group"]
    assert statuses == [
        ("allow", "/file/group[not(@lock='on')]"),
        ("unset", "/file/group[@lock='on']"),
    ]


def test_the_sum_of_two_steps_is_offered_when_only_the_default_denies_it(here):
    dtd = "<!ELEMENT r (s, t)><!ELEMENT s (l)><!ELEMENT t (l)><!ELEMENT l (a | b)*>"
    rules = "root: r\ndefault: deny\nallow:\n  - {delete: a}\n  - {insert: b, in: s/l}\n"
    case(dtd + leaves("a", "b"), rules)
    (only,) = diagnostics()
    offered = only["notes"][0].split("`")[-2]
    assert offered == "{replace: a, with: b, in: s/l}"
    case(dtd + leaves("a", "b"), f"{rules}  - {offered}\n")
    assert diagnostics() == []


def nesting(count):
    """A schema in which each of some elements can hold all the others."""
    names = [f"e{number}" for number in range(count)]
    model = f"(#PCDATA | {' | '.join(names)})*"
    return names, "".join(f"<!ELEMENT {name} {model}>" for name in ["r", *names])


@pytest.mark.parametrize("side", ["allow", "deny"])
def test_many_blanket_rules_make_few_places(here, monkeypatch, side):
    monkeypatch.setattr(limits, "PLACED_TYPES", 1000)
    names, dtd = nesting(25)
    case(dtd, f"root: r\n{side}:\n" + "".join(f'  - {{all: "*", under: {n}}}\n' for n in names))
    assert diagnostics() == []


def test_a_rule_that_a_blanket_hides_is_linted_and_repaired_all_the_same(here):
    rules = """
        root: file
        allow:
          - {all: "*", under: group}
          - {delete: unit, in: /file/group}
        deny: [{edit: target}]
    """
    policy = case(UNITS, rules)
    assert found() == ["7:8 reinsert-bypass"]
    assert run("repair", "--write", "--strategy", "seal").code == run("check").code == 0
    assert "/file/group" not in policy.read_text()


def test_accepting_one_blanket_does_not_accept_a_rule_inside_it(here):
    rules = """
        root: file
        allow: [{insert: group}, {delete: group}]
        deny:
          - {all: "*", under: group}  # xaclint: ignore[reinsert-bypass] known
          - {edit: group//target}
    """
    case(UNITS, rules)
    assert "7:5 reinsert-bypass" in found()


def test_too_many_places_are_refused(here, monkeypatch):
    monkeypatch.setattr(limits, "PLACED_TYPES", 1000)
    names, dtd = nesting(12)
    case(dtd, "root: r\nallow:\n" + "".join(f'  - {{edit: "*", under: {n}}}\n' for n in names))
    (only,) = diagnostics()
    assert only["code"] == "limit-exceeded"
    assert "1,000 places" in only["message"]


def test_too_many_tests_are_refused(here):
    attributes = [f"x{number}" for number in range(11)]
    dtd = leaves("a") + "".join(f"<!ATTLIST a {name} CDATA #IMPLIED>" for name in attributes)
    case(dtd, "allow:\n" + "".join(f"  - edit: a[@{name}]\n" for name in attributes))
    (only,) = diagnostics()
    assert "1,024 combinations of tested attributes" in only["message"]


def test_a_baseline_accepts_a_bypass_only_in_its_places(here):
    dtd = "<!ELEMENT r (s?)><!ELEMENT s (a, b)><!ELEMENT a (p)><!ELEMENT b (p)>" + leaves("p")
    rules = "root: r\nallow: [{insert: s}, {delete: s}]\ndeny:\n  - {edit: a/p}\n"
    case(dtd, rules)
    assert run("check", "--write-baseline", "b.json").code == 0
    case(dtd, rules + "  - {edit: b/p}\n")
    assert found("--baseline", "b.json") == ["7:5 reinsert-bypass"]


def test_a_baseline_accepts_a_detour_until_another_attribute_opens_it(here):
    rules = """
        root: file
        allow: [{edit: target}, {set: lock, in: %s}]
        deny: [{edit: target, under: "*[@lock='on']"}]
    """
    case(UNITS, rules % "unit")
    assert run("check", "--write-baseline", "b.json").code == 0
    case(UNITS, rules % "[unit, group]")
    assert run("check", "--baseline", "b.json").code == 1


def test_a_copy_editor_can_own_the_body_of_jats(corpus, here):
    schema = corpus / "jats-1.4/JATS-journalpublishing1-4-mathml3.dtd"
    rules = 'default: deny\nallow: [{all: "*", under: [/article/body, /article/back]}]'
    write("p.xac.yaml", f"xaclint: 1\nschema: {schema}\nroot: article\n{rules}\n")
    assert diagnostics("--allow-path", corpus) == []
