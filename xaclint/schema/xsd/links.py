"""What each reference between schema files led to, so that the cache can ask again."""

from typing import NamedTuple

from xaclint.files.diagnostics import InputError
from xaclint.files.source import Source, Span


class Link(NamedTuple):
    location: str
    at: Span
    target: Source | None
    """None for an optional reference that no catalog maps."""
    public: str | None = None
    """A namespace, which a catalog may also list as a public id."""


def is_unmapped(fault: InputError) -> bool:
    """Whether the resolver found no file, as opposed to one that it may not or cannot read."""
    return all(diagnostic.code == "unresolved-reference" for diagnostic in fault.diagnostics)
