"""Follows each child through a route's steps."""

from collections.abc import Sequence

from xaclint.analysis.question import Step
from xaclint.analysis.routes import Route
from xaclint.operations.grid import NO_CHILD


class Cast:
    """Which children must be identical for the steps and the operation to end alike.

    Each child is a token: those of the first list are numbered from 0, then comes one for each
    step, and last `new`, which the operation itself brings in.
    """

    def __init__(self, start: tuple[int, ...], steps: Sequence[Step], route: Route):
        self.new = len(start) + len(steps)
        self._same = list(range(self.new + 1))
        vertices, tokens = start, list(range(len(start)))
        for token, step in enumerate(steps, len(start)):
            vertices = step.apply(vertices)
            tokens = _with_token(tokens, step, token)
        source = route.goal[0]
        places = [steps[-1].position, *range(len(start) + 1)]
        self.position = next(
            place
            for place in places
            if source in (NO_CHILD, *start[place : place + 1])
            and Step(place, route.goal).apply(start) == vertices
        )
        wanted = _with_token(list(range(len(start))), Step(self.position, route.goal), self.new)
        for token, other in zip(tokens, wanted, strict=True):
            self._same[self.same(token)] = self.same(other)

    def same(self, token: int) -> int:
        while self._same[token] != token:
            token = self._same[token]
        return token


def _with_token(tokens: list[int], step: Step, token: int) -> list[int]:
    position, (source, target) = step
    after = tokens[position + (source != NO_CHILD) :]
    return tokens[:position] + ([token] if target != NO_CHILD else []) + after
