"""Which guards match an element, and so which steps they stop."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from xaclint.operations.bits import EMPTY, is_within, union
from xaclint.policy.facts import Fact, FactAutomaton, Facts, at, under
from xaclint.policy.model import Guard, Word


class Watch(NamedTuple):
    """One path of a guard. Each path of a list is a guard of its own."""

    guard: Guard
    word: Word
    holding: Facts
    failing: Facts


class Guards:
    """Each method takes the facts of one element. A step must be asked about every element that
    it brings in, takes away or, by a `set`, moves to another context.
    """

    def __init__(self, guards: Iterable[Guard], automaton: FactAutomaton):
        self.needs: Facts = EMPTY
        """The facts that must be known to tell which guards match."""
        self._automaton = automaton
        self._watches: list[Watch] = []
        for guard in guards:
            scope: Facts = EMPTY
            if guard.under:
                scope = self._bit(under(word.as_path for word in guard.under))
            failing = union(self._bit(at(word.as_path)) for word in guard.exceptions)
            for word in guard.paths:
                self._watches.append(
                    Watch(guard, word, scope | self._bit(at(word.as_path)), failing)
                )
        self.matching = cache(self._find_matching)

    def __bool__(self) -> bool:
        return bool(self._watches)

    def _bit(self, fact: Fact) -> Facts:
        self.needs |= self._automaton.add(fact)
        return self._automaton.bits[fact]

    def _find_matching(self, facts: Facts) -> list[Watch]:
        return [w for w in self._watches if is_within(w.holding, facts) and not w.failing & facts]

    def stops_adding(self, facts: Facts) -> Guard | None:
        """The first guard against bringing in such an element."""
        return next((w.guard for w in self.matching(facts) if w.guard.verb == "add"), None)

    def stops_removing(self, facts: Facts) -> Guard | None:
        """The first guard against taking away such an element."""
        return next((w.guard for w in self.matching(facts) if w.guard.verb == "remove"), None)

    def stops_moving(self, before: Facts, after: Facts) -> Guard | None:
        """The first guard that a `set` makes an element start to match, or stop matching."""
        for watch in self.matching(after):
            if watch.guard.verb == "add" and watch not in self.matching(before):
                return watch.guard
        for watch in self.matching(before):
            if watch.guard.verb == "remove" and watch not in self.matching(after):
                return watch.guard
        return None
