"""Glushkov's construction: a content model as positions, and which may follow which."""

from typing import NewType

from xaclint.files import limits
from xaclint.operations.bits import EMPTY, Mask, mask_of, only, union
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.expression import Expression
from xaclint.operations.grid import Grid, Vertices

Position = NewType("Position", int)
Positions = Mask[Position]

# Two marks beside the real positions.
LIST_MAY_END = only(Position(0))
_LOOP_MAY_END = only(Position(1))

STATE_LIMIT = f"{limits.AUTOMATON_STATES:,} states in its automaton"


class PositionGraph:
    """Each position is one mention of a set of children in the model."""

    def __init__(self, expression: Expression, grid: Grid):
        self._grid = grid
        self.children: list[Vertices] = [EMPTY, EMPTY]
        """For each position, the children that it matches."""
        self.follow: list[Positions] = [EMPTY, EMPTY]
        self.unrolled = False
        """Whether a counted repeat was written out, so that one mention has several positions."""
        self.first = self._add(expression, LIST_MAY_END)

    def _add(self, expression: Expression, after: Positions) -> Positions:
        """Adds an expression that `after` follows, and gives the positions that can come first."""
        if expression.kind == "names":
            return self._add_position(expression, after)
        if expression.kind == "choice":
            return union([self._add(part, after) for part in expression.parts])
        if expression.kind == "repeat":
            return self._add_repeat(expression, after)
        for part in reversed(expression.parts):
            after = self._add(part, after)
        return after

    def _add_position(self, expression: Expression, after: Positions) -> Positions:
        position = Position(len(self.children))
        if position > limits.AUTOMATON_STATES:
            raise BudgetSpentError(STATE_LIMIT)
        self.children.append(mask_of(map(self._grid.vertex.__getitem__, expression.names)))
        self.follow.append(after)
        return only(position)

    def _add_repeat(self, repeat: Expression, after: Positions) -> Positions:
        """Adds the optional rounds, and then the required ones before them."""
        (body,) = repeat.parts
        if (repeat.high or repeat.low) > 1:
            self.unrolled = True
        required = repeat.low
        first = after
        if repeat.high is None:
            first = self._add_loop(body, after)
            if not required:
                first |= after
            # The loop itself is one required round.
            required -= 1
        else:
            for _ in range(repeat.high - repeat.low):
                first = self._add(body, first) | after
        for _ in range(required):
            first = self._add(body, first)
        return first

    def _add_loop(self, body: Expression, after: Positions) -> Positions:
        """Adds one or more rounds of `body`."""
        start = len(self.follow)
        first = self._add(body, _LOOP_MAY_END)
        again_or_on = first & ~_LOOP_MAY_END | after
        for position in range(start, len(self.follow)):
            if self.follow[position] & _LOOP_MAY_END:
                self.follow[position] = self.follow[position] & ~_LOOP_MAY_END | again_or_on
        if first & _LOOP_MAY_END:
            return again_or_on
        return first
