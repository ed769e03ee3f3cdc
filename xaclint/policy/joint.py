"""Which places of two policies on one schema hold the same elements."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from xaclint.operations.bits import EMPTY
from xaclint.operations.names import Context, Place
from xaclint.operations.sets import Operations
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import ElementType
from xaclint.operations.unfolding import Unfolding
from xaclint.policy.facts import DOCUMENT, Facts
from xaclint.policy.labels import Labels
from xaclint.policy.paths import Comparison
from xaclint.policy.places import Places


class Overlap(NamedTuple):
    """Some element lies in both of these places, and has these operations."""

    first: Place
    second: Place
    valid: OperationMask


def overlaps(first: Places, second: Places) -> Iterator[Overlap]:
    """The two must have one base. Raises `BudgetSpentError` when there are too many."""
    if not (first.has_paths or second.has_paths):
        for place, valid in first.graph.valid.items():
            yield Overlap(place, place, valid)
        return
    both = _Both(first, second)
    for place, valid in Unfolding(first.base, both).graph.valid.items():
        in_first, in_second = both.found[place.context]
        yield Overlap(
            Place(place.name, first.context(in_first)),
            Place(place.name, second.context(in_second)),
            valid,
        )


def carried(operations: Operations, old: Places, new: Places) -> Operations:
    """The same operations in other places, which must tell apart all that the old ones do."""
    found = {}
    for overlap in overlaps(old, new):
        if mask := operations.get(overlap.first, EMPTY) & overlap.valid:
            found[overlap.second] = mask
    return found


_Pair = tuple[Facts, Facts]


class _Both:
    """The two automata, side by side."""

    start = (DOCUMENT, DOCUMENT)

    def __init__(self, first: Places, second: Places):
        self.found: list[_Pair] = []
        self._contexts: dict[_Pair, Context] = {}
        self._first = first
        self._second = second
        self._labels = Labels(self._comparisons)

    def _comparisons(self, name: str) -> frozenset[Comparison]:
        in_first = self._first.scopes.automaton.comparisons(name)
        return in_first | self._second.scopes.automaton.comparisons(name)

    def states(self, passed: _Pair, element_type: ElementType) -> Iterable[_Pair]:
        states: dict[_Pair, None] = {}
        for label in self._labels.of(element_type.element):
            in_first = self._first.after(passed[0], element_type.name, label)
            in_second = self._second.after(passed[1], element_type.name, label)
            states[in_first, in_second] = None
        return states

    def passed_on(self, state: _Pair) -> _Pair:
        return self._first.passed_on(state[0]), self._second.passed_on(state[1])

    def context(self, state: _Pair) -> Context:
        if state not in self._contexts:
            self._contexts[state] = Context(len(self.found))
            self.found.append(state)
        return self._contexts[state]
