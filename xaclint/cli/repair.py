"""`xaclint repair`."""

from argparse import Namespace
from collections.abc import Iterator, Sequence

from xaclint.cli.inputs import versioned_workspace
from xaclint.cli.progress import progress
from xaclint.cli.streams import complain, emit, say
from xaclint.files.filesystem import real_path
from xaclint.project.accepting import Baselines
from xaclint.project.checking import check
from xaclint.project.repairing import Outcome, blocking, repair_all
from xaclint.project.results import Run
from xaclint.repair.options import Options
from xaclint.report.cost import describe_repair
from xaclint.report.data import dumps, repair_data
from xaclint.report.messages import describe_all
from xaclint.report.summary import closing


def repair(options: Namespace) -> bool:
    files = versioned_workspace(options)
    baselines = Baselines(files, options.baseline)
    with progress() as tell:
        run = check(files, baselines, scanned_schemas=False, progress=tell)
        how = Options(justifications=options.justifications, effort=options.effort, progress=tell)
        outcomes = list(repair_all(files, run, how, strategy=options.strategy, write=options.write))
    errors = blocking(run, outcomes)
    if options.format == "json":
        emit(dumps(repair_data(outcomes, errors)))
    else:
        emit(b"".join(outcome.diff for outcome in outcomes))
    complain(describe_all(errors), options.color)
    say(_summary(run, outcomes, options, failed=bool(errors)), options.color)
    return not errors


def _summary(
    run: Run, outcomes: Sequence[Outcome], options: Namespace, *, failed: bool
) -> Iterator[str]:
    for outcome in outcomes:
        if outcome.repair is None:
            continue
        source = outcome.checked.source
        yield f"{source.name}: {'repaired' if options.write else 'patch ready'}."
        chosen = outcome.checked.strategy in ("auto", "withdraw")
        for sentence in describe_repair(outcome.checked, outcome.repair, chosen=chosen):
            yield f"  {sentence}"
        is_below = real_path(source.path).is_relative_to(options.working_folder)
        if not (options.write or is_below):
            yield "  `git apply` takes no path above the current folder: use --write instead."
    if not run.policies:
        yield from closing(run)
    elif not failed and not any(outcome.repair for outcome in outcomes):
        yield "Nothing to repair."
