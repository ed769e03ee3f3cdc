"""`xaclint check`."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from xaclint.cli.inputs import workspace
from xaclint.cli.progress import progress
from xaclint.cli.streams import emit, save, say, screen
from xaclint.files.diagnostics import UsageError
from xaclint.files.wording import count
from xaclint.project import checking
from xaclint.project.results import Run
from xaclint.project.workspace import Workspace
from xaclint.report.formats import SHOW_REPAIRS, renderer
from xaclint.report.summary import closing
from xaclint.report.text import Screen


def check(options: Namespace) -> bool:
    if options.write_baseline:
        _settle_baseline(options)
    opened = workspace(options, *options.paths)
    if options.write_baseline:
        _write_baseline(opened, options.baseline, options.color)
    baseline = None
    if options.baseline:
        from xaclint.project.baseline import read_baseline

        baseline = read_baseline(options.baseline, options.working_folder)
    with progress() as tell:
        run = checking.check(opened, baseline, progress=tell)
        tell("looking for repairs, and writing the report")
        _prepare(opened, run, [options.format, *(name for name, _ in options.report)])
        report = renderer(options.format)(run, screen(sys.stdout, options.color))
        files = [(path, renderer(name)(run, Screen())) for name, path in options.report]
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
    if SHOW_REPAIRS.intersection(formats) and any(checked.open for checked in run.checked):
        from xaclint.project.repairing import suggest_repairs

        suggest_repairs(opened, run)


def _settle_baseline(options: Namespace) -> None:
    if isinstance(given := options.write_baseline, Path):
        # Beside --baseline the flag takes no value, so what follows it is a path to check.
        if options.baseline:
            options.paths.append(given)
        else:
            options.baseline = given
    if options.baseline is None:
        raise UsageError("--write-baseline needs a file: give it one, or add --baseline FILE")


def _write_baseline(opened: Workspace, path: Path, color: str) -> None:
    from xaclint.project.baseline import Baseline, read_baseline

    # Reading it first keeps what it says of other policies, and spares a file that is no baseline.
    if os.path.lexists(path) and _has_content(path):
        old = read_baseline(path, opened.working_folder)
    else:
        old = Baseline(opened.working_folder / path, [])
    with progress() as tell:
        run = checking.check(opened, progress=tell)
    new = old.updated(run.findings, [checked.source.path for checked in run.checked])
    save(path, new.text(), opened.working_folder)
    say([f"Wrote {count(len(new.entries), 'finding')} to `{opened.name_of(path)}`."], color)


def _has_content(path: Path) -> bool:
    return path.is_symlink() or path.stat().st_size > 0
