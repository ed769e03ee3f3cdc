"""Covers the wanted points of a three-dimensional relation with a few boxes.

A rule's fields are the axes, and a rule is a box. A point is wanted, to be avoided, or free to
fall either way. A side of a box is a bit mask; a negative one is a wildcard, less its zero bits.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from xaclint.operations.bits import lowest, members, union

# What a reader pays, counted in names. A wildcard is dear so that a small case stays explicit.
RULE_COST = 4
WILDCARD_COST = 3
EXCEPT_FACTOR = 1.5

_ANY = -1
_FEW_GROUPS = 4
_RECENT = 40


class Row(NamedTuple):
    """The points along the third axis, for `keys` on the second."""

    keys: int
    want: int
    avoid: int


Relation = dict[int, list[Row]]
"""The rows of each layer: of each position on the first axis."""
Box = tuple[int, ...]


class Shape(NamedTuple):
    box: Box
    holes: tuple[Box, ...] = ()


def cover(relation: Relation) -> list[Shape]:
    """Shapes that hold every wanted point and none to avoid. Each listed name has a wanted one."""
    shapes = [Shape(box) for box in _boxes(relation)]
    if len(shapes) < 3:
        return shapes
    return min(shapes, [_hull_with_holes(relation)], key=cost)


def cost(shapes: Iterable[Shape]) -> float:
    return sum(_cost([box]) + EXCEPT_FACTOR * _cost(holes) for box, holes in shapes)


def _cost(boxes: Iterable[Box]) -> float:
    return sum(RULE_COST + sum(map(_side_cost, box)) for box in boxes)


def _side_cost(side: int) -> float:
    if side >= 0:
        return side.bit_count()
    return WILDCARD_COST + (EXCEPT_FACTOR * (RULE_COST + (~side).bit_count()) if ~side else 0)


def _hull_with_holes(relation: Relation) -> Shape:
    hull = _hull(relation, (_ANY, _ANY, _ANY))
    inside: Relation = {layer: [] for layer in relation}
    outside: Relation = {layer: [] for layer in relation}
    for layer, rows in relation.items():
        for keys, want, avoid in rows:
            within = avoid & hull[2] if hull[0] >> layer & 1 and keys & hull[1] else 0
            inside[layer].append(Row(keys, within, want))
            outside[layer].append(Row(keys, want, avoid ^ within))
    return Shape(_widen(outside, hull), tuple(_boxes(inside)))


def _boxes(relation: Relation) -> list[Box]:
    """The cheaper of two covers: with slabs taken out first, and without."""
    slabs, rest = _slabs(relation)
    best = _finish(relation, slabs + _merged(rest))
    if slabs and len(best) > 1:
        best = min(_finish(relation, _merged(relation)), best, key=_cost)
    return best


def _slabs(relation: Relation) -> tuple[list[Box], Relation]:
    """For each axis, one box around the names that have nothing to avoid anywhere."""
    whole = (_ANY, _ANY, _ANY)
    swapped = {at: [Row(r.keys, r.avoid, 0) for r in rows] for at, rows in relation.items()}
    avoided = _hull(swapped, whole)
    limits = [_with_side(whole, axis, ~avoided[axis]) for axis in range(3)]
    slabs, rest = [], dict(relation)
    for limit in sorted(limits, key=lambda limit: -_count(relation, limit)):
        if all(slab := _hull(rest, limit)):
            slabs.append(slab)
            _take(rest, slab)
    return slabs, rest


def _merged(relation: Relation) -> list[Box]:
    """Groups each layer's rows, then joins the groups of different layers."""

    @cache
    def avoided(layer: int, keys: int) -> int:
        return union(row.avoid for row in relation[layer] if row.keys & keys)

    boxes: list[Box] = []
    by_face: dict[Box, int] = {}
    for layer, rows in relation.items():
        earlier = range(len(boxes))[-_RECENT:]
        for keys, want, _ in _groups(rows):
            twin = [by_face[keys, want]] if (keys, want) in by_face else []
            for at in (*twin, *reversed(earlier)):
                old = boxes[at]
                new = (old[0] | 1 << layer, old[1] | keys, old[2] | want)
                untested = [layer] if new[1:] == old[1:] else members(new[0])
                related = old[1] & keys or old[2] & want
                if related and not any(avoided(each, new[1]) & new[2] for each in untested):
                    boxes[at] = new
                    break
            else:
                by_face[keys, want] = len(boxes)
                boxes.append((1 << layer, keys, want))
    return boxes


def _groups(rows: Iterable[Row]) -> list[Row]:
    """Rows with nothing in common read badly as one rule, so they join only when many."""
    wanting = sorted((row for row in rows if row.want), key=lambda row: -row.want.bit_count())
    groups = _join(wanting, strangers=False)
    return _join(groups, strangers=True) if len(groups) > _FEW_GROUPS else groups


def _join(rows: Iterable[Row], *, strangers: bool) -> list[Row]:
    groups: list[Row] = []
    for row in rows:
        for at, (keys, want, avoid) in enumerate(groups):
            if not (want & row.avoid or avoid & row.want) and (strangers or want & row.want):
                groups[at] = Row(keys | row.keys, want | row.want, avoid | row.avoid)
                break
        else:
            groups.append(row)
    return groups


def _finish(relation: Relation, boxes: list[Box]) -> list[Box]:
    """Widens and sorts the boxes, and drops those that the others make needless."""
    boxes = _needed(relation, [_widen(relation, box) for box in boxes])
    boxes = _needed(relation, boxes[::-1])
    boxes.sort(key=lambda box: [lowest(side) if side > 0 else -1 for side in box])
    return _needed(relation, boxes)


def _needed(relation: Relation, boxes: list[Box]) -> list[Box]:
    """The boxes that hold a wanted point which no earlier one holds."""
    left = dict(relation)
    return [box for box in boxes if _take(left, box)]


def _widen(relation: Relation, box: Box) -> Box:
    """Puts a wildcard in place of each long side, where that is cheaper."""
    for axis in (1, 2, 0):
        price = _side_cost(box[axis])
        if price <= WILDCARD_COST:
            continue
        wide, side = _with_side(box, axis, _ANY), _ANY
        for layer, row in _rows(relation, wide):
            if hit := row.avoid & wide[2]:
                side &= ~(1 << layer, row.keys, hit)[axis]
                if _side_cost(side) >= price:
                    break
        else:
            box = _with_side(box, axis, side)
    return box


def _take(relation: Relation, box: Box) -> bool:
    """Stops wanting what the box holds, and says whether that was anything."""
    layers = {layer for layer, row in _rows(relation, box) if row.want & box[2]}
    for layer in layers:
        relation[layer] = [
            Row(row.keys, row.want & ~box[2], row.avoid) if row.keys & box[1] else row
            for row in relation[layer]
        ]
    return bool(layers)


def _hull(relation: Relation, limit: Box) -> Box:
    """The smallest box around the wanted points inside `limit`."""
    layers = keys = columns = 0
    for layer, row in _rows(relation, limit):
        if want := row.want & limit[2]:
            layers |= 1 << layer
            keys |= row.keys
            columns |= want
    return layers, keys, columns


def _count(relation: Relation, box: Box) -> int:
    return sum(r.keys.bit_count() * (r.want & box[2]).bit_count() for _, r in _rows(relation, box))


def _rows(relation: Relation, box: Box) -> Iterator[tuple[int, Row]]:
    for layer in members(box[0]) if box[0] >= 0 else relation:
        if box[0] >> layer & 1:
            for row in relation[layer]:
                if row.keys & box[1]:
                    yield layer, row


def _with_side(box: Box, axis: int, side: int) -> Box:
    return (*box[:axis], side, *box[axis + 1 :])
