"""`xaclint explain`."""

import re
import sys
from argparse import Namespace

from xaclint.cli.inputs import workspace
from xaclint.cli.progress import progress
from xaclint.cli.streams import emit, save, say, screen
from xaclint.files.diagnostics import UsageError
from xaclint.files.filesystem import DISK
from xaclint.files.source import display_path
from xaclint.files.wording import count
from xaclint.policy.permissions import Permissions
from xaclint.project import explaining
from xaclint.report import attack, xquery
from xaclint.report.data import dumps, explain_data
from xaclint.report.json_types import ExplainReport
from xaclint.schema.validation import Validity

_DOCUMENT_NAME = re.compile(r"(?:before|after|step-[1-9][0-9]*)\.xml")
_ID_CAVEAT = (
    "note: these documents repeat an ID or a key, or leave a reference without a target. xaclint "
    "does not model those constraints, so a system that enforces them may stop this attack."
)


def explain(options: Namespace) -> bool:
    with progress(f"reading {options.policy} and its schema") as tell:
        permissions = _permissions(options)
        tell("looking for an attack")
        found, validity = explaining.explain(permissions, " ".join(options.operation), options.at)
    if options.out:
        _remove_documents(options)
    if options.out and found.attack:
        _save_documents(explain_data(found, validity), options)
    if options.format == "json":
        emit(dumps(explain_data(found, validity)))
    elif options.format == "xquery" and found.attack:
        emit(xquery.script(permissions, found.attack))
    else:
        stream = sys.stdout if options.format == "terminal" else sys.stderr
        valid = bool(validity and validity.valid)
        emit(attack.render(found, screen(stream, options.color), valid=valid), stream)
    if validity and not validity.valid:
        say([_validity_note(validity)], options.color)
    if found.attack and not found.attack.ids_hold:
        say([_ID_CAVEAT], options.color)
    return found.verdict == "yes"


def _permissions(options: Namespace) -> Permissions:
    opened = workspace(options, options.policy, *options.others)
    if not options.others:
        return opened.permissions()
    from xaclint.project.combining import held_permissions

    return held_permissions(opened, opened.paths)


def _validity_note(validity: Validity) -> str:
    if validity.valid is None:
        return f"note: it is not known whether these documents are valid; {validity.reason}."
    return (
        f"note: these documents are not all valid; {validity.reason}. "
        "A system that validates them may stop this attack."
    )


def _remove_documents(options: Namespace) -> None:
    """Removes an earlier attack's documents, which would pass for part of this answer."""
    for name in filter(_DOCUMENT_NAME.fullmatch, DISK.names_in(options.out)):
        try:
            (options.out / name).unlink()
        except OSError as fault:
            shown = display_path(options.out / name, options.working_folder)
            raise UsageError(f"cannot remove `{shown}`: {fault.strerror}") from None


def _save_documents(data: ExplainReport, options: Namespace) -> None:
    steps = {f"step-{number}": step["document"] for number, step in enumerate(data["steps"], 1)}
    documents = {"before": data["before"], **steps, "after": data["after"]}
    for name, text in documents.items():
        save(options.out / f"{name}.xml", f"{text}\n", options.working_folder)
    folder = display_path(options.out, options.working_folder)
    say([f"Wrote {count(len(documents), 'document')} to `{folder}`."], options.color)
