"""A validator's verdict on a document."""

from typing import Literal, NamedTuple


class Validity(NamedTuple):
    valid: bool | None
    """None when it cannot be told."""
    reason: str | None = None
    """Why the document is invalid, or why that cannot be told."""
    line: int | None = None
    """Of the fault in the document, where the validator gives one."""


VALID = Validity(True)


class CannotTellError(Exception):
    """A validator can give no verdict. The message says why."""


Subject = Literal["namespaces", "children", "other"]


class Flaw(NamedTuple):
    """One reason why a document is invalid."""

    reason: str
    line: int | None
    subject: Subject


def flaw(message: str, line: int | None, subject: Subject = "other") -> Flaw:
    """The flaw for a library's message, which may run over several lines."""
    return Flaw(" ".join(message.split()).removesuffix("."), line or None, subject)
