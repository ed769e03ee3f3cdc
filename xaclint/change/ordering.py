"""Finds an order for an alignment's steps in which the child list is valid after each."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from xaclint.change.grants import Filler, Route, Stage
from xaclint.change.model import SearchBudget
from xaclint.schema.content_model import DEAD, ContentModel, ListState

_MOST_SWEEPS = 50
# A look at what follows a hole ends at once, unless the model counts its children.
_READS_FOR_EACH_HOLE = 50
_SPARE_READS = 100_000


class Hole(NamedTuple):
    """One column of an alignment."""

    first: Filler
    last: Filler
    is_kept: bool


RouteFinder = Callable[[Stage, Hole, Callable[[Filler], bool]], Route | None]
"""Gives permitted steps that fill a hole, through children that pass a test."""


class Ordering:
    """Sweeps the list from left to right, and fills each hole as soon as that can be done."""

    def __init__(self, holes: Sequence[Hole], find_route: RouteFinder, budget: SearchBudget):
        self.routes: dict[int, Route] = {}
        """By the index of each hole that has been filled."""
        self._holes = holes
        self._find_route = find_route
        self._budget = budget
        self._fillers = [hole.first for hole in holes]
        self._pending = {index for index, hole in enumerate(holes) if not hole.is_kept}
        self._endings: dict[tuple[int, ListState], bool] = {}
        self._reads_left = _READS_FOR_EACH_HOLE * len(holes) + _SPARE_READS

    def run(self, stages: Sequence[Stage]) -> bool:
        """Whether every hole could be filled."""
        for stage in stages:
            model = stage.declared.model_for(len(self._holes))
            self._endings.clear()
            # An element can take another type only while its children suit both.
            if not self._can_end(model, 0, model.start):
                return False
            for _ in range(_MOST_SWEEPS):
                if not (self._pending and self._sweep(stage, model)):
                    break
        return not self._pending

    def _sweep(self, stage: Stage, model: ContentModel) -> bool:
        """Whether it filled any hole."""
        filled_before = len(self.routes)
        # What is known of the endings stays true, since holes change only to the left of them.
        self._endings.clear()
        state = model.start
        for index in range(max(self._pending) + 1):
            if index in self._pending:
                self._fill(index, stage, model, state)
            state = _after(model, state, self._fillers[index])
        return len(self.routes) > filled_before

    def _fill(self, index: int, stage: Stage, model: ContentModel, state: ListState) -> None:
        def fits(filler: Filler) -> bool:
            return self._can_end(model, index + 1, _after(model, state, filler))

        hole = self._holes[index]
        if fits(hole.last) and (route := self._find_route(stage, hole, fits)):
            self.routes[index] = route
            self._fillers[index] = hole.last
            self._pending.remove(index)

    def _can_end(self, model: ContentModel, index: int, state: ListState) -> bool:
        """Whether the holes from this one on, as they stand, complete a valid list."""
        if self._reads_left < 0:
            self._budget.fell_short = True
            return False
        passed = []
        while (index, state) not in self._endings:
            if index == len(self._fillers) or state == DEAD:
                self._endings[index, state] = model.is_final(state)
                break
            passed.append((index, state))
            state = _after(model, state, self._fillers[index])
            index += 1
        self._reads_left -= len(passed)
        answer = self._endings[index, state]
        self._endings.update(dict.fromkeys(passed, answer))
        return answer


def _after(model: ContentModel, state: ListState, filler: Filler) -> ListState:
    return model.step(state, filler.symbol) if filler.name else state
