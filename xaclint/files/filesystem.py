"""The questions that xaclint asks about files, and the disk's answers to them."""

import os
import stat
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from xaclint.files.source import normal_path

Kind = Literal["file", "folder", "link", "other"]


class TooLarge(Exception):
    """A file has more bytes than its reader accepts."""


class NotRegular(Exception):
    """A path names a folder, a device or a pipe."""


class FileSystem:
    """The files on disk. A `Snapshot` answers the same questions from what git holds.

    Every path is absolute. Nothing here is confined: read through `Access`.
    """

    def real_path(self, path: Path) -> Path:
        return real_path(path)

    def work_tree(self, path: Path) -> Path | None:
        return work_tree(path)

    def kind(self, path: Path, *, follow: bool = True) -> Kind | None:
        """What is at `path`, if anything. Without `follow`, a link at its end is not followed."""
        try:
            mode = os.stat(path, follow_symlinks=follow).st_mode
        except (OSError, ValueError):
            return None
        if stat.S_ISREG(mode):
            return "file"
        if stat.S_ISDIR(mode):
            return "folder"
        return "link" if stat.S_ISLNK(mode) else "other"

    def link_target(self, link: Path) -> str:
        return os.readlink(link)

    def names_in(self, folder: Path) -> list[str]:
        try:
            return os.listdir(folder)
        except (OSError, ValueError):
            return []

    def read(self, real: Path, limit: int) -> bytes:
        """The bytes at a real path. Raises `OSError`, `NotRegular` or `TooLarge`."""
        # Opening a pipe would wait for a writer.
        if not stat.S_ISREG(real.stat().st_mode):
            raise NotRegular
        with real.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > limit:
                raise TooLarge
            return file.read(size)

    def absence(self, path: Path) -> str:
        """Words to follow the name of a file that is not there."""
        return "does not exist"

    def with_untracked(self, paths: Iterable[Path]) -> "FileSystem":
        """These files, and what lies on disk at `paths` though git does not hold it."""
        return self

    def exists(self, path: Path) -> bool:
        return self.kind(path) is not None

    def has_entry(self, path: Path) -> bool:
        """Whether anything has this name, even a link that leads nowhere."""
        return self.kind(path, follow=False) is not None

    def is_folder(self, path: Path) -> bool:
        return self.kind(path) == "folder"

    def is_link(self, path: Path) -> bool:
        return self.kind(path, follow=False) == "link"


DISK = FileSystem()


def real_path(path: Path) -> Path:
    """The path on disk with every symlink followed. A name that no file can have stays as it is."""
    try:
        return Path(os.path.realpath(path))
    except ValueError:
        return path


def work_tree(path: Path) -> Path | None:
    """The top of the git work tree on disk that holds `path`."""
    path = normal_path(path)
    for top in (path, *path.parents):
        if os.path.lexists(top / ".git"):
            return top
    return None
