"""The YAML and schema files under a folder: git's, and others that .gitignore does not hide."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from xaclint.files.access import Access
from xaclint.files.diagnostics import Diagnostic, GitError, InputError, error, warning
from xaclint.files.filesystem import DISK, real_path, work_tree
from xaclint.files.git import Git
from xaclint.files.objects import LINK, SUBMODULE
from xaclint.files.snapshot import Snapshot
from xaclint.files.source import system_name
from xaclint.policy.sniff import looks_like_policy
from xaclint.project.workspace import POLICY_ENDINGS

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

_YAML = (".yaml", ".yml")
_WANTED = (*_YAML, ".dtd", ".xsd")
_LAST_LETTERS = {ending[-4:] for ending in _WANTED}


class _IgnoreFile(NamedTuple):
    folder: Path
    patterns: "GitIgnoreSpec"


def list_files(folder: Path, access: Access, faults: list[Diagnostic]) -> list[Path]:
    """Also those of nested repositories, and of the project's folders that links lead to."""
    files = access.files
    lister = _Lister(access, faults)
    found: set[Path] = set()
    pending = [folder]
    covered = [files.real_path(folder)]
    for current in pending:
        for path in lister.candidates(current):
            if not files.is_folder(path):
                if _is_wanted(path.name) and files.has_entry(path):
                    found.add(path)
            elif files.is_link(path):
                target = files.real_path(path)
                if access.in_project(target) and not any(map(target.is_relative_to, covered)):
                    covered.append(target)
                    pending.append(target)
            elif files.work_tree(path) == path and path not in pending:
                pending.append(path)
    return sorted(found)


def _is_wanted(name: str) -> bool:
    return name[-5:].lower().endswith(_WANTED)


class _Lister:
    def __init__(self, access: Access, faults: list[Diagnostic]):
        self.access = access
        self.faults = faults

    def candidates(self, folder: Path) -> list[Path]:
        """The wanted files, and whatever may be a link or a repository.

        Asks git where it can, since git is faster and knows which ignored files are tracked.
        """
        files = self.access.files
        if isinstance(files, Snapshot) and files.holds(folder):
            return self._from_snapshot(files, folder)
        top = work_tree(real_path(folder))
        if top is None:
            return list(self._walk(folder, self._ignores_above(folder)))
        try:
            return self._from_git(Git(top), folder)
        except GitError as failure:
            return self._without_git(folder, failure)

    def _from_snapshot(self, snapshot: Snapshot, folder: Path) -> list[Path]:
        listing = snapshot.list_files(folder, _is_wanted)
        for submodule in listing.missing_submodules:
            message = "this submodule is not searched: its recorded commit is not in this clone"
            note = "help: run `git submodule update --init --recursive`, or `exclude` it"
            self._warn(submodule, message, note)
        return listing.paths

    def _from_git(self, git: Git, folder: Path) -> list[Path]:
        inside = real_path(folder).relative_to(git.top).as_posix()
        prefix = "" if inside == "." else f"{inside}/"
        only = [f":(literal){prefix}"] if prefix else []
        answer = git.run("ls-files", "-zcost", "--exclude-standard", "--", *only)
        paths = []
        for record in filter(_may_matter, answer.records):
            name = record[2:] if record[0] == "?" else record.partition("\t")[2]
            path = folder / name.removeprefix(prefix)
            paths.append(path)
            is_sparse = record[0] == "S" and not DISK.has_entry(path)
            if is_sparse and name.lower().endswith(POLICY_ENDINGS):
                message = "this policy is not checked: the sparse checkout leaves it out"
                self._warn(path, message, "help: `check --staged` reads it from git")
        if prefix and _git_ignores(git, inside):
            # The user has named this folder, so the patterns that hide it do not count.
            paths += self._walk(folder, ())
        elif "ermission" in answer.warnings:
            # git passes over a folder that it cannot open with only a warning. A walk reports it.
            paths += self._walk(folder, self._ignores_above(folder))
        return paths

    def _without_git(self, folder: Path, failure: GitError) -> list[Path]:
        """An ignored file may be tracked, and only git knows. So each ignored policy counts."""
        visible = list(self._walk(folder, self._ignores_above(folder)))
        said = {fault.span.source.path for fault in self.faults}
        ignored = _Lister(self.access, [])
        for path in sorted(set(ignored._walk(folder, None)).difference(visible)):
            if DISK.is_folder(path):
                visible.append(path)
            elif self._is_policy(path):
                visible.append(path)
                message = "this policy is checked although .gitignore hides it: it may be tracked"
                self._warn(path, message, f"note: {failure}")
        for fault in ignored.faults:
            if fault.span.source.path not in said:
                self._warn(fault.span.source.path, fault.message, f"note: {failure}")
        return visible

    def _is_policy(self, path: Path) -> bool:
        name = path.name.lower()
        if name.endswith(POLICY_ENDINGS):
            return True
        try:
            return name.endswith(_YAML) and looks_like_policy(self.access.read(path))
        except InputError:
            return False

    def _warn(self, path: Path, message: str, note: str) -> None:
        span = self.access.unread(path).span()
        self.faults.append(warning("uncertain-scan", message, span, note))

    def _walk(self, start: Path, outer: tuple[_IgnoreFile, ...] | None) -> Iterator[Path]:
        """The candidates on disk. If `outer` is None, no .gitignore is heeded."""
        pending = [(start, outer or ())]
        while pending:
            folder, ignores = pending.pop()
            if outer is not None:
                ignores += self._ignore_file(folder)
            for entry in self._scan(folder):
                is_folder = entry.is_dir(follow_symlinks=False)
                matters = is_folder or entry.is_symlink() or _is_wanted(entry.name)
                if not matters or entry.name == ".git":
                    continue
                path = Path(entry)
                if _is_ignored(path, ignores, "/" if is_folder else ""):
                    continue
                # A nested repository is listed on its own, since it knows what it tracks.
                if is_folder and not DISK.has_entry(path / ".git"):
                    pending.append((path, ignores))
                else:
                    yield path

    def _scan(self, folder: Path) -> list[os.DirEntry[str]]:
        try:
            return list(os.scandir(folder))
        except OSError as fault:
            message = f"the folder `{self.access.name_of(folder)}` cannot be read: {fault.strerror}"
            self.faults.append(error("unreadable-file", message, self.access.unread(folder).span()))
            return []

    def _ignores_above(self, folder: Path) -> tuple[_IgnoreFile, ...]:
        """Those that bear on a folder. One that hides the folder itself does not: it was named."""
        top = work_tree(folder)
        ignores: tuple[_IgnoreFile, ...] = ()
        for parent in reversed(folder.parents):
            if self.access.in_project(parent) and (top is None or parent.is_relative_to(top)):
                ignores += self._ignore_file(parent)
        return () if _is_ignored(folder, ignores, "/") else ignores

    def _ignore_file(self, folder: Path) -> tuple[_IgnoreFile, ...]:
        """The folder's .gitignore, if it has one."""
        if not DISK.has_entry(folder / ".gitignore"):
            return ()
        from pathspec import GitIgnoreSpec

        # A file or pattern that cannot be used hides nothing, which errs on the side of checking.
        lines = []
        with suppress(InputError):
            text = self.access.read(folder / ".gitignore").decode("utf-8-sig", "replace")
            for line in map(system_name, text.splitlines()):
                with suppress(ValueError, re.error):
                    GitIgnoreSpec.from_lines([line])
                    lines.append(line)
        return (_IgnoreFile(folder, GitIgnoreSpec.from_lines(lines)),)


def _may_matter(record: str) -> bool:
    """A tracked file's record is `H MODE HASH STAGE<tab>NAME`, and another's is `? NAME`."""
    if record[-4:].lower() in _LAST_LETTERS:
        return True
    if record[0] == "?":
        # An untracked link or repository shows only by its lack of an extension.
        return record.rfind(".") <= record.rfind("/")
    return record[2:8] in (LINK, SUBMODULE)


def _git_ignores(git: Git, name: str) -> bool:
    return git.run("check-ignore", "-q", "--no-index", f"./{name}", success=(0, 1)).code == 0


def _is_ignored(path: Path, ignores: tuple[_IgnoreFile, ...], ending: str) -> bool:
    for folder, patterns in reversed(ignores):
        verdict = patterns.check_file(path.relative_to(folder).as_posix() + ending).include
        if verdict is not None:
            return verdict
    return False
