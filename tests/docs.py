"""The generated parts of the docs. `python -m tests.docs` rewrites them."""

import io
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from html import escape
from pathlib import Path
from unittest import mock

from rich.console import Console
from rich.text import Text

from tests.support import COMMAND, FIXTURES, ROOT, git
from xaclint.cli.main import main
from xaclint.project.codes import CODES, document

_COLOURS = {1: "#ff7b72", 2: "#7ee787", 3: "#e3b341", 4: "#79c0ff", 5: "#d2a8ff", 6: "#76e3ea"}


def _shown(arguments):
    """Both streams of a command, as a terminal 100 columns wide shows them."""
    both = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    with mock.patch.dict(os.environ, COLUMNS="100"), redirect_stdout(both), redirect_stderr(both):
        main(arguments)
    return both.buffer.getvalue().decode()


def tutorial():
    """Saves each block that names a file, and runs each `$` line, in order."""

    def refresh(block):
        language, name, body = block.groups()
        if name:
            Path(name).write_text(body)
        if language != "console":
            return block[0]
        commands = re.findall(r"^\$ xaclint (.*)", body, re.MULTILINE)
        shown = "".join(f"$ xaclint {each}\n{_shown(shlex.split(each))}" for each in commands)
        return f"```console\n{shown}```"

    text = (ROOT / "docs/tutorial.md").read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copy(FIXTURES / "conference/schema.dtd", ".")
        return re.sub(r"```(\w+)(?: file=(\S+))?\n(.*?)```", refresh, text, flags=re.DOTALL)


def readme():
    """Runs each `$` line in a shell, in a repository that holds `fixtures/site`."""

    def refresh(block):
        shown = ""
        for command in re.findall(r"^\$ (.*)", block[1], re.MULTILINE):
            script = f'xaclint() {{ {shlex.join(COMMAND)} "$@"; }}; exec 2>&1; {command}'
            output = subprocess.run(["bash", "-c", script], capture_output=True, text=True).stdout
            shown += f"$ {command}\n{output}"
        return f"```console\n{shown}```"

    text = (ROOT / "README.md").read_text("utf-8")
    policy = (FIXTURES / "site/editor.xac.yaml").read_text()
    text = re.sub(r"(?<=```yaml file=editor.xac.yaml\n)[^`]*", lambda _: policy, text)
    isolated = {"GIT_CONFIG_GLOBAL": os.devnull, "COLUMNS": "100", "PYTHONPATH": str(ROOT)}
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        mock.patch.dict(os.environ, isolated),
    ):
        shutil.copytree(FIXTURES / "site", ".", dirs_exist_ok=True)
        git("init")
        git("config", "user.name", "editor")
        git("config", "user.email", "editor@example.invalid")
        git("add", ".")
        git("commit", "-m", "Start")
        return re.sub(r"```console\n(.*?)```", refresh, text, flags=re.DOTALL)


def codes():
    head = "# Codes\n\n`xaclint rule CODE` prints the same text.\n"
    return "\n".join([head, *map(document, CODES.values())])


def picture():
    with chdir(FIXTURES / "site"):
        rows = ["$ xaclint check", *_shown(["check", "--color", "always"]).splitlines()]
    console, texts = Console(), []
    for number, row in enumerate(rows):
        spans = []
        for segment in Text.from_ansi(row).render(console):
            style = segment.style
            colour = f' fill="{_COLOURS[style.color.number]}"' if style and style.color else ""
            bold = ' font-weight="bold"' if style and style.bold else ""
            spans.append(f"<tspan{colour}{bold}>{escape(segment.text)}</tspan>")
        texts.append(
            f'<text x="16" y="{28 + 18 * number}" xml:space="preserve">{"".join(spans)}</text>'
        )
    size = f'width="820" height="{26 + 18 * len(rows)}"'
    font = 'font-family="Menlo, Consolas, DejaVu Sans Mono, monospace" font-size="13"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font} fill="#e6edf3">'
    return "\n".join([head, f'<rect {size} rx="8" fill="#0d1117"/>', *texts, "</svg>\n"])


GENERATED = {
    "README.md": readme,
    "docs/tutorial.md": tutorial,
    "docs/codes.md": codes,
    "docs/report.svg": picture,
}

if __name__ == "__main__":
    for name, generate in GENERATED.items():
        (ROOT / name).write_text(generate(), "utf-8")
