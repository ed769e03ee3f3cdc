"""What a simple type holds: sample values, and whether it has more than one."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from xaclint.schema.model import Domain, ValueKind, Values
from xaclint.schema.xsd.candidates import Facets, guesses
from xaclint.schema.xsd.derivation import Component
from xaclint.schema.xsd.facets import domain_of

_KINDS: dict[str, ValueKind] = {
    "ID": "id",
    "IDREF": "idref",
    "IDREFS": "idref",
    "ENTITY": "entity",
    "ENTITIES": "entity",
}
_DTD_TYPES = (*_KINDS, "NMTOKENS", "NMTOKEN")
# More than two, so that a default can be passed over, and a document can hold several IDs.
_SAMPLES = 8
_INVALID = object()
_NAME_TOKEN = re.compile(r"[A-Za-z0-9_.:-]+")
_LITERAL_PATTERN = re.compile(r"(?:[^\\.?*+{}()|\[\]]|\\[^A-Za-z])*")


class ValueSpace(NamedTuple):
    values: Values
    single: bool
    """Whether it provably has no two values."""
    holds_empty: bool
    declared: str
    """The nearest DTD type."""
    domain: Domain


class ValueSpaces:
    def __init__(self) -> None:
        self._samples: dict[int, tuple[str, ...]] = {}
        self._spaces: dict[tuple[int, str | None], ValueSpace] = {}

    def of(self, simple: Component, default: str | None = None) -> ValueSpace:
        """The samples start with the default, so the second always differs from it."""
        if (id(simple), default) not in self._spaces:
            self._spaces[id(simple), default] = self._space(simple, default)
        return self._spaces[id(simple), default]

    def _space(self, simple: Component, default: str | None) -> ValueSpace:
        facets = Facets(simple)
        samples = self._sample(simple)
        single = len(samples) < 2 and self._is_exhausted(simple)
        if default is not None:
            samples = _distinct(simple, [default, *samples])
        built_ins = facets.built_ins + (Facets(facets.item).built_ins if facets.item else [])
        kind: ValueKind = next((_KINDS[name] for name in built_ins if name in _KINDS), "plain")
        if kind == "plain":
            samples = samples[:2]
        elif all(_value(simple, name) is not _INVALID for name in ("n", "Any-name_12.of-length")):
            samples = ()
        holds_empty = _value(simple, "") is not _INVALID
        values = Values(samples, kind)
        return ValueSpace(values, single, holds_empty, _dtd_type(facets), domain_of(simple))

    def _sample(self, simple: Component) -> tuple[str, ...]:
        if id(simple) not in self._samples:
            self._samples[id(simple)] = ()
            facets = Facets(simple)
            parts = [facets.item] if facets.item is not None else facets.members
            items = tuple(sample for part in parts for sample in self._sample(part))
            listed = sorted(facets.enumeration(), key=lambda value: not value)
            wanted = _SAMPLES if _KINDS.keys() & facets.built_ins else 3
            found = _distinct(simple, listed or guesses(facets, items), wanted)
            self._samples[id(simple)] = found
        return self._samples[id(simple)]

    def _is_exhausted(self, simple: Component) -> bool:
        """Whether the guesses took in every value, so that finding one means there is one."""
        facets = Facets(simple)
        if listed := facets.enumeration():
            return len(listed) == 1 or all(_value(simple, text) is not _INVALID for text in listed)
        if "0" in facets.written("length", "maxLength"):
            return True
        if facets.members:
            return all(len(self._sample(m)) < 2 and self._is_exhausted(m) for m in facets.members)
        for facet in facets.all("pattern"):
            if len(facet.regexps) == 1 and _LITERAL_PATTERN.fullmatch(facet.regexps[0]):
                return True
        low, high = (facets.written(f"{end}Inclusive") for end in ("min", "max"))
        if low and low == high:
            return True
        # The guesses hold the neighbours of each bound, so only a pattern can hide an integer.
        narrowed = facets.all("pattern") or facets.all("totalDigits")
        found = self._sample(simple)
        small = bool(found) and len(found[0]) < 20
        if "integer" in facets.built_ins:
            return small and not narrowed
        return "boolean" in facets.built_ins


def _distinct(simple: Component, texts: Iterable[str], most: int = _SAMPLES) -> tuple[str, ...]:
    """The valid ones, each unlike the others in value."""
    values: dict[str, object] = {}
    tried = set()
    for text in texts:
        if text not in tried:
            tried.add(text)
            value = _value(simple, text)
            if value is not _INVALID and not any(_equal(value, v) for v in values.values()):
                values[text] = value
                if len(values) == most:
                    break
    return tuple(values)


def _equal(first: object, second: object) -> bool:
    """Python also calls 0 and -0 equal, and a time with a zone and one without."""
    if type(first) is not type(second):
        return False
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_equal, first, second))
    if isinstance(first, float):
        return repr(first) == repr(second)
    return first == second and getattr(first, "tzinfo", None) == getattr(second, "tzinfo", None)


def _value(simple: Component, text: str) -> object:
    try:
        namespaces = simple.schema.namespaces
        return simple.decode(text, namespaces=namespaces, datetime_types=True, binary_types=True)
    except (ValueError, TypeError, ArithmeticError, LookupError):
        return _INVALID


def _dtd_type(facets: Facets) -> str:
    listed = list(dict.fromkeys(facets.enumeration()))
    if listed and all(map(_NAME_TOKEN.fullmatch, listed)):
        return f"({' | '.join(listed)})"
    return next((name for name in facets.built_ins if name in _DTD_TYPES), "CDATA")
