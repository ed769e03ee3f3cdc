"""Withdraws a grant in more places than it leaks in, where those could not be written readably."""

from xaclint.operations.bits import EMPTY
from xaclint.operations.names import Place
from xaclint.operations.sets import Operations, by_name, intersect, subtract, unite
from xaclint.operations.table import OperationMask
from xaclint.policy.places import Places
from xaclint.policy.selectors import Selector, cover, splits, tightest

_MOST_RULES = 3
_MOST_CONDITIONS = 2


def widen(
    places: Places, withdrawn: Operations, allowed: Operations, locked: Operations
) -> Operations:
    """`withdrawn`, and enough of the other grants that a few short selectors cover it."""
    if not places.has_paths:
        return withdrawn
    further: dict[Place, OperationMask] = {}
    for split in splits(places, withdrawn, subtract(allowed, withdrawn)):
        if _is_readable(cover(places, split)):
            continue
        selector = tightest(places, split, _MOST_CONDITIONS)
        for place in split.avoided:
            if selector.may_hold(places, place):
                further[place] = further.get(place, EMPTY) | split.mask
    if not further:
        return withdrawn
    return unite([withdrawn, subtract(further, locked)])


def everywhere(
    places: Places, withdrawn: Operations, allowed: Operations, locked: Operations
) -> Operations:
    """`withdrawn`, and the same operations in every other place that allows them."""
    further = {}
    for (name, _), mask in by_name(withdrawn).items():
        further.update(dict.fromkeys(places.graph.places_named[name], mask))
    return unite([withdrawn, subtract(intersect(further, allowed), locked)])


def _is_readable(selectors: list[Selector]) -> bool:
    is_short = all(selector.length <= _MOST_CONDITIONS for selector in selectors)
    return is_short and len(selectors) <= _MOST_RULES
