"""Roles that are each consistent, and that leak for whoever holds both."""

import pytest

from tests.project.repositories import BUMPED, DTD, RENAMED, commit, enforce, refusals, role, start
from tests.support import diagnostics, git, run, write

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
