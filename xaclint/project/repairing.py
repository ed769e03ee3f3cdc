"""Repairs each policy of a run, as a diff or on disk."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from xaclint.files.access import real_path
from xaclint.files.diagnostics import Diagnostic, InputError, error
from xaclint.patch.diff import unified_diff
from xaclint.project.results import Checked, Run
from xaclint.project.workspace import Workspace
from xaclint.project.writing import write_file
from xaclint.repair.fix import Fix
from xaclint.repair.options import Options


class Repaired(NamedTuple):
    checked: Checked
    fix: Fix | None = None
    """None when the policy needs none, or when it has `faults`."""
    patch: bytes = b""
    faults: tuple[Diagnostic, ...] = ()


def repair_all(
    workspace: Workspace, run: Run, options: Options, *, write: bool
) -> Iterator[Repaired]:
    texts: dict[object, str] = {}
    for checked in run.checked:
        if not checked.open:
            yield Repaired(checked)
            continue
        source = checked.source
        try:
            fix = checked.repair(options)
            real, patch = real_path(source.path), b""
            if real in texts and texts[real] != fix.patch.text:
                message = "this file is also a policy under another name, with another repair"
                raise InputError(error("unrepairable", message, source.span()))
            if real not in texts and write:
                write_file(fix.patch, workspace.access(source.path.parent))
            elif real not in texts:
                patch = unified_diff(fix.patch)
            texts[real] = fix.patch.text
            yield Repaired(checked, fix, patch)
        except InputError as fault:
            yield Repaired(checked, faults=fault.diagnostics)


def blocking(run: Run, results: Iterable[Repaired]) -> list[Diagnostic]:
    """The errors that no patch answers."""
    others = [
        f.diagnostic for f in run.findings if f.diagnostic.severity == "error" and not f.bypass
    ]
    return [*others, *(fault for result in results for fault in result.faults)]
