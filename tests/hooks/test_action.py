"""Runs the steps of action.yml as GitHub's runner would."""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.project import repositories
from tests.support import FIXTURES, ROOT, git, run, write

BIN = Path(sys.executable).parent


def run_steps(release, runner, inputs, first=0):
    action = yaml.safe_load((release / "action.yml").read_text())
    values = {name: each["default"] for name, each in action["inputs"].items()} | inputs
    output, summary = (write(runner / name, "") for name in ("output", "summary"))
    environment = os.environ | {
        "GITHUB_ACTIONS": "true",
        "GITHUB_ACTION_PATH": str(release),
        "GITHUB_OUTPUT": str(output),
        "GITHUB_STEP_SUMMARY": str(summary),
        "GITHUB_WORKSPACE": os.getcwd(),
        "RUNNER_OS": "Linux",
        "RUNNER_TEMP": str(runner),
        "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
    }
    for step in action["runs"]["steps"][first:]:
        own = {k: values[re.search(r"inputs\.(\S+)", v)[1]] for k, v in step.get("env", {}).items()}
        command = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", step["run"]]
        done = subprocess.run(command, env=environment | own, capture_output=True, text=True)
        if done.returncode:
            break
    outputs = dict(line.split("=", 1) for line in output.read_text().splitlines())
    assert not outputs or outputs.keys() == action["outputs"].keys()
    obeyed = re.sub(r"::stop-commands::(\w+)\n.*?\n::\1::\n", "", done.stdout, flags=re.DOTALL)
    commands = re.findall(r"^\s*::(\w+)", obeyed, re.MULTILINE)
    return done.returncode, commands, outputs, summary.read_text()


@pytest.fixture(scope="module")
def runner(tmp_path_factory):
    """The runner's own folder. Installing is slow, so the tests share it."""
    return tmp_path_factory.mktemp("runner")


def test_the_action(release, runner, repository, monkeypatch):
    for module in ("xaclint", "venv", "pip", "json"):
        write(f"{module}.py", "raise SystemExit('a module of the checked repository ran')")
    policy = Path("policy.xac.yaml")
    policy.write_text(policy.read_text().replace("Only the committee decides.", '"\\n::debug::x"'))
    code, commands, outputs, summary = run_steps(release, runner, {"sarif-file": "out/x.sarif"})
    assert (code, commands) == (1, ["error", "error", "notice", "notice"])
    assert (outputs["errors"], outputs["warnings"], outputs["bypassed"]) == ("2", "0", "7")
    assert "```mermaid" in summary
    assert json.loads(Path("out/x.sarif").read_text()) == run("check", "--format", "sarif").json

    git("apply", outputs["patch-file"])
    policy.rename("my policy.xac.yaml")
    inputs = {"paths": "my policy.xac.yaml\nschema.dtd ."}
    code, commands, outputs, _ = run_steps(release, runner, inputs, first=1)
    assert (code, commands, outputs["patch-file"]) == (0, ["warning", "warning"], "")
    assert run_steps(release, runner, {"args": "--strict"}, first=1)[0] == 1
    assert run_steps(release, runner, {"paths": "$(touch ran)"}, first=1)[:2] == (2, ["error"])
    assert not Path("ran").exists()

    # The checkout is below the workspace, and the policy below the top of the checkout.
    shutil.copytree(FIXTURES / "conference", "roles")
    monkeypatch.chdir("..")
    for inputs in ({"working-directory": "repository/roles"}, {"paths": "repository/roles"}):
        code, _, outputs, _ = run_steps(release, runner, inputs, first=1)
        assert (code, outputs["errors"]) == (1, "2")
        git("apply", "--check", outputs["patch-file"], cwd=repository)
    assert run_steps(release, runner, {"working-directory": "gone"}, first=1)[:2] == (2, ["error"])


def test_the_action_enforces(release, runner, here, monkeypatch):
    event = here / "event.json"
    (here / "work").mkdir()
    monkeypatch.chdir(here / "work")
    monkeypatch.setenv("GITHUB_EVENT_PATH", str(event))
    base = repositories.start()
    if not (runner / "xaclint-venv").exists():
        run_steps(release, runner, {})

    def outcome(author, document):
        write("list.xml", document)
        ends = {"base": {"sha": base}, "head": {"sha": repositories.commit()}}
        write(event, json.dumps({"pull_request": {"user": {"login": author}, **ends}}))
        git("checkout", "--detach", base)
        code, commands, outputs, summary = run_steps(release, runner, {"mode": "enforce"}, first=1)
        assert f"`{author}`" in summary
        return code, commands, outputs["permitted"]

    assert outcome("bot", repositories.BUMPED) == (0, [], "true")
    assert outcome("bot", repositories.RENAMED) == (1, ["error"], "false")
    assert outcome("alice", repositories.BUMPED) == (0, [], "false")
    assert run_steps(release, runner, {}, first=1)[2]["permitted"] == "false"
    write(event, "{}")
    for inputs in ({"mode": "enforce"}, {"mode": "enforce", "args": "--as bot"}, {"mode": "x"}):
        assert run_steps(release, runner, inputs, first=1)[:3] == (2, ["error"], {})


def test_the_action_compares_a_pull_request(release, runner, here, monkeypatch):
    (here / "work").mkdir()
    monkeypatch.chdir(here / "work")
    monkeypatch.setenv("GITHUB_EVENT_PATH", str(here / "event.json"))
    base = repositories.start()
    if not (runner / "xaclint-venv").exists():
        run_steps(release, runner, {})
    git("checkout", "-b", "change")
    repositories.role("bot", "allow: [{edit: [name, version]}]")
    ends = {"base": {"sha": base}, "head": {"sha": repositories.commit()}}
    write(here / "event.json", json.dumps({"pull_request": {"user": {"login": "ann"}, **ends}}))
    git("checkout", "-b", "merged", base)

    def outcome(expected, **inputs):
        inputs = {"fail-on-gain": "true", "args": "--strict --no-cache"} | inputs
        code, commands, outputs, summary = run_steps(release, runner, inputs, first=1)
        assert expected in summary
        return code, commands, outputs["gained"]

    assert outcome("neither the pull request's head nor") == (2, ["error"], "")
    git("merge", "--no-ff", "change")
    assert outcome("`edit name`") == (1, ["error"], "true")
    assert outcome("`edit name`", **{"fail-on-gain": "false"}) == (0, [], "true")
    git("clone", "--depth=1", Path.cwd().as_uri(), here / "shallow")
    monkeypatch.chdir(here / "shallow")
    assert outcome("`fetch-depth: 2`", **{"fail-on-gain": "false"}) == (0, [], "")
    git("fetch", "--depth=2")
    assert outcome("`edit name`") == (1, ["error"], "true")


@pytest.mark.parametrize(("system", "word"), [("Windows", r"a\b.xml"), ("Linux", "ab.xml")])
def test_a_backslash_in_an_input_is_kept_on_windows(monkeypatch, system, word):
    monkeypatch.setenv("RUNNER_OS", system)
    split = runpy.run_path(ROOT / "hooks/action.py")["_split"]
    assert split(r'--catalog a\b.xml "c #d" #e') == ["--catalog", word, "c #d", "#e"]


def test_the_action_and_the_documented_workflow_pass_their_linters(here):
    text = (ROOT / "docs/integrations.md").read_text()
    workflow = write(".github/workflows/x.yml", re.search(r"```yaml\n(name:.*?)```", text, re.S)[1])
    text = (ROOT / "docs/roles.md").read_text()
    merging = write(".github/workflows/y.yml", re.search(r"```yaml\n(name:.*?)```", text, re.S)[1])
    for command in (
        ["check-jsonschema", "--builtin-schema", "vendor.github-actions", ROOT / "action.yml"],
        ["check-jsonschema", "--builtin-schema", "vendor.github-workflows", workflow, merging],
        ["zizmor", "--offline", ROOT / "action.yml"],
    ):
        done = subprocess.run([BIN / command[0], *command[1:]], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
