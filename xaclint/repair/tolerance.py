"""The bypasses that a repair need not close, because the user has accepted them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from xaclint.operations.sets import Operations, intersect, subtract, unite

if TYPE_CHECKING:
    from xaclint.analysis.bypasses import Bypass

_NOTHING: Operations = {}


class Tolerance(NamedTuple):
    chained: Operations = _NOTHING
    """Denied operations that steps may go on adding up to."""
    rebuilt: Operations = _NOTHING
    """Denied operations that a changed copy may go on achieving."""
    exact: bool = True
    """False when an open finding shares operations with an accepted one of its kind. The repair
    then closes both, which may be more than is needed."""


def tolerance(accepted: Sequence["Bypass"], still_open: Sequence["Bypass"]) -> Tolerance:
    chained = [unite(b.operations for b in each if b.chains) for each in (accepted, still_open)]
    rebuilt = [unite(b.operations for b in each if b.rebuilt) for each in (accepted, still_open)]
    exact = not (intersect(*chained) or intersect(*rebuilt))
    return Tolerance(subtract(*chained), subtract(*rebuilt), exact)
