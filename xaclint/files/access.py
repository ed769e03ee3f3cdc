"""The one door to files: what may be read, and reading it.

Diagnostics quote source lines in public logs, so a stranger's file must not be able to name a
file outside the project.
"""

from collections.abc import Iterable
from pathlib import Path

from xaclint.files import advice, limits
from xaclint.files.decoding import decode_xml, decode_yaml
from xaclint.files.diagnostics import GitError, InputError, error
from xaclint.files.filesystem import DISK, FileSystem, NotRegular, TooLarge
from xaclint.files.source import Source, Span, display_path


class Access:
    """Reads regular files inside `project` and `allowed`, judged by their real paths.

    Every path given to it is absolute. Messages show paths as seen from `working_folder`.
    """

    def __init__(
        self,
        project: Iterable[Path],
        allowed: Iterable[Path] = (),
        working_folder: Path | None = None,
        files: FileSystem = DISK,
    ):
        self.files = files
        self.project = tuple(map(files.real_path, project))
        self.allowed = tuple(map(files.real_path, allowed))
        self.working_folder = working_folder

    def name_of(self, path: Path) -> str:
        return display_path(path, self.working_folder)

    def unread(self, path: Path) -> Source:
        """A source with no text, at which an error about the whole file can point."""
        return Source(path, working_folder=self.working_folder)

    def in_project(self, path: Path) -> bool:
        return _inside(self.files.real_path(path), self.project)

    def permits(self, path: Path) -> bool:
        return _inside(self.files.real_path(path), self.project + self.allowed)

    def read_xml(self, path: Path, at: Span | None = None, *, trusted: bool = False) -> Source:
        return decode_xml(path, self.read(path, at, trusted=trusted), self.working_folder)

    def read_yaml(self, path: Path) -> Source:
        return decode_yaml(path, self.read(path, limit=limits.POLICY_BYTES), self.working_folder)

    def read(
        self,
        path: Path,
        at: Span | None = None,
        *,
        trusted: bool = False,
        limit: int = limits.FILE_BYTES,
    ) -> bytes:
        """A file's bytes. Errors point `at` the reference to it.

        `trusted` says that the user, not a file of the project, named this path.
        """

        def refuse(code: str, why: str, *notes: str) -> InputError:
            message = f"`{self.name_of(path)}` {why}"
            return InputError(error(code, message, at or self.unread(path).span(), *notes))

        if "\0" in str(path):
            raise refuse("unreadable-file", "is not a file name")
        real = self.files.real_path(path)
        if any(part.lower() == ".git" for part in real.parts):
            raise refuse("outside-project", "is under .git, where nothing is read")
        if not (trusted or _inside(real, self.project + self.allowed)):
            note = "help: if you trust it, name it or its real folder with --allow-path"
            why = "leads outside the project, so it is not read"
            if self.files.is_link(path) and self.permits(path.parent):
                why = f"is a link that {why}"
            raise refuse("outside-project", why, note)
        try:
            return self.files.read(real, limit)
        except NotRegular:
            raise refuse("unreadable-file", "is not a regular file") from None
        except TooLarge:
            why = f"is larger than the limit of {limit >> 20} MiB"
            raise refuse("limit-exceeded", why, *advice.FILE_SIZE) from None
        except FileNotFoundError:
            raise refuse("unreadable-file", self.files.absence(path)) from None
        except OSError as fault:
            raise refuse("unreadable-file", f"cannot be read: {fault.strerror}") from None
        except GitError as fault:
            raise refuse("git-failed", f"cannot be read from git: {fault}") from None


def _inside(real: Path, roots: tuple[Path, ...]) -> bool:
    return any(real.parts[: len(root.parts)] == root.parts for root in roots)
