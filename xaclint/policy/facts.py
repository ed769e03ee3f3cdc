"""Paths as one deterministic automaton, which reads names and labels from the root down.

Its state at an element is the set of *facts* that hold there: that the element matches a path, or
lies under one. There is a fact for each path that a rule asks about, and for each of its prefixes.
"""

from collections.abc import Iterable
from functools import cache
from typing import Literal, NamedTuple, NewType

from xaclint.operations.bits import EMPTY, Mask, only
from xaclint.operations.names import TOP
from xaclint.policy.globs import glob_matches, is_glob
from xaclint.policy.paths import Comparison, ElementPath, Label, PathStep

FactNumber = NewType("FactNumber", int)
Facts = Mask[FactNumber]

DOCUMENT = only(FactNumber(0))
"""The state above the root."""


class Fact(NamedTuple):
    kind: Literal["at", "under"]
    """Whether the element itself matches one of the paths, or it or an ancestor does."""
    paths: tuple[ElementPath, ...]

    def __str__(self) -> str:
        return f"{self.kind} {' or '.join(map(str, self.paths))}"


def at(path: ElementPath) -> Fact:
    return Fact("at", (path,))


def under(paths: Iterable[ElementPath]) -> Fact:
    return Fact("under", tuple(sorted(set(paths))))


class _Cause(NamedTuple):
    """A fact holds on an element that fits `step`, if its parent has what is `needed`."""

    fact: Facts
    step: PathStep
    needed: Facts


class FactAutomaton:
    """All facts must be added before any state is asked for."""

    def __init__(self) -> None:
        self.bits: dict[Fact, Facts] = {}
        self.passed_on: Facts = DOCUMENT
        """The facts of an element that can bear on those of its children."""
        self._inherited: Facts = EMPTY
        self._causes: list[_Cause] = []
        self._globs: set[str] = set()
        self._support: dict[Fact, Facts] = {}
        self._causes_for = cache(self._find_causes)
        self.comparisons = cache(self._find_comparisons)

    def add(self, fact: Fact) -> Facts:
        """Adds a fact. Gives it together with all the facts that it is worked out from."""
        if fact in self.bits:
            return self._support[fact]
        bit = self.bits[fact] = only(FactNumber(len(self.bits) + 1))
        support = bit
        if fact.kind == "under":
            self._inherited |= bit
            self.passed_on |= bit
        for path in fact.paths:
            needed: Facts = EMPTY
            if before := _fact_before(path):
                support |= self.add(before)
                needed = self.bits[before]
                self.passed_on |= needed
            elif path.last.direct:
                needed = DOCUMENT
            self._causes.append(_Cause(bit, path.last, needed))
            if is_glob(path.last.name):
                self._globs.add(path.last.name)
        self._support[fact] = support
        return support

    @property
    def has_tests(self) -> bool:
        return any(cause.step.tests for cause in self._causes)

    def after(self, parent: Facts, name: str, label: Label) -> Facts:
        """The facts of an element, from those of its parent."""
        if name == TOP:
            return DOCUMENT
        facts = parent & self._inherited
        for fact, step, needed in self._causes_for(name):
            if parent & needed == needed and all(test.holds(label) for test in step.tests):
                facts |= fact
        return facts

    def _find_causes(self, name: str) -> list[_Cause]:
        patterns = {pattern for pattern in self._globs if glob_matches(pattern, name)} | {name}
        return [cause for cause in self._causes if cause.step.name in patterns]

    def _find_comparisons(self, name: str) -> frozenset[Comparison]:
        """The comparisons that any path makes on an element of this name."""
        steps = [cause.step for cause in self._causes_for(name)]
        return frozenset(test.comparison for step in steps for test in step.tests)


def _fact_before(path: ElementPath) -> Fact | None:
    """What must hold on an element's parent for the path's last step to match it."""
    if path.prefix is None:
        return None
    if path.last.direct:
        return at(path.prefix)
    return under([path.prefix])
