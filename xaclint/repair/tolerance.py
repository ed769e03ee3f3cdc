"""The bypasses that a repair need not close, because the user has accepted them."""

from collections.abc import Sequence
from typing import NamedTuple

from xaclint.analysis.bypasses import Bypass
from xaclint.operations.sets import NO_OPERATIONS, Operations, intersect, subtract, unite


class Tolerance(NamedTuple):
    chained: Operations = NO_OPERATIONS
    """Denied operations that steps may go on adding up to."""
    rebuilt: Operations = NO_OPERATIONS
    """Denied operations that a changed copy may go on achieving."""
    exact: bool = True
    """False when an open finding shares operations with an accepted one of its kind. The repair
    then closes both, which may be more than is needed."""


def tolerance(accepted: Sequence[Bypass], still_open: Sequence[Bypass]) -> Tolerance:
    wanted = _by_kind(accepted)
    refused = _by_kind(still_open)
    overlap = intersect(wanted.chained, refused.chained) or intersect(
        wanted.rebuilt, refused.rebuilt
    )
    return Tolerance(
        subtract(wanted.chained, refused.chained),
        subtract(wanted.rebuilt, refused.rebuilt),
        exact=not overlap,
    )


def _by_kind(bypasses: Sequence[Bypass]) -> Tolerance:
    return Tolerance(
        chained=unite(bypass.operations for bypass in bypasses if bypass.chains),
        rebuilt=unite(bypass.operations for bypass in bypasses if bypass.rebuilds),
    )
