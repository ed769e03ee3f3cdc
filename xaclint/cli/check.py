"""`xaclint check`."""

import sys
from argparse import Namespace
from pathlib import Path

from xaclint.cli.inputs import versioned_workspace
from xaclint.cli.progress import progress
from xaclint.cli.streams import emit, save, say, screen
from xaclint.files.wording import count
from xaclint.project import checking
from xaclint.project.accepting import Baselines, NewBaselines
from xaclint.project.results import Run
from xaclint.project.workspace import Workspace
from xaclint.report.formats import PATCHES, SHOW_REPAIRS, renderer
from xaclint.report.summary import closing
from xaclint.report.text import Screen

_INPUT_ENDINGS = (".yaml", ".yml", ".dtd", ".xsd", ".mod", ".ent", ".xml")


def check(options: Namespace) -> bool:
    target = _baseline_to_write(options)
    opened = versioned_workspace(options)
    baselines: Baselines
    if options.write_baseline:
        baselines = NewBaselines(opened, target, options.baseline)
    else:
        baselines = Baselines(opened, options.baseline)
    with progress() as tell:
        run = checking.check(opened, baselines, progress=tell)
        tell("looking for repairs, and writing the report")
        _prepare(opened, run, [options.format, *(name for name, _ in options.report)])
        report = renderer(options.format)(run, screen(sys.stdout, options.color))
        files = [(path, renderer(name)(run, Screen())) for name, path in options.report]
    if isinstance(baselines, NewBaselines):
        _write_baselines(opened, baselines, run, options.color)
    for path, text in files:
        save(path, text, options.working_folder)
    emit(report)
    if options.format in ("concise", "github") or (
        options.format != "terminal" and not run.policies
    ):
        say(closing(run), options.color)
    return options.exit_zero or not (run.count("error") or (options.strict and run.findings))


def _prepare(opened: Workspace, run: Run, formats: list[str]) -> None:
    """Finding a repair costs more than the check, so it is done only if it will be shown."""
    leaks = any(checked.open for checked in (*run.checked, *run.combinations))
    if SHOW_REPAIRS.intersection(formats) and leaks:
        from xaclint.project.repairing import suggest_repairs

        suggest_repairs(opened, run, hurried=PATCHES.isdisjoint(formats))


def _baseline_to_write(options: Namespace) -> Path | None:
    """The file that `--write-baseline` means. None stands for those of the settings."""
    given = options.write_baseline
    if isinstance(given, Path):
        # The flag's value is optional, so it may have taken the first path to check.
        is_input = options.baseline and given.suffix.lower() in _INPUT_ENDINGS and given.exists()
        if not (is_input or given.is_dir()):
            return given
        options.paths.append(given)
    named: Path | None = options.baseline
    return named


def _write_baselines(opened: Workspace, baselines: NewBaselines, run: Run, color: str) -> None:
    for baseline in baselines.updated(run):
        save(baseline.path, baseline.text(), opened.working_folder)
        findings = count(len(baseline.entries), "finding")
        say([f"Wrote {findings} to `{opened.name_of(baseline.path)}`."], color)
