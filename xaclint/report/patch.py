"""The suggested repairs of a check, as one diff for `git apply`."""

from xaclint.files.access import real_path
from xaclint.files.diagnostics import InputError
from xaclint.patch.diff import unified_diff
from xaclint.project.results import Run
from xaclint.report.text import Screen, visible


def render(run: Run, screen: Screen) -> bytes:
    """A policy that can have no diff gets a comment at the top, which `git apply` passes over."""
    comments, patches = [], {}
    for checked in run.checked:
        source, fix = checked.source, checked.suggestion
        try:
            if isinstance(fix, InputError):
                raise fix
            if fix:
                patches[real_path(source.path)] = unified_diff(fix.patch)
        except InputError as fault:
            comments.append(f"# {visible(str(fault))}\n".encode())
    return b"".join([*comments, *patches.values()])
