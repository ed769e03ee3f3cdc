"""Strings that are likely to match a regular expression. The caller validates them."""

import random
from collections.abc import Iterator
from typing import Any

from xaclint.schema.xsd.matching import Pattern, admits

_ALPHABET = "abcABC123xyzXYZ0-_.:/+@ !"
_TRIES = 30
LONGEST = 2_000


def matches(pattern: Pattern, lengths: tuple[int, ...]) -> Iterator[str]:
    """Short strings first, then some whose repeats aim at each of these lengths."""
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
