"""Runs xaclint for the GitHub action: log, annotations, step summary and outputs."""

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
    mode = os.environ.get("XACLINT_MODE") or "check"
    if mode not in ("check", "enforce"):
        print("::error::xaclint's `mode` is `check` or `enforce`.")
        return 2
    folder = Path(tempfile.mkdtemp(prefix="xaclint-", dir=os.environ["RUNNER_TEMP"]))
    reports = {name: folder / f"xaclint.{name}" for name in ("json", "github", "markdown")}
    if mode == "check":
        reports["patch"] = folder / "xaclint.patch"
    if sarif := os.environ.get("XACLINT_SARIF_FILE"):
        reports["sarif"] = Path(sarif)
    try:
        arguments = _split(os.environ.get("XACLINT_ARGS", ""))
        # What `args` says comes last, and so wins over the event.
        arguments = [*arguments, "--", *_paths()] if mode == "check" else [*_change(), *arguments]
    except ValueError as fault:
        print(f"::error::xaclint cannot split its `paths` or `args` input: {fault}")
        return 2
    # With no base, a fresh checkout would show no change, and so pass as permitted.
    if mode == "enforce" and not {"--as", "--base"} <= {each.split("=")[0] for each in arguments}:
        print("::error::`mode: enforce` needs a pull request, or `--as` and `--base` in `args`.")
        return 2
    command = [sys.executable, "-I", "-m", "xaclint", mode, "--color", "always"]
    command += [f"--report={name}={path}" for name, path in reports.items()]
    done = subprocess.run([*command, *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    _log(done.stdout)
    if reports["json"].exists():
        sys.stdout.buffer.write(reports["github"].read_bytes())
        _append("GITHUB_STEP_SUMMARY", reports["markdown"].read_bytes())
        _append("GITHUB_OUTPUT", _outputs(reports["json"], reports.get("patch")).encode())
    elif done.returncode:
        sys.stdout.buffer.write(b"::error::xaclint could not run. The log of this step says why.\n")
    return done.returncode


def _change() -> list[str]:
    """The arguments for the event's pull request, whose author GitHub has authenticated."""
    try:
        request = json.loads(Path(os.environ["GITHUB_EVENT_PATH"]).read_bytes())["pull_request"]
        author, base, head = (
            request["user"]["login"],
            request["base"]["sha"],
            request["head"]["sha"],
        )
    except (KeyError, TypeError, OSError):
        return []
    return [f"--as={author}", f"--base={base}", f"--head={head}"]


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


def _outputs(report: Path, patch: Path | None) -> str:
    data = json.loads(report.read_bytes())
    severities = [diagnostic["severity"] for diagnostic in data["diagnostics"]]
    bypassed = sum(policy["operations"]["bypassed"] for policy in data.get("policies", ()))
    bypassed += sum(each["bypassed"] for each in data.get("combinations", ()))
    outputs = {
        "permitted": "true" if data.get("permitted") is True else "false",
        "errors": severities.count("error"),
        "warnings": severities.count("warning"),
        "bypassed": bypassed,
        "patch-file": patch if patch and b"\n@@ " in patch.read_bytes() else "",
    }
    return "".join(f"{name}={value}\n" for name, value in outputs.items())


def _append(variable: str, data: bytes) -> None:
    if path := os.environ.get(variable):
        with open(path, "ab") as file:
            file.write(data)


if __name__ == "__main__":
    sys.exit(main())
