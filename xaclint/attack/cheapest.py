"""Dijkstra's algorithm on graphs that are given by a function."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import TypeVar

Place = TypeVar("Place", bound=Hashable)
Label = TypeVar("Label")
Onward = Callable[[Place], Iterable[tuple[int, Place, Label]]]


def distances(starts: Iterable[Place], onward: Onward[Place, Label]) -> dict[Place, int]:
    return {place: cost for cost, place, _ in _explore(starts, onward)}


def cheapest_path(
    starts: Iterable[Place], onward: Onward[Place, Label], done: Callable[[Place], bool]
) -> list[tuple[Place, Label | None]] | None:
    """Each place from a start to a goal, with the label of the edge into it."""
    arrivals = {}
    for _, place, arrival in _explore(starts, onward):
        arrivals[place] = arrival
        if done(place):
            path: list[tuple[Place, Label | None]] = []
            while arrival := arrivals[place]:
                path.append((place, arrival[1]))
                place = arrival[0]
            return [(place, None), *reversed(path)]
    return None


def _explore(
    starts: Iterable[Place], onward: Onward[Place, Label]
) -> Iterator[tuple[int, Place, tuple[Place, Label] | None]]:
    order = count()
    heap: list[tuple[int, int, Place, tuple[Place, Label] | None]]
    heap = [(0, next(order), place, None) for place in starts]
    seen = set()
    while heap:
        cost, _, place, arrival = heappop(heap)
        if place not in seen:
            seen.add(place)
            yield cost, place, arrival
            for price, other, label in onward(place):
                if other not in seen:
                    heappush(heap, (cost + price, next(order), other, (place, label)))
