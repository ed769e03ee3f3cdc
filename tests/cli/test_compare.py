from pathlib import Path

import pytest

import xaclint
from tests.support import case, git, leaves, run, write

DTD = "<!ELEMENT r (a*)>\n" + leaves("a", "b")
WIDER = DTD.replace("(a*)", "(a | b)*")
RULES = "root: r\ndefault: allow\n"


@pytest.fixture
def repository(here):
    case(DTD, RULES)
    git("init", "-q")
    commit()


def commit():
    git("add", ".")
    git("commit", "-qm", "base")


def verdicts(*paths):
    report = xaclint.compare(*paths, base="HEAD")
    return {each["path"]: each["verdict"] for each in report["policies"]}


def test_no_change(repository):
    assert run("compare", "--base", "HEAD") == (
        0,
        "Compared 1 policy with `HEAD`: no change in what is permitted.\n",
        "",
    )


def test_a_schema_that_widens_a_role(repository):
    write("s.dtd", WIDER)
    result = run("compare", "--base", "HEAD", "--report", "markdown=out.md")
    assert result.code == 1
    assert result.out.splitlines() == [
        "p.xac.yaml: wider: 5 operations gained.",
        "  +5  s.dtd:3:1: `b` is a new element",
        "      such as `insert b in r` at `/r` (allowed by p.xac.yaml:4:10)",
        "",
        "Compared 1 policy with `HEAD`: 1 gains something.",
    ]
    assert "| +5 | `b` is a new element | s.dtd:3:1 |" in Path("out.md").read_text()
    assert verdicts("s.dtd") == verdicts("p.xac.yaml") == {"p.xac.yaml": "wider"}
    printed = run("compare", "--base", "HEAD", "--format", "json")
    assert printed.json == xaclint.compare(base="HEAD")


def test_a_position_in_the_base_is_marked(repository):
    write("s.dtd", WIDER)
    commit()
    write("s.dtd", DTD)
    result = run("compare", "--base", "HEAD")
    assert result.code == 0
    assert "  -5  s.dtd:3:1 in the base: the element `b` is gone" in result.out


def test_policies_that_come_and_go(repository):
    Path("p.xac.yaml").unlink()
    case(DTD, RULES, "new")
    assert verdicts() == {"new/p.xac.yaml": "wider", "p.xac.yaml": "narrower"}
    assert verdicts("new") == {"new/p.xac.yaml": "wider"}
    assert verdicts("p.xac.yaml") == {"p.xac.yaml": "narrower"}


def test_excluding_a_policy_hides_no_gain(repository):
    write("pyproject.toml", '[tool.xaclint]\nexclude = ["p.xac.yaml"]')
    write("s.dtd", WIDER)
    assert xaclint.check()["policies"] == []
    assert verdicts() == {"p.xac.yaml": "wider"}


def test_an_old_version_with_errors_leaves_everything_in_doubt(repository):
    case(DTD, "allow: [{edit: nothing}]")
    commit()
    case(DTD, "allow: [{edit: a}]")
    (policy,) = xaclint.compare(base="HEAD")["policies"]
    assert policy["verdict"] == "wider"
    assert [each["doubt"] for each in policy["examples"]] == [True]


def test_a_new_version_with_errors_is_no_pass(repository):
    case(DTD, "allow: [{edit: nothing}]")
    result = run("compare", "--base", "HEAD")
    assert result.code == 2
    assert "error[unknown-name]" in result.out
    assert "no change" not in result.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("p.xac.yaml", "give two policies"),
        ("p.xac.yaml s.dtd", "`s.dtd` is not a policy file"),
        ("--base HEAD missing", "`missing` does not exist"),
        ("--base nowhere", "`nowhere`"),
    ],
)
def test_wrong_usage(repository, arguments, message):
    result = run("compare", *arguments.split())
    assert result.code == 2
    assert message in result.err


def test_many_causes_fit_on_one_screen(here):
    names = [f"e{number}" for number in range(1000)]
    old = case(DTD, RULES, "old")
    new = case(f"<!ELEMENT r (a | {' | '.join(names)})*>" + leaves("a", *names), RULES, "new")
    lines = run("compare", old, new).out.splitlines()
    assert lines[0] == "new/p.xac.yaml: wider: 1,004,000 operations gained."
    assert lines[-1] == "  `--format json` also lists 991 more causes of gains."
    assert len(lines) <= 24
