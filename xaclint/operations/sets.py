"""Sets of operations: one bit mask for each place. None of these functions changes its input."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from xaclint.operations.bits import Mask, Member, count, lowest
from xaclint.operations.names import Place
from xaclint.operations.table import OperationMask

Operations = Mapping[Place, OperationMask]
"""For each place that has any, its operations, as the `OperationTable` of its name numbers them."""

NO_OPERATIONS: Operations = {}
_WIDE = 100_000
_Owner = TypeVar("_Owner")


def unite(sets: Iterable[Operations]) -> dict[Place, OperationMask]:
    result: dict[Place, OperationMask] = {}
    for operations in sets:
        for place, mask in operations.items():
            # Many places share one mask, and go on sharing it as long as it is not copied.
            if result.setdefault(place, mask) is not mask:
                result[place] |= mask
    return result


def intersect(first: Operations, second: Operations) -> dict[Place, OperationMask]:
    if len(second) < len(first):
        first, second = second, first
    result = {}
    for place, mask in first.items():
        if place not in second:
            continue
        other = second[place]
        if common := (mask if other is mask else mask & other):
            result[place] = common
    return result


def subtract(first: Operations, second: Operations) -> dict[Place, OperationMask]:
    result = dict(first)
    for place, common in intersect(first, second).items():
        result[place] ^= common
        if not result[place]:
            del result[place]
    return result


def by_name(operations: Operations) -> dict[Place, OperationMask]:
    """The operations that are in the set in some place, in one place for each name."""
    result: dict[Place, OperationMask] = {}
    for place, mask in operations.items():
        anywhere = Place(place.name) if place.context else place
        if result.setdefault(anywhere, mask) is not mask:
            result[anywhere] |= mask
    return result


def size(operations: Operations) -> int:
    """The number of operations. One that is in several places counts once."""
    return sum(map(count, by_name(operations).values()))


def equal_sets(sets: Mapping[int, Operations]) -> list[list[int]]:
    """The numbers of the sets that are equal to another, in groups."""
    groups_by_hash: dict[frozenset[object], list[list[int]]] = {}
    for number, operations in sets.items():
        groups = groups_by_hash.setdefault(_hash(operations), [])
        for group in groups:
            if sets[group[0]] == operations:
                group.append(number)
                break
        else:
            groups.append([number])
    return [group for groups in groups_by_hash.values() for group in groups if len(group) > 1]


def _hash(operations: Operations) -> frozenset[object]:
    # Python's hash of a lone bit repeats every 61 bits, so the length tells those apart.
    return frozenset((place, mask.bit_length(), hash(mask)) for place, mask in operations.items())


def compacted(masks: Mapping[_Owner, Mask[Member]]) -> Mapping[_Owner, Mask[Member]]:
    """The same masks in less memory, for sets that are kept in thousands, such as one a rule.

    In a choice 2,000 wide a lone bit can follow half a megabyte of zeros, which this drops.
    """
    if any(mask.bit_length() > _WIDE for mask in masks.values()):
        return _Shifted(masks)
    return masks


class _Shifted(Mapping[_Owner, Mask[Member]]):
    """Keeps each mask shifted down to its lowest bit."""

    def __init__(self, masks: Mapping[_Owner, Mask[Member]]):
        self._bits_and_shift: dict[_Owner, tuple[int, int]] = {}
        for owner, mask in masks.items():
            shift = lowest(mask)
            self._bits_and_shift[owner] = (mask >> shift, shift)

    def __getitem__(self, owner: _Owner) -> Mask[Member]:
        bits, shift = self._bits_and_shift[owner]
        return Mask[Member](bits << shift)

    def __contains__(self, owner: object) -> bool:
        return owner in self._bits_and_shift

    def __iter__(self) -> Iterator[_Owner]:
        return iter(self._bits_and_shift)

    def __len__(self) -> int:
        return len(self._bits_and_shift)
