"""Members, governed files, and roles that are held together, since a base."""

from pathlib import Path

import pytest

import xaclint
from tests.project.repositories import DTD, commit, role, start
from tests.support import run, write

pytestmark = pytest.mark.usefixtures("here")

EDIT = "allow: [{edit: version}]"


def reach(*paths):
    """For each policy, its verdict and what it has gained and lost beside operations."""
    found = {}
    for policy in xaclint.compare(*paths, base="HEAD")["policies"]:
        shifts = [(each["gained"], each["key"], *each["names"]) for each in policy["reach"]]
        found[policy["path"].removesuffix(".xac.yaml")] = [policy["verdict"], *shifts]
    return found


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("bot", "[BOT, bot]", ["same"]),
        ("bot", "[bot, ann]", ["wider", (True, "members", "ann")]),
        ("[bot, ann]", "bot", ["narrower", (False, "members", "ann")]),
        ("['*', '!bot']", "'*'", ["wider", (True, "members", "bot")]),
        ("'b*'", "[bot, 'b*']", ["same"]),
        ("bot", "'bot*'", ["wider", (True, "members", "botx")]),
    ],
)
def test_members(old, new, expected):
    start()
    role("bot", EDIT, members=old)
    commit()
    role("bot", EDIT, members=new)
    assert reach() == {"bot": expected}


def test_documents():
    start()
    role("bot", EDIT, documents="['*.xml', 'a/*.xml']")
    assert reach() == {"bot": ["same"]}
    role("bot", EDIT, documents="['*.xml', '*.xlf']")
    assert reach() == {"bot": ["wider", (True, "documents", "x.xlf")]}
    result = run("compare", "--base", "HEAD")
    assert result.code == 1
    assert "+  bot.xac.yaml:4:22: the policy now governs files such as `x.xlf`" in result.out


def test_a_file_that_no_policy_governs_any_longer_falls_to_other_files():
    start(EDIT + "\nother-files: '*.svg'")
    role("artist", "", members="ann", documents="/logo.svg")
    commit()
    Path("artist.xac.yaml").unlink()
    assert reach("bot.xac.yaml") == {"bot": ["wider", (True, "other-files", "logo.svg")]}


@pytest.mark.parametrize(
    ("rules", "members"),
    [
        ("", "'*'"),
        ("deny: [{edit: name}]", "['*', '!bot']"),
        (None, None),
    ],
)
def test_a_role_that_no_longer_holds_another_back(rules, members):
    start("allow: [{edit: [name, version]}]")
    role("all", "deny: [{edit: name}]", members="'*'")
    commit()
    assert run("compare", "--base", "HEAD").code == 0
    if rules is None:
        Path("all.xac.yaml").unlink()
    else:
        role("all", rules, members=members)
    report = xaclint.compare("all.xac.yaml", base="HEAD")
    assert report["policies"][0]["verdict"] in ("same", "narrower")
    (together,) = report["combinations"]
    (example,) = together["examples"]
    assert (together["member"], example["operation"], example["cause"]) == (
        "bot",
        "edit name",
        "deny",
    )
    result = run("compare", "--base", "HEAD")
    assert result.code == 1
    assert "all.xac.yaml:6:8 in the base: `{edit: name}` no longer denies it" in result.out


def test_a_default_that_moves_elements_out_of_another_roles_deny():
    start()
    write("s.dtd", DTD + '<!ATTLIST item locked (yes | no) "yes">')
    role("all", "deny:\n  - edit: item[@locked='yes']/version", members="'*'")
    commit()
    write("s.dtd", DTD + '<!ATTLIST item locked (yes | no) "no">')
    report = xaclint.compare(base="HEAD")
    assert [each["verdict"] for each in report["policies"]] == ["same", "same"]
    (together,) = report["combinations"]
    assert [each["cause"] for each in together["examples"]] == ["default-value"]


def test_what_a_role_gains_alone_is_not_said_again():
    start()
    role("all", "deny: [{insert: item}]", members="'*'")
    commit()
    role("bot", "allow: [{edit: [name, version]}]", members="[bot, ann]")
    report = xaclint.compare(base="HEAD")
    assert [each["verdict"] for each in report["policies"]] == ["same", "wider"]
    assert report["combinations"] == []
