import re
import shutil
from pathlib import Path

import jsonschema
import pytest

from tests.support import FIXTURES, git, run, write
from xaclint.files.source import Source
from xaclint.report.formats import FORMATS


@pytest.fixture
def policy(here):
    git("init")
    return shutil.copytree(FIXTURES / "conference", Path("my roles")) / "policy.xac.yaml"


def results(*arguments):
    return run("check", "--format", "sarif", *arguments).json["runs"][0]["results"]


def test_one_run_writes_every_report_and_no_format_changes_the_exit_code(policy):
    result = run("check", *(f"--report={name}=out/{name}" for name in FORMATS))
    assert (result.code, result.out) == (1, Path("out/terminal").read_text())
    for name in FORMATS:
        assert run("check", "--format", name)[:2] == (1, Path("out", name).read_text())
    assert run("check", "--exit-zero").code == 0


@pytest.mark.parametrize("folder", ["conference", "paper-total", "reader-cases", "optional-apart"])
def test_sarif_is_valid(sarif_schema, folder):
    jsonschema.validate(run("check", FIXTURES / folder, "--format", "sarif").json, sarif_schema)


def test_sarif_has_the_attack_and_a_fix_that_works(policy, monkeypatch):
    monkeypatch.chdir(policy.parent)
    first, _ = results()
    assert first["locations"][0]["physicalLocation"]["artifactLocation"] == {
        "uri": "my%20roles/policy.xac.yaml"
    }
    steps = first["codeFlows"][0]["threadFlows"][0]["locations"]
    assert [step["location"]["physicalLocation"]["region"]["startLine"] for step in steps] == [7, 6]
    source = Source(Path(policy.name), Path(policy.name).read_text())
    text = source.text
    for each in reversed(first["fixes"][0]["artifactChanges"][0]["replacements"]):
        region = each["deletedRegion"]
        start = source.offset(region["startLine"], region["startColumn"])
        end = source.offset(region["endLine"], region["endColumn"])
        text = text[:start] + each["insertedContent"]["text"] + text[end:]
    write(policy.name, text)
    assert run("check").code == 0


def test_fingerprints_differ_and_survive_moved_lines(policy):
    before = [each["partialFingerprints"] for each in results()]
    text = policy.read_text().replace("{set: fee, in: paper}", "in: paper\n    set: fee")
    policy.write_text(f"# moved\n\n{text}")
    assert [each["partialFingerprints"] for each in results()] == before
    assert before[0] != before[1]


def test_gitlab(policy):
    first, second = run("check", "--format", "gitlab").json
    assert first["location"] == {
        "path": "my roles/policy.xac.yaml",
        "lines": {"begin": 14, "end": 15},
    }
    assert (first["check_name"], first["severity"]) == ("reinsert-bypass", "critical")
    assert first["fingerprint"] != second["fingerprint"]


def test_github_annotates_the_policy_and_the_schema(policy):
    lines = run("check", "--format", "github").out.splitlines()
    assert [line.split("::")[1] for line in lines[:3]] == [
        "error file=my roles/policy.xac.yaml,line=14,endLine=15,title=xaclint reinsert-bypass",
        "error file=my roles/policy.xac.yaml,line=16,endLine=16,col=5,endColumn=26,"
        "title=xaclint reinsert-bypass",
        "notice file=my roles/schema.dtd,line=2,endLine=2,col=1,endColumn=32,"
        "title=xaclint reinsert-bypass",
    ]


def test_markdown_has_each_attack_its_picture_and_the_patch(policy):
    report = run("check", "--format", "markdown").out
    assert re.findall(r"^```(\w+)", report, re.MULTILINE) == ["mermaid", "diff"] * 2 + ["diff"]
    assert '+    <paper fee="paid">' in report
    assert "-  - {delete: paper, in: track}" in report


def test_markdown_stays_within_a_step_summary(here):
    write("s.dtd", "".join(f"<!ELEMENT e{n} ({'g' * 900}{n}?)>\n" for n in range(1500)))
    report = run("check", "--format", "markdown").out
    assert 500_000 < len(report.encode()) < 1 << 20
    assert "too long to show" in report


def test_the_diff_report_is_what_repair_prints(policy):
    assert run("check", "--format", "diff").out == run("repair").out != ""
