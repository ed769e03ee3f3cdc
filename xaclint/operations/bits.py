"""Sets of small numbers as integer bit masks."""

from collections.abc import Iterable, Iterator


def members(mask: int) -> Iterator[int]:
    """The numbers in a mask, in rising order."""
    if mask.bit_length() > 512 and mask.bit_count() > 16:
        # Clearing one bit at a time would copy the whole of a long mask for every member.
        digits = bin(mask)[:1:-1]
        at = digits.find("1")
        while at >= 0:
            yield at
            at = digits.find("1", at + 1)
        return
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


def lowest(mask: int) -> int:
    return (mask ^ (mask - 1)).bit_length() - 1


def mask_of(numbers: Iterable[int]) -> int:
    mask = 0
    for number in numbers:
        mask |= 1 << number
    return mask


def union(masks: Iterable[int]) -> int:
    result = 0
    for mask in masks:
        result |= mask
    return result
