"""The suggested repairs of a check, as one diff for `git apply`."""

from pathlib import Path

from xaclint.files.diagnostics import InputError
from xaclint.files.filesystem import real_path
from xaclint.patch.diff import unified_diff
from xaclint.project.results import Checked, Run
from xaclint.report.identity import patched_path
from xaclint.report.text import Screen, visible


def render(run: Run, screen: Screen) -> bytes:
    """For `git apply` in the working folder."""
    return _diffs(run, hosted=False)


def render_hosted(run: Run, screen: Screen) -> bytes:
    """For `git apply` at the top of the repository, in any clone."""
    return _diffs(run, hosted=True)


def _diffs(run: Run, *, hosted: bool) -> bytes:
    """The diffs of all the policies.

    A policy that can have none gets a comment at the top, which `git apply` passes over.
    """
    comments = []
    # Two policies may be one file, through a symlink, and a file must be patched only once.
    diffs: dict[Path, bytes] = {}
    for checked in run.checked:
        try:
            diff = _diff(checked, patched_path(checked.source) if hosted else None)
        except InputError as fault:
            comments.append(f"# {visible(str(fault))}\n".encode())
            continue
        if diff is not None:
            diffs[real_path(checked.source.path)] = diff
    return b"".join([*comments, *diffs.values()])


def _diff(checked: Checked, name: str | None) -> bytes | None:
    """The diff of a policy's repair, or None if it needs none. Raises `InputError`."""
    if checked.unrepairable:
        raise checked.unrepairable
    if checked.suggestion is None:
        return None
    return unified_diff(checked.suggestion.patch, name)
