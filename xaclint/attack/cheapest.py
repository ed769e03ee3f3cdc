"""Dijkstra's algorithm on graphs that are given by a function."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Generic, NamedTuple, TypeVar

Stop = TypeVar("Stop", bound=Hashable)
Label = TypeVar("Label")
Onward = Callable[[Stop], Iterable[tuple[int, Stop, Label]]]
"""Gives the edges from a stop, each as its cost, its end and a label."""


class _Arrival(NamedTuple, Generic[Stop, Label]):
    cost: int
    order: int
    """Breaks ties, so that the heap never compares stops."""
    stop: Stop
    previous: "_Arrival[Stop, Label] | None" = None
    label: Label | None = None


def distances(starts: Iterable[Stop], onward: Onward[Stop, Label]) -> dict[Stop, int]:
    return {arrival.stop: arrival.cost for arrival in _explore(starts, onward)}


def cheapest_path(
    starts: Iterable[Stop], onward: Onward[Stop, Label], is_goal: Callable[[Stop], bool]
) -> list[tuple[Stop, Label | None]]:
    """Each stop from a start to a goal, with the label of the edge into it. Empty if none."""
    last = next((each for each in _explore(starts, onward) if is_goal(each.stop)), None)
    backwards = []
    while last:
        backwards.append((last.stop, last.label))
        last = last.previous
    return backwards[::-1]


def _explore(
    starts: Iterable[Stop], onward: Onward[Stop, Label]
) -> Iterator[_Arrival[Stop, Label]]:
    """The cheapest arrival at each stop, cheapest first."""
    order = count()
    heap: list[_Arrival[Stop, Label]] = [_Arrival(0, next(order), stop) for stop in starts]
    seen = set()
    while heap:
        arrival = heappop(heap)
        if arrival.stop in seen:
            continue
        seen.add(arrival.stop)
        yield arrival
        for price, stop, label in onward(arrival.stop):
            if stop not in seen:
                heappush(heap, _Arrival(arrival.cost + price, next(order), stop, arrival, label))
