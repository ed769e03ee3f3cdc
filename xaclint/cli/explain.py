"""`xaclint explain`."""

import sys
from argparse import Namespace

from xaclint.analysis import explanation
from xaclint.cli.inputs import workspace
from xaclint.cli.streams import emit, save, say, screen
from xaclint.files.source import display_path
from xaclint.files.wording import count
from xaclint.report import attack, xquery
from xaclint.report.data import dumps, explain_data
from xaclint.report.json_types import ExplainReport

_ID_CAVEAT = (
    "note: these documents repeat an ID or leave an IDREF without a target. xaclint does not "
    "model those constraints, so a system that enforces them may stop this attack."
)


def explain(options: Namespace) -> bool:
    permissions = workspace(options, options.policy).permissions()
    found = explanation.explain(permissions, " ".join(options.operation))
    if options.out and found.attack:
        _save_documents(explain_data(found), options)
    if options.format == "json":
        emit(dumps(explain_data(found)))
    elif options.format == "xquery" and found.attack:
        emit(xquery.script(permissions, found.attack))
    else:
        stream = sys.stdout if options.format == "terminal" else sys.stderr
        emit(attack.render(found, screen(stream, options.color)), stream)
    if found.attack and not found.attack.ids_hold:
        say([_ID_CAVEAT], options.color)
    return found.verdict == "yes"


def _save_documents(data: ExplainReport, options: Namespace) -> None:
    steps = {f"step-{number}": step["document"] for number, step in enumerate(data["steps"], 1)}
    documents = {"before": data["before"], **steps, "after": data["after"]}
    for name, text in documents.items():
        save(options.out / f"{name}.xml", f"{text}\n", options.working_folder)
    folder = display_path(options.out, options.working_folder)
    say([f"Wrote {count(len(documents), 'document')} to `{folder}`."], options.color)
