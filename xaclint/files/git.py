"""Runs git on a repository that may be a stranger's.

A repository's configuration can name programs for git to run. So only plumbing commands are used,
and each setting that would make one of those start a program or use the network is overridden.
"""

import os
import subprocess
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from xaclint.files.diagnostics import GitError
from xaclint.files.filesystem import real_path, work_tree

_PROGRAM = "git.exe" if os.name == "nt" else "git"
# A hook gets these from git. They describe the hook's repository, and would mislead in any other.
_STORE_VARIABLES = ("GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", "GIT_ALTERNATE_OBJECT_DIRECTORIES")
_DROPPED_VARIABLES = (
    *_STORE_VARIABLES,
    "GIT_DIR",
    "GIT_COMMON_DIR",
    "GIT_WORK_TREE",
    "GIT_PREFIX",
    "GIT_LITERAL_PATHSPECS",
    "GIT_GLOB_PATHSPECS",
    "GIT_NOGLOB_PATHSPECS",
    "GIT_ICASE_PATHSPECS",
)
_SET_VARIABLES = {
    # A partial clone fetches a missing object, by a program that its configuration names.
    # Older gits know only the second of these, which allows no transport.
    "GIT_NO_LAZY_FETCH": "1",
    "GIT_ALLOW_PROTOCOL": "none",
    # A replacement would show other content than a commit holds.
    "GIT_NO_REPLACE_OBJECTS": "1",
    "GIT_OPTIONAL_LOCKS": "0",
    "LC_ALL": "C",
    "XACLINT_EMPTY": "",
}
# An older git would take `core.fsmonitor=false` as the name of a program.
_OPTIONS = ("--no-pager", "-c", "core.fsmonitor=", "-c", f"core.hooksPath={os.devnull}")


class Answer(NamedTuple):
    code: int
    output: bytes
    warnings: str

    @property
    def records(self) -> list[str]:
        """The output of a command that was given `-z`."""
        return os.fsdecode(self.output).split("\0")[:-1]

    @property
    def line(self) -> str:
        return os.fsdecode(self.output).removesuffix("\n")


class Git:
    """One repository. Each method raises `GitError` when git is missing or fails."""

    def __init__(self, top: Path, variables: Mapping[str, str] | None = None):
        self.top = real_path(top)
        """The top of the work tree. Names that git takes and gives start here."""
        folders = list(_program_folders(self.top))
        self._program = _find_program(folders, self.top)
        self._environment = {
            name: value for name, value in os.environ.items() if name not in _DROPPED_VARIABLES
        }
        self._environment |= _SET_VARIABLES
        self._environment["PATH"] = os.pathsep.join(map(str, folders))
        # Where `.git` is damaged, git would go on to the repository around this one.
        self._environment["GIT_CEILING_DIRECTORIES"] = str(self.top.parent)
        self._environment |= variables or {}

    @classmethod
    def of_user(cls, folder: Path) -> "Git":
        """The repository in which the user, or a hook, stands at `folder`.

        `git commit -a` and `git commit FILE` give their hooks an index other than the usual one.
        """
        variables = {name: os.environ[name] for name in _STORE_VARIABLES if name in os.environ}
        top = work_tree(folder)
        if top is None and "GIT_DIR" in os.environ:
            top = folder / os.environ.get("GIT_WORK_TREE", ".")
            variables["GIT_DIR"] = str(folder / os.environ["GIT_DIR"])
        if top is None:
            raise GitError("this folder is not in a git repository")
        return cls(top, variables)

    def run(self, *arguments: str, success: tuple[int, ...] = (0,)) -> Answer:
        """Runs a plumbing command. One that reads the work tree's files may run filters."""
        with self.start(*arguments, errors=subprocess.PIPE) as process:
            output, errors = process.communicate()
        answer = Answer(process.returncode, output, errors.decode("utf-8", "replace"))
        if answer.code not in success:
            raise GitError(f"git failed: {_cause(answer)}")
        return answer

    def start(self, *arguments: str, errors: int = subprocess.DEVNULL) -> "subprocess.Popen[bytes]":
        # git starts at the top, since a folder below could pose as a bare repository. Naming the
        # work tree overrides `core.worktree`, and leaves git's test of ownership in force.
        command = [str(self._program), *_OPTIONS, f"--work-tree={self.top}", *arguments]
        try:
            return subprocess.Popen(
                command,
                cwd=self.top,
                env=self._environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
            )
        except (OSError, ValueError) as fault:
            raise GitError(f"git cannot be run: {fault}") from None

    def commit(self, revision: str) -> str:
        """The id of the commit that a revision names."""
        # Peeling comes second, since in `:/words` a suffix would be part of the words.
        named = self._object(revision)
        found = named and self._object(named + "^{commit}")
        if not found:
            raise GitError(f"`{revision}` names no commit in this repository")
        return found

    def _object(self, revision: str) -> str | None:
        if revision.startswith(("-", "^")):
            return None
        answer = self.run("rev-parse", "--verify", "--quiet", revision, success=(0, 1))
        return answer.line if answer.code == 0 else None

    def merge_base(self, one: str, other: str) -> str | None:
        """The id of two revisions' best common ancestor. None if this clone has none."""
        answer = self.run("merge-base", self.commit(one), self.commit(other), success=(0, 1))
        return answer.line or None

    def changed_on_disk(self, revision: str) -> list[str]:
        """The files on disk that may differ from a commit's, with new ones that are not ignored.

        A file that was only touched is among them, so compare the contents.
        """
        arguments = ("--name-only", "-z", "--no-renames", "--ignore-submodules=dirty")
        commit = self.commit(revision)
        changed = self.run(*self._without_filters(), "diff-index", *arguments, commit, "--").records
        for record in self.run("ls-files", "-z", "-v", "-co", "--exclude-standard").records:
            tag, name = record[0], record[2:]
            # git does not look at a file that is marked `assume-unchanged` or `skip-worktree`.
            is_unwatched = tag.islower() or tag == "S"
            if tag == "?" or (is_unwatched and os.path.lexists(self.top / name)):
                changed.append(name.removesuffix("/"))
        return sorted(set(changed))

    def _without_filters(self) -> list[str]:
        """Options that turn off each filter, which git would run to compare a file on disk."""
        keys = self.run("config", "-z", "--name-only", "--get-regexp", r"^filter\.", success=(0, 1))
        # Unlike `-c`, this option takes a key that holds `=`.
        return [f"--config-env={key}=XACLINT_EMPTY" for key in keys.records]

    def stores_with_lf(self, name: str) -> bool:
        """Whether git holds a file with LF, and takes CRLF on disk to mean the same."""
        records = self.run("ls-files", "-z", "--eol", "--", f":(literal){name}").records
        if not records:
            return False
        stored, _, attribute, *_ = records[0].split()
        if stored != "i/lf" or attribute == "attr/-text":
            return False
        if attribute != "attr/":
            return True
        setting = self.run("config", "--type=bool-or-str", "core.autocrlf", success=(0, 1))
        return setting.line in ("true", "input")


def _cause(answer: Answer) -> str:
    lines = answer.warnings.splitlines()
    fatal = [line.removeprefix("fatal: ") for line in lines if line.startswith("fatal: ")]
    return [*fatal, *lines, f"exit code {answer.code}"][0]


def _program_folders(top: Path) -> Iterator[Path]:
    """The entries of PATH that the checkout's files cannot fill."""
    for entry in os.environ.get("PATH", os.defpath).split(os.pathsep):
        folder = Path(entry.strip('"'))
        # An empty or relative entry starts at the current folder.
        if folder.is_absolute() and not _in_checkout(folder, top):
            yield folder


def _find_program(folders: list[Path], top: Path) -> Path:
    for folder in folders:
        program = folder / _PROGRAM
        is_program = os.path.isfile(program) and os.access(program, os.X_OK)
        if is_program and not _in_checkout(program, top):
            return program
    raise GitError("git was not found in an absolute folder of PATH outside the repository")


def _in_checkout(path: Path, top: Path) -> bool:
    """Whether `path` lies in the work tree, or in one that may have this one as a submodule."""
    checkout = top
    for outer in top.parents:
        if os.path.lexists(outer / ".gitmodules"):
            checkout = outer
    return path.is_relative_to(checkout) or real_path(path).is_relative_to(checkout)
