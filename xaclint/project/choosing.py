"""Which version of the files a run judges: the disk's, the index's or a commit's."""

from collections.abc import Sequence
from pathlib import Path

from xaclint.files.diagnostics import GitError, UsageError
from xaclint.files.filesystem import DISK, FileSystem, real_path, work_tree
from xaclint.files.source import display_path, normal_path


def chosen_files(
    paths: Sequence[Path],
    working_folder: Path,
    *,
    staged: bool = False,
    tracked: bool = False,
    revision: str | None = None,
) -> FileSystem:
    """The disk, or a snapshot of the one repository that holds all of `paths`."""
    choices = staged + tracked + (revision is not None)
    if choices == 0:
        return DISK
    if choices > 1:
        raise UsageError("give only one of `staged`, `tracked` and `rev`")
    from xaclint.files.git import Git
    from xaclint.files.snapshot import Snapshot

    named = [normal_path(working_folder / path) for path in paths] or [working_folder]
    home = work_tree(working_folder) or working_folder
    top = work_tree(named[0])
    if top is None or (_lies_in(named[0], home) and work_tree(home)):
        git = Git.of_user(working_folder)
    else:
        git = Git(top)
    for path in named:
        # It would be read from disk, and pass for what git holds.
        if not _lies_in(path, git.top):
            name = display_path(path, working_folder)
            raise GitError(f"`{name}` is outside the repository that is checked")
    if revision is not None:
        return Snapshot.of_commit(git, revision)
    return Snapshot.of_index(git, edited=tracked)


def _lies_in(path: Path, top: Path) -> bool:
    return any(real_path(folder) == top for folder in (path, *path.parents))
