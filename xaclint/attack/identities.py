"""Which children must be identical for a route's steps and the imitated step to end alike."""

from xaclint.analysis.goals import Goal, ends
from xaclint.analysis.question import ListStep, Walk
from xaclint.operations.grid import NO_CHILD


class Identities:
    """Follows each child through a walk, as a token.

    The children of the first list are the tokens from 0 on. Then comes one for what each step
    brings in, and last `new`, for what the imitated step brings in.
    """

    def __init__(self, walk: Walk, goal: Goal):
        initial = list(range(len(walk.start)))
        self.new = len(walk.start) + len(walk.steps)
        self.position = _position_of(goal, walk)
        """Where in the first list the imitated step is made."""
        by_walk = initial
        for token, step in enumerate(walk.steps, len(walk.start)):
            by_walk = _after(step, by_walk, token)
        directly = _after(ListStep(self.position, ends(goal)), initial, self.new)
        self._same_as = list(range(self.new + 1))
        for token, other in zip(by_walk, directly, strict=True):
            self._same_as[self.of(token)] = self.of(other)

    def of(self, token: int) -> int:
        """The one token that stands for all those that must be identical to this one."""
        while self._same_as[token] != token:
            token = self._same_as[token]
        return token


def _position_of(goal: Goal, walk: Walk) -> int:
    """A position at which the goal's own step gives the walk's last list."""
    result = walk.start
    for step in walk.steps:
        result = step.apply(result)

    def fits(position: int) -> bool:
        child_there = walk.start[position : position + 1]
        if goal.source != NO_CHILD and child_there != (goal.source,):
            return False
        return ListStep(position, ends(goal)).apply(walk.start) == result

    # A rebuild fits wherever its child stands, but the changed copy is the one that came last.
    return next(filter(fits, [walk.steps[-1].position, *range(len(walk.start) + 1)]))


def _after(step: ListStep, tokens: list[int], brought_in: int) -> list[int]:
    source, target = step.pair
    result = list(tokens)
    if source != NO_CHILD:
        del result[step.position]
    if target != NO_CHILD:
        result.insert(step.position, brought_in)
    return result
