"""The child lists that one automaton accepts and another does not."""

from collections import defaultdict
from collections.abc import Container
from functools import cached_property
from typing import NamedTuple

from xaclint.operations.automaton import Automaton, automaton_budget
from xaclint.operations.bits import EMPTY, has, only, union
from xaclint.operations.grid import ONLY_NO_CHILD, Pairs, Vertices
from xaclint.operations.slots import START, Group, State


class _Letter(NamedTuple):
    """Children that neither automaton tells apart."""

    new: Group
    old: Group | None
    """None if the old automaton has no such child. It then passes over it."""


class _Both(NamedTuple):
    new: State
    old: State | None
    """None once the list can no longer become one that the old automaton accepts."""


class _Rest(NamedTuple):
    """Two lists that differ in one child, while what follows that child is read."""

    judged: _Both
    other: State


class Lists:
    """Two automata side by side. Each method raises `BudgetSpentError` past a limit."""

    def __init__(self, new: Automaton, old: Automaton, old_children: Container[str]):
        self._new = new
        self._old = old
        self._budget = automaton_budget()
        self._letters: dict[_Letter, Vertices] = defaultdict(lambda: EMPTY)
        self._shared: Vertices = EMPTY
        for vertex, group in new.group_of.items():
            name = new.grid.names[vertex]
            old_group = None
            if name in old_children:
                old_group = old.group_of.get(old.grid.vertex[name])
                self._shared |= only(vertex)
            self._letters[_Letter(group, old_group)] |= only(vertex)
        for letter in [each for each in self._letters if each.old is None]:
            # A new child among others of its kind stands by like one of them, and adds no list.
            if new.groups[letter.new] & self._shared:
                del self._letters[letter]
        self._moves: dict[_Both, dict[_Letter, _Both]] = {}

    def has_further_list(self, children: Vertices) -> bool:
        """Whether only the new automaton accepts some list of these children that both know."""
        return any(map(self._is_further, self._reached(children & self._shared)))

    @cached_property
    def further_pairs(self) -> Pairs:
        """The steps for which the old automaton lacks the list before, or the list after."""
        reached = self._reached(self._new.grid.children)
        if not any(map(self._is_further, reached)):
            return EMPTY
        holes = [self._fillers(both) for both in reached]
        starts = {_Rest(one, other.new) for hole in holes for one in hole for other in hole}
        further = self._ending_further(starts)
        rectangles = set()
        for hole in holes:
            for one, children in hole.items():
                others = union(hole[other] for other in hole if _Rest(one, other.new) in further)
                rectangles |= {(children, others), (others, children)}
        return union(self._new.grid.rectangle(*sides) for sides in rectangles) & self._new.pairs

    def _is_further(self, both: _Both) -> bool:
        if not has(self._new.accepting, both.new):
            return False
        return both.old is None or not has(self._old.accepting, both.old)

    def _moves_from(self, both: _Both) -> dict[_Letter, _Both]:
        if both not in self._moves:
            self._budget.spend(len(self._letters))
            moves = self._moves[both] = {}
            for letter in self._letters:
                new = self._new.moves[both.new].get(letter.new)
                if new is None:
                    continue
                old = both.old
                if old is not None and letter.old is not None:
                    old = self._old.moves[old].get(letter.old)
                moves[letter] = _Both(new, old)
        return self._moves[both]

    def _reached(self, children: Vertices) -> list[_Both]:
        found = [_Both(START, START)]
        seen = set(found)
        for both in found:
            for letter, onward in self._moves_from(both).items():
                if onward not in seen and self._letters[letter] & children:
                    seen.add(onward)
                    found.append(onward)
        return found

    def _fillers(self, both: _Both) -> dict[_Both, Vertices]:
        """What can stand next, "no child" included, by the state that it leads to."""
        fillers = {both: ONLY_NO_CHILD}
        for letter, onward in self._moves_from(both).items():
            fillers[onward] = fillers.get(onward, EMPTY) | self._letters[letter]
        self._budget.spend(len(fillers) ** 2)
        return fillers

    def _ending_further(self, starts: set[_Rest]) -> set[_Rest]:
        """Those from which one ending makes both lists valid, and the judged one a further list."""
        found = list(starts)
        sources: dict[_Rest, list[_Rest]] = {rest: [] for rest in found}
        for rest in found:
            moves = self._moves_from(rest.judged)
            self._budget.spend(len(moves))
            for letter, judged in moves.items():
                other = self._new.moves[rest.other].get(letter.new)
                if other is None:
                    continue
                onward = _Rest(judged, other)
                if onward not in sources:
                    sources[onward] = []
                    found.append(onward)
                sources[onward].append(rest)
        accepting = self._new.accepting
        ends = [rest for rest in found if has(accepting, rest.other)]
        pending = [rest for rest in ends if self._is_further(rest.judged)]
        further = set(pending)
        while pending:
            fresh = set(sources[pending.pop()]) - further
            further |= fresh
            pending += fresh
        return further
