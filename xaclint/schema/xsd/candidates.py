"""Guesses at the values of a simple type, from its facets and the built-in type behind it."""

import base64
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice

from xaclint.schema.xsd.derivation import Component, lineage
from xaclint.schema.xsd.matching import Pattern
from xaclint.schema.xsd.names import XS, local_of, namespace_of
from xaclint.schema.xsd.patterns import LONGEST, matches

_NUMBERS = ("1", "2", "0", "-1", "-2", "0.5", "0.25")
_USUAL = {
    "boolean": ("true", "false", "1", "0"),
    "decimal": _NUMBERS,
    "float": _NUMBERS,
    "double": _NUMBERS,
    "duration": ("P1D", "P2D", "P1Y", "P2Y", "PT1S", "PT2S"),
    "dateTime": ("2001-01-01T00:00:00", "2002-02-02T00:00:00"),
    "date": ("2001-01-01", "2002-02-02"),
    "time": ("01:00:00", "02:00:00"),
    "gYearMonth": ("2001-01", "2002-02"),
    "gYear": ("2001", "2002"),
    "gMonthDay": ("--01-01", "--02-02"),
    "gMonth": ("--01", "--02"),
    "gDay": ("---01", "---02"),
    "hexBinary": ("01", "02"),
    "base64Binary": ("AQ==", "Ag=="),
    "language": ("en", "de"),
}
_LETTERS = "abcdefgh"
_BOUNDS = ("minInclusive", "maxInclusive", "minExclusive", "maxExclusive")


class Facets:
    """What a simple type and its bases say, the nearest first."""

    def __init__(self, simple: Component):
        self.types = []
        while simple is not None:
            line = list(lineage(simple))
            plain = next((n for n, t in enumerate(line) if t.is_complex()), len(line))
            self.types += line[:plain]
            content = line[plain].content if plain < len(line) else None
            simple = content if hasattr(content, "facets") and content not in self.types else None
        self.built_ins = [local_of(t.name) for t in self.types if namespace_of(t.name or "") == XS]
        self.item = next((t.item_type for t in self.types if hasattr(t, "item_type")), None)
        self.members: list[Component] = next(
            (t.member_types for t in self.types if hasattr(t, "member_types")), []
        )

    def all(self, name: str) -> list[Component]:
        return [found for t in self.types if (found := t.facets.get(f"{{{XS}}}{name}")) is not None]

    def written(self, *names: str) -> list[str]:
        """The nearest value of each of these facets."""
        return [facet.elem.get("value", "") for name in names for facet in self.all(name)[:1]]

    def enumeration(self) -> list[str]:
        return [node.get("value", "") for facet in self.all("enumeration")[:1] for node in facet]

    def lengths(self) -> tuple[int, ...]:
        facets = [*self.all("length"), *self.all("minLength")]
        least = facets[0].value if facets else 0
        return (least, least + 1) if facets and least <= LONGEST else ()


def guesses(facets: Facets, items: tuple[str, ...]) -> Iterator[str]:
    """Likely values, the plainest first. `items` are a list's items or a union's values."""
    usual = next((_USUAL[name] for name in facets.built_ins if name in _USUAL), None)
    if facets.item is not None:
        for length in (1, 2, *facets.lengths()):
            yield from (" ".join([item] * length) for item in items)
    elif facets.members:
        yield from items
    else:
        yield from usual or _LETTERS
        if usual and facets.built_ins[-1].startswith(("date", "time", "g")):
            yield from (value + "Z" for value in usual)
        near = _numbers_near if usual is _NUMBERS else _moments_near
        yield from near(facets.written(*_BOUNDS))
        for length in facets.lengths():
            yield from _of_length(facets.built_ins, length)
    for facet in facets.all("pattern"):
        # The patterns of built-in types are xmlschema's own, and the usual values fit them.
        for pattern in islice(facet.patterns, 4):
            if isinstance(pattern, Pattern):
                yield from matches(pattern, facets.lengths())
    yield ""


def _moments_near(bounds: list[str]) -> Iterator[str]:
    """A date, time or duration next to a bound differs from it in one field."""
    yield from bounds
    for bound in bounds:
        for field in reversed(list(re.finditer(r"\d{1,9}", bound))):
            for step in (1, -1, 2, -2):
                number = f"{int(field[0]) + step:0{len(field[0])}}"
                yield bound[: field.start()] + number + bound[field.end() :]


def _numbers_near(bounds: list[str]) -> Iterator[str]:
    yield from bounds
    numbers = [n for n in map(_number, bounds) if n is not None]
    for digits in range(8):
        steps = [Decimal(step).scaleb(-digits) for step in (1, -1, 2, -2)]
        yield from (f"{number + step:f}" for number in numbers for step in steps)
    for number in numbers:
        yield from (f"{n:f}" for n in (number * 2, number * 3, number / 2, number / 3))


def _number(text: str) -> Decimal | None:
    try:
        number = Decimal(text)
    except ArithmeticError:
        return None
    return number if number.is_finite() and abs(number.adjusted()) < 400 else None


def _of_length(built_ins: list[str], length: int) -> Iterator[str]:
    for letter in _LETTERS:
        if "hexBinary" in built_ins:
            yield (letter.encode() * length).hex()
        elif "base64Binary" in built_ins:
            yield base64.b64encode(letter.encode() * length).decode()
        else:
            yield letter * length
