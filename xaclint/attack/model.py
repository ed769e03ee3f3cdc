"""An attack: a document, a step on it, and allowed steps with the same result."""

from collections.abc import Sequence
from typing import NamedTuple

from xaclint.attack.tree import Instance, Update


class Move(NamedTuple):
    update: Update
    before: Instance
    after: Instance


class Attack(NamedTuple):
    before: Instance
    direct: Update
    """The imitated step itself."""
    steps: Sequence[Update]
    """Allowed steps with the same result."""
    ids_hold: bool = True
    """Whether every ID and key is unique and every reference has a target. None is analysed."""

    @property
    def after(self) -> Instance:
        return self.direct.apply(self.before)

    @property
    def moves(self) -> list[Move]:
        """Each step, with the documents before and after it."""
        moves = []
        document = self.before
        for update in self.steps:
            moves.append(Move(update, document, update.apply(document)))
            document = moves[-1].after
        return moves

    @property
    def documents(self) -> list[Instance]:
        """`before`, then the result of each step."""
        return [self.before, *(move.after for move in self.moves)]
