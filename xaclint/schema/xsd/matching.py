"""Matches `pattern` facets without backtracking, which a stranger's pattern could make endless."""

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any

# The standard library has no public way to see a pattern's structure.
_parse = import_module("re._parser").parse
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}
_STEPS = 200_000
_LENIENT_STEPS = 20_000
# Python's `\w` and XSD's differ in these, and xmlschema uses Python's.
_DISPUTED_WORD_CHARACTERS = "_$+<=>^`|~"


class ExactPattern:
    """Stands in for the compiled expression that xmlschema keeps for a facet."""

    def __init__(self, pattern: str):
        self.pattern = pattern
        self.tree = _parse(pattern)

    def match(self, text: str) -> bool | None:
        """Raises `OverBudgetError` if matching takes too long."""
        return len(text) in _Walk(text, admits, _STEPS).sequence(self.tree, {0}) or None


class Pattern(ExactPattern):
    def __init__(self, pattern: str, *, as_written: bool = True):
        super().__init__(pattern)
        self.as_written = as_written
        """False if the schema's own pattern could not be read, and this is a guess at it."""

    def match(self, text: str) -> bool | None:
        """Past the budget a text counts as valid: more values can only show more bypasses."""
        try:
            return super().match(text)
        except OverBudgetError:
            return True


class LenientPattern:
    """A pattern that admits whatever some validator may take it to admit."""

    def __init__(self, pattern: str):
        self.tree = _parse(pattern)
        self.steps = len(pattern)
        """The work that it has taken so far."""

    def may_match(self, text: str) -> bool:
        walk = _Walk(text, _may_admit, _LENIENT_STEPS)
        try:
            return len(text) in walk.sequence(self.tree, {0})
        except OverBudgetError:
            return True
        finally:
            self.steps += walk.steps


class OverBudgetError(Exception):
    pass


class _Walk:
    """Follows every way of matching at once, as the set of offsets that they have reached."""

    def __init__(self, text: str, test: Callable[[str, Any, str], bool], most_steps: int):
        self.text = text
        self.test = test
        self.most_steps = most_steps
        self.steps = 0
        self.tested: dict[tuple[int, str], bool] = {}

    def sequence(self, tree: Any, offsets: set[int]) -> set[int]:
        self.steps += 1 + len(offsets) * len(tree)
        if self.steps > self.most_steps:
            raise OverBudgetError
        for code, argument in tree:
            offsets = offsets and self.item(str(code), argument, offsets)
        return offsets

    def item(self, code: str, argument: Any, offsets: set[int]) -> set[int]:
        if code == "SUBPATTERN":
            return self.sequence(argument[3], offsets)
        if code == "BRANCH":
            return set().union(*(self.sequence(branch, offsets) for branch in argument[1]))
        if code.endswith("_REPEAT"):
            return self.repeat(offsets, *argument)
        if code in ("AT", "ASSERT_NOT"):  # xmlschema's anchors around the whole pattern
            return offsets
        text = self.text
        return {at + 1 for at in offsets if at < len(text) and self.takes(code, argument, text[at])}

    def takes(self, code: str, argument: Any, character: str) -> bool:
        if code != "IN":
            return self.test(code, argument, character)
        # A class can have hundreds of ranges.
        if (id(argument), character) not in self.tested:
            self.steps += len(argument) // 10
            self.tested[id(argument), character] = self.test(code, argument, character)
        return self.tested[id(argument), character]

    def repeat(self, offsets: set[int], low: int, high: int, body: Any) -> set[int]:
        for _ in range(min(low, len(self.text) + 1)):
            offsets = self.sequence(body, offsets)
        reached = set(offsets)
        for _ in range(high - low):
            offsets = self.sequence(body, offsets) - reached
            if not offsets:
                break
            reached |= offsets
        return reached


def admits(code: str, argument: Any, character: str) -> bool:
    """Whether an item that matches one character matches this one."""
    if code == "IN":
        negated = str(argument[0][0]) == "NEGATE"
        return any(admits(str(c), a, character) for c, a in argument[negated:]) != negated
    if code == "RANGE":
        return bool(argument[0] <= ord(character) <= argument[1])
    if code == "CATEGORY":
        name = str(argument)
        return bool(re.match(_CATEGORIES[name.rpartition("_")[2]], character)) != ("_NOT_" in name)
    return bool(ord(character) == argument) == (code == "LITERAL")


def _may_admit(code: str, argument: Any, character: str) -> bool:
    """Like `admits`, but yes where validators differ, as they do on Unicode's classes."""
    if admits(code, argument, character):
        return True
    if code != "IN" or ascii_members(argument) is not None:
        return False
    if not character.isascii():
        return True
    is_of_words = any(str(value).endswith("WORD") for _, value in argument)
    return is_of_words and character in _DISPUTED_WORD_CHARACTERS


def ascii_members(parts: Any) -> list[str] | None:
    """The characters of a class that lists them all, if they are all in ASCII."""
    found: list[str] = []
    for code, argument in parts:
        if str(code) not in ("LITERAL", "RANGE"):
            return None
        first, last = argument if str(code) == "RANGE" else (argument, argument)
        if not chr(last).isascii():
            return None
        found += map(chr, range(first, last + 1))
    return found
