"""The slots of a content model.

A slot is a maximal set of vertices that can stand in one hole `u _ v` of a valid list. The valid
inserts, deletes and replaces are the pairs within a slot.
"""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from itertools import chain
from typing import Generic, NamedTuple, NewType

from xaclint.files import limits
from xaclint.operations.bits import EMPTY, Mask, Member, count, lowest, members, only
from xaclint.operations.budget import Budget, BudgetSpentError
from xaclint.operations.grid import ONLY_NO_CHILD, Vertex, Vertices
from xaclint.operations.positions import STATE_LIMIT

State = NewType("State", int)
States = Mask[State]
Group = NewType("Group", int)
"""The number of a set of children that a content model cannot tell apart."""
Moves = Sequence[Mapping[Group, State]]

START = State(0)
_MOST_UNLISTED = 8


class Surroundings(NamedTuple):
    """A restriction on what may stand around a hole."""

    groups: Container[Group]
    states: Container[State]
    """The states that lists of those groups lead to."""


def fillers(
    moves: Moves,
    accepting: States,
    groups: Sequence[Vertices],
    budget: Budget,
    around: Surroundings | None = None,
) -> set[Vertices]:
    """Sets of vertices that can stand in one hole `u _ v`. Each such set lies inside one of them.

    All that matters of `u` is the state that it leads to, and of `v` its *ending*: the set of
    states that accept it. So this goes backwards through the endings, and tries each state.
    """
    incoming = _incoming(moves)
    slots: set[Vertices] = set()
    # A smaller ending gives smaller slots, here and further back, so it can be passed over.
    endings: _Antichain[State] = _Antichain()
    pending = [accepting]
    for ending in pending:
        if not endings.add(ending):
            continue
        if endings.size > limits.AUTOMATON_STATES:
            raise BudgetSpentError(STATE_LIMIT)
        by_state = dict.fromkeys(members(ending), ONLY_NO_CHILD)
        longer_endings: dict[Group, States] = {}
        for target in members(ending):
            budget.spend(len(incoming[target]) + 1)
            for state, group in incoming[target]:
                by_state[state] = by_state.get(state, EMPTY) | groups[group]
                longer_endings[group] = longer_endings.get(group, EMPTY) | only(state)
        if around:
            by_state = {state: each for state, each in by_state.items() if state in around.states}
            longer_endings = {g: each for g, each in longer_endings.items() if g in around.groups}
        slots.update(by_state.values())
        pending.extend(sorted(longer_endings.values(), key=count, reverse=True))
        budget.spend(endings.take_work())
    return slots


def _incoming(moves: Moves) -> list[list[tuple[State, Group]]]:
    incoming: list[list[tuple[State, Group]]] = [[] for _ in moves]
    for state, row in enumerate(moves):
        for group, target in row.items():
            incoming[target].append((State(state), group))
    return incoming


def maximal(slots: set[Vertices], stand_ins: Vertices) -> tuple[Vertices, ...]:
    """The slots: those of the sets that hold a pair and lie inside no other, widest first.

    A stand-in alone holds a pair, since it is many names.
    """
    found = []
    seen: _Antichain[Vertex] = _Antichain()
    for slot in sorted(slots, key=lambda slot: (-slot.bit_count(), slot)):
        if (slot.bit_count() > 1 or slot & stand_ins) and seen.add(slot):
            found.append(slot)
    return tuple(found)


class _Antichain(Generic[Member]):
    """Sets, none of them inside an earlier one."""

    def __init__(self) -> None:
        self.size = 0
        self._holding: dict[Member, list[Mask[Member]]] = defaultdict(list)
        self._unlisted: list[Mask[Member]] = []
        """The latest few. Most antichains never grow large enough to be worth an index."""
        self._work = 0

    def add(self, mask: Mask[Member]) -> bool:
        """Adds a set unless it lies inside one that is there, and tells whether it did."""
        rivals = self._holding[lowest(mask)]
        self._work += len(rivals) // 2
        if any(mask | rival == rival for rival in chain(rivals, self._unlisted)):
            return False
        self._unlisted.append(mask)
        self.size += 1
        if len(self._unlisted) > _MOST_UNLISTED:
            self._list_all()
        return True

    def _list_all(self) -> None:
        for mask in self._unlisted:
            for member in members(mask):
                self._holding[member].append(mask)
        self._unlisted.clear()

    def take_work(self) -> int:
        """The work done since the last call."""
        work = self._work
        self._work = 0
        return work
