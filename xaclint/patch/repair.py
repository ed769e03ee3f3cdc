"""A repair that is ready to show: its patch, and what that costs."""

from collections.abc import Sequence
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.narrowing import Narrowing
from xaclint.operations.operation import Operation
from xaclint.operations.sets import (
    NO_OPERATIONS,
    Operations,
    size,
    subtract,
)
from xaclint.patch.model import Patch
from xaclint.policy.model import Guard
from xaclint.policy.permissions import Permissions


class Measure(NamedTuple):
    """What a patch does to one policy for the sake of roles that are held together."""

    roles: Sequence[str]
    guards: Sequence[Guard]
    lost: Sequence[Operation]


class Repair(NamedTuple):
    """A patch that has passed its check. Its operations are given by name, not by place."""

    strategy: str
    patch: Patch
    permissions: Permissions
    """As read from the patched text."""
    analysis: Analysis
    lost: Operations = NO_OPERATIONS
    """The grants that are withdrawn, or that new guards block, in some place."""
    lower_bound: int = 0
    """How many grants any repair that only withdraws must take."""
    granted: Operations = NO_OPERATIONS
    guards: Sequence[Guard] = ()
    """The new ones."""
    cut_short: bool = False
    """Whether a longer search might find a better repair."""
    measures: Sequence[Measure] = ()
    """What the patch does besides. With the strategy `together`, it does nothing else."""

    @property
    def minimum(self) -> bool:
        return (
            not (self.granted or self.guards or self.measures)
            and size(self.lost) == self.lower_bound
        )

    @property
    def narrowing(self) -> Narrowing:
        return Narrowing(self.analysis, self.guards)

    @property
    def narrowed(self) -> Operations:
        """The grants that stay everywhere, but that new guards limit."""
        if not self.guards:
            return NO_OPERATIONS
        return subtract(self.narrowing.operations(), self.lost)
