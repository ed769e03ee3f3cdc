"""`xaclint enforce --policy`, its reports, and `xaclint.enforce`."""

import re
from textwrap import dedent

import pytest

import xaclint
from tests.change.support import enforce
from tests.support import ROOT, case, leaves, run, write

DTD = "<!ELEMENT r (d*)><!ELEMENT d (n, v, s?)><!ATTLIST d kind CDATA #IMPLIED>" + leaves(*"nvs")
RULES = """
    root: r
    allow:
      - {edit: d/v}
      - {insert: d, in: r}
    deny:
      - edit: n
        reason: Names are fixed.
    never:
      - add: s
        reason: No scripts.
"""
OLD = "<r>\n  <d><n>a</n><v>1</v></d>\n  <d><n>b</n><v>1</v></d>\n</r>\n"
LEAK = "root: r\nallow: [{insert: d}, {delete: d}]\ndeny:\n  - edit: n {}\n"


@pytest.fixture(autouse=True)
def policy(here):
    case(DTD, RULES)


def test_a_permitted_change_gets_an_account():
    new = OLD.replace(">1<", ">2<").replace("</r>", "<d><n/><v/></d></r>")
    result = enforce(OLD, new)
    assert result == (0, "new.xml: permitted: 2 edits of `d/v` and 1 insert of `r/d`.\n", "")
    assert enforce(OLD, OLD).out == "new.xml: permitted: no change.\n"


def test_a_refusal_shows_the_step_its_values_and_the_rule():
    result = enforce(OLD, OLD.replace(">b<", ">c<").replace(">1<", ">2<", 1))
    assert result.code == 1
    assert result.out == dedent("""\
        error[denied-change]: `edit n` is denied
          --> new.xml:3:9
         3 |   <d><n>c</n><v>1</v></d>
           |         ^ /r/d[2]/n[1]
          --> p.xac.yaml:8:5
         8 |   - edit: n
           |     ------- denied by this rule
           = old: "b"
           = new: "c"
           = reason: Names are fixed.

        new.xml: refused: 1 of 2 changes is not permitted.
    """)


def test_a_guard_is_shown_with_the_element_that_it_stops():
    result = enforce(OLD, OLD.replace("</r>", "<d><n/><v/>\n<s/></d></r>"), "--format", "json")
    (refusal,) = result.json["diagnostics"]
    assert refusal["message"] == "`insert d in r` is stopped by a guard"
    places = [(each["location"]["path"], each["location"]["line"]) for each in refusal["related"]]
    assert places == [("new.xml", 5), ("p.xac.yaml", 11)]
    assert refusal["notes"] == ["reason: No scripts."]


def test_concise_gives_a_line_for_each_refusal():
    new = "<r>\n  <d kind='k'><n>a</n><v>1</v></d>\n<?p?></r>\n"
    result = enforce(OLD, new, "--format", "concise")
    assert result.out.splitlines() == [
        "new.xml:3:1: denied-change no rule can grant this: change processing instructions in r",
        "new.xml:2:6: denied-change `set kind in d` is not permitted: no rule allows it",
        "old.xml:3:3: denied-change `delete d in r` is not permitted: no rule allows it",
    ]
    assert result.err == "new.xml: refused: 3 of 3 changes are not permitted.\n"


def test_json_is_what_the_function_returns():
    data = enforce(OLD, OLD.replace(">1<", ">22<", 1), "--format", "json").json
    location = {"path": "new.xml", "line": 2, "column": 17, "end_line": 2, "end_column": 19}
    change = {"operation": "edit v", "xpath": "/r/d[1]/v[1]", "permitted": True}
    assert data == {
        "version": 1,
        "permitted": True,
        "roles": ["p.xac.yaml"],
        "diagnostics": [],
        "other_files": [],
        "documents": [
            {"path": "new.xml", "permitted": True, "changes": [{**change, "location": location}]}
        ],
    }
    assert xaclint.enforce("p.xac.yaml", "old.xml", "new.xml") == data


def test_on_one_long_line_only_the_part_concerned_is_shown():
    filler, words = 500 * "<d><n>a</n><v>1</v></d>", 300 * "word "
    old = f"<r>{filler}<d><n>{words}before {words}</n><v/></d>{filler}</r>"
    lines = enforce(old, old.replace("before", "after")).out.splitlines()
    assert max(map(len, lines)) <= 200
    assert lines[2].index("after") == lines[3].index("^")
    assert "before" in lines[-5]
    assert "after" in lines[-4]


def test_an_edit_is_shown_at_its_own_line_of_a_long_text():
    case("<!ELEMENT r (#PCDATA | b)*>" + leaves("b"), "default: deny")
    old = "<r>one\n<b>three</b> two\nthree\n<b/></r>"
    result = enforce(old, old.replace("\nthree", "\nthrice"), "--format", "concise")
    assert result.out.startswith("new.xml:3:4:")


def test_text_from_a_document_cannot_act_on_a_terminal_or_a_log(monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    new = OLD.replace(">a<", ">\x9b31m\u202e[red]##[error]\n::error::x<")
    for name in ("terminal", "concise", "json"):
        out = enforce(OLD, new, "--format", name).out
        assert not {"\x9b", "\u202e"} & set(out)
        assert "##[" not in out
        assert not any(line.lstrip().startswith("::") for line in out.splitlines())


def test_the_terminal_stops_after_a_hundred_refusals():
    old = "<r>" + "".join(f"<d><n>{n}</n><v/></d>\n" for n in range(130)) + "</r>"
    out = enforce(old, "<r/>").out
    assert out.count("error[denied-change]") == 100
    assert "the other 30" in out


def test_a_policy_that_leaks_is_not_enforced():
    case(DTD, LEAK.replace("{}", ""))
    result = enforce(OLD, OLD, "--format", "json")
    assert result.code == 1
    assert result.json["permitted"] is False
    assert [each["code"] for each in result.json["diagnostics"]] == ["reinsert-bypass"]
    assert "Not enforced" in enforce(OLD, OLD).out


@pytest.mark.parametrize("way", ["comment", "baseline", "settings"])
def test_a_leak_that_is_accepted_does_not_stop_it(way):
    comment = "# xaclint: ignore[reinsert-bypass] known" if way == "comment" else ""
    case(DTD, LEAK.replace("{}", comment))
    options = ["--baseline", "b.json"] if way == "baseline" else []
    if options:
        run("check", "--write-baseline", "b.json")
    if way == "settings":
        write(".xaclint.toml", '[severities]\nreinsert-bypass = "warning"\n')
    assert enforce(OLD, "<r/>", *options).code == 0


def test_excluding_a_policy_does_not_hide_its_leak():
    case(DTD, LEAK.replace("{}", ""))
    write(".xaclint.toml", 'exclude = ["p.xac.yaml"]\n')
    assert enforce(OLD, "<r/>").code != 0


def test_it_cannot_run_without_its_files_or_on_a_broken_policy():
    missing = run("enforce", "--policy", "p.xac.yaml", "gone.xml", "gone.xml")
    assert missing.code == 2
    assert "`gone.xml` cannot be read" in missing.err
    case(DTD, "allow: [{edit: nothing}]")
    broken = enforce(OLD, OLD)
    assert broken.code == 2
    assert "nothing" in broken.out


def test_the_manuals_example_is_what_the_command_prints():
    page = (ROOT / "docs/enforce.md").read_text("utf-8")
    example = page[page.index("## Two files") : page.index("## What counts")]
    for name, text in re.findall(r"```\w+ file=(\S+)\n(.*?)```", example, re.DOTALL):
        write(name, text)
    command, shown = re.search(
        r"```console\n\$ xaclint (.*?)\n(.*?)```", example, re.DOTALL
    ).groups()
    assert run(*command.split()).out == shown
