"""What users write in file names and reasons is shown, never obeyed."""

import json
import re
import shutil
import subprocess

import pytest

from tests.support import leaves, run, write

TEXTS = [
    "::error::marker",
    "\n::error::marker\r::warning::x",
    "##[error]marker",
    "[bold red]marker[link=x]",
    "\x1b[2Jmarker\x9b\x07\u202e\u2028",
    "```\n# marker [x](y) ![x](y) *x* @someone |",
    "`<script>marker<img src=x>`",
    '"]-->marker; click n0 "x" %%{init}%%',
    ":) marker, error() (: '{1}",
    "marker%0A,title=x",
]


@pytest.fixture(params=TEXTS)
def policy(request, here):
    name = f"{request.param}.dtd"
    write(f"./{name}", "<!ELEMENT r (a*)>" + leaves("a"))
    lines = [
        "xaclint: 1",
        f"schema: {json.dumps(f'./{name}')}",
        "allow: [{insert: a}, {delete: a}]",
        f"deny: [{{edit: a, reason: {json.dumps(request.param)}}}]",
    ]
    return write(f"./{request.param}.xac.yaml", "\n".join([*lines, ""])).absolute()


def assert_inert(text):
    assert "marker" in text
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e\u2028]", text)
    assert not re.search(r"^\s*::|##\[", text, re.MULTILINE)


@pytest.mark.parametrize("columns", ["", "30"])
def test_terminal_and_concise(policy, monkeypatch, columns):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("COLUMNS", columns)
    assert_inert(run("check").out)
    assert_inert(run("explain", policy, "edit a").out)
    assert_inert(run("repair").err)
    concise = run("check", "--format", "concise").out
    assert_inert(concise)
    assert concise.count("\n") == 1


def test_rich_markup_is_shown_as_written(policy):
    shown = re.sub(r"\x1b\[[\d;]*m", "", run("check", "--color", "always").out)
    assert shown == run("check").out
    assert ("[bold red]marker[link=x]" in shown) == ("[bold" in policy.name)


@pytest.mark.parametrize("name", ["json", "sarif", "gitlab"])
def test_json_formats(policy, name):
    result = run("check", "--format", name)
    assert_inert(result.out)
    if name == "sarif":
        assert not re.search(r"(?<!\\)]\(", result.json["runs"][0]["results"][0]["message"]["text"])
    if name == "json":
        assert result.json["policies"][0]["path"] == policy.name


def test_github(policy):
    error, notice, end = run("check", "--format", "github").out.split("\n")
    assert end == ""
    for line in (error, notice):
        _, command, message = line.split("::", 2)
        keys = [part.partition("=")[0] for part in command.partition(" ")[2].split(",")]
        assert keys == ["file", "line", "endLine", "col", "endColumn", "title"]
        assert "marker" in message
        assert line.isprintable()


def test_markdown(policy):
    report = run("check", "--format", "markdown").out
    prose = re.sub(r"^(`{3,})\w+\n.*?\n\1$", "", report, flags=re.MULTILINE | re.DOTALL)
    assert "marker" in prose
    assert not re.search(r"[<\[\]*@|]|```|^# ", prose, re.MULTILINE)
    assert "marker" not in re.search(r"```mermaid.*?```", report, re.DOTALL)[0]


def test_xquery(policy):
    script = run("explain", policy, "edit a", "--format", "xquery").out
    for line in (line for line in script.split("\n") if "marker" in line):
        assert (line.count("(:"), line.count(":)"), line[:2], line[-2:]) == (1, 1, "(:", ":)")
    if shutil.which("basex") and "error()" in policy.name:
        done = subprocess.run(["basex", write("attack.xq", script)], capture_output=True, text=True)
        assert done.stdout.strip() == "true"
