"""Matches a list of children against a DTD's content model, deterministic or not."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count

from xaclint.schema.normal import Particle

_START, _END = 0, 1


class ChildMatcher:
    """Thompson's automaton for a model, run on all its paths at once."""

    def __init__(self, model: Particle):
        self._new_states = count(_END + 1)
        self._moves: dict[tuple[int, str], list[int]] = defaultdict(list)
        self._free_moves: dict[int, list[int]] = defaultdict(list)
        self._add(model, _START, _END)

    def matches(self, children: Iterable[str]) -> bool:
        states = self._closure([_START])
        for child in children:
            targets: list[int] = []
            for state in states:
                targets += self._moves.get((state, child), ())
            states = self._closure(targets)
        return _END in states

    def _add(self, particle: Particle, before: int, after: int) -> None:
        if isinstance(particle, str):
            self._moves[before, particle].append(after)
            return
        # A group has its own two states, so that repeating it cannot lead into its neighbours.
        first, last = next(self._new_states), next(self._new_states)
        self._free_moves[before].append(first)
        self._free_moves[last].append(after)
        if particle.low == 0:
            self._free_moves[before].append(after)
        if particle.high is None:
            self._free_moves[last].append(first)
        if particle.kind == "choice":
            for part in particle.parts:
                self._add(part, first, last)
            return
        state = first
        for part in particle.parts:
            following = next(self._new_states)
            self._add(part, state, following)
            state = following
        self._free_moves[state].append(last)

    def _closure(self, states: list[int]) -> set[int]:
        reached = set(states)
        pending = list(reached)
        while pending:
            fresh = set(self._free_moves.get(pending.pop(), ())) - reached
            reached |= fresh
            pending += fresh
        return reached
