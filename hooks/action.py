"""Runs xaclint for the GitHub action: log, annotations, step summary and outputs."""

import argparse
import hashlib
import json
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

_XACLINT = [sys.executable, "-I", "-m", "xaclint"]
_NOT_CHECKED_OUT = "the checkout is neither the pull request's head nor its merge commit"
_NOT_FETCHED = "the base is not in the clone; give actions/checkout `fetch-depth: 2`"


class PullRequest(NamedTuple):
    author: str
    """GitHub has authenticated this name."""
    base: str
    head: str


class NotComparedError(Exception):
    pass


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
    fail_on_gain = (os.environ.get("XACLINT_FAIL_ON_GAIN") or "false").lower()
    if fail_on_gain not in ("true", "false") or (fail_on_gain, mode) == ("true", "enforce"):
        print("::error::xaclint's `fail-on-gain` is `true` or `false`, and needs `mode: check`.")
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
    command = [*_XACLINT, mode, "--color", "always"]
    command += [f"--report={name}={path}" for name, path in reports.items()]
    done = subprocess.run([*command, *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    _log(done.stdout)
    if not reports["json"].exists():
        if done.returncode:
            _error("xaclint could not run. The log of this step says why.")
        return done.returncode
    sys.stdout.buffer.write(reports["github"].read_bytes())
    _append("GITHUB_STEP_SUMMARY", reports["markdown"].read_bytes())
    _append("GITHUB_OUTPUT", _outputs(reports["json"], reports.get("patch")).encode())
    request = _pull_request() if mode == "check" else None
    code = _compare(request, folder / "comparison.md") if request else None
    gained = {None: "", 0: "false", 1: "true"}.get(code, "")
    _append("GITHUB_OUTPUT", f"gained={gained}\n".encode())
    if fail_on_gain == "false" or not code:
        return done.returncode
    if code == 1:
        _error("This pull request lets a role do more than before. The summary says what.")
    else:
        _error("xaclint could not compare this pull request with its base. The summary says why.")
    return max(done.returncode, code)


def _compare(request: PullRequest, report: Path) -> int:
    """Adds the comparison to the summary, and gives the exit code of `xaclint compare`."""
    paths = _paths()
    try:
        command = [*_XACLINT, "compare", "--color", "always", f"--report=markdown={report}"]
        command += [f"--base={_base_of_checkout(request, paths)}", *_reading_flags(), "--", *paths]
        done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        _log(done.stdout)
        if not report.exists():
            raise NotComparedError("see the log of this step")
    except NotComparedError as fault:
        summary = f"\n## What this change grants\n\nNothing was compared: {fault}.\n"
        _append("GITHUB_STEP_SUMMARY", summary.encode())
        return 2
    _append("GITHUB_STEP_SUMMARY", b"\n" + report.read_bytes())
    return done.returncode


def _base_of_checkout(request: PullRequest, paths: list[str]) -> str:
    """The commit from which the checkout differs by just the pull request."""
    from xaclint.files.diagnostics import GitError
    from xaclint.files.filesystem import work_tree
    from xaclint.files.git import Git

    here = Path.cwd()
    tops = [work_tree(here), *(work_tree(here / path) for path in paths)]
    try:
        git = Git.of_user(next(filter(None, tops), here))
        # A shallow clone hides a commit's parents from all but its own text.
        header = git.run("cat-file", "commit", "HEAD").line.partition("\n\n")[0]
        parents = [line.split()[1] for line in header.splitlines() if line.startswith("parent ")]
        is_head = git.commit("HEAD") == request.head
    except GitError:
        raise NotComparedError(_NOT_CHECKED_OUT) from None
    # Under `pull_request_target` the checkout is the base, which would pass for no change.
    if not is_head and parents[1:] != [request.head]:
        raise NotComparedError(_NOT_CHECKED_OUT)
    try:
        if is_head:
            return git.merge_base(request.base, request.head) or git.commit(request.base)
        return git.commit(parents[0])
    except GitError:
        raise NotComparedError(_NOT_FETCHED) from None


def _reading_flags() -> list[str]:
    """Those of `args` that say where schemas are, and so apply to `compare` too."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--catalog", action="append", default=[])
    parser.add_argument("--allow-path", action="append", default=[])
    parser.add_argument("--no-cache", action="store_true")
    known, _ = parser.parse_known_args(_split(os.environ.get("XACLINT_ARGS", "")))
    flags = [f"--catalog={path}" for path in known.catalog]
    flags += [f"--allow-path={path}" for path in known.allow_path]
    return [*flags, "--no-cache"] if known.no_cache else flags


def _error(message: str) -> None:
    sys.stdout.buffer.write(f"::error::{message}\n".encode())


def _pull_request() -> PullRequest | None:
    try:
        request = json.loads(Path(os.environ["GITHUB_EVENT_PATH"]).read_bytes())["pull_request"]
        return PullRequest(request["user"]["login"], request["base"]["sha"], request["head"]["sha"])
    except (KeyError, TypeError, OSError):
        return None


def _change() -> list[str]:
    """The arguments of `enforce` for the event's pull request."""
    if request := _pull_request():
        return [f"--as={request.author}", f"--base={request.base}", f"--head={request.head}"]
    return []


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
