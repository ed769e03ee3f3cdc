"""`enforce --as`: the rules come from the base, and nothing that an author controls gets round."""

import json
import os
import re
import shlex
from pathlib import Path

import jsonschema
import pytest

from tests.project.repositories import (
    BUMPED,
    DOCUMENT,
    DTD,
    RENAMED,
    commit,
    enforce,
    refusals,
    role,
    start,
)
from tests.support import git, run, write

pytestmark = pytest.mark.usefixtures("here")
EDIT = "allow: [{edit: version}]"
FREE = f"{EDIT}\nother-files: '*'"
NO_NAME = "`edit name` is not permitted: no rule allows it"
CATALOG = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>'


def causes(*arguments):
    return [message.split(": ", 1)[1] for message in refusals(*arguments)]


def test_the_work_tree_the_index_and_a_commit_are_each_judged():
    start()
    write("list.xml", BUMPED)
    commit()
    write("list.xml", RENAMED)
    git("add", ".")
    write("list.xml", BUMPED)
    assert refusals("--base=HEAD~", "--head=HEAD") == []
    assert refusals("--staged") == [NO_NAME]
    assert enforce().json["documents"] == []
    write("list.xml", RENAMED)
    assert refusals("--base=HEAD~") == [NO_NAME]


def test_a_permitted_change_gets_an_account(monkeypatch):
    start(f"{EDIT}\nother-files: /notes/", **{"notes/a.md": "a"})
    write("list.xml", BUMPED)
    write("notes/a.md", "b")
    assert run("enforce", "--as", "BOT").out == (
        "list.xml: permitted: 1 edit of `item/version`.\n"
        "notes/a.md: permitted by `other-files`.\n"
        "Permitted for `BOT` under `bot.xac.yaml`: 2 changed files.\n"
    )
    monkeypatch.chdir("notes")
    report = enforce().json
    assert (report["permitted"], report["roles"]) == (True, ["../bot.xac.yaml"])
    assert report["other_files"] == [{"path": "a.md", "permitted": True}]


def test_someone_with_no_role_is_not_judged():
    git("init", "-b", "main")
    assert enforce("--staged").code == 0
    start()
    write("list.xml", RENAMED)
    role("mine", "default: allow", members="alice")
    result = enforce(member="alice")
    assert (result.code, result.json["roles"], result.json["permitted"]) == (0, [], False)
    assert "No committed policy has `alice`" in result.err


def test_a_commit_cannot_loosen_its_own_policy():
    base = start(FREE)
    role("bot", "default: allow")
    write("list.xml", RENAMED)
    commit()
    assert refusals("--base", base, "--head=HEAD") == [
        "`bot` may not change `bot.xac.yaml`: it is a policy",
        NO_NAME,
    ]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.dtd", DTD),
        ("parts.inc", "<!-- -->"),
        ("PARTS.INC", ""),
        ("new/other.XSD", ""),
        ("new/x.xac.yml", ""),
        ("ci/settings.yml", "xaclint: 1\nschema: ../s.dtd"),
        ("deep/.xaclint.toml", ""),
        ("pyproject.toml", "[tool.xaclint]\nexclude = ['*']"),
        ("accepted.json", "{}"),
        ("catalog.xml", CATALOG),
        ("far/catalog.xml", CATALOG.replace("urn:", "urn&#58;")),
        (".gitattributes", "*.xml working-tree-encoding=UTF-16"),
        (".gitmodules", ""),
    ],
)
def test_no_member_may_touch_what_rules_are_read_from(name, text):
    files = {"s.dtd": f'<!ENTITY % p SYSTEM "parts.inc">%p;{DTD}', "parts.inc": ""}
    files[".xaclint.toml"] = "baseline = 'accepted.json'"
    files["accepted.json"] = '{"xaclint-baseline": 1, "findings": []}'
    start(FREE, **files)
    write(name, text)
    (message,) = refusals()
    assert re.match(f"`bot` may not change `{name}`: it (is|holds|tells) ", message)


def test_an_xsds_parts_are_known_from_the_cache_too():
    schema = '<schema xmlns="http://www.w3.org/2001/XMLSchema">{}</schema>'
    files = {"s.xsd": schema.format('<include schemaLocation="part.txt"/>')}
    files["part.txt"] = schema.format('<element name="list" type="string"/>')
    start(FREE, **files)
    role("bot", "other-files: '*'", schema="s.xsd")
    commit()
    write("part.txt", "")
    assert causes() == causes() == ["it is read for a policy's schema"]


def test_files_that_only_resemble_those_are_free():
    start(FREE, **{"catalog.xml": DOCUMENT})
    write("catalog.xml", BUMPED)
    write("go.mod", "module x")
    write("pyproject.toml", "dependencies = ['xaclint==1']")
    write("ci.yml", "run: xaclint check")
    assert refusals() == []


def test_commenting_an_element_out_deletes_it():
    start()
    write("list.xml", DOCUMENT.replace("<item>", "<!--<item>").replace("</item>", "</item>-->"))
    assert refusals() == ["`delete item in list` is not permitted: no rule allows it"]


def test_an_entity_cannot_be_redefined():
    text = '<!DOCTYPE list [<!ENTITY n "a">]>' + DOCUMENT.replace(">a<", ">&n;<")
    start(**{"list.xml": text})
    write("list.xml", text.replace('"a"', '"b"'))
    assert refusals() == ["no rule can grant this: change the DOCTYPE", NO_NAME]


@pytest.mark.parametrize(
    "prolog",
    [
        '<!DOCTYPE list [<!ENTITY n SYSTEM "parts/the text">]>',
        "<!DOCTYPE list [<!ENTITY n PUBLIC '-//x' 'parts/the%20text'>]>",
        '<!DOCTYPE list SYSTEM "parts/the text">',
        '<!DOCTYPE list SYSTEM "outer">',
        '<!DOCTYPE list SYSTEM "link">',
        '<!DOCTYPE list [<!ENTITY % d "<!ENTITY n SYSTEM &#34;parts/the text&#34;>">%d;]>',
        '<!-- <xi:include parse="text" href="parts/the text"/> -->',
    ],
)
def test_nor_can_a_file_that_a_document_names_be_changed(prolog):
    os.symlink("parts/the text", "link")
    outer = '<!ENTITY % m SYSTEM "parts/the text">%m;'
    start(FREE, **{"list.xml": prolog + DOCUMENT, "parts/the text": "a", "outer": outer})
    write("parts/the text", "b")
    write("parts/unnamed", "b")
    assert causes() == ["`list.xml` may take content from it"]


def test_a_new_document_cannot_bring_its_own_entities():
    start("allow: [{insert: list, in: /}]\nother-files: '*'")
    write("new.xml", '<!DOCTYPE list SYSTEM "mine"><list/>')
    write("mine", "")
    assert causes() == ["`new.xml` may take content from it"]


@pytest.mark.parametrize(
    ("rules", "refused"),
    [
        ("default: allow", ["delete", "insert"]),
        ("allow: [{all: '*'}, {insert: '*'}, {delete: '*', in: '*'}]", ["delete", "insert"]),
        ("default: allow\nallow: [{insert: list, in: /}]", ["delete"]),
        ("allow: [{delete: list, in: /}, {all: '*'}]", ["insert"]),
        ("allow: [{delete: list, in: /}, {insert: list, in: /}]", []),
    ],
)
def test_a_rename_needs_both_steps_in_the_top(rules, refused):
    start(rules)
    git("mv", "list.xml", "other.xml")
    expected = [f"`{verb} list in /` is not permitted: no rule allows it" for verb in refused]
    assert refusals("--staged") == expected


def test_a_document_cannot_leave_under_a_free_name():
    start(FREE)
    git("mv", "list.xml", "list.txt")
    assert refusals("--staged") == ["`delete list in /` is not permitted: no rule allows it"]


def test_guards_see_what_a_new_or_deleted_file_holds():
    steps = "allow: [{insert: list, in: /}, {delete: list, in: /}]"
    start(f"{steps}\nnever: [{{add: /list/item}}, {{remove: name}}]", **{"empty.xml": "<list/>"})
    git("mv", "empty.xml", "void.xml")
    assert refusals() == []
    git("mv", "list.xml", "other.xml")
    assert refusals() == [
        "`delete list in /` is stopped by a guard",
        "`insert list in /` is stopped by a guard",
    ]


def test_a_new_file_must_be_valid():
    start("allow: [{insert: list, in: /}]")
    write("new.xml", "<list><name/></list>")
    assert refusals()
    write("new.xml", "<name/>")
    assert refusals()


@pytest.mark.parametrize("view", [[], ["--staged"]])
def test_links_submodules_and_modes(view):
    head = start(FREE, **{"b.xml": DOCUMENT, "run.sh": ""})
    os.remove("b.xml")
    os.symlink("list.xml", "b.xml")
    os.symlink("list.xml", "free")
    os.chmod("list.xml", 0o755)
    os.chmod("run.sh", 0o755)
    git("add", "-A")
    git("update-index", "--add", "--cacheinfo", f"160000,{head},module")
    git("clone", ".", "module")
    odd = "it is, or becomes, a link or a submodule"
    assert causes(*view) == [odd, odd, "its mode changes, which no rule can grant", odd]


def test_other_files_free_nothing_that_another_role_governs():
    role("owner", "default: allow", members="alice", documents="/locked/")
    start(f"{EDIT}\nother-files: [locked, '*.md', '*.XML']", **{"locked/a.cfg": DOCUMENT})
    for name in ("locked/a.cfg", "notes.txt", "LIST.XML", "new.XML", "notes.md"):
        write(name, BUMPED)
    assert causes() == [
        "some file systems take it for `list.xml`",
        "it is governed only by roles that they do not hold",
        "where case is ignored, its name is that of a governed document",
        "it is in neither the `documents` nor the `other-files` of their roles",
    ]


def test_filters_and_text_conversion_hide_nothing():
    start(**{".gitattributes": "*.xml filter=same diff=same text"})
    git("config", "filter.same.clean", "touch ran; git show HEAD:list.xml")
    git("config", "diff.same.textconv", "touch ran; true")
    write("list.xml", RENAMED)
    assert refusals() == [NO_NAME]
    assert not Path("ran").exists()


def test_a_file_that_was_only_touched_is_no_change():
    start(**{"notes.txt": "a\n", ".gitattributes": "* text"})
    write("notes.txt", "a\n")
    os.utime("notes.txt", (1, 1))
    assert refusals() == []
    Path("notes.txt").write_bytes(b"a\r\n")
    assert refusals() == []


def test_rules_come_from_the_base_and_changes_from_the_merge_base():
    start("default: allow")
    git("checkout", "-b", "work")
    write("list.xml", RENAMED)
    commit()
    git("checkout", "main")
    role("bot", EDIT)
    write("unrelated.txt", "")
    commit()
    assert refusals("--base=main", "--head=work") == [NO_NAME]


@pytest.mark.parametrize(("state", "refused"), [("open", 0), ("final", 2)])
def test_an_old_merge_base_does_not_unlock_what_the_base_has_locked(state, refused):
    files = {"s.dtd": f"{DTD}<!ATTLIST item state CDATA #IMPLIED>"}
    files["list.xml"] = text = DOCUMENT.replace("<item>", "<item>\n")
    start("allow:\n- edit: item[not(@state='final')]/version", **files)
    git("checkout", "-b", "work")
    write("list.xml", text.replace(">1<", ">2<"))
    commit()
    git("checkout", "main")
    write("list.xml", text.replace("<item>", f"<item state='{state}'>"))
    commit()
    assert len(refusals("--base=main", "--head=work")) == refused


def test_a_change_cannot_follow_a_rename_into_a_locked_place():
    start()
    git("checkout", "-b", "work")
    write("list.xml", BUMPED)
    commit()
    git("checkout", "main")
    git("mv", "list.xml", "list.locked")
    commit()
    assert causes("--base=main", "--head=work") == [
        "it has since been moved or deleted in the base"
    ]


def test_a_policy_with_a_leak_is_not_enforced_until_that_is_accepted():
    rules = "allow: [{edit: version}, {insert: item}, {delete: item}]\ndeny:\n- {edit: name}"
    start(rules)
    write("list.xml", BUMPED)
    result = enforce()
    assert (result.code, result.json["documents"]) == (1, [])
    assert [each["code"] for each in result.json["diagnostics"]] == ["reinsert-bypass"]
    # To accept it is a change to the rules, which counts only once it is in the base.
    role("bot", f"{rules}  # xaclint: ignore[reinsert-bypass]")
    assert enforce().code == 1
    git("commit", "-m", "accept", "bot.xac.yaml")
    assert refusals() == []


def test_a_broken_policy_that_may_name_the_member_stops_the_run():
    start(**{"other.xac.yaml": "xaclint: 1\nschema: s.dtd\nalow: []"})
    assert refusals() == []
    write("other.xac.yaml", "xaclint: 1\nschema: s.dtd\nmember: alice")
    commit()
    result = enforce(member="alice")
    assert (result.code, result.json["permitted"]) == (2, False)


@pytest.mark.parametrize("base", ["origin/main", "main", "by id", "HEAD~"])
def test_a_shallow_clone_is_told_how_to_fetch_the_base(here, monkeypatch, base):
    (here / "origin").mkdir()
    monkeypatch.chdir("origin")
    first = start()
    git("checkout", "-b", "work")
    write("list.xml", BUMPED)
    commit()
    git("clone", "--depth=1", (here / "origin").as_uri(), here / "clone")
    monkeypatch.chdir(here / "clone")
    arguments = ["--base", first if base == "by id" else base]
    result = enforce(*arguments)
    assert result.code == 2
    git(*shlex.split(re.search(r"fetch it with `git (.*)`", result.err)[1]))
    assert refusals(*arguments) == []


def test_a_shallow_clone_that_lacks_the_merge_base(here, monkeypatch):
    (here / "origin").mkdir()
    monkeypatch.chdir("origin")
    start()
    git("checkout", "-b", "work")
    commit()
    git("clone", "--depth=1", "--no-single-branch", (here / "origin").as_uri(), here / "clone")
    monkeypatch.chdir(here / "clone")
    assert "`git fetch --unshallow`" in enforce("--base=origin/main").err


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["--as="],
        ["--as=bot", "--head="],
        ["--as=bot", "--base=nowhere"],
        ["--as=bot", "list.xml", "list.xml"],
        ["--as=bot", "--policy=bot.xac.yaml", "list.xml", "list.xml"],
        ["--policy=bot.xac.yaml", "list.xml"],
    ],
)
def test_wrong_usage(arguments):
    start()
    result = run("enforce", *arguments)
    assert (result.code, result.out) == (2, "")


def test_a_hook_takes_the_name_from_git(monkeypatch):
    start()
    write("list.xml", RENAMED)
    git("add", ".")
    monkeypatch.setenv("GIT_AUTHOR_NAME", "Bot")
    monkeypatch.setenv("GIT_AUTHOR_EMAIL", "bot@example.invalid")
    assert run("enforce", "--staged").code == 1


def test_every_format(sarif_schema):
    start()
    write("list.xml", DOCUMENT.replace(">a<", ">[x](y) @all&#10;::error::x<"))
    write("a\n::error::<b>.txt", "")
    names = ["concise", "github", "sarif", "gitlab", "markdown"]
    result = run("enforce", "--as=bot", *(f"--report={name}=.git/{name}" for name in names))
    reports = {name: Path(".git", name).read_text() for name in names}
    assert result.code == 1
    assert result.out.endswith("Refused for `bot` under `bot.xac.yaml`: 2 of 2 changed files.\n")
    assert reports["concise"].splitlines()[1] == f"list.xml:2:13: denied-change {NO_NAME}"
    assert re.findall(r"^::(\w+)", reports["github"], re.M) == ["error", "error", "notice"]
    assert "::error file=list.xml,line=2," in reports["github"]
    sarif = json.loads(reports["sarif"])
    jsonschema.validate(sarif, sarif_schema)
    assert [each["ruleId"] for each in sarif["runs"][0]["results"]] == ["denied-change"] * 2
    assert json.loads(reports["gitlab"])[1]["location"]["path"] == "list.xml"
    assert NO_NAME in reports["markdown"]
    assert not re.search(r"<b>|@all|\]\(", reports["markdown"])
