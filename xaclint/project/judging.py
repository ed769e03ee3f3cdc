"""Judges the change to one document, from the bytes of its two versions."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from xaclint.change.documents import Difference, compare, creation, deletion
from xaclint.change.model import Change
from xaclint.files import limits
from xaclint.files.decoding import decode_xml
from xaclint.files.diagnostics import Diagnostic, InputError, error, warning
from xaclint.files.source import Source, Span
from xaclint.policy.permissions import Permissions
from xaclint.schema.documents.reader import Identities, read_document
from xaclint.schema.documents.tree import Document
from xaclint.schema.validation import Validator
from xaclint.schema.validation.validity import CannotTellError, Flaw

_LONGEST_REASON = 300
_LIMIT_NOTES = (
    "note: both versions are held in memory, and a stranger's could be made to fill it",
    "help: split the document, or write out its entities",
)


class Version(NamedTuple):
    """One version of a document. Its path is only shown, and never opened."""

    path: Path
    data: bytes
    working_folder: Path | None = None

    @property
    def unread(self) -> Source:
        return Source(self.path, working_folder=self.working_folder)


class Judgement(NamedTuple):
    """What a policy says of the change to one document."""

    name: str
    permissions: Permissions
    changes: Sequence[Change] = ()
    faults: Sequence[Diagnostic] = ()
    """About a version as a whole: errors, which refuse the change, and at most one warning."""
    old: Document | None = None
    new: Document | None = None
    is_exhaustive: bool = True
    """False if a search was given up, so that permitted steps may exist in spite of a refusal."""

    @property
    def permitted(self) -> bool:
        has_error = any(fault.severity == "error" for fault in self.faults)
        return not has_error and all(change.permitted for change in self.changes)


def judge(
    permissions: Permissions,
    old: Version | None,
    new: Version | None,
    validator: Validator | None = None,
) -> Judgement:
    """Raises nothing on a bad document. One `validator` of the policy's schema can serve many.

    With a version missing, the one change is `insert R in /` or `delete R in /`. Its `ruling` is
    then `allow`, for the caller to replace, and its `stop` is what guards and the schema say.
    """
    latest = new or old
    assert latest
    judgement = Judgement(latest.unread.name, permissions)
    try:
        before, after = _read_both(permissions, old, new)
    except InputError as fault:
        return judgement._replace(faults=fault.diagnostics)
    if before and after:
        difference = compare(permissions, before, after)
    elif after:
        difference = Difference((creation(permissions, after),))
    else:
        assert before
        difference = Difference((deletion(permissions, before),))
    faults = []
    if after:
        validator = validator or Validator(permissions.grammar.schema)
        faults = _validity_faults(validator, before, after, difference.changes)
    return judgement._replace(
        changes=difference.changes,
        faults=faults,
        old=before,
        new=after,
        is_exhaustive=difference.is_exhaustive,
    )


def _read_both(
    permissions: Permissions, old: Version | None, new: Version | None
) -> tuple[Document | None, Document | None]:
    identities: Identities = {}
    before = _read(old, "old", permissions, identities) if old else None
    after = _read(new, "new", permissions, identities) if new else None
    return before, after


def _read(version: Version, age: str, permissions: Permissions, identities: Identities) -> Document:
    try:
        if len(version.data) > limits.CHANGED_BYTES:
            message = f"it is larger than the limit of {limits.CHANGED_BYTES >> 20} MiB"
            raise InputError(error("limit-exceeded", message, version.unread.span()))
        source = decode_xml(version.path, version.data, version.working_folder)
        return read_document(source, permissions.grammar.schema.entities or {}, identities)
    except InputError as fault:
        (cause,) = fault.diagnostics
        code = "limit-exceeded" if cause.code == "limit-exceeded" else "denied-change"
        message = f"the {age} document cannot be judged: {cause.message}"
        notes = _LIMIT_NOTES if code == "limit-exceeded" else cause.notes
        raise InputError(cause._replace(code=code, message=message, notes=notes)) from None


def _validity_faults(
    validator: Validator, old: Document | None, new: Document, changes: Sequence[Change]
) -> list[Diagnostic]:
    by_rules_alone = any(change.by_rules_alone for change in changes)
    try:
        flaws = validator.flaws(new)
        old_flaws = validator.flaws(old) if old and (flaws or by_rules_alone) else []
    except CannotTellError as doubt:
        message = f"the document cannot be validated: {doubt}"
        return [error("denied-change", message, new.tag_span(new.root))]
    faults = []
    if fresh := _fresh_flaws(old_flaws, flaws):
        faults.append(_invalid(fresh[0], new, was_valid=old is not None and not old_flaws))
    if old and old_flaws:
        faults.append(_invalid_already(old, old_flaws[0]))
    elif by_rules_alone:
        # On a valid document, only what the proof of consistency covers may be permitted.
        message = "the document is valid, but holds content that xaclint cannot model"
        faults.append(error("denied-change", message, new.tag_span(new.root)))
    return faults


def _fresh_flaws(old_flaws: list[Flaw], flaws: list[Flaw]) -> list[Flaw]:
    """Those of the new document that the old one does not have."""
    if not old_flaws:
        return flaws
    known = Counter(flaw.reason for flaw in old_flaws)
    fresh = []
    for flaw in flaws:
        known[flaw.reason] -= 1
        # A flaw in a child list is worded anew with each step, and the comparison has seen to it.
        is_new = known[flaw.reason] < 0 and flaw.subject != "children"
        if is_new or flaw.subject == "namespaces":
            fresh.append(flaw)
    return fresh


def _invalid(flaw: Flaw, new: Document, *, was_valid: bool) -> Diagnostic:
    if flaw.subject == "namespaces":
        message = f"the new document is not well-formed: {_brief(flaw)}"
    elif was_valid:
        message = f"the document was valid, and no longer is: {_brief(flaw)}"
    else:
        message = f"the schema does not admit the new content: {_brief(flaw)}"
    return error("denied-change", message, _line_span(new, flaw.line))


def _invalid_already(old: Document, flaw: Flaw) -> Diagnostic:
    message = f"the old document is invalid: {_brief(flaw)}"
    note = (
        "note: where it is invalid, steps are judged by the rules alone, and no proof covers them"
    )
    return warning("already-invalid", message, _line_span(old, flaw.line), note)


def _brief(flaw: Flaw) -> str:
    """A validator may list a whole content model, and all the children."""
    if len(flaw.reason) <= _LONGEST_REASON:
        return flaw.reason
    return f"{flaw.reason[:_LONGEST_REASON]}..."


def _line_span(document: Document, line: int | None) -> Span:
    """The last tag that starts by this line. A validator gives no column."""
    if line is None:
        return document.tag_span(document.root)
    found = document.root
    for element in document.elements:
        if element.line > line or found.line == line:
            break
        found = element
    return document.tag_span(found)
