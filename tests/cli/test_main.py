import os
import pty
import select
import signal
import subprocess
import sys
from contextlib import redirect_stderr

import pytest

from tests.support import COMMAND, FIXTURES, case, leaves, run, write
from xaclint.cli import main, progress
from xaclint.cli.streams import screen
from xaclint.project import workspace

COMMANDS = ["check", "repair", "explain", "ops", "complete", "graph", "normalize", "init", "rule"]
POLICY = FIXTURES / "conference/policy.xac.yaml"


def wide_policy():
    names = [f"c{number}" for number in range(400)]
    return case(f"<!ELEMENT r ({'|'.join(names)})*>" + leaves(*names), "default: deny")


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_every_help_has_an_example(command):
    result = run(*command, "--help")
    assert result.code == 0
    assert f"example:\n  xaclint {''.join(command)}" in result.out


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["check", "--formt", "json"],
        ["check", "--report", "pdf=x"],
        ["check", "--write-baseline"],
        ["check", POLICY, "--baseline", "missing.json"],
        ["check", POLICY, "--catalog", "missing.xml"],
        ["check", POLICY, "--report", f"json={POLICY}/under-a-file"],
        ["repair", "--justifications", "0"],
        ["ops", FIXTURES],
        ["normalize", POLICY],
        ["rule", "reinsert"],
    ],
)
def test_wrong_usage_exits_with_2(arguments):
    result = run(*arguments)
    assert (result.code, result.out) == (2, "")
    assert "error" in result.err


def test_paths_may_stand_on_both_sides_of_flags():
    result = run("check", POLICY, "--format", "json", FIXTURES / "recursive")
    assert len(result.json["policies"]) == 2


@pytest.mark.parametrize("command", [["ops"], ["graph"], ["complete"], ["explain", "edit a"]])
def test_an_unreadable_policy_exits_with_1(here, command):
    result = run(command[0], case(leaves("a"), "allow: [{edit: b}]"), *command[1:])
    assert (result.code, result.out) == (1, "")
    assert "p.xac.yaml:3:16" in result.err


@pytest.mark.parametrize(
    "arguments",
    [
        ["check", FIXTURES, "--format", "markdown"],
        ["repair", FIXTURES / "repair-cases"],
        ["complete", FIXTURES / "paper-partial/policy.xac.yaml"],
        ["graph", FIXTURES / "paper-total/policy.xac.yaml"],
    ],
)
def test_the_same_input_gives_the_same_bytes_in_any_locale(arguments):
    environments = [{"PYTHONHASHSEED": "1"}, {"PYTHONHASHSEED": "2", "PYTHONIOENCODING": "ascii"}]
    first, second = (
        subprocess.run([*COMMAND, *arguments], env=os.environ | each, capture_output=True).stdout
        for each in environments
    )
    assert first == second != b""


@pytest.mark.parametrize(("stop", "code"), [("close", 141), ("interrupt", 130)])
def test_a_closed_pipe_and_ctrl_c_end_quietly(here, stop, code):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}

    def listen():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen([*COMMAND, "ops", wide_policy()], preexec_fn=listen, **pipes) as process:
        process.stdout.readline()
        if stop == "close":
            process.stdout.close()
        else:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        assert (process.stderr.read(), process.wait()) == (b"", code)


def test_a_terminal_gets_colour(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    ours, theirs = pty.openpty()
    command = [*COMMAND, "check", FIXTURES / "optional-apart"]
    assert subprocess.run(command, stdout=theirs, stderr=theirs).returncode == 0
    assert b"\x1b[1;32m1 policy checked: consistent." in os.read(ours, 1000)
    os.close(ours)
    os.close(theirs)


def test_long_work_shows_progress_on_a_terminal_only(monkeypatch, capsys):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "PATIENCE_SECONDS", 0)
    with progress.progress() as tell:
        tell("quiet")
    assert capsys.readouterr().err == ""
    ours, theirs = pty.openpty()
    with open(theirs, "w") as terminal, redirect_stderr(terminal), progress.progress() as tell:
        tell("minimum: [bold]r")
        shown = b""
        while b"minimum: [bold]r" not in shown:
            assert select.select([ours], [], [], 30)[0]
            shown += os.read(ours, 1000)
    os.close(ours)


@pytest.mark.parametrize(
    "command",
    [
        ["check"],
        ["repair"],
        ["ops", "p.xac.yaml"],
        ["graph", "p.xac.yaml"],
        ["complete", "p.xac.yaml"],
        ["explain", "p.xac.yaml", "edit a"],
        ["init", "s.dtd"],
        ["normalize", "s.dtd"],
    ],
)
def test_every_command_says_on_a_terminal_that_it_is_reading(here, monkeypatch, command):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "PATIENCE_SECONDS", 0)
    case("<!ELEMENT a (#PCDATA)>", "allow: [{edit: a}]")
    ours, theirs = pty.openpty()
    load, shown = workspace.load_schema, bytearray()

    def load_once_shown(*arguments, **options):
        while b"reading " not in shown and select.select([ours], [], [], 30)[0]:
            shown.extend(os.read(ours, 1000))
        return load(*arguments, **options)

    monkeypatch.setattr(workspace, "load_schema", load_once_shown)
    with open(theirs, "w") as terminal, redirect_stderr(terminal):
        assert main.main(command) == 0
    os.close(ours)
    assert b"reading " in shown


def test_a_fault_in_xaclint_is_no_pass_and_no_traceback(monkeypatch, capsys):
    monkeypatch.delenv("XACLINT_DEBUG", raising=False)
    monkeypatch.setattr(main, "main", lambda: {}["oops"])
    assert main.guarded() == 2
    assert "internal error, nothing was proved" in capsys.readouterr().err


def test_checking_a_dtd_loads_no_heavy_library():
    script = (
        "import sys; from xaclint.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, "check", FIXTURES / "paper-partial"]
    loaded = set(subprocess.check_output(command, env=os.environ, text=True).split())
    assert "yaml" in loaded
    assert not loaded & {"rich", "xmlschema", "clingo", "lxml"}


def test_a_terminal_with_no_size_is_not_wrapped(monkeypatch):
    with open(os.devnull, "w") as nul:
        monkeypatch.setattr(nul, "isatty", lambda: True)
        assert screen(nul, "never").width is None


def test_explain_leaves_no_document_of_an_earlier_answer(here):
    def written(operation):
        run("explain", FIXTURES / "conference/policy.xac.yaml", operation, "--out", "out")
        return sorted(os.listdir("out"))

    write("out/step-3.xml", "<old/>")
    write("out/step-notes.xml", "<mine/>")
    documents = ["after.xml", "before.xml", "step-1.xml", "step-2.xml"]
    assert written("set fee in paper") == [*documents, "step-notes.xml"]
    assert written("insert track in conference") == ["step-notes.xml"]
