"""XSD's built-in types: which texts spell their values, and which spell the same one.

Every test here errs towards yes. Validators differ on names and digits beyond ASCII, so any such
character passes for either.
"""

import math
import re
import struct
from collections.abc import Iterator
from decimal import Decimal
from itertools import count
from typing import NamedTuple

_WIDE = r"[^\0-\x7f]"
_START = rf"(?:[A-Za-z_]|{_WIDE})"
_PART = rf"(?:[\w.-]|{_WIDE})"
_NC_NAME = f"{_START}{_PART}*"
# xmlschema reads numbers as Python does, with `_` between digits.
_DIGITS = rf"(?:[\d_]|{_WIDE})*+"
_DECIMAL = rf"(?=.*\d)[+-]?{_DIGITS}\.?{_DIGITS}"
_FLOAT = rf"{_DECIMAL}(?:[eE][+-]?{_DIGITS})?|[+-]?(?:INF|NaN)"
_YEAR = r"-?\d{4,}"
_TIME = r"\d\d:\d\d:\d\d(?:\.\d*)?"
_ZONE = r"(?:Z|[+-]\d\d:\d\d)?"


class Datatype(NamedTuple):
    spelling: str
    """A regular expression that every valid text matches."""
    example: str
    """A format that makes different valid texts of the numbers from 1 to 12, or more."""


_QNAME = Datatype(f"{_NC_NAME}(?::{_NC_NAME})?", "value{}")
DATATYPES = {
    "string": Datatype(".*", "value{}"),
    "NMTOKEN": Datatype(f"(?::|{_PART})+", "value{}"),
    "Name": Datatype(f"(?::|{_START})(?::|{_PART})*", "value{}"),
    "NCName": Datatype(_NC_NAME, "value{}"),
    "language": Datatype("[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*", "x-{}"),
    "QName": _QNAME,
    "NOTATION": _QNAME,
    "boolean": Datatype("true|false|1|0", "true"),
    "integer": Datatype(rf"(?=.*\d)[+-]?{_DIGITS}", "{}"),
    "decimal": Datatype(_DECIMAL, "{}"),
    "float": Datatype(_FLOAT, "{}"),
    "double": Datatype(_FLOAT, "{}"),
    "duration": Datatype(r"-?P[\d.YMDTHS]+", "P{}D"),
    "dateTime": Datatype(rf"{_YEAR}-\d\d-\d\dT{_TIME}{_ZONE}", "2{:03}-01-01T00:00:00"),
    "date": Datatype(rf"{_YEAR}-\d\d-\d\d{_ZONE}", "2{:03}-01-01"),
    "time": Datatype(_TIME + _ZONE, "01:00:00.{}1"),
    "gYearMonth": Datatype(rf"{_YEAR}-\d\d{_ZONE}", "2{:03}-01"),
    "gYear": Datatype(_YEAR + _ZONE, "2{:03}"),
    "gMonthDay": Datatype(rf"--\d\d-\d\d{_ZONE}", "--01-{:02}"),
    "gMonth": Datatype(rf"--\d\d(?:--)?{_ZONE}", "--{:02}"),
    "gDay": Datatype(rf"---\d\d{_ZONE}", "---{:02}"),
    "hexBinary": Datatype("(?:[0-9A-Fa-f]{2})*", "{:04X}"),
    # libxml2 passes over any character that is not of the alphabet.
    "base64Binary": Datatype(".*", "{:04}"),
}
STRINGS = frozenset(["string", "NMTOKEN", "Name", "NCName", "language"])
"""The types in which each value has one spelling, once white space is normalized."""
_FLOATS = ("float", "double")
NUMBERS = frozenset(["integer", "decimal", *_FLOATS])
BOOLEANS = {"true": "true", "1": "true", "false": "false", "0": "false"}
# Beyond these, a `float` may be rounded to infinity or to zero.
_HUGE, _TINY = 3e38, 1e-37


def may_spell(base: str, text: str) -> bool:
    return re.fullmatch(DATATYPES[base].spelling, text, re.DOTALL) is not None


def may_equal(base: str, first: str, second: str) -> bool:
    """Whether two normalized texts may spell the same value. False is a proof."""
    if base in STRINGS:
        return first == second
    if base == "boolean":
        return BOOLEANS.get(first) == BOOLEANS.get(second)
    if base == "hexBinary":
        return first.upper() == second.upper()
    if base in ("QName", "NOTATION"):
        return first.rpartition(":")[2] == second.rpartition(":")[2]
    if base in NUMBERS:
        return may_be_at_most(base, first, second) and may_be_at_most(base, second, first)
    # A moment has a spelling in each time zone, and a duration in each unit.
    return True


def may_be_at_most(base: str, first: str, second: str, *, strictly: bool = False) -> bool:
    """Whether the first of two numbers may be no greater than the second, or less than it."""
    left, right = number(first), number(second)
    if left is None or right is None:
        return True
    if base not in _FLOATS:
        return left < right if strictly else left <= right
    rounded = [max(-_HUGE, min(float(each), _HUGE)) for each in (left, right)]
    return left <= right or math.isclose(*rounded, rel_tol=1e-6, abs_tol=_TINY)


def number(text: str) -> Decimal | None:
    try:
        value = Decimal(text)
    except ArithmeticError:
        return None
    return None if value.is_nan() else value


def canonical(base: str, text: str) -> str:
    """One spelling for all those of a number or of binary digits. Any other text stays as it is."""
    if base == "hexBinary":
        return text.upper()
    value = number(text) if base in NUMBERS and may_spell(base, text) else None
    if value is None:
        return text
    if base in _FLOATS:
        rounded = float(value)
        if base == "float" and abs(rounded) < _HUGE:
            (rounded,) = struct.unpack("f", struct.pack("f", rounded))
        return repr(rounded or 0.0)
    whole, _, fraction = f"{value:f}".partition(".")
    return f"{whole}.{fraction.rstrip('0')}".rstrip(".") if value else "0"


def examples(base: str) -> Iterator[str]:
    return map(DATATYPES[base].example.format, count(1))


def respellings(base: str, text: str) -> Iterator[str]:
    """Other texts that are likely to spell the same value. There may be no end to them."""
    if base in NUMBERS:
        digits = text.lstrip("+-")
        sign = text.removesuffix(digits)
        for zeros in count(1):
            yield sign + "0" * zeros + digits
    elif base == "duration":
        for zeros in count(1):
            yield re.sub(r"(?=\d)", "0" * zeros, text, count=1)
    elif base == "hexBinary":
        yield from (text.upper(), text.lower())
    elif base == "base64Binary":
        for cut in range(1, len(text)):
            yield f"{text[:cut]} {text[cut:]}"
    elif text.endswith("Z") and base not in STRINGS:
        yield from (text[:-1] + "+00:00", text[:-1] + "-00:00")
