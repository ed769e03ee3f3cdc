"""Policies about content that an XSD admits without declaring it."""

from pathlib import Path
from random import Random

import pytest
from lxml import etree

from tests.schema.xsd.helpers import element, ref, sequence, text, validator
from tests.schema.xsd.helpers import write as write_xsd
from tests.schema.xsd.test_caveats import LAX, VC, clashing_types
from tests.support import diagnostics, found, permissions_of, run, verdicts, write

pytestmark = pytest.mark.usefixtures("here")

MANY = 'minOccurs="0" maxOccurs="unbounded"'
OPTIONAL = 'minOccurs="0"'
ANY_ATTRIBUTE = '<xs:anyAttribute processContents="lax"/>'


def wildcard(processing, more=MANY):
    return f'<xs:any processContents="{processing}" {more}/>'


def project(processing="skip"):
    dependency = element("dependency", sequence(text("version")), more=MANY)
    properties = element("properties", sequence(wildcard(processing)), more=OPTIONAL)
    other = wildcard("lax", f'namespace="##other" {MANY}')
    build = element(
        "build", sequence(text("directory"), other), '<xs:attribute name="mode"/>' + ANY_ATTRIBUTE
    )
    root = 'targetNamespace="urn:p" xmlns="urn:p" elementFormDefault="qualified"'
    write_xsd(element("project", sequence(dependency, properties, build)), root=root)


def policy(rules, root="project", name="p.xac.yaml"):
    """The rules start on line 4."""
    return write(name, f"xaclint: 1\nschema: main.xsd\nroot: {root}\n{rules}\n")


def valid_attack(operation):
    attack = run("explain", "p.xac.yaml", operation, "--format", "json").json
    documents = [attack["before"], *(step["document"] for step in attack["steps"])]
    assert attack["before"] != attack["after"] == documents[-1]
    check = validator()
    for document in documents:
        assert check.validate(etree.fromstring(document)), (document, check.error_log)
    assert attack["valid"] is True
    return documents


def test_a_bot_may_edit_any_property():
    project()
    policy("default: deny\nallow: [{edit: [dependency/version, properties/*]}]")
    assert run("check").out == "1 policy checked: consistent.\n"
    assert run("check", "--format", "json").json["policies"][0]["assumptions"] == []


@pytest.mark.parametrize(
    "rule",
    [
        "{edit: properties/junit.version}",
        "{edit: properties/a/b/c}",
        "{edit: properties/version/b}",
        "{insert: junit.version, in: properties}",
        "{replace: a, with: b, in: properties}",
        "{set: unit, in: properties/a}",
        "{set: unit, in: build}",
        "{edit: directory, under: 'build[@unit]'}",
        "{insert: '*', in: properties, except: [{insert: secret}]}",
        "{edit: properties/*, except: [{edit: secret}]}",
        "{edit: foreign-element}",
        "{set: foreign-attribute}",
        "{edit: 'properties/junit.*'}",
    ],
)
def test_an_undeclared_name_passes_where_a_wildcard_admits_it(rule):
    project()
    policy(f"allow: [{rule}]")
    assert found() == []


@pytest.mark.parametrize(
    "rule",
    [
        "{edit: dependency/verison}",
        "{edit: junit.version}",
        "{edit: properties//junit.version}",
        "{insert: junit.version}",
        "{insert: verison, in: dependency}",
        "{set: unit}",
        "{set: unit, in: properties}",
        "{edit: 'version[@unit]'}",
        "{edit: 'properties/nowhere:bound'}",
    ],
)
def test_elsewhere_it_is_an_error(rule):
    project()
    policy(f"allow: [{rule}]")
    assert [each["code"] for each in diagnostics()] == ["unknown-name"]


def test_a_guard_spells_names_too():
    project()
    policy("never: [{add: properties/secret}, {remove: properties/*, except: [spare]}]")
    assert found() == []
    assert {"edit secret", "edit spare"} <= verdicts("p.xac.yaml").keys()


def test_a_strict_wildcard_makes_no_name_known():
    project("strict")
    policy("allow: [{edit: properties/junit.version}]")
    assert found() == ["4:16 unknown-name"]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("{edit: build/directry}", "did you mean `directory`?"),
        ("{set: mdoe, in: build}", "did you mean `mode`?"),
        ("{edit: 'verison*'}", "this rule matches only inside"),
        ("{insert: version, in: project}", "this rule matches only inside"),
        ("{insert: [dependency, version], in: project}", "`version` matches only inside"),
    ],
)
def test_a_likely_slip_gets_a_warning(rule, words):
    project()
    policy(f"allow: [{rule}]")
    (warning,) = diagnostics()
    assert (warning["code"], warning["severity"]) == ("undeclared-name", "warning")
    assert words in warning["message"]


def test_lists_that_meet_only_in_undeclared_content_do_not_conflict():
    project()
    allowed = "allow: [{insert: [dependency, version], in: [project, dependency]}]"
    policy(f"{allowed}\ndeny: [{{insert: [version, properties], in: project}}]")
    assert run("ops", "p.xac.yaml").code == 0
    policy("allow: [{edit: properties/a}]\ndeny: [{edit: properties/a}]")
    assert found() == ["5:8 conflicting-rules"]


def test_names_and_globs_part_the_stand_ins():
    project()
    listed = verdicts(policy("allow: [{insert: ['junit.*', kept], in: properties}]"))
    inserts = {
        o: v[0] for o, v in listed.items() if o.startswith("insert") and o.endswith(" properties")
    }
    assert inserts == {
        "insert foreign-element in properties": "unset",
        "insert junit.foreign-element in properties": "allow",
        "insert kept in properties": "allow",
        "insert project in properties": "unset",
        "insert properties in properties": "unset",
    }


def test_a_stand_in_keeps_its_meaning_without_its_glob():
    project()
    with_glob = verdicts(policy("allow: [{replace: 'junit.*', in: properties}]"))
    assert (
        verdicts(policy("allow: [{replace: junit.foreign-element, in: properties}]")) == with_glob
    )


def test_an_attack_has_real_names_and_namespaces():
    project()
    policy(
        "allow: [{insert: tool, in: build}, {delete: tool, in: build}]\ndeny: [{edit: tool/key}]"
    )
    before = valid_attack("edit key")[0]
    assert 'xmlns:ns3="urn:example:foreign"' in before
    assert "<ns3:tool><key>old</key></ns3:tool>" in before


def test_examples_keep_to_declared_content_where_they_can():
    deep = element("a", sequence(element("b", sequence(text("leaf", OPTIONAL)))))
    write_xsd(element("r", sequence(deep, wildcard("skip", f'namespace="##other" {MANY}'))))
    policy("default: allow\ndeny: [{edit: b/leaf}]", "r")
    assert valid_attack("edit leaf")[0] == "<r><a><b><leaf>a</leaf></b></a></r>"
    assert "`/r/a/b/leaf`" in diagnostics()[0]["message"]


def test_an_example_path_leads_to_a_type_that_has_the_operation():
    project()
    policy("default: deny\nallow: [{delete: properties, in: properties/*}, {edit: dependency/*}]")
    lines = [line.split("\t") for line in run("ops", "p.xac.yaml").out.splitlines()]
    examples = [line[3] for line in lines if line[0] == "delete properties in dependency"]
    assert len(examples) == 2
    assert "/project/dependency" not in examples


def test_one_undeclared_name_can_replace_another():
    other = wildcard("lax", 'namespace="##other"')
    write_xsd(text("fee") + element("box", sequence(other)))
    policy("default: allow\ndeny: [{edit: fee}]", "box")
    assert "cycle-bypass" in run("check").out
    policy("allow: [{replace: '*', in: /box}]\ndeny: [{edit: fee}]", "box")
    before, between, _ = valid_attack("edit fee")
    assert "foreign-element>" in before
    assert "foreign-element-2/>" in between


def test_a_type_can_free_undeclared_content_from_a_global_declaration():
    local = element("g", sequence(text("secret")))
    item = element("item", sequence(wildcard("lax", 'namespace="##other"')), more=OPTIONAL)
    write_xsd(
        f'<xs:complexType name="T">{sequence(local)}</xs:complexType>'
        + text("g")
        + element("r", sequence(item))
    )
    policy("allow: [{insert: item, in: /r}, {delete: item, in: /r}]\ndeny: [{edit: g/secret}]", "r")
    assert 'xsi:type="T"' in valid_attack("edit secret")[0]


def test_policies_that_spell_nothing_undeclared_share_a_grammar():
    write_xsd(text("a") + element("r", sequence(ref("a"), wildcard("lax"))))
    permissions = permissions_of(policy("allow: [{edit: a}, {insert: '*', in: r}]", "r"))
    assert permissions.grammar.schema.openings.spelled == (frozenset(), frozenset())


def test_too_many_overlapping_globs():
    project()
    globs = ", ".join(f"'*{letter}*'" for letter in "ABCDEFGHI")
    policy(f"allow: [{{edit: [{globs}]}}]")
    assert found() == ["2:9 limit-exceeded"]


def test_an_assumption_qualifies_only_a_verdict_that_rests_on_it():
    write_xsd(clashing_types(51) + LAX + element("plain", sequence(text("a"), text("b"))))
    policy("allow: [{edit: a}]\ndeny: [{edit: b}]", "plain")
    assert found() == []
    policy("allow: [{edit: a}]\ndeny: [{edit: b}]", "r")
    assert [each["code"] for each in diagnostics()] == ["not-modelled"]
    subject = "`xsi:type` on undeclared content"
    assert run("check").out.endswith(f"checked: consistent, apart from {subject}.\n")
    assert run("check", "--format", "json").json["policies"][0]["assumptions"] == [subject]
    policy("allow: [{edit: a}]", "r")
    assert found() == []


def test_a_spelled_stand_in_across_a_change_of_type_is_an_assumption():
    local = element("s", sequence(text("hidden")))
    moved = sequence(text("flag"), wildcard("skip", ""))
    write_xsd(element("r", f"<xs:choice>{local}{moved}</xs:choice>"))
    policy("allow: [{insert: flag, in: /r}, {edit: foreign-element}]\ndeny: [{edit: flag}]", "r")
    assert "apart from changes of the type of `s`" in run("check").out


def test_both_versions_of_a_schema_count():
    item = element("item", '<xs:attribute name="fee" vc:maxVersion="1.1"/>', more=OPTIONAL)
    write_xsd(element("box", sequence(item)), root=VC)
    policy("allow: [{insert: item}, {delete: item}]\ndeny: [{set: fee}]", "box")
    assert "fee=" in valid_attack("set fee in item")[-1]


def random_rules(rng):
    names = ["'*'", "'*'", "'d*'", "foreign-element", "dependency", "properties"]
    parents = ["properties", "build", "'*'", "project", "properties/*"]
    grants = []
    for _ in range(rng.randint(1, 4)):
        verb = rng.choice(("insert", "delete", "replace"))
        grants.append(f"{{{verb}: {rng.choice(names)}, in: {rng.choice(parents)}}}")
    default = rng.choice(("", "default: deny\n", "default: allow\n"))
    denied = rng.choice(("{edit: version}", "{edit: properties/secret}", "{set: '*', in: build}"))
    return f"{default}allow: [{', '.join(grants)}]\ndeny: [{denied}]"


def repair_trial(seed):
    """Tells whether the random policy had a leak."""
    rng = Random(seed)
    project(rng.choice(("skip", "lax")))
    policy(random_rules(rng))
    codes = [each["code"] for each in diagnostics() if each["severity"] == "error"]
    if not codes or not all(code.endswith("-bypass") for code in codes):
        return False
    strategy = rng.choice(("auto", "minimum", "seal", "setcover", "naive", "grant"))
    repaired = run("repair", "--write", "--strategy", strategy)
    assert repaired.code == 0, (seed, repaired)
    checked = run("check")
    assert checked.code == 0, (seed, Path("p.xac.yaml").read_text(), checked)
    return True


def test_a_repair_holds_with_the_names_that_it_spells():
    assert sum(map(repair_trial, range(20))) > 5


def test_no_patch_leaves_a_name_unknown():
    project()
    grants = "{insert: tool, in: build}, {delete: tool, in: build}"
    policy(f"default: deny\nallow: [{grants}]\ndeny: [{{edit: tool}}]")
    before = Path("p.xac.yaml").read_text()
    run("repair", "--write", "--strategy", "seal")
    assert run("check").code == 0 or Path("p.xac.yaml").read_text() == before


def test_a_completion_holds_with_the_names_that_it_spells():
    project()
    policy("allow: [{insert: dependency, in: project}, {delete: dependency, in: project}]")
    write("p.xac.yaml", run("complete", "p.xac.yaml").out)
    assert run("check").code == 0
