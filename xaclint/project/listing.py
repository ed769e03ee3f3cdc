"""The YAML and schema files under a folder that .gitignore does not hide."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from xaclint.access import Access, work_tree
from xaclint.diagnostics import Diagnostic, InputError, error
from xaclint.source import Source, display_path

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

_WANTED = (".yaml", ".yml", ".dtd", ".xsd")
# A hook's environment describes the repository from its top, not from the folder being listed.
_HOOK_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX")
_Ignores = tuple[tuple[Path, "GitIgnoreSpec"], ...]


def list_files(folder: Path, access: Access, faults: list[Diagnostic]) -> list[Path]:
    """Asks git where it can, since git is faster and knows which ignored files are tracked."""
    top = work_tree(folder)
    listing = _git(folder, "ls-files", "-zco", "--exclude-standard") if top else None
    if top is None or listing is None:
        above = filter(access.in_project, reversed(folder.parents))
        ignores = tuple(found for parent in above for found in _gitignore(parent, access))
        return sorted(_walk(folder, ignores, access, faults))
    if not listing and _git(folder, "check-ignore", "-q", ".") is not None:
        return sorted(_walk(folder, (), access, faults))
    # git names a nested repository, with a slash unless it is a submodule, and none of its files.
    ends = (*_WANTED, "/")
    names = os.fsdecode(listing).split("\0")
    paths = {folder / name for name in names if name[-5:].lower().endswith(ends)}
    paths.update(path for path in _submodules(top, access) if path.parent.is_relative_to(folder))
    found = []
    for path in paths:
        if not path.is_symlink() and path.is_dir():
            found += list_files(path, access, faults) if work_tree(path) == path else []
        elif os.path.lexists(path):
            found.append(path)
    return sorted(set(found))


def _git(folder: Path, *arguments: str) -> bytes | None:
    import subprocess

    environment = {k: v for k, v in os.environ.items() if k not in _HOOK_VARIABLES}
    command = ["git", "-c", "core.fsmonitor=false", *arguments]
    try:
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
    except OSError:
        return None
    # git passes over a folder that it cannot open with only a warning. The walk reports it.
    return None if done.returncode or (done.stderr and b"ermission" in done.stderr) else done.stdout


def _submodules(top: Path, access: Access) -> list[Path]:
    with suppress(InputError):
        text = os.fsdecode(access.read(top / ".gitmodules"))
        names = re.findall(r'^\s*path\s*=\s*"?(.*?)"?\s*$', text, re.MULTILINE)
        paths = [Path(os.path.abspath(top / name)) for name in names]
        return [path for path in paths if access.in_project(path) and os.path.isdir(path)]
    return []


def _gitignore(folder: Path, access: Access) -> _Ignores:
    if not os.path.lexists(folder / ".gitignore"):
        return ()
    from pathspec import GitIgnoreSpec

    # A file or pattern that cannot be used hides nothing, which errs on the side of checking.
    lines = []
    with suppress(InputError):
        for line in access.read(folder / ".gitignore").decode("utf-8-sig", "replace").splitlines():
            with suppress(ValueError, re.error):
                GitIgnoreSpec.from_lines([line])
                lines.append(line)
    return ((folder, GitIgnoreSpec.from_lines(lines)),)


def _is_ignored(path: Path, ignores: _Ignores, ending: str) -> bool:
    for folder, spec in reversed(ignores):
        verdict = spec.check_file(path.relative_to(folder).as_posix() + ending).include
        if verdict is not None:
            return verdict
    return False


def _walk(top: Path, outer: _Ignores, access: Access, faults: list[Diagnostic]) -> Iterator[Path]:
    pending = [(top, outer)]
    while pending:
        folder, ignores = pending.pop()
        ignores += _gitignore(folder, access)
        try:
            entries = list(os.scandir(folder))
        except OSError as fault:
            message = f"the folder `{display_path(folder)}` cannot be read: {fault.strerror}"
            faults.append(error("unreadable-file", message, Source(folder).span()))
            continue
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                if entry.name != ".git" and not _is_ignored(Path(entry), ignores, "/"):
                    pending.append((Path(entry), ignores))
            elif entry.name.lower().endswith(_WANTED) and not _is_ignored(Path(entry), ignores, ""):
                yield Path(entry)
