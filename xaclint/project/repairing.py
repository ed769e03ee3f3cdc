"""Repairs each policy of a run: as a suggestion, as a diff or on disk."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from xaclint.files.diagnostics import Diagnostic, InputError, error
from xaclint.files.filesystem import real_path
from xaclint.patch.diff import unified_diff
from xaclint.patch.proposal import propose_repair
from xaclint.patch.repair import Repair
from xaclint.project.results import Checked, Finding, Run, fault_finding
from xaclint.project.widening import widened
from xaclint.project.workspace import Workspace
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
    alone = {checked: checked.suggestion for checked in run.checked if checked.suggestion}
    try:
        for checked, repair in _settled(workspace, run, alone, Options(hurried=hurried)).items():
            checked.suggestion = repair
    except InputError as fault:
        _blamed(run, fault).unrepairable = fault


def _settled(
    workspace: Workspace, run: Run, alone: Mapping[Checked, Repair], options: Options
) -> dict[Checked, Repair]:
    """The repairs that must do more than `alone`, for combinations. Raises `InputError`."""
    if not (run.combinations and (alone or any(each.open for each in run.combinations))):
        return {}
    from xaclint.patch.together import patch_to
    from xaclint.project.settling import Settlement

    settlement = Settlement(workspace, run, options, lambda role, how: _repair(role, how)[1])
    settlement.settle([repair.patch for repair in alone.values()])
    repairs = {}
    for checked in run.checked:
        if measures := settlement.measures.get(checked.source.path):
            after = settlement.roles[checked.source.path]
            patch = patch_to(checked.source, after.source.text)
            repair = alone.get(checked) or Repair(
                "together", patch, after.permissions, after.analysis
            )
            repairs[checked] = repair._replace(patch=patch, measures=measures)
    return repairs


def _blamed(run: Run, fault: InputError) -> Checked:
    """The policy under which to report that a combination has no repair."""
    path = fault.diagnostics[0].span.source.path
    return next((each for each in run.checked if each.source.path == path), run.checked[0])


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

    def carry_out(checked: Checked, repair: Repair) -> Outcome:
        source, text = checked.source, repair.patch.text
        file = real_path(source.path)
        if file in new_texts:
            if new_texts[file] != text:
                message = "this file is also a policy under another name, with another repair"
                raise InputError(error("unrepairable", message, source.span()))
            return Outcome(checked, repair)
        diff = b""
        if write:
            from xaclint.project.writing import write_file

            write_file(repair.patch, workspace.access(source.path.parent))
        else:
            diff = unified_diff(repair.patch)
        new_texts[file] = text
        return Outcome(checked, repair, diff)

    for outcome in _planned(workspace, run, options):
        try:
            yield carry_out(outcome.checked, outcome.repair) if outcome.repair else outcome
        except InputError as fault:
            yield Outcome(outcome.checked, faults=fault.diagnostics)


def _planned(workspace: Workspace, run: Run, options: Options) -> list[Outcome]:
    outcomes = {}
    for checked in run.checked:
        try:
            outcomes[checked] = (
                Outcome(*_repair(checked, options)) if checked.open else Outcome(checked)
            )
        except InputError as fault:
            outcomes[checked] = Outcome(checked, faults=fault.diagnostics)
    alone = {checked: each.repair for checked, each in outcomes.items() if each.repair}
    try:
        for checked, repair in _settled(workspace, run, alone, options).items():
            outcomes[checked] = outcomes[checked]._replace(repair=repair)
    except InputError as fault:
        return [*outcomes.values(), Outcome(_blamed(run, fault), faults=fault.diagnostics)]
    return list(outcomes.values())


def blocking(run: Run, outcomes: Iterable[Outcome]) -> list[Finding]:
    """The errors that no patch answers."""
    errors = [each for each in run.findings if each.severity == "error" and not each.bypass]
    for outcome in outcomes:
        errors += map(fault_finding, outcome.faults)
    return errors
