"""Warnings about what is not modelled and could hide a bypass."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from xaclint.files.diagnostics import Diagnostic, warning
from xaclint.files.source import Source, Span
from xaclint.files.wording import count, join, quoted

# A file with more of one kind gets one warning for them all.
_MOST_APART = 3


class Caveat(NamedTuple):
    message: str
    """With `{}` for the elements concerned."""
    notes: tuple[str, ...]


_STRICT = 'help: declare what belongs there, and use `processContents="strict"`'
FOREIGN_ELEMENTS = Caveat(
    "a wildcard lets {} hold elements that the schema does not describe",
    ("note: a bypass that inserts, deletes or changes such an element is not found", _STRICT),
)
FOREIGN_ATTRIBUTES = Caveat(
    "a wildcard lets {} carry attributes that the schema does not describe",
    ("note: a bypass that changes only such an attribute is not found", _STRICT),
)
NOTHING_MATCHES = Caveat(
    "a strict wildcard in {} matches no element of the schema",
    (
        "note: what another schema would allow there is not checked",
        "help: import the schemas whose elements belong there",
    ),
)
UNTYPED = Caveat(
    "`anyType` lets {} hold content that the schema does not describe",
    (
        "note: a bypass through undeclared elements or attributes, or `xsi:type`, may be missed",
        "help: give the element a type",
    ),
)
CONDITIONAL = Caveat(
    "the tests that choose the type of {} are not evaluated",
    ("note: every alternative is checked, but not a change of type by setting an attribute",),
)


class Caveats:
    def __init__(self) -> None:
        self._found: dict[tuple[Caveat, Source], dict[Span, dict[str, None]]] = defaultdict(dict)

    def add(self, caveat: Caveat, span: Span, element: str) -> None:
        self._found[caveat, span.source].setdefault(span, {})[element] = None

    def warnings(self, spelling: dict[str, str]) -> Iterator[Diagnostic]:
        for (caveat, _), owners in self._found.items():
            spans = sorted(owners, key=lambda span: span.start)
            for group in [spans] if len(spans) > _MOST_APART else [[span] for span in spans]:
                names = dict.fromkeys(spelling[name] for span in group for name in owners[span])
                message = caveat.message.format(quoted(names, most=3))
                yield warning("not-modelled", message, group[0], *_others(group), *caveat.notes)


def _others(spans: list[Span]) -> list[str]:
    if len(spans) == 1:
        return []
    lines = list(dict.fromkeys(str(span.location.line) for span in spans[1:]))
    places = count(len(spans) - 1, "more place")
    return [f"note: likewise in {places}, at lines {join(lines, most=20)}"]
