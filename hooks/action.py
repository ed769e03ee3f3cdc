"""Runs `xaclint check` for the GitHub action: log, annotations, step summary and outputs."""

import hashlib
import json
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path


def main() -> int:
    try:
        os.chdir(os.environ.get("XACLINT_WORKING_DIRECTORY") or ".")
    except OSError as fault:
        print(f"::error::xaclint cannot enter its `working-directory`: {fault.strerror}")
        return 2
    folder = Path(tempfile.mkdtemp(prefix="xaclint-", dir=os.environ["RUNNER_TEMP"]))
    reports = {name: folder / f"xaclint.{name}" for name in ("json", "github", "markdown", "patch")}
    if sarif := os.environ.get("XACLINT_SARIF_FILE"):
        reports["sarif"] = Path(sarif)
    try:
        arguments = [*_split(os.environ.get("XACLINT_ARGS", "")), "--", *_paths()]
    except ValueError as fault:
        print(f"::error::xaclint cannot split its `paths` or `args` input: {fault}")
        return 2
    command = [sys.executable, "-I", "-m", "xaclint", "check", "--color", "always"]
    command += [f"--report={name}={path}" for name, path in reports.items()]
    done = subprocess.run([*command, *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    _log(done.stdout)
    if reports["json"].exists():
        sys.stdout.buffer.write(reports["github"].read_bytes())
        _append("GITHUB_STEP_SUMMARY", reports["markdown"].read_bytes())
        _append("GITHUB_OUTPUT", _outputs(reports["json"], reports["patch"]).encode())
    elif done.returncode:
        sys.stdout.buffer.write(b"::error::xaclint could not run. The log of this step says why.\n")
    return done.returncode


def _paths() -> list[str]:
    """A line that names a file is one path, spaces and all."""
    lines = [line.strip() for line in os.environ.get("XACLINT_PATHS", "").splitlines()]
    return [p for line in lines for p in ([line] if os.path.lexists(line) else _split(line))]


def _split(text: str) -> list[str]:
    """The words of an input, as a shell finds them. On Windows a backslash is part of a path."""
    words = shlex.shlex(text, posix=True)
    words.whitespace_split = True
    words.commenters = ""
    if os.environ.get("RUNNER_OS") == "Windows":
        words.escape = ""
    return list(words)


def _log(text: bytes) -> None:
    """The runner obeys no command between these marks, and a text cannot hold its own hash."""
    token = hashlib.sha256(text).hexdigest().encode()
    sys.stdout.buffer.write(b"::stop-commands::%s\n%s\n::%s::\n" % (token, text.rstrip(), token))


def _outputs(report: Path, patch: Path) -> str:
    data = json.loads(report.read_bytes())
    severities = [diagnostic["severity"] for diagnostic in data["diagnostics"]]
    outputs = {
        "errors": severities.count("error"),
        "warnings": severities.count("warning"),
        "bypassed": sum(policy["operations"]["bypassed"] for policy in data["policies"]),
        "patch-file": patch if b"\n@@ " in patch.read_bytes() else "",
    }
    return "".join(f"{name}={value}\n" for name, value in outputs.items())


def _append(variable: str, data: bytes) -> None:
    if path := os.environ.get(variable):
        with open(path, "ab") as file:
            file.write(data)


if __name__ == "__main__":
    sys.exit(main())
