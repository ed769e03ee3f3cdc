"""Findings as plain data."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from xaclint.files.source import Span

Severity = Literal["error", "warning"]


class Related(NamedTuple):
    message: str
    span: Span
    step: bool = False
    """Whether this is a step of an attack."""


class Diagnostic(NamedTuple):
    code: str
    severity: Severity
    message: str
    span: Span
    label: str = ""
    """A few words to write under `span`."""
    related: tuple[Related, ...] = ()
    notes: tuple[str, ...] = ()
    """Closing lines, each led by its kind: `help: ...`, `reason: ...`, `note: ...`."""
    identity: str = ""
    """What the finding is about, free of positions. The message serves when this is empty."""


class InputError(Exception):
    """A file that cannot be used, and why."""

    def __init__(self, *diagnostics: Diagnostic):
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(f"{d.span.location}: {d.code} {d.message}" for d in self.diagnostics)


class SettingsError(InputError):
    """A settings or baseline file is at fault, so nothing can be checked."""


class UsageError(Exception):
    """A request that cannot be carried out, such as a path that does not exist."""


class GitError(UsageError):
    """git is missing, fails, or lacks what was asked of it."""


def error(
    code: str, message: str, span: Span, *notes: str, related: Iterable[Related] = ()
) -> Diagnostic:
    return Diagnostic(code, "error", message, span, related=tuple(related), notes=notes)


def warning(
    code: str, message: str, span: Span, *notes: str, related: Iterable[Related] = ()
) -> Diagnostic:
    return Diagnostic(code, "warning", message, span, related=tuple(related), notes=notes)
