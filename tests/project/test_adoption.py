"""Ignore comments, baselines and settings."""

import json
import random
from pathlib import Path

import pytest

import xaclint
from tests.oracle import generate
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


@pytest.mark.parametrize("keep", ["false", "true"])
def test_an_accepted_copy_stays_while_a_chain_to_the_same_operation_is_closed(here, keep):
    rules = f"""
        allow:
          - {{insert: x, keep: {keep}}}
          - {{delete: x, keep: {keep}}}
          - {{replace: a, with: b}}
          - {{replace: b, with: c}}
        deny:
          - {{replace: a, with: c}}  # xaclint: ignore[reinsert-bypass] audited
    """
    case("<!ELEMENT r (x*)><!ELEMENT x (a | b | c)>" + leaves(*"abc"), rules)
    (repair,) = run("repair", "--write", "--format", "json").json["policies"]
    assert (repair["withdrawn"], repair["minimum"]) == (1, True)
    assert_accepted()


@pytest.mark.parametrize("strategy", ["auto", "seal", "grant"])
def test_check_passes_after_repairing_a_policy_with_some_findings_accepted(tmp_path, strategy):
    for seed in range(80):
        policy, chance = generate.random_case(seed).write(tmp_path), random.Random(seed)
        lines = policy.read_text().split("\n")
        for each in diagnostics(policy):
            at = each["location"]["line"] - 1
            if each["severity"] == "error" and "#" not in lines[at] and chance.random() < 0.4:
                lines[at] += f"  # xaclint: ignore[{each['code']}] audited"
        policy.write_text("\n".join(lines))
        assert run("repair", policy, "--write", "--strategy", strategy).code == 0, seed
        assert run("check", policy, "--format", "json").code == 0, seed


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
    ("dtd", "rules", "shown"),
    [
        (DTD + "<!ATTLIST a y CDATA #IMPLIED>", LEAK, "`set y in a` is denied"),
        (DTD, LEAK.replace("in: s", "in: [s, t]"), "step 1: delete a in t"),
        (
            DTD,
            LEAK.replace("deny:", "  - {insert: b}\n  - {replace: b, with: a}\ndeny:"),
            "a new route goes through `insert b in s`",
        ),
        (
            DTD,
            LEAK.replace("deny:", "  - {replace: a, with: b}\n  - {delete: b}\ndeny:"),
            "a new route goes through `replace a with b in s`",
        ),
    ],
    ids=["operation", "parent", "way in", "way out"],
)
def test_a_new_operation_or_route_still_fails_and_is_the_one_shown(here, dtd, rules, shown):
    case(DTD, LEAK)
    run("check", "--write-baseline", "b.json")
    case(dtd, rules)
    result = run("check", "--baseline", "b.json")
    assert result.code == 1
    assert shown in result.out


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
        ('strategy = "grant"', 1, "`strategy` must be `auto`"),
        ("strategy = []", 1, "`strategy` must be `auto`"),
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


def test_each_policy_is_repaired_by_the_strategy_of_its_settings_unless_one_is_asked_for(here):
    def strategies(report):
        return [policy["strategy"] for policy in report["policies"]]

    case(DTD, LEAK, "one")
    case(DTD, LEAK, "two")
    write("two/.xaclint.toml", 'strategy = "seal"')
    assert strategies(run("repair", "--format", "json").json) == ["minimum", "seal"]
    assert strategies(xaclint.repair()) == ["minimum", "seal"]
    assert strategies(xaclint.repair(strategy="naive")) == ["naive", "naive"]
    asked = run("repair", "--format", "json", "--strategy", "auto")
    assert strategies(asked.json) == ["minimum", "minimum"]
    for shown in (run("check", "two").out, run("repair", "two").err):
        assert "Repair (seal)" in shown
        assert "Chose seal" not in shown
