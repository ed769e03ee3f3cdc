"""Strings that match a regular expression: likely ones, or all of them where they are few."""

import random
from collections.abc import Iterator
from typing import Any

from xaclint.schema.xsd.matching import (
    LenientPattern,
    OverBudgetError,
    Pattern,
    admits,
    ascii_members,
)

_ALPHABET = "abcABC123xyzXYZ0-_.:/+@ !"
_TRIES = 30
LONGEST = 2_000
_MOST_MATCHES = 1_000
_WRITING_STEPS = 100_000


def matches(pattern: Pattern | LenientPattern, lengths: tuple[int, ...]) -> Iterator[str]:
    """Short strings first, then some whose repeats aim at each of these lengths.

    They are guesses, which the caller validates.
    """
    writer = _Writer()
    for stretch in (0, 1, 3, *lengths, *(length // 2 for length in lengths)):
        for attempt in range(_TRIES):
            yield writer.write(pattern.tree, stretch, attempt)


class _Writer:
    def __init__(self) -> None:
        self.rng = random.Random(0)
        self.classes: dict[int, list[str]] = {}
        self.stretch = self.attempt = self.steps = 0

    def write(self, tree: Any, stretch: int, attempt: int) -> str:
        self.stretch, self.attempt, self.steps = stretch, attempt, 0
        return self.text(tree)

    def text(self, tree: Any) -> str:
        return "".join(self.item(str(code), argument) for code, argument in tree)

    def item(self, code: str, argument: Any) -> str:
        self.steps += 1
        if self.steps > 2 * LONGEST:
            return ""
        if code == "LITERAL":
            return chr(argument)
        if code == "SUBPATTERN":
            return self.text(argument[3])
        if code == "BRANCH":
            return self.text(self.pick(argument[1]))
        if code.endswith("_REPEAT"):
            low, high, body = argument
            wanted = self.stretch if self.attempt < 2 else self.rng.randint(0, self.stretch)
            times = min(max(low, wanted), high, 2 * LONGEST - self.steps)
            return "".join(self.text(body) for _ in range(times) if self.steps < 2 * LONGEST)
        if code in ("IN", "ANY", "NOT_LITERAL"):
            if id(argument) not in self.classes:
                self.classes[id(argument)] = _members(code, argument)
            return str(self.pick(self.classes[id(argument)]))
        return ""

    def pick(self, options: Any) -> Any:
        """The first two attempts give the plainest strings, and the rest vary."""
        if self.attempt < 2:
            return options[self.attempt % len(options)]
        return self.rng.choice(options)


def _members(code: str, argument: Any) -> list[str]:
    """A few characters of a class, familiar ones where it has any."""
    found = [character for character in _ALPHABET if admits(code, argument, character)]
    if len(found) < 2 and code == "IN":
        for kind, value in argument[:8]:
            edges = {"RANGE": value, "LITERAL": [value]}.get(str(kind), ())
            found += [c for c in map(chr, edges) if c.isprintable() and admits(code, argument, c)]
    return found or ["é"]


def every_match(pattern: LenientPattern) -> list[str] | None:
    """All that the pattern may match. None if that is not a short list."""
    try:
        return _Lister().sequence(pattern.tree)
    except OverBudgetError:
        return None


class _Lister:
    def __init__(self) -> None:
        self.steps = 0

    def sequence(self, tree: Any) -> list[str]:
        texts = [""]
        for code, argument in tree:
            texts = self.joined(texts, self.item(str(code), argument))
        return texts

    def item(self, code: str, argument: Any) -> list[str]:
        if code == "LITERAL":
            return [chr(argument)]
        if code == "SUBPATTERN":
            return self.sequence(argument[3])
        if code == "BRANCH":
            return [text for branch in argument[1] for text in self.sequence(branch)]
        if code.endswith("_REPEAT"):
            return self.repeat(*argument)
        if code in ("AT", "ASSERT_NOT"):  # xmlschema's anchors around the whole pattern
            return [""]
        if code == "IN" and (characters := ascii_members(argument)) is not None:
            return characters
        raise OverBudgetError

    def repeat(self, low: int, high: int, body: Any) -> list[str]:
        if high > LONGEST:
            raise OverBudgetError
        once = self.sequence(body)
        texts, found = [""], []
        for times in range(high):
            if times >= low:
                found += texts
            texts = self.joined(texts, once)
        return found + texts

    def joined(self, starts: list[str], ends: list[str]) -> list[str]:
        total = len(starts) * len(ends)
        longest = max(map(len, starts), default=0) + max(map(len, ends), default=0)
        self.steps += total
        if total > _MOST_MATCHES or longest > LONGEST or self.steps > _WRITING_STEPS:
            raise OverBudgetError
        return [start + end for start in starts for end in ends]
