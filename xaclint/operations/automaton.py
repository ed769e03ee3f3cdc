"""The deterministic automaton of an element's child lists, and its slots.

A slot is a maximal set of vertices that can stand in one hole `u _ v` of a valid list. The valid
inserts, deletes and replaces are the pairs within a slot.
"""

from collections import defaultdict
from collections.abc import Iterable

from xaclint.files import limits
from xaclint.operations.bits import lowest, mask_of, members, union
from xaclint.operations.expression import Expression
from xaclint.operations.grid import NO_CHILD, Grid

# Two bits beside those of the positions: the list may end; the innermost loop's body may end.
_END, _LOOP = 1, 2
_STATES = f"{limits.AUTOMATON_STATES:,} states in its automaton"


class TooLargeError(Exception):
    """An automaton would pass a limit, which the argument names."""


class Allowance:
    """What is left for the rest of a schema's automata."""

    def __init__(self) -> None:
        self.steps = limits.SCHEMA_STEPS
        self.mask_bytes = limits.SCHEMA_MASK_BYTES

    def take(self, steps: int, mask_bytes: int) -> None:
        self.steps -= steps
        self.mask_bytes -= mask_bytes
        if self.steps < 0:
            raise TooLargeError(f"{limits.SCHEMA_STEPS:,} steps for all of a schema's automata")
        if self.mask_bytes < 0:
            raise TooLargeError(f"{limits.SCHEMA_MASK_BYTES >> 20} MiB for a schema's operations")


class Automaton:
    """Every state lies on a valid list, and state 0 is the start.

    It moves on groups: the sets of children that the content model cannot tell apart.
    """

    def __init__(self, expression: Expression, grid: Grid, allowance: Allowance | None = None):
        self.grid = grid
        self._work = 0
        positions = _Positions(grid)
        start = positions.enter(expression, _END)
        self.groups = _partition(set(positions.labels))
        self.group_of = {v: n for n, group in enumerate(self.groups) for v in members(group)}
        self.moves: list[dict[int, int]] = []
        self.accepting = 0
        self.ambiguous: int | None = None
        """A child that can match two places in the model at once, if there is one."""
        self._determinize(positions, start)
        self.slots = self._slots()
        if allowance:
            allowance.take(self._work, (len(self.slots) + 2) * grid.bit_count // 8)
        self.squares = tuple(grid.square(slot) for slot in self.slots)
        self.pairs = union(self.squares)

    def step(self, state: int, vertex: int) -> int | None:
        if vertex == NO_CHILD:
            return state
        return self.moves[state].get(self.group_of.get(vertex, -1))

    def accepts(self, vertices: Iterable[int]) -> bool:
        state = 0
        for vertex in vertices:
            following = self.step(state, vertex)
            if following is None:
                return False
            state = following
        return bool(self.accepting >> state & 1)

    def _spend(self, work: int, states: int) -> None:
        self._work += work
        if states > limits.AUTOMATON_STATES:
            raise TooLargeError(_STATES)
        if self._work > limits.AUTOMATON_STEPS:
            raise TooLargeError(f"{limits.AUTOMATON_STEPS:,} steps to build its automaton")

    def _determinize(self, positions: "_Positions", start: int) -> None:
        groups = {label: self._groups_in(label) for label in set(positions.labels)}
        states = [start]
        numbers = {start: 0}
        for number, state in enumerate(states):
            self.accepting |= (state & _END) << number
            targets: dict[int, int] = {}
            for position in members(state & ~_END):
                matched = groups[positions.labels[position]]
                self._spend(len(matched) + 2, len(states))
                for group in matched:
                    if group in targets and not positions.unrolled and self.ambiguous is None:
                        self.ambiguous = lowest(self.groups[group])
                    targets[group] = targets.get(group, 0) | positions.follow[position]
            for target in targets.values():
                if target not in numbers:
                    numbers[target] = len(states)
                    states.append(target)
            self.moves.append({group: numbers[targets[group]] for group in sorted(targets)})

    def _groups_in(self, label: int) -> list[int]:
        found = []
        while label:
            found.append(self.group_of[lowest(label)])
            label &= ~self.groups[found[-1]]
        return found

    def _slots(self) -> tuple[int, ...]:
        """The slot of each state before a hole with each set of states that accept what follows."""
        incoming: list[list[tuple[int, int]]] = [[] for _ in self.moves]
        for state, moves in enumerate(self.moves):
            for group, target in moves.items():
                incoming[target].append((state, group))
        slots: set[int] = set()
        # A smaller set of states gives smaller slots, here and further back.
        endings = _Antichain()
        pending = [self.accepting]
        for ending in pending:
            if not endings.add(ending):
                continue
            fillers = dict.fromkeys(members(ending), 1 << NO_CHILD)
            before: dict[int, int] = defaultdict(int)
            for target in members(ending):
                self._spend(len(incoming[target]) + 1, endings.count)
                for state, group in incoming[target]:
                    fillers[state] = fillers.get(state, 0) | self.groups[group]
                    before[group] |= 1 << state
            slots.update(fillers.values())
            pending.extend(sorted(before.values(), key=int.bit_count, reverse=True))
            self._spend(endings.take_work(), 0)
        maximal = _Antichain()
        ordered = sorted(slots, key=lambda slot: (-slot.bit_count(), slot))
        return tuple(slot for slot in ordered if slot.bit_count() > 1 and maximal.add(slot))


class _Positions:
    """Glushkov's positions, each a set of children, with the positions that may follow it."""

    def __init__(self, grid: Grid):
        self.grid = grid
        self.labels = [0, 0]
        self.follow = [0, 0]
        self.unrolled = False

    def enter(self, expression: Expression, after: int) -> int:
        """Adds an expression that `after` follows, and gives the positions that can come first."""
        kind, parts, names, low, high = expression
        if kind == "names":
            if len(self.labels) > limits.AUTOMATON_STATES:
                raise TooLargeError(_STATES)
            self.labels.append(mask_of(map(self.grid.vertex.__getitem__, names)))
            self.follow.append(after)
            return 1 << (len(self.labels) - 1)
        if kind == "choice":
            return union([self.enter(part, after) for part in parts])
        if kind == "sequence":
            for part in reversed(parts):
                after = self.enter(part, after)
            return after
        self.unrolled |= (high or low) > 1
        first = after
        if high is None:
            first = self._loop(parts[0], after) | (0 if low else after)
            low -= 1
        else:
            for _ in range(high - low):
                first = self.enter(parts[0], first) | after
        for _ in range(low):
            first = self.enter(parts[0], first)
        return first

    def _loop(self, body: Expression, after: int) -> int:
        """Adds one or more rounds of `body`."""
        start = len(self.follow)
        first = self.enter(body, _LOOP)
        again = first & ~_LOOP | after
        for position in range(start, len(self.follow)):
            if self.follow[position] & _LOOP:
                self.follow[position] = self.follow[position] & ~_LOOP | again
        return again if first & _LOOP else first


class _Antichain:
    """Sets, none of them inside an earlier one."""

    def __init__(self) -> None:
        self.holding: dict[int, list[int]] = defaultdict(list)
        self.count = 0
        self._work = 0

    def add(self, mask: int) -> bool:
        rivals = self.holding[lowest(mask)]
        self._work += len(rivals) // 2
        if any(mask | rival == rival for rival in rivals):
            return False
        for member in members(mask):
            self.holding[member].append(mask)
        self.count += 1
        return True

    def take_work(self) -> int:
        work, self._work = self._work, 0
        return work


def _partition(labels: set[int]) -> list[int]:
    """The coarsest groups of which every label is a union."""
    groups: list[int] = []
    covered = 0
    for label in sorted(labels):
        if label & covered:
            groups = [part for group in groups for part in (group & label, group & ~label) if part]
        if label & ~covered:
            groups.append(label & ~covered)
        covered |= label
    return sorted(groups, key=lowest)
