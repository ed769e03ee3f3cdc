"""`xaclint repair`."""

from argparse import Namespace
from collections.abc import Iterator, Sequence

from xaclint.cli.inputs import workspace
from xaclint.cli.progress import progress
from xaclint.cli.streams import complain, emit, say
from xaclint.files.access import real_path
from xaclint.project.baseline import read_baseline
from xaclint.project.checking import check
from xaclint.project.repairing import Repaired, blocking, repair_all
from xaclint.project.results import Run
from xaclint.repair.options import Options
from xaclint.report.cost import describe_fix
from xaclint.report.data import dumps, repair_data
from xaclint.report.summary import closing


def repair(options: Namespace) -> bool:
    files = workspace(options, *options.paths)
    baseline = read_baseline(options.baseline, files.working_folder) if options.baseline else None
    with progress() as tell:
        run = check(files, baseline, scanned_schemas=False)
        how = Options(options.strategy, options.justifications, options.effort, tell)
        results = list(repair_all(files, run, how, write=options.write))
    faults = blocking(run, results)
    if options.format == "json":
        emit(dumps(repair_data(results, faults, options.strategy)))
    else:
        emit(b"".join(result.patch for result in results))
    complain(faults, options.color)
    say(_summary(run, results, options, failed=bool(faults)), options.color)
    return not faults


def _summary(
    run: Run, results: Sequence[Repaired], options: Namespace, *, failed: bool
) -> Iterator[str]:
    for checked, fix, _, _ in results:
        if fix:
            yield f"{checked.source.name}: {'repaired' if options.write else 'patch ready'}."
            sentences = describe_fix(checked, fix, chosen=options.strategy == "auto")
            yield from (f"  {sentence}" for sentence in sentences)
            is_below = real_path(checked.source.path).is_relative_to(options.working_folder)
            if not (options.write or is_below):
                yield "  `git apply` takes no path above the current folder: use --write instead."
    if not run.policies:
        yield from closing(run)
    elif not failed and not any(result.fix for result in results):
        yield "Nothing to repair."
