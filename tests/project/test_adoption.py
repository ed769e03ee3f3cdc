"""Ignore comments, baselines and settings."""

import json
from pathlib import Path

import pytest

from tests.support import FIXTURES, case, diagnostics, found, leaves, run, verdicts, write

DTD = """\
<!ELEMENT r (s, t)>
<!ELEMENT s (a | b | c)*>
<!ELEMENT t (a*)>
<!ELEMENT a (#PCDATA)>
<!ATTLIST a x CDATA #IMPLIED>
""" + leaves("b", "c")
GRANTS = "allow:\n  - {insert: a, in: s}\n  - {delete: a, in: s}\n"
LEAK = f"{GRANTS}deny:\n  - {{all: a}}\n"


def assert_accepted(*arguments):
    result = run("check", *arguments)
    assert result.code == 0
    assert "Accepted 1 finding" in result.out
    assert "consistent" not in result.out
    assert run("check", "--format", "json", *arguments).json["policies"][0]["consistent"] is False


@pytest.mark.parametrize(
    "rules",
    [
        f"{GRANTS}deny:\n  - {{all: a}}  # xaclint: ignore[reinsert-bypass] audited\n",
        f"{GRANTS}deny:\n  # xaclint: ignore[reinsert-bypass] audited\n  - all: a\n",
        f"{GRANTS}deny: [{{all: a}}, {{edit: b}}]  # xaclint: ignore[reinsert-bypass] audited\n",
        f"default: deny  # xaclint: ignore[reinsert-bypass] audited\n{GRANTS}",
    ],
)
def test_a_comment_accepts_a_finding_and_repair_leaves_it(here, rules):
    case(DTD, rules)
    assert_accepted("--strict")
    assert run("repair") == (0, "", "Nothing to repair.\n")


def test_a_comment_accepts_only_its_own_rule_and_code(here):
    rules = f"""{GRANTS}deny:
  - {{edit: a}}  # xaclint: ignore[chain-bypass, reinsert-bypas] why
  - {{set: x}}  # xaclint: ignore[reinsert-bypass] why
"""
    case(DTD, rules)
    assert found() == ["7:5 reinsert-bypass", "7:34 unused-ignore", "7:48 unused-ignore"]
    assert "did you mean `reinsert-bypass`?" in diagnostics()[-1]["message"]


def test_repair_closes_only_what_is_not_accepted(here):
    rules = """
        allow:
          - {insert: [a, b], in: s}
          - {delete: [a, b], in: s}
        deny:
          - {edit: a}  # xaclint: ignore[reinsert-bypass] audited
          - {edit: b}
    """
    policy = case(DTD, rules)
    assert run("repair", "--write").code == 0
    marks = verdicts(policy)
    assert (marks["delete a in s"][0], marks["delete b in s"][0]) == ("allow", "unset")
    assert run("check").code == 0


def test_a_comment_cannot_accept_a_policy_that_was_not_analysed(here):
    case(DTD, "deny:\n  - {edit: z}  # xaclint: ignore[unknown-name] why\n")
    assert run("check").code == 1


@pytest.mark.parametrize(
    "flags", [["--write-baseline", "b.json"], ["--baseline", "b.json", "--write-baseline", "."]]
)
def test_a_baseline_accepts_todays_findings_wherever_their_lines_move(here, flags):
    case(DTD, LEAK)
    assert run("check", *flags).code == 0
    case(DTD, "# a comment\n\n" + LEAK.replace("{all: a}", "edit: a"))
    assert_accepted("--baseline", "b.json")
    assert run("check").code == 1


@pytest.mark.parametrize(
    ("dtd", "rules"),
    [
        (DTD + "<!ATTLIST a y CDATA #IMPLIED>", LEAK),
        (DTD, LEAK.replace("in: s", "in: [s, t]")),
        (DTD, LEAK.replace("deny:", "  - {insert: b}\n  - {replace: b, with: a}\ndeny:")),
        (DTD, LEAK.replace("deny:", "  - {replace: a, with: b}\n  - {delete: b}\ndeny:")),
    ],
    ids=["operation", "parent", "way in", "way out"],
)
def test_a_new_operation_or_route_still_fails(here, dtd, rules):
    case(DTD, LEAK)
    run("check", "--write-baseline", "b.json")
    case(dtd, rules)
    assert run("check", "--baseline", "b.json").code == 1


def test_a_baseline_works_from_any_folder_and_keeps_other_policies(here, monkeypatch):
    case(DTD, LEAK, "one")
    case(DTD, LEAK, "two")
    run("check", "one", "--write-baseline", "b.json")
    run("check", "two", "--write-baseline", "b.json")
    monkeypatch.chdir("one")
    assert run("check", "..", "--baseline", "../b.json").code == 0


def test_a_baseline_of_a_million_operations_round_trips(corpus, here):
    policy = corpus / "docbook-4.5/writer.xac.yaml"
    assert (
        run("check", policy, "--write-baseline", "b.json", "--format", "json").json["accepted"] == 2
    )


def test_a_stored_baseline_in_format_1_opens(here):
    folder = FIXTURES / "conference"
    result = run("check", folder, "--baseline", folder / "baseline.json", "--format", "json")
    assert (result.code, result.json["accepted"]) == (0, 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("xaclint: 1\n", "invalid JSON"),
        ("[]", "no `xaclint-baseline` key"),
        (json.dumps({"xaclint-baseline": 2}), "a newer xaclint"),
        (json.dumps({"xaclint-baseline": 1, "findings": [{"path": 1}]}), "damaged"),
    ],
)
def test_a_file_that_is_no_baseline_is_neither_used_nor_overwritten(here, text, words):
    write("b.json", text)
    for flag in ("--baseline", "--write-baseline"):
        result = run("check", flag, "b.json")
        assert result.code == 2
        assert words in result.err
    assert Path("b.json").read_text() == text


@pytest.mark.parametrize(
    ("name", "header"), [(".xaclint.toml", ""), ("pyproject.toml", "[tool.xaclint]\n")]
)
def test_excludes_apply_to_scans_and_not_to_named_paths(here, name, header):
    write(name, f'{header}exclude = ["vendor/", "*.dtd"]\n')
    policy = case(DTD, LEAK, "lib/vendor")
    assert [run("check", path).code for path in (".", "lib", "lib/vendor", policy)] == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("level", "code", "strict"), [("error", 1, 1), ("warning", 0, 1), ("off", 0, 0)]
)
def test_severities(here, level, code, strict):
    write(".xaclint.toml", f'[severities]\nreinsert-bypass = "{level}"\n')
    case(DTD, LEAK)
    result = run("check")
    assert (result.code, run("check", "--strict").code) == (code, strict)
    assert "consistent" not in result.out


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("\nexlude = []", 2, "did you mean `exclude`?"),
        ('exclude = "vendor"', 1, "a list of strings"),
        ('[severities]\ncarries = "off"', 2, "unknown code"),
        ('[severities]\ncarries-denied = "loud"', 2, "must be"),
        ('[severities]\nunknown-name = "off"', 2, "stays an error"),
        ("\n\nexclude = [,", 3, "not valid TOML"),
    ],
)
def test_bad_settings_stop_the_run(here, text, line, words):
    Path(".xaclint.toml").write_text(text)
    case(DTD, LEAK)
    result = run("check")
    assert result.code == 2
    assert words in result.err
    assert f".xaclint.toml:{line}:" in result.err
