"""Matches `pattern` facets without backtracking, which a stranger's pattern could make endless."""

import re
from importlib import import_module
from typing import Any

# The standard library has no public way to see a pattern's structure.
_parse = import_module("re._parser").parse
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}
_STEPS = 200_000


class ExactPattern:
    """Stands in for the compiled expression that xmlschema keeps for a facet."""

    def __init__(self, pattern: str):
        self.pattern = pattern
        self.tree = _parse(pattern)

    def match(self, text: str) -> bool | None:
        """Raises `OverBudgetError` if matching takes too long."""
        return len(text) in _Walk(text).sequence(self.tree, {0}) or None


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


class OverBudgetError(Exception):
    pass


class _Walk:
    """Follows every way of matching at once, as the set of offsets that they have reached."""

    def __init__(self, text: str):
        self.text = text
        self.steps = 0

    def sequence(self, tree: Any, offsets: set[int]) -> set[int]:
        self.steps += 1 + len(offsets) * len(tree)
        if self.steps > _STEPS:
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
        return {at + 1 for at in offsets if at < len(text) and admits(code, argument, text[at])}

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
