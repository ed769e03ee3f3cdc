"""The YAML and schema files under a folder that .gitignore does not hide."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from xaclint.files.access import Access, real_path, work_tree
from xaclint.files.diagnostics import Diagnostic, InputError, error

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

_WANTED = (".yaml", ".yml", ".dtd", ".xsd")
_LAST_LETTERS = {ending[-4:] for ending in _WANTED}
_LINK_MODES = ("120000", "160000")
# A hook's environment describes the repository from its top, not from the folder being listed.
_HOOK_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX")
_Ignores = tuple[tuple[Path, "GitIgnoreSpec"], ...]


def list_files(folder: Path, access: Access, faults: list[Diagnostic]) -> list[Path]:
    """Also those of nested repositories, and of the project's folders that links lead to."""
    files: set[Path] = set()
    folders, covered = [folder], [real_path(folder)]
    for current in folders:
        for path in _entries(current, access, faults):
            if not os.path.isdir(path):
                files.update([path] if _is_wanted(path.name) and os.path.lexists(path) else ())
            elif not path.is_symlink():
                folders += [path] if work_tree(path) == path else []
            elif access.in_project(path) and not any(map(real_path(path).is_relative_to, covered)):
                covered.append(real_path(path))
                folders.append(real_path(path))
    return sorted(files)


def _is_wanted(name: str) -> bool:
    return name[-5:].lower().endswith(_WANTED)


def _entries(folder: Path, access: Access, faults: list[Diagnostic]) -> Iterable[Path]:
    """The wanted files, and whatever may be a link or a repository.

    Asks git where it can, since git is faster and knows which ignored files are tracked.
    """
    top = work_tree(folder)
    if top and top != folder and _git(folder, "check-ignore", "-q", "--no-index", ".") is not None:
        return _walk(folder, (), access, faults)
    listing = _git(folder, "ls-files", "-zcost", "--exclude-standard") if top else None
    if listing is None:
        above = filter(access.in_project, reversed(folder.parents))
        ignores = tuple(found for parent in above for found in _gitignore(parent, access))
        return _walk(folder, ignores, access, faults)
    # A tracked entry is `H MODE HASH STAGE<tab>NAME`, and an untracked one `? NAME`. Links have
    # modes of their own, but an untracked one shows only by its lack of an extension.
    return [
        folder / (entry[2:] if entry[0] == "?" else entry.partition("\t")[2])
        for entry in os.fsdecode(listing).split("\0")[:-1]
        if entry[-4:].lower() in _LAST_LETTERS
        or (entry.rfind(".") <= entry.rfind("/") if entry[0] == "?" else entry[2:8] in _LINK_MODES)
    ]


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
            message = f"the folder `{access.name_of(folder)}` cannot be read: {fault.strerror}"
            faults.append(error("unreadable-file", message, access.unread(folder).span()))
            continue
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                if entry.name != ".git" and not _is_ignored(Path(entry), ignores, "/"):
                    pending.append((Path(entry), ignores))
            elif _is_wanted(entry.name) or entry.is_symlink():
                yield from () if _is_ignored(Path(entry), ignores, "") else [Path(entry)]
