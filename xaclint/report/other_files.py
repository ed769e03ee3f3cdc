"""Why a member may not change a file at all."""

from xaclint.files import limits
from xaclint.files.diagnostics import Diagnostic, Related, error
from xaclint.project.file_rulings import Cause, OtherFile, Refusal

_CAUSES: dict[Cause, str] = {
    "not-regular": "it is, or becomes, a link or a submodule",
    "holds-rules": "it {}",
    "gone-from-base": "it has since been moved or deleted in the base",
    "lookalike": "some file systems take it for `{}`",
    "mode": "its mode changes, which no rule can grant",
    "governed-by-others": "it is governed only by roles that they do not hold",
    "nearly-governed": "where case is ignored, its name is that of a governed document",
    "not-covered": "it is in neither the `documents` nor the `other-files` of their roles",
    "named-by-document": "`{}` may take content from it",
    "too-large": f"it is larger than the limit of {limits.CHANGED_BYTES >> 20} MiB",
}
_NOTES: dict[Cause, str] = {
    "holds-rules": "note: no member may change the rules; keep a maintainer out of `members`",
    "gone-from-base": "help: rebase the change",
    "named-by-document": "note: entities, DTDs and XIncludes are not followed, so none may change",
}
_MOST_POLICIES = 3


def describe_file(member: str, file: OtherFile) -> Diagnostic:
    refusal = file.refusal
    assert refusal
    cause = _CAUSES[refusal.cause].format(refusal.detail)
    message = f"`{member}` may not change `{file.source.name}`: {cause}"
    notes = filter(None, [_NOTES.get(refusal.cause)])
    fault = error("denied-change", message, file.source.span(), *notes, related=_patterns(refusal))
    return fault._replace(identity=refusal.cause)


def _patterns(refusal: Refusal) -> list[Related]:
    related = []
    for policy in refusal.policies[:_MOST_POLICIES]:
        if refusal.cause != "not-covered":
            related.append(Related("governed by this role", policy.documents[0].span))
        elif words := policy.documents or policy.other_files:
            related.append(Related("the role's files", words[0].span))
    return related
