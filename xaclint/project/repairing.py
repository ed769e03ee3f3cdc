"""Repairs each policy of a run: as a suggestion, as a diff or on disk."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from xaclint.files.diagnostics import Diagnostic, InputError, error
from xaclint.files.filesystem import real_path
from xaclint.patch.diff import unified_diff
from xaclint.patch.proposal import Repair, propose_repair
from xaclint.project.results import Checked, Finding, Run, fault_finding
from xaclint.project.widening import widened
from xaclint.project.workspace import Workspace
from xaclint.project.writing import write_file
from xaclint.repair.options import Options, Strategy


class Outcome(NamedTuple):
    """What came of repairing one policy."""

    checked: Checked
    repair: Repair | None = None
    """None when the policy needs none, or when it has `faults`."""
    diff: bytes = b""
    faults: tuple[Diagnostic, ...] = ()


def suggest_repairs(workspace: Workspace, run: Run, *, hurried: bool) -> None:
    """Gives each policy with an open bypass what `xaclint repair` would do, or why it cannot."""
    _choose_strategies(workspace, run, None)
    for checked in run.checked:
        if not checked.open:
            continue
        try:
            checked.suggested_for, checked.suggestion = _repair(checked, Options(hurried=hurried))
        except InputError as fault:
            checked.unrepairable = fault


def _choose_strategies(workspace: Workspace, run: Run, asked: Strategy | None) -> None:
    for checked in run.checked:
        checked.strategy = asked or workspace.settings(checked.source.path).strategy


def _repair(checked: Checked, options: Options) -> tuple[Checked, Repair]:
    """The repair, and the policy in the grammar that it was found in."""
    options = options._replace(strategy=checked.strategy)
    while True:
        permissions, analysis = checked.permissions, checked.analysis
        repair = propose_repair(permissions, analysis, checked.open, checked.accepted, options)
        wider = widened(checked, repair.permissions.policy)
        if wider is None:
            return checked, repair
        checked = wider


def repair_all(
    workspace: Workspace, run: Run, options: Options, *, strategy: Strategy | None, write: bool
) -> Iterator[Outcome]:
    """Repairs each policy by `strategy`, or if that is None by the strategy of its settings."""
    _choose_strategies(workspace, run, strategy)
    # Through links, one file can be a policy under several names. It is patched once.
    new_texts: dict[Path, str] = {}

    def carry_out(checked: Checked) -> Outcome:
        checked, repair = _repair(checked, options)
        source, text = checked.source, repair.patch.text
        file = real_path(source.path)
        if file in new_texts:
            if new_texts[file] != text:
                message = "this file is also a policy under another name, with another repair"
                raise InputError(error("unrepairable", message, source.span()))
            return Outcome(checked, repair)
        diff = b""
        if write:
            write_file(repair.patch, workspace.access(source.path.parent))
        else:
            diff = unified_diff(repair.patch)
        new_texts[file] = text
        return Outcome(checked, repair, diff)

    for checked in run.checked:
        try:
            yield carry_out(checked) if checked.open else Outcome(checked)
        except InputError as fault:
            yield Outcome(checked, faults=fault.diagnostics)


def blocking(run: Run, outcomes: Iterable[Outcome]) -> list[Finding]:
    """The errors that no patch answers."""
    errors = [each for each in run.findings if each.severity == "error"]
    errors = [each for each in errors if not each.bypass or each.checked in run.combinations]
    for outcome in outcomes:
        errors += map(fault_finding, outcome.faults)
    return errors
