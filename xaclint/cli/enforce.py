"""`xaclint enforce`."""

import sys
from argparse import Namespace

from xaclint.cli.inputs import workspace
from xaclint.cli.progress import progress
from xaclint.cli.streams import emit, say, screen
from xaclint.files.diagnostics import UsageError
from xaclint.project.accepting import Baselines
from xaclint.project.enforcing import enforce_on_files
from xaclint.report.enforcement import closing, renderer


def enforce(options: Namespace) -> bool:
    opened = workspace(options, options.policy)
    baselines = Baselines(opened, options.baseline)
    with progress("comparing the documents"):
        enforcement = enforce_on_files(opened, baselines, options.old, options.new)
        report = renderer(options.format)(enforcement, screen(sys.stdout, options.color))
    emit(report)
    if not enforcement.could_run:
        raise UsageError("the policy has errors, so nothing was judged")
    if options.format == "concise":
        say(closing(enforcement), options.color)
    return enforcement.permitted
