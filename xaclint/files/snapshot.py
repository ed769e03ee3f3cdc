"""A repository as git holds it, in the place of its work tree. Nothing is copied to disk."""

import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from xaclint.files import limits
from xaclint.files.diagnostics import GitError
from xaclint.files.filesystem import DISK, FileSystem, Kind, NotRegular, TooLarge
from xaclint.files.git import Git
from xaclint.files.objects import LINK, SUBMODULE, Tree, TreeEntry

_LFS_POINTER = re.compile(rb"version https://git-lfs\.github\.com/spec/v1\n.*?sha256:(\w+)", re.S)


class _Spot(NamedTuple):
    """Where a real path lies in git's objects."""

    repository: Path
    """The top of the innermost repository or submodule."""
    tree: Tree | None
    """None in a submodule whose recorded commit cannot be read."""
    name: str
    """From `repository`. Empty for that folder itself."""

    @property
    def entry(self) -> TreeEntry | None:
        return self.tree.entries.get(self.name) if self.tree else None

    @property
    def kind(self) -> Kind | None:
        if not self.name:
            return "folder"
        if self.tree is None:
            # Were it taken as missing, a catalog might put another file in its place.
            return "file"
        if entry := self.entry:
            return "link" if entry.mode == LINK else "file"
        return "folder" if self.tree.names_under(self.name) else None


class Listing(NamedTuple):
    paths: list[Path]
    missing_submodules: list[Path]


class Snapshot(FileSystem):
    """Under `top`, git's files, links and submodules. Elsewhere, the disk's."""

    def __init__(
        self, tree: Tree, title: str, *, edited: bool = False, untracked: Iterable[Path] = ()
    ):
        self.tree = tree
        self.top = tree.git.top
        self.title = title
        """Words for it in messages, such as "the index"."""
        self._edited = edited
        self._untracked = tuple(untracked)
        self._real_paths: dict[Path, Path] = {}

    @classmethod
    def of_commit(cls, git: Git, revision: str) -> "Snapshot":
        return cls(Tree.of_commit(git, revision), f"`{revision}`")

    @classmethod
    def of_index(cls, git: Git, *, edited: bool = False) -> "Snapshot":
        """With `edited`, a tracked file that is on disk has the content that it has there."""
        return cls(Tree.of_index(git), "the index", edited=edited)

    def changed_since(self, other: "Snapshot") -> list[str]:
        """The names, from `top`, whose content or mode differs, or that only one of the two has."""
        differences = self.tree.entries.items() ^ other.tree.entries.items()
        return sorted({name for name, _ in differences})

    def with_untracked(self, paths: Iterable[Path]) -> "Snapshot":
        # A folder that holds the whole repository would bring back every deleted file.
        inside = [path for path in map(self.real_path, paths) if self.top in path.parents]
        return Snapshot(self.tree, self.title, edited=self._edited, untracked=inside)

    def holds(self, path: Path) -> bool:
        """Whether git's objects, and not the disk, say what is at `path`."""
        return self._spot(self.real_path(path)) is not None

    def _spot(self, real: Path) -> _Spot | None:
        """None where the disk answers. No folder above `real` may be a link."""
        depth = len(self.top.parts)
        if real.parts[:depth] != self.top.parts:
            return None
        spot = _Spot(self.top, self.tree, "")
        for part in real.parts[depth:]:
            name = f"{spot.name}/{part}" if spot.name else part
            spot = _Spot(spot.repository, spot.tree, name)
            if spot.tree and spot.entry and spot.entry.mode == SUBMODULE:
                spot = _Spot(spot.repository / name, spot.tree.submodule(name), "")
        if any(map(real.is_relative_to, self._untracked)) and spot.kind is None:
            return None
        return spot

    def real_path(self, path: Path) -> Path:
        if path not in self._real_paths:
            self._real_paths[path] = self._follow(path)
        return self._real_paths[path]

    def _follow(self, path: Path) -> Path:
        """In a loop of links, the result is one of those links."""
        if path.name and path.parent in self._real_paths:
            real, ahead = self._real_paths[path.parent], [path.name]
        else:
            real, ahead = Path(), list(reversed(path.parts))
        links = 0
        while ahead:
            part = ahead.pop()
            real = real.parent if part == ".." else real / part
            if self._kind_at(real) != "link":
                continue
            links += 1
            if links > limits.INCLUDE_DEPTH:
                break
            ahead += reversed(Path(self._target_of(real)).parts)
            real = real.parent
        return real

    def _kind_at(self, real: Path) -> Kind | None:
        spot = self._spot(real)
        return spot.kind if spot else DISK.kind(real, follow=False)

    def _target_of(self, link: Path) -> str:
        spot = self._spot(link)
        if not (spot and spot.tree and spot.entry):
            return DISK.link_target(link)
        try:
            return os.fsdecode(spot.tree.read(spot.entry, limits.REFERENCE_CHARACTERS))
        except (GitError, TooLarge):
            raise GitError(f"the link `{spot.name}` in {self.title} cannot be read") from None

    def kind(self, path: Path, *, follow: bool = True) -> Kind | None:
        if not follow and path.name != "..":
            return self._kind_at(self.real_path(path.parent) / path.name)
        kind = self._kind_at(self.real_path(path))
        # Only a loop ends at a link.
        return None if kind == "link" else kind

    def link_target(self, link: Path) -> str:
        return self._target_of(self.real_path(link.parent) / link.name)

    def work_tree(self, path: Path) -> Path | None:
        # As on disk, a link belongs to the repository in which it lies, wherever it leads.
        spot = self._spot(path) or self._spot(self.real_path(path))
        return spot.repository if spot else DISK.work_tree(path)

    def names_in(self, folder: Path) -> list[str]:
        spot = self._spot(self.real_path(folder))
        if spot is None:
            return DISK.names_in(folder)
        below = spot.tree.names_under(spot.name) if spot.tree else []
        return sorted({name.removeprefix(f"{spot.name}/").partition("/")[0] for name in below})

    def list_files(self, folder: Path, is_wanted: Callable[[str], bool]) -> Listing:
        """The links and wanted files at any depth below a folder that it holds, submodules too."""
        listing = Listing([], [])
        pending = [folder]
        for current in pending:
            spot = self._spot(self.real_path(current))
            if spot is None or spot.tree is None:
                listing.missing_submodules.append(current)
                continue
            start = len(spot.name) + 1 if spot.name else 0
            for name in spot.tree.names_under(spot.name):
                mode = spot.tree.entries[name].mode
                if mode == SUBMODULE:
                    pending.append(current / name[start:])
                elif mode == LINK or is_wanted(name):
                    listing.paths.append(current / name[start:])
        return listing

    def read(self, real: Path, limit: int) -> bytes:
        """Also raises `GitError`, when git cannot give a file that may be there."""
        # In a loop, `real` is still a link, and the disk would follow it unconfined.
        if self._kind_at(real) == "link":
            raise NotRegular
        spot = self._spot(real)
        if spot is None:
            return self._read_disk(real, limit)
        if spot.kind == "folder":
            raise NotRegular
        if spot.tree is None:
            raise GitError("the recorded commit of its submodule is not in this clone")
        if spot.entry is None:
            raise FileNotFoundError
        if self._edited and spot.tree is self.tree:
            with suppress(FileNotFoundError, NotADirectoryError, NotRegular):
                return self._read_disk(real, limit)
        data = spot.tree.read(spot.entry, limit)
        if pointer := _LFS_POINTER.match(data):
            return self._read_large_file(real, pointer[1].decode(), limit)
        return data

    def _read_disk(self, real: Path, limit: int) -> bytes:
        # `Access` has judged `real` by git's links. A link that only the disk has could lead out.
        if DISK.real_path(real) != real:
            raise FileNotFoundError
        return DISK.read(real, limit)

    def _read_large_file(self, real: Path, digest: str, limit: int) -> bytes:
        """git holds only the hash of a file in Git LFS. The copy on disk serves if it has that."""
        from hashlib import sha256

        with suppress(OSError, NotRegular):
            data = self._read_disk(real, limit)
            if sha256(data).hexdigest() == digest:
                return data
        raise GitError("it is in Git LFS, and this version of it is not checked out")

    def absence(self, path: Path) -> str:
        if self.holds(path):
            return f"does not exist in {self.title}"
        return DISK.absence(path)
