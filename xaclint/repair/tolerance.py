"""The bypasses that a repair need not close, because the user has accepted them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xaclint.analysis.bypasses import Bypass
from xaclint.analysis.goals import Goals
from xaclint.analysis.route_index import RouteIndex
from xaclint.analysis.routes import BYPASS_CODES, BypassCode
from xaclint.operations.names import Key
from xaclint.operations.sets import NO_OPERATIONS, Operations, intersect, subtract, unite


class Tolerance(NamedTuple):
    chained: Operations = NO_OPERATIONS
    """Denied operations that steps may go on adding up to."""
    rebuilt: Operations = NO_OPERATIONS
    """Denied operations that a changed copy may go on achieving."""
    borrowed: Operations = NO_OPERATIONS
    """Denied operations that may go on being made by way of another place."""
    exact: bool = True
    """False when an open finding shares operations with an accepted one of its kind. The repair
    then closes both, which may be more than is needed."""

    @property
    def by_kind(self) -> tuple[Operations, Operations, Operations]:
        return self.chained, self.rebuilt, self.borrowed


def tolerance(accepted: Sequence[Bypass], still_open: Sequence[Bypass]) -> Tolerance:
    kinds = list(zip(_of(accepted).by_kind, _of(still_open).by_kind, strict=True))
    chained, rebuilt, borrowed = (subtract(wanted, refused) for wanted, refused in kinds)
    overlap = any(intersect(wanted, refused) for wanted, refused in kinds)
    return Tolerance(chained, rebuilt, borrowed, exact=not overlap)


def _of(bypasses: Sequence[Bypass]) -> Tolerance:
    return Tolerance(
        chained=unite(bypass.operations for bypass in bypasses if bypass.chains),
        rebuilt=unite(bypass.operations for bypass in bypasses if bypass.rebuilds),
        borrowed=unite(bypass.operations for bypass in bypasses if bypass.borrowed),
    )


class OpenGoals(NamedTuple):
    code: BypassCode
    key: Key
    goals: Goals


def open_goals(index: RouteIndex, accepted: Tolerance) -> Iterator[OpenGoals]:
    """The goals that bypass something, and are not accepted."""
    chained, rebuilt, borrowed = (
        subtract(index.analysis.denied, each) for each in accepted.by_kind
    )
    for code in BYPASS_CODES:
        for key, goals in index.goals(code, borrowed).items():
            if goals.borrowed:
                yield OpenGoals(code, key, Goals(borrowed=goals.borrowed))
        for key, goals in index.goals(code, chained).items():
            if goals.chains:
                yield OpenGoals(code, key, Goals(chains=goals.chains))
        for key, goals in index.goals(code, rebuilt).items():
            if goals.rebuilds:
                yield OpenGoals(code, key, Goals(rebuilds=goals.rebuilds))
