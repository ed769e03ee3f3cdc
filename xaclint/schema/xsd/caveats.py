"""What is not modelled and could hide a bypass."""

from xaclint.files.diagnostics import Diagnostic, warning
from xaclint.files.source import Span
from xaclint.schema.model import Assumption


def unread_version(fault: Diagnostic) -> Assumption:
    message = f"what an XSD 1.0 validator reads is not modelled: {fault.message}"
    note = "note: a `vc:` attribute leaves this out for XSD 1.1, and only that reading is checked"
    found = warning("not-modelled", message, fault.span, note, *fault.notes)
    return Assumption("what only XSD 1.0 validators read", found)


def untyped_content(span: Span, type_count: int, limit: int, keys: tuple[str, ...]) -> Assumption:
    message = "`xsi:type` on the content that a wildcard or `anyType` admits is not fully modelled"
    notes = (
        f"note: {type_count:,} named types have a `skip` wildcard, or a local element "
        f"named like a global one, which is past the limit of {limit}",
        "note: a bypass that needs one of those types on such content is not found",
    )
    found = warning("not-modelled", message, span, *notes)
    return Assumption("`xsi:type` on undeclared content", found, keys)
