"""The places that an element passes through while tested attributes are set, on it or above it.

A step need be permitted in only one of them. Since a guard tests no attribute that the role can
set on an ancestor, each element's `set`s depend on those above it, and never on those below.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from math import prod
from typing import NamedTuple

from xaclint.change.referee import Referee
from xaclint.operations.names import ElementName
from xaclint.operations.operation import Operation
from xaclint.policy.facts import Facts
from xaclint.policy.labels import NO_LABEL
from xaclint.policy.paths import Label

MOST_SETTINGS = 256
_MOST_TIMELINES = 16

Phase = frozenset[Facts]
"""The facts of places between which permitted `set`s lead there and back."""
Phases = tuple[Phase, ...]


class Timeline(NamedTuple):
    before: Facts
    """The element's facts in the old document."""
    phases: Phases
    """In order of time. There is no way back from one to the one before."""


def staying(facts: Facts) -> Timeline:
    return Timeline(facts, (frozenset([facts]),))


class Dial(NamedTuple):
    """A tested attribute, with the values worth giving it. The old value is the first."""

    name: str
    """As the policy spells it."""
    labels: tuple[Label, ...]
    """The comparisons that hold with each value."""
    goal: int
    """The index of the new value."""


Setting = tuple[int, ...]
"""The index of a value for each dial."""


def setting_label(dials: Iterable[Dial], setting: Setting) -> Label:
    pairs = zip(dials, setting, strict=True)
    return NO_LABEL.union(*(dial.labels[index] for dial, index in pairs))


def setting_count(dials: Iterable[Dial]) -> int:
    return prod(len(dial.labels) for dial in dials)


def condensed(phases: Iterable[Phase]) -> Phases:
    """Without each phase that offers nothing beyond the one next to it."""
    kept: list[Phase] = []
    for phase in phases:
        while kept and kept[-1] <= phase:
            kept.pop()
        if not (kept and phase <= kept[-1]):
            kept.append(phase)
    return tuple(kept)


class Walks:
    """The ways in which permitted `set`s take an element's dials to their new values."""

    def __init__(self, referee: Referee, name: str, dials: tuple[Dial, ...], parent: Timeline):
        self._referee = referee
        self._name = name
        self._dials = dials
        self._parent = parent
        self._goal = tuple(dial.goal for dial in dials)
        self._moves = cache(self._find_moves)
        self._reached = cache(self._find_reached)
        self._onward = cache(self._find_onward)

    def timelines(self) -> list[Timeline]:
        """The richest first. With none, no permitted `set`s lead there."""
        start = (0,) * len(self._dials)
        before = self._facts(self._parent.before, start)
        return [Timeline(before, phases) for phases in self._onward(0, self._joined(0, start))]

    def _facts(self, parent: Facts, setting: Setting) -> Facts:
        return self._referee.facts(parent, self._name, setting_label(self._dials, setting))

    def _find_moves(self, time: int, setting: Setting) -> list[Setting]:
        """What one permitted `set` gives, in the parent's phase of this number."""
        found: dict[Setting, None] = {}
        for parent in self._parent.phases[time]:
            found.update(dict.fromkeys(self._moves_under(parent, setting)))
        return list(found)

    def _moves_under(self, parent: Facts, setting: Setting) -> Iterator[Setting]:
        before = self._facts(parent, setting)
        for number, dial in enumerate(self._dials):
            operation = Operation("set", ElementName(self._name), dial.name)
            if not self._referee.decision(operation, before).grants:
                continue
            for index in range(len(dial.labels)):
                changed = (*setting[:number], index, *setting[number + 1 :])
                if not self._referee.guards.stops_moving(before, self._facts(parent, changed)):
                    yield changed

    def _find_reached(self, time: int, start: Setting) -> set[Setting]:
        reached = {start}
        pending = [start]
        while pending:
            fresh = set(self._moves(time, pending.pop())) - reached
            reached |= fresh
            pending += fresh
        return reached

    def _joined(self, time: int, start: Setting) -> frozenset[Setting]:
        reached = self._reached(time, start)
        return frozenset(each for each in reached if start in self._reached(time, each))

    def _find_onward(self, time: int, settings: frozenset[Setting]) -> list[Phases]:
        """The timelines that start among these joined settings, and end at the goal."""
        parents = self._parent.phases[time]
        phase = frozenset(self._facts(parent, each) for parent in parents for each in settings)
        is_last = time == len(self._parent.phases) - 1
        if is_last and self._goal in settings:
            return [(phase,)]
        found: dict[Phases, None] = {}
        for later, joined in self._exits(time, settings):
            for rest in self._onward(later, joined):
                found[condensed([phase, *rest])] = None
        richest_first = sorted(found, key=lambda phases: -sum(map(len, phases)))
        return richest_first[:_MOST_TIMELINES]

    def _exits(
        self, time: int, settings: frozenset[Setting]
    ) -> Iterator[tuple[int, frozenset[Setting]]]:
        """Where a `set` that cannot be undone leads, be it the element's own or an ancestor's."""
        entries: set[tuple[int, Setting]] = set()
        for setting in settings:
            entries.update((time, each) for each in self._moves(time, setting))
            if time + 1 < len(self._parent.phases):
                entries.add((time + 1, setting))
        seen = {(time, each) for each in settings}
        for later, setting in sorted(entries):
            if (later, setting) not in seen:
                joined = self._joined(later, setting)
                seen.update((later, each) for each in joined)
                yield later, joined
