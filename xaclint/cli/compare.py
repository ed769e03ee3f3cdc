"""`xaclint compare`."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from xaclint.cli.progress import progress
from xaclint.cli.streams import emit, save, screen
from xaclint.files.diagnostics import UsageError
from xaclint.files.filesystem import FileSystem
from xaclint.project import comparing
from xaclint.project.workspace import Workspace
from xaclint.report.comparison import renderer
from xaclint.report.text import Screen


def compare(options: Namespace) -> bool:
    def opener(paths: Sequence[Path], files: FileSystem) -> Workspace:
        return Workspace(
            paths,
            options.catalog,
            options.allow_path,
            working_folder=options.working_folder,
            use_cache=not options.no_cache,
            files=files,
        )

    with progress("comparing the policies"):
        comparison = comparing.compare(options.paths, options.base, options.working_folder, opener)
        report = renderer(options.format)(comparison, screen(sys.stdout, options.color))
    for name, path in options.report:
        save(path, renderer(name)(comparison, Screen()), options.working_folder)
    emit(report)
    if not comparison.is_complete:
        raise UsageError("not everything was compared, because of these errors")
    return not comparison.has_gains
