"""Roles that are each consistent, and that leak for whoever holds both."""

import random
from pathlib import Path

import pytest

from tests.project.repositories import BUMPED, DTD, RENAMED, commit, enforce, refusals, role, start
from tests.support import diagnostics, git, leaves, run, write

ADD = "allow: [{insert: item}]\ndeny:\n- {edit: name}"
DROP = "allow: [{delete: item}]"


@pytest.fixture(autouse=True)
def schema(here):
    write("s.dtd", DTD)


def errors():
    return [each for each in diagnostics() if each["severity"] == "error"]


def codes():
    return [each["code"] for each in errors()]


def pair(add=ADD, drop=DROP):
    role("add", add)
    role("drop", drop)


@pytest.mark.parametrize(
    ("first", "second", "who"),
    [
        ("[ann, bob]", "[BOB, cy]", "`bob`"),
        ("'*-bot'", "[release-bot]", "`release-bot`"),
        ("'*-bot'", "'ci*'", "a member such as `ci-bot`"),
        ("['*', '!x']", "'*'", "a member such as `"),
        ("[ann]", "[bob]", None),
        ("'a*'", "'b*'", None),
        ("['*', '!bob']", "[bob]", None),
        ("['*', '!*-bot']", "'ci*-bot'", None),
    ],
)
def test_members_overlap_by_name_by_glob_or_not_at_all(first, second, who):
    role("add", ADD, first)
    role("drop", DROP, second)
    assert [each["message"].startswith(who) for each in errors()] == ([True] if who else [])


@pytest.mark.parametrize(
    ("first", "second", "leaks"),
    [("a.xml", "b.xml", False), ("/a/", "/b/", False), ("/a/", "b.xml", True)],
)
def test_documents_must_overlap_too(first, second, leaks):
    role("add", ADD, documents=first)
    role("drop", DROP, documents=second)
    assert bool(errors()) == leaks


def test_the_report_names_the_member_and_the_role_of_each_step():
    pair()
    (leak,) = errors()
    assert leak["message"].startswith("`bot` holds `add.xac.yaml` and `drop.xac.yaml` for `x.xml`")
    assert (leak["code"], leak["location"]["path"]) == ("reinsert-bypass", "add.xac.yaml")
    first, second, _ = leak["related"]
    assert first["message"] == "step 1: delete item in list (as drop.xac.yaml)"
    assert second["location"]["path"] == "add.xac.yaml"
    assert leak["notes"][-1].endswith('explain add.xac.yaml "edit name" --with=drop.xac.yaml')
    attack = run("explain", "add.xac.yaml", "edit name", "--with=drop.xac.yaml", "--format=json")
    assert [step["rule"]["path"] for step in attack.json["steps"]] == [
        "drop.xac.yaml",
        "add.xac.yaml",
    ]
    result = run("check")
    assert result.code == 1
    assert result.out.endswith("1 combination of them checked: 1 combination with leaks.\n")
    assert "(as drop.xac.yaml) @@" in run("check", "--format=markdown").out
    (combination,) = run("check", "--format=json").json["combinations"]
    assert (combination["consistent"], combination["bypassed"]) == (False, 1)


@pytest.mark.parametrize("closing", ["never: [{remove: name}]", "deny: [{insert: item, in: list}]"])
def test_one_role_can_close_the_leak_of_the_pair(closing):
    pair(drop=f"{DROP}\n{closing}")
    assert codes() == []


def test_a_third_role_closes_it_only_for_those_who_hold_that_too():
    pair()
    role("careful", "never: [{remove: name}]")
    assert codes() == []
    role("careful", "never: [{remove: name}]", documents="/a.xml")
    assert codes() == ["reinsert-bypass"]


def test_the_more_generous_default_holds():
    pair("default: deny\nallow: [{insert: item}]", f"default: deny\n{DROP}")
    assert codes() == ["reinsert-bypass"]
    pair("default: deny\nallow: [{insert: item}]", DROP)
    assert codes() == []
    pair("deny: [{edit: name}]", "default: allow")
    assert codes() == ["reinsert-bypass"]


def test_a_leak_is_reported_once():
    pair()
    role("third", "allow: [{edit: version}]", documents="/a.xml")
    assert codes() == ["reinsert-bypass"]
    role("add", ADD.replace("}]", "}, {delete: item}]"))
    (own,) = errors()
    assert "holds" not in own["message"]
    role("third", "deny: [{edit: version}]", documents="/a.xml")
    assert [each["location"]["path"] for each in errors()] == ["add.xac.yaml", "third.xac.yaml"]


def test_it_is_accepted_by_a_comment_or_a_baseline():
    pair(f"{ADD}  # xaclint: ignore[reinsert-bypass]")
    assert [each["code"] for each in diagnostics() if each["code"] != "carries-denied"] == []
    pair()
    assert run("check", "--write-baseline=b.json").code == 0
    assert run("check", "--baseline=b.json").code == 0
    role("drop", f"{DROP}\ndeny: [{{edit: version}}]")
    assert run("check", "--baseline=b.json").code == 1


def test_one_role_can_unsettle_the_guard_of_another():
    write("s.dtd", f"{DTD}<!ATTLIST item state CDATA #IMPLIED>")
    pair("never:\n- add: item[@state]/name", "allow: [{set: state}]")
    assert codes() == ["unstable-guard"]
    assert "consistent" not in run("check").out


def test_different_schemas_for_one_file():
    write("t.dtd", DTD)
    role("one", DROP)
    role("two", DROP, schema="t.dtd", documents="'*.xlf'")
    assert diagnostics() == []
    role("two", DROP, schema="t.dtd", members="ann")
    assert [(each["code"], each["severity"]) for each in diagnostics()] == [
        ("different-schemas", "warning")
    ]
    role("two", DROP, schema="t.dtd")
    assert [each["code"] for each in diagnostics()] == ["uncombinable-roles"]
    start()
    write("list.xml", BUMPED)
    assert enforce().code == 2


def test_enforce_applies_the_roles_together():
    role("names", "allow: [{edit: name}]")
    start()
    write("list.xml", BUMPED.replace(">a<", ">b<"))
    assert refusals() == []
    assert enforce().json["roles"] == ["bot.xac.yaml", "names.xac.yaml"]
    git("checkout", "list.xml")
    role("frozen", "deny: [{edit: version}]", documents="/list.xml")
    write("free.xml", RENAMED)
    commit()
    write("list.xml", BUMPED)
    write("free.xml", BUMPED)
    assert refusals() == ["`edit version` is denied"]
    assert [each["permitted"] for each in enforce().json["documents"]] == [True, False]


def test_a_combination_that_leaks_is_not_enforced():
    pair()
    start()
    write("list.xml", BUMPED)
    (message,) = refusals()
    assert message.startswith("`bot` holds `add.xac.yaml`, `bot.xac.yaml` and `drop.xac.yaml`")


def texts():
    return {path.name.partition(".")[0]: path.read_text() for path in Path().glob("*.xac.yaml")}


def repaired(*arguments):
    """What `repair` adds to each file that it changes."""
    before = texts()
    assert run("repair", "--write", *arguments).code == 0
    assert codes() == []
    return {
        name: text.removeprefix(before[name])
        for name, text in texts().items()
        if text != before[name]
    }


def test_repair_patches_the_role_whose_rule_is_bypassed():
    pair()
    report = run("check").out
    assert "Repair for whoever holds `add.xac.yaml` and `drop.xac.yaml`: take away" in report
    assert "xaclint repair add.xac.yaml drop.xac.yaml --write" in report
    assert "carries-denied" not in report
    assert run("check", "--format=diff").out == run("repair").out
    assert "fixes" in run("check", "--format=sarif").json["runs"][0]["results"][0]
    ((name, added),) = repaired().items()
    assert name == "add"
    assert added.startswith("- delete: item\n  in: list\n")
    patched = texts()
    pair()
    git("apply", input=run("repair").out)
    assert texts() == patched


def test_a_guard_is_taken_if_it_loses_no_grant():
    write("s.dtd", DTD.replace("(name,", "(name?,"))
    pair()
    assert repaired() == {"add": 'never:\n- {remove: name, reason: "Upholds deny {edit: name}."}\n'}
    pair()
    assert "never" not in repaired("--strategy=minimum")["add"]


def test_a_grant_that_is_kept_is_not_taken_away():
    pair(drop="allow: [{delete: item, keep: true}]")
    assert list(repaired()) == ["drop"]
    pair(ADD.replace("item", "item, keep: true"), "allow: [{delete: item, keep: true}]")
    before = texts()
    result = run("repair", "--write")
    assert (result.code, "unrepairable" in result.err, texts()) == (1, True, before)


def test_an_accepted_leak_of_a_pair_is_left_alone():
    pair(f"{ADD}  # xaclint: ignore[reinsert-bypass]")
    assert repaired() == {}


@pytest.mark.parametrize("seed", range(25))
def test_repair_leaves_no_leak_in_any_combination_of_random_roles(seed):
    write(
        "s.dtd",
        "<!ELEMENT list (item | note)*><!ELEMENT item (name?, (a | b | c), note*)>"
        "<!ATTLIST item state (x | y) 'x'>" + leaves("name", "note", "a", "b", "c"),
    )
    generator = random.Random(seed)
    rules = [
        *("{insert: item}", "{delete: item}", "{replace: item}", "{replace: note, with: item}"),
        *("{insert: note}", "{delete: note}", "{replace: a, with: b}", "{replace: b, with: c}"),
        *("{replace: c, with: a}", "{set: state}", "{edit: \"item[@state='x']/name\"}"),
    ]
    denials = ["{edit: name}", "{edit: item/note}", "{replace: a, with: c}", "{all: b}"]
    for name in "pqr":
        default = generator.choice(["", "default: deny\n"])
        allow, deny = ", ".join(generator.sample(rules, 3)), generator.choice(denials)
        role(name, f"{default}allow: [{allow}]\ndeny: [{deny}]", f"[all, '*{name}*']")
    repaired()
