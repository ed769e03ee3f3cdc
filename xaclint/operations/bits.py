"""Sets of small numbers as integer bit masks.

When the program runs, a mask is a plain `int`. To mypy it is a `Mask` of one kind of member, so a
set of vertices cannot be mixed with a set of pairs, or with a single vertex. A function that
changes a mask's kind says so by calling the new kind, as in `Vertices(bits)`.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

Member = TypeVar("Member", bound=int)

if TYPE_CHECKING:

    class Mask(Generic[Member]):
        def __init__(self, bits: "int | Mask[Any]") -> None: ...
        def __and__(self, other: "Mask[Member]") -> "Mask[Member]": ...
        def __or__(self, other: "Mask[Member]") -> "Mask[Member]": ...
        def __xor__(self, other: "Mask[Member]") -> "Mask[Member]": ...
        def __invert__(self) -> "Mask[Member]": ...
        def __rshift__(self, member: Member) -> int: ...
        def __lt__(self, other: "Mask[Member]") -> bool: ...
        def __bool__(self) -> bool: ...
        def __int__(self) -> int: ...
        def bit_count(self) -> int: ...
        def bit_length(self) -> int: ...

else:

    class Mask:
        def __class_getitem__(cls, member):
            return int


EMPTY = cast(Mask[Any], 0)
EVERY = cast(Mask[Any], -1)


def only(member: Member) -> Mask[Member]:
    """The mask of one member."""
    return 1 << member  # type: ignore[return-value]


def has(mask: Mask[Member], member: Member) -> bool:
    return mask >> member & 1 == 1


def is_within(mask: Mask[Member], other: Mask[Member]) -> bool:
    return mask & other == mask


def lowest(mask: Mask[Member]) -> Member:
    """The least member of a mask that is not empty."""
    bits = int(mask)
    return (bits ^ (bits - 1)).bit_length() - 1  # type: ignore[return-value]


def members(mask: Mask[Member]) -> Iterator[Member]:
    """The members of a mask, in rising order."""
    if mask.bit_length() > 512 and mask.bit_count() > 16:
        # Clearing one bit at a time would copy the whole of a long mask for every member.
        return _members_by_digits(int(mask))
    return _members_by_clearing(int(mask))


def _members_by_digits(bits: int) -> Iterator[Any]:
    digits = bin(bits)[:1:-1]
    at = digits.find("1")
    while at >= 0:
        yield at
        at = digits.find("1", at + 1)


def _members_by_clearing(bits: int) -> Iterator[Any]:
    while bits:
        low = bits & -bits
        yield low.bit_length() - 1
        bits ^= low


def mask_of(numbers: Iterable[Member]) -> Mask[Member]:
    bits = 0
    for number in numbers:
        bits |= 1 << number
    return bits  # type: ignore[return-value]


def union(masks: Iterable[Mask[Member]]) -> Mask[Member]:
    result: Mask[Member] = EMPTY
    for mask in masks:
        result |= mask
    return result


def count(mask: Mask[Member]) -> int:
    """The number of members, as a function to sort or sum by."""
    return mask.bit_count()
