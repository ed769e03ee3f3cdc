"""What a comparison finds: changes, each with what the policy says of it."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from xaclint.operations.operation import Operation
from xaclint.policy.model import Guard
from xaclint.policy.permissions import Ruling
from xaclint.schema.documents.tree import Node

Obstacle = Literal[
    "doctype",
    "declaration",
    "instructions",
    "outer-instructions",
    "namespaces",
    "schema-location",
    "root",
    "unread-entity",
    "not-admitted",
    "no-order",
    "retyped",
]
"""Why a change is refused whatever the rules say."""

ALLOWED = Ruling("allow")


class Stop(NamedTuple):
    """A guard or an obstacle, and the element that it is about, which may lie deep in a subtree."""

    node: Node
    guard: Guard | None = None
    obstacle: Obstacle | None = None


class Values(NamedTuple):
    """Of a text, an attribute or a mark. None stands for one that is absent."""

    old: str | None
    new: str | None


class Change(NamedTuple):
    """One step, or else something that is no step and that no rule can grant."""

    operation: Operation | None
    """With undeclared names as the document writes them."""
    old: Node | None
    """The element that goes or changes, in the old document."""
    new: Node | None
    """The element that comes or changes, in the new document."""
    ruling: Ruling = ALLOWED
    stop: Stop | None = None
    attribute: str | None = None
    """As the document writes it."""
    values: Values | None = None
    mark: int | None = None
    """The index of the mark concerned, if it is in the new document."""
    by_rules_alone: bool = False
    """Whether the old document is invalid here, so that the step has no place in the model."""

    @property
    def permitted(self) -> bool:
        return self.ruling.status == "allow" and self.stop is None


def ungrantable(obstacle: Obstacle, old: Node, new: Node) -> Change:
    return Change(None, old, new, stop=Stop(new, obstacle=obstacle))


Cost = int
"""How much a reading changes. One refused change outweighs any number of permitted ones."""
REFUSED: Cost = 1 << 48


class Reading(NamedTuple):
    """One way to read the difference between two elements."""

    changes: tuple[Change, ...] = ()
    cost: Cost = 0

    @property
    def permitted(self) -> bool:
        return self.cost < REFUSED


NO_CHANGE = Reading()


def reading_of(changes: Iterable[Change]) -> Reading:
    """Changes that each weigh the same, as those of a text or an attribute do."""
    listed = tuple(changes)
    return Reading(listed, sum(1 if change.permitted else REFUSED for change in listed))


def joined(readings: Iterable[Reading]) -> Reading:
    changes: list[Change] = []
    cost = 0
    for reading in readings:
        changes += reading.changes
        cost += reading.cost
    return Reading(tuple(changes), cost)


class SearchBudget:
    """The work that is left for looking beyond the obvious reading. It is counted, not timed."""

    def __init__(self, units: int):
        self._left = units
        self.fell_short = False
        """Whether some search was given up, so that a refusal is no proof."""

    @property
    def is_spent(self) -> bool:
        return self._left < 0

    def spend(self, units: int) -> None:
        self._left -= units
