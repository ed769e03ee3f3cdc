"""The files of one commit or of the index, by name, straight from git's objects."""

import os
import subprocess
import weakref
from bisect import bisect_left
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from xaclint.files.diagnostics import GitError
from xaclint.files.filesystem import TooLarge
from xaclint.files.git import Git

LINK, SUBMODULE = "120000", "160000"
# The empty tree's id for the empty blob's, under SHA-1 and under SHA-256.
_EMPTY_TREES = {
    "e69de29bb2d1d6434b8b29ae775ad8c2e48c5391": "4b825dc642cb6eb9a060e54bf8d69288fbee4904",
    "473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813": (
        "6ef19b41225c5369f1c104d45d8d85efa9b057b53b14b4b9b939dd74decc5321"
    ),
}


class TreeEntry(NamedTuple):
    mode: str
    """As git writes it: `100644` or `100755` for a file, `LINK` or `SUBMODULE`."""
    object_id: str


class Tree:
    """What one repository holds. Names start at its top, and have forward slashes."""

    def __init__(self, git: Git, entries: dict[str, TreeEntry]):
        self.git = git
        self.entries = entries
        """Each file, link and submodule. A submodule's own files are in its own tree."""
        self._blobs = _BlobReader(git)
        self._submodules: dict[str, Tree | None] = {}

    @classmethod
    def of_commit(cls, git: Git, revision: str) -> "Tree":
        entries = {}
        for record in git.run("ls-tree", "-rz", "--full-tree", git.commit(revision)).records:
            details, _, name = record.partition("\t")
            mode, _, object_id = details.split(" ")
            entries[name] = TreeEntry(mode, object_id)
        return cls(git, entries)

    @classmethod
    def of_index(cls, git: Git) -> "Tree":
        """What a commit made now would hold, with the files that a sparse checkout leaves out."""
        entries = {}
        empty = []
        for record in git.run("ls-files", "-z", "--stage").records:
            details, _, name = record.partition("\t")
            mode, object_id, stage = details.split(" ")
            if stage != "0":
                raise GitError(f"`{name}` has a merge conflict; resolve it and stage the file")
            entries[name] = TreeEntry(mode, object_id)
            if object_id in _EMPTY_TREES:
                empty.append(name)
        if empty:
            for name in _only_intended(git, _EMPTY_TREES[entries[empty[0]].object_id], empty):
                del entries[name]
        return cls(git, entries)

    @cached_property
    def _sorted_names(self) -> list[str]:
        return sorted(self.entries)

    def names_under(self, folder: str) -> list[str]:
        """The entries at any depth below a folder. The top is the empty name."""
        names = self._sorted_names
        if not folder:
            return names
        # `0` is the character after `/`.
        return names[bisect_left(names, folder + "/") : bisect_left(names, folder + "0")]

    def read(self, entry: TreeEntry, limit: int) -> bytes:
        """A file's bytes or a link's target. Raises `TooLarge` or `GitError`."""
        return self._blobs.read(entry.object_id, limit)

    def submodule(self, name: str) -> "Tree | None":
        """A submodule at its recorded commit. None if that commit cannot be read here."""
        if name not in self._submodules:
            self._submodules[name] = self._open_submodule(name)
        return self._submodules[name]

    def _open_submodule(self, name: str) -> "Tree | None":
        commit = self.entries[name].object_id
        folder = self.git.top / name
        if os.path.lexists(folder / ".git"):
            with suppress(GitError):
                return Tree.of_commit(Git(folder), commit)
        # git keeps the objects of a submodule that has moved, or that is not checked out.
        with suppress(GitError):
            if store := self._submodule_store(name):
                return Tree.of_commit(Git(self.git.top, {"GIT_DIR": store}), commit)
        return None

    def _submodule_store(self, name: str) -> str | None:
        if ".gitmodules" not in self.entries:
            return None
        blob = self.entries[".gitmodules"].object_id
        query = ("--no-includes", "--blob", blob, "--get-regexp", r"^submodule\..*\.path$")
        for record in self.git.run("config", "-z", *query).records:
            key, _, path = record.partition("\n")
            title = key.removeprefix("submodule.").removesuffix(".path")
            # With `..`, a title could name a folder of the checkout, or another repository.
            if path == name and ".." not in title.replace("\\", "/").split("/"):
                store = self.git.run("rev-parse", "--git-path", f"modules/{title}").line
                return str(self.git.top / store)
        return None


def _only_intended(git: Git, empty_tree: str, names: list[str]) -> set[str]:
    """Those of the index's empty files that `git add -N` put there, and no commit will hold."""
    options = ("--cached", "--name-only", "-z", "--ita-invisible-in-index")
    # A few names spare git the rest of the index. Many would not fit on a command line.
    few = [f":(literal){name}" for name in names] if len(names) <= 20 else []
    return set(names).difference(git.run("diff-index", *options, empty_tree, "--", *few).records)


class _BlobReader:
    """One `git cat-file` for all the blobs, started when the first is asked for."""

    def __init__(self, git: Git):
        self._git = git
        self._process: subprocess.Popen[bytes] | None = None

    def read(self, object_id: str, limit: int) -> bytes:
        if self._process is None:
            self._process = self._git.start("cat-file", "--batch")
            self._stop = weakref.finalize(self, _stop, self._process)
        try:
            return _ask(self._process, object_id, limit)
        except BaseException:
            # What is left of this answer must not be taken for the next one.
            self._stop()
            self._process = None
            raise


def _ask(process: "subprocess.Popen[bytes]", object_id: str, limit: int) -> bytes:
    assert process.stdin
    assert process.stdout
    with suppress(OSError):  # if git has stopped, its answer is empty
        process.stdin.write(f"{object_id}\n".encode())
        process.stdin.flush()
    match process.stdout.readline().split():
        case [_, b"blob", digits]:
            size = int(digits)
        case _:
            raise GitError("this clone lacks its content, and nothing is ever fetched")
    if size > limit:
        raise TooLarge
    data = process.stdout.read(size)
    if process.stdout.read(1) != b"\n":
        raise GitError("git's copy of it is damaged")
    return data


def _stop(process: "subprocess.Popen[bytes]") -> None:
    # Leaving the block closes the pipes and waits for the process.
    with suppress(OSError), process:
        process.kill()
