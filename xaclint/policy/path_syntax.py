"""Reads a path from its text.

path = ["/" | "//"] step {("/" | "//") step}
step = name-or-glob {"[" test "]"}
test = "@" name-or-glob [("=" | "!=") quoted]  |  "not(" test ")"
"""

import re

from xaclint.files import limits
from xaclint.policy.paths import Comparison, ElementPath, PathStep, Test

_NAME = re.compile(r"""[^\s,|/\[\]()@=!<>'"$]+""")
_SLASHES = re.compile(r"//?")
_SPACES = re.compile(r" *")
_NOT = re.compile(r"not *\(")
_OPERATOR = re.compile(r"!?=")
_QUOTED = re.compile(r"""'[^']*'|"[^"]*\"""")
_TESTS = "a test is `[@x]`, `[@x='v']`, `[@x!='v']` or `[not(...)]` around one of these"


class PathError(Exception):
    def __init__(self, cause: str, cure: str):
        super().__init__(cause, cure)
        self.cause = cause
        self.cure = cure


def looks_like_path(text: str) -> bool:
    return "/" in text or "[" in text or "(" in text or "::" in text


def parse_path(text: str) -> ElementPath:
    """Raises `PathError`."""
    return _Parser(text).path()


class _Parser:
    def __init__(self, text: str):
        self._text = text
        self._at = 0

    @property
    def _rest(self) -> str:
        return self._text[self._at :]

    def _take(self, pattern: re.Pattern[str]) -> str:
        """Goes past a match, and gives it. Empty if there is none."""
        found = pattern.match(self._text, self._at)
        if not found:
            return ""
        self._at = found.end()
        return found[0]

    def _skip(self, token: str) -> bool:
        is_there = self._text.startswith(token, self._at)
        if is_there:
            self._at += len(token)
        return is_there

    def path(self) -> ElementPath:
        steps = [self._step(self._take(_SLASHES))]
        while slashes := self._take(_SLASHES):
            steps.append(self._step(slashes))
            if len(steps) > limits.PATH_STEPS:
                cause = f"it passes the limit of {limits.PATH_STEPS} steps"
                raise PathError(cause, "leave out the steps in the middle, with `//`")
        if re.match(r"\s*[|,]", self._rest):
            raise PathError("it is several paths", 'list them in brackets: `["a/b", "c/d"]`')
        if self._rest:
            raise PathError(f"`{self._rest}` cannot follow a step", "put `/` or `//` between steps")
        return ElementPath(tuple(steps))

    def _step(self, slashes: str) -> PathStep:
        name = self._take(_NAME)
        self._check_name(name)
        tests = []
        while self._skip("["):
            tests.append(self._test())
            self._close("]")
            if len(tests) > limits.STEP_TESTS:
                cause = f"one step passes the limit of {limits.STEP_TESTS} tests"
                raise PathError(cause, "test several attributes at once with a glob: `[@on*]`")
        return PathStep(name, tuple(tests), direct=slashes == "/")

    def _check_name(self, name: str) -> None:
        if not name and self._rest.startswith("@"):
            cure = "to change an attribute write `set: x` with `in: PATH`; to test one, `[@x]`"
            raise PathError("a path leads to elements, not to attributes", cure)
        if not name and not self._rest:
            raise PathError("it ends with a slash", "add a name, or `*` for any child")
        if not name:
            raise PathError(f"a name is missing before `{self._rest}`", "`*` stands for any name")
        if name in (".", "..") or "::" in name:
            cure = "write `a/b` for a child, `a//b` for any depth, or use `under`"
            raise PathError(f"`{name}` uses an XPath axis, and paths have none", cure)
        if self._rest.startswith("("):
            cure = "an element's own text is covered by `edit: ELEMENT`, and any child by `*`"
            raise PathError(f"`{name}()` is XPath that paths do not have", cure)

    def _test(self) -> Test:
        negations = 0
        self._take(_SPACES)
        while self._take(_NOT):
            negations += 1
            self._take(_SPACES)
        comparison = self._comparison()
        for _ in range(negations):
            self._close(")")
        return Test(comparison, negated=negations % 2 == 1)

    def _comparison(self) -> Comparison:
        if re.match(r"\d|last\(|position\(", self._rest):
            raise PathError("a path cannot test an element's position", _TESTS)
        if not (self._skip("@") and (attribute := self._take(_NAME))):
            raise PathError("a path can test only attributes", _TESTS)
        self._take(_SPACES)
        operator = self._take(_OPERATOR)
        if not operator:
            return Comparison(attribute)
        self._take(_SPACES)
        quoted = self._take(_QUOTED)
        if not quoted:
            cure = f"write `[@{attribute}{operator}'value']`"
            raise PathError(f"the value after `{operator}` is not in quotes", cure)
        return Comparison(attribute, "=" if operator == "=" else "!=", quoted[1:-1])

    def _close(self, bracket: str) -> None:
        self._take(_SPACES)
        if self._skip(bracket):
            return
        if self._rest.startswith("and "):
            raise PathError("a test has no `and`", "write the tests in a row: `a[@x][@y]`")
        if self._rest.startswith("or "):
            raise PathError("a test has no `or`", 'list two paths: `["a[@x]", "a[@y]"]`')
        if not self._rest:
            raise PathError(f"a `{bracket}` is missing at its end", "close the test")
        raise PathError(f"`{self._rest}` cannot stand in a test", _TESTS)
