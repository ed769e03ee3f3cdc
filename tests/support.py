"""Ways to run xaclint in tests."""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from textwrap import dedent
from typing import NamedTuple

from xaclint.cli.main import main
from xaclint.project.workspace import Workspace

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "fixtures"
CASES = sorted(path.parent.name for path in FIXTURES.glob("*/expected.tsv"))
COMMAND = [sys.executable, "-m", "xaclint"]


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(*arguments):
    """The command line, in this process."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with redirect_stdout(out), redirect_stderr(err):
        code = main([str(argument) for argument in arguments])
    return Result(code, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


def write(path, text):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(dedent(text).lstrip("\n").encode())
    return path


def case(dtd, rules, folder="."):
    """Writes s.dtd and p.xac.yaml, whose rules start on line 3."""
    write(Path(folder, "s.dtd"), dtd)
    rules = dedent(rules).lstrip("\n")
    return write(Path(folder, "p.xac.yaml"), f"xaclint: 1\nschema: s.dtd\n{rules}")


def leaves(*names):
    return "".join(f"<!ELEMENT {name} (#PCDATA)>\n" for name in names)


def diagnostics(*arguments):
    return run("check", "--format", "json", *arguments).json["diagnostics"]


def found(*arguments):
    """Each diagnostic as `line:column code`."""
    places = ((each["location"], each["code"]) for each in diagnostics(*arguments))
    return [f"{place['line']}:{place['column']} {code}" for place, code in places]


def permissions_of(path):
    return Workspace([Path(path)], working_folder=Path.cwd()).permissions()


def verdicts(policy):
    """Each valid operation, with its permission and its verdict."""
    rows = (line.split("\t") for line in run("ops", policy).out.splitlines())
    return {operation: (mark, verdict) for operation, mark, verdict in rows}


def git(*arguments, cwd=".", check=True, **options):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("GIT_")}
    environment |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
    identity = ["-c", "user.name=xaclint tests", "-c", "user.email=tests@example.invalid"]
    command = ["git", *identity, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=environment, check=check, capture_output=True, text=True, **options
    )
