"""The files that a branch, the index or the work tree changes, as git stores them.

No filter, text conversion or detection of renames comes between, since a change could set those.
"""

import os
import re
import shlex
import stat
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from xaclint.files import limits
from xaclint.files.diagnostics import GitError
from xaclint.files.filesystem import DISK, NotRegular, TooLarge
from xaclint.files.git import Git
from xaclint.files.objects import LINK, SUBMODULE, Tree

_PLAIN, _EXECUTABLE = "100644", "100755"
_OBJECT_ID = re.compile(r"[0-9a-f]{40}(?:[0-9a-f]{24})?")


class FileVersion(NamedTuple):
    mode: str
    read: Callable[[], bytes]
    """Raises `TooLarge` or `GitError`."""

    @property
    def is_regular(self) -> bool:
        return self.mode not in (LINK, SUBMODULE)


class FileChange(NamedTuple):
    name: str
    """From the top of the repository."""
    old: FileVersion | None
    new: FileVersion | None

    @property
    def versions(self) -> list[FileVersion]:
        return [version for version in (self.old, self.new) if version]


def version_in(tree: Tree, name: str) -> FileVersion | None:
    entry = tree.entries.get(name)
    if entry is None:
        return None
    return FileVersion(entry.mode, partial(tree.read, entry, limits.CHANGED_BYTES))


def fetched_commit(git: Git, revision: str) -> str:
    """The id of a commit. If a clone lacks it, the error says how to fetch it."""
    try:
        return git.commit(revision)
    except GitError as fault:
        command = _fetch_command(git, revision)
        if command is None:
            raise
        raise GitError(f"{fault}; fetch it with `{command}`") from None


def _fetch_command(git: Git, revision: str) -> str | None:
    remotes = git.run("remote").line.split()
    if not remotes:
        return None
    is_shallow = _is_shallow(git)
    words = ["git", "fetch", *(["--unshallow"] if is_shallow else [])]
    name = re.sub(r"[~^].*", "", revision).removeprefix("refs/remotes/")
    remote, _, branch = name.partition("/")
    if remote in remotes and branch:
        return shlex.join([*words, remote, f"+refs/heads/{branch}:refs/remotes/{name}"])
    remote = "origin" if "origin" in remotes else remotes[0]
    if _OBJECT_ID.fullmatch(name):
        return shlex.join([*words, remote, name])
    if not is_shallow or name.startswith("-"):
        return None
    if not name or git.run("rev-parse", "--verify", "-q", name, success=(0, 1)).code == 0:
        return shlex.join([*words, remote])
    return shlex.join([*words, remote, f"{name}:{name}"])


def _is_shallow(git: Git) -> bool:
    return git.run("rev-parse", "--is-shallow-repository").line == "true"


def branch_point(git: Git, base: str, head: str) -> str:
    """The one commit that a merge of these two would start from."""
    found = git.run("merge-base", "--all", base, head, success=(0, 1)).line.split()
    # Where either side's history is cut off, a later common commit may lie beyond the cut.
    if _is_shallow(git) and git.run("rev-list", "--max-parents=0", f"{base}...{head}").line:
        raise GitError(
            "this shallow clone lacks the history that joins the base and the head; "
            "fetch it with `git fetch --unshallow`"
        )
    if not found:
        raise GitError("the base and the head have no commit in common")
    if len(found) > 1:
        raise GitError("the head has several merge bases; merge the base into it, or rebase it")
    return found[0]


def merged(git: Git, start: bytes, one: bytes, other: bytes) -> bytes | None:
    """What git makes of two changes to one file, line by line. None if they conflict."""
    from tempfile import TemporaryDirectory

    with TemporaryDirectory(prefix="xaclint-") as folder:
        paths = [Path(folder, name) for name in ("one", "start", "other")]
        for path, data in zip(paths, (one, start, other), strict=True):
            path.write_bytes(data)
        # The exit code counts the conflicts, and is 255 for a file that git takes as binary.
        answer = git.run("merge-file", "-p", *map(str, paths), success=tuple(range(256)))
    return answer.output if answer.code == 0 else None


def changes_between(old: Tree, new: Tree) -> list[FileChange]:
    names = sorted({name for name, _ in old.entries.items() ^ new.entries.items()})
    return [FileChange(name, version_in(old, name), version_in(new, name)) for name in names]


def changes_on_disk(old: Tree, commit: str) -> Iterator[FileChange]:
    """From `old`, which is the tree of `commit`, to the files that `git add -A` would stage."""
    git = old.git
    setting = git.run("config", "--type=bool", "core.filemode", success=(0, 1))
    for name in git.changed_on_disk(commit):
        before = version_in(old, name)
        after = _on_disk(git, name, before, has_modes=setting.line != "false")
        change = FileChange(name, before, after)
        if change.versions and not _is_only_touched(git, change):
            yield change


def _on_disk(
    git: Git, name: str, before: FileVersion | None, *, has_modes: bool
) -> FileVersion | None:
    path = git.top / name
    # Behind a linked folder lies some other file. The link is a change of its own.
    kind = DISK.kind(path, follow=False) if DISK.real_path(path.parent) == path.parent else None
    if kind == "link":
        return FileVersion(LINK, lambda: os.fsencode(DISK.link_target(path)))
    if kind == "folder" and DISK.has_entry(path / ".git"):
        return FileVersion(SUBMODULE, bytes)
    if kind != "file":
        return None
    mode = before.mode if before and before.is_regular else _PLAIN
    if has_modes:
        mode = _EXECUTABLE if path.stat().st_mode & stat.S_IXUSR else _PLAIN

    def read() -> bytes:
        try:
            return DISK.read(path, limits.CHANGED_BYTES)
        except (OSError, NotRegular):
            raise GitError(f"`{name}` cannot be read") from None

    return FileVersion(mode, read)


def _is_only_touched(git: Git, change: FileChange) -> bool:
    name, old, new = change
    if not (old and new) or old.mode != new.mode or old.mode == SUBMODULE:
        return False
    try:
        before, after = old.read(), new.read()
    except TooLarge:
        return False
    return before == after or (before == after.replace(b"\r\n", b"\n") and git.stores_with_lf(name))
