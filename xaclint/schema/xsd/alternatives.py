"""The tests of `alternative`: which attributes they read, and values that choose each type.

Only the simple tests that every XSD 1.1 validator must know are understood. Nothing rests on
their outcome but example documents, since the analysis offers every alternative.
"""

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import islice, product

from xaclint.schema.model import Attribute
from xaclint.schema.xsd.names import local_of

Selection = tuple[tuple[Attribute, str], ...]
_Values = Mapping[str, str]
_Test = Callable[[_Values], bool]

_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|@?[\w.:-]+|[<>!]=|\S""")
_NUMBER = re.compile(r"-?\d{1,15}(\.\d{1,15})?")
_CAST = re.compile(r"\b(?:\w+:\w+|number|string)\(\s*(@[\w.:-]+)\s*\)|\s+cast\s+as\s+[\w:]+\??")
_COMPARISONS = {
    **dict.fromkeys(("=", "eq"), operator.eq),
    **dict.fromkeys(("!=", "ne"), operator.ne),
    **dict.fromkeys(("<", "lt"), operator.lt),
    **dict.fromkeys(("<=", "le"), operator.le),
    **dict.fromkeys((">", "gt"), operator.gt),
    **dict.fromkeys((">=", "ge"), operator.ge),
}
_MOST_TOKENS = 200
_MOST_TRIES = 2_000


class _NotSimpleError(Exception):
    pass


class TypeTable:
    """One element's tests, in order. None is the test of an alternative that has none."""

    def __init__(self, tests: Sequence[str | None]):
        self._compared: dict[str, list[str]] = {}
        self._tests: list[_Test | None] = []
        for text in tests:
            try:
                self._tests.append(_Parser(text or "true()", self._compared).parse())
            except _NotSimpleError:
                self._tests.append(None)

    @property
    def switches(self) -> tuple[str, ...]:
        """The local names of the attributes that the tests read. `*` stands for all."""
        if None in self._tests:
            return ("*",)
        return tuple(sorted(self._compared))

    def selection(self, number: int, attributes: Sequence[Attribute]) -> Selection | None:
        """Values of these attributes under which that test is the first to hold, if any are found.

        The number after the last test's stands for the declared type, which takes none to hold.
        """
        tested = [each for each in attributes if local_of(each.name) in self._compared]
        for choice in islice(product(*map(self._candidates, tested)), _MOST_TRIES):
            written, seen = [], {}
            for attribute, value in zip(tested, choice, strict=True):
                if value is not None:
                    written.append((attribute, value))
                    seen[local_of(attribute.name)] = value
            if self._first_to_hold(seen) == number:
                return tuple(written)
        return None

    def _candidates(self, attribute: Attribute) -> list[str | None]:
        """None stands for the attribute's absence."""
        absent: list[str | None] = [] if attribute.required else [None]
        if attribute.fixed:
            return [*absent, attribute.default]
        compared = self._compared[local_of(attribute.name)]
        return [*absent, *compared, *(attribute.values.samples or ("other",))]

    def _first_to_hold(self, values: _Values) -> int | None:
        for number, test in enumerate(self._tests):
            if test is None:
                return None
            if test(values):
                return number
        return len(self._tests)


class _Parser:
    """Notes in `compared` each attribute that it meets, with the values worth trying for it."""

    def __init__(self, text: str, compared: dict[str, list[str]]):
        self._tokens = _TOKEN.findall(_CAST.sub(r"\1", text))[::-1]
        self._compared = compared

    def parse(self) -> _Test:
        if len(self._tokens) > _MOST_TOKENS:
            raise _NotSimpleError
        test = self._either()
        if self._tokens:
            raise _NotSimpleError
        return test

    def _take(self, *expected: str) -> bool:
        if self._tokens[-len(expected) :][::-1] != list(expected):
            return False
        del self._tokens[-len(expected) :]
        return True

    def _next(self) -> str:
        if not self._tokens:
            raise _NotSimpleError
        return str(self._tokens.pop())

    def _either(self) -> _Test:
        parts = [self._both()]
        while self._take("or"):
            parts.append(self._both())
        return lambda values: any(part(values) for part in parts)

    def _both(self) -> _Test:
        parts = [self._single()]
        while self._take("and"):
            parts.append(self._single())
        return lambda values: all(part(values) for part in parts)

    def _single(self) -> _Test:
        if self._take("true", "(", ")"):
            return lambda _: True
        if self._take("false", "(", ")"):
            return lambda _: False
        negated = self._take("not", "(") or self._take("empty", "(")
        if not (negated or self._take("exists", "(") or self._take("(")):
            return self._comparison()
        inner = self._either()
        if not self._take(")"):
            raise _NotSimpleError
        return lambda values: inner(values) != negated

    def _comparison(self) -> _Test:
        attribute = self._next()
        if not attribute.startswith("@") or attribute == "@":
            raise _NotSimpleError
        name = attribute[1:].rpartition(":")[2]
        worth_trying = self._compared.setdefault(name, [])
        if not self._tokens or self._tokens[-1] not in _COMPARISONS:
            return lambda values: name in values
        compare = _COMPARISONS[self._next()]
        literal = self._next()
        if _NUMBER.fullmatch(literal):
            bound = float(literal)
            worth_trying += [literal, str(int(bound) + 1), str(int(bound) - 1)]
            return lambda values: (
                _is_number(values.get(name)) and compare(float(values[name]), bound)
            )
        if len(literal) < 2 or literal[0] not in "'\"":
            raise _NotSimpleError
        worth_trying.append(literal[1:-1])
        return lambda values: name in values and compare(values[name], literal[1:-1])


def _is_number(text: str | None) -> bool:
    return text is not None and _NUMBER.fullmatch(text) is not None
