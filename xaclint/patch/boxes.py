"""Covers the wanted points of a three-dimensional relation with a few boxes.

A rule's fields are the axes, and a rule is a box. A point is wanted, to be avoided, or free to
fall either way. The positions on the three axes are called layers, keys and columns.

The search is greedy: every cover is right, but it need not be the cheapest.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from xaclint.operations.bits import Mask, lowest, members, union

# What a reader pays, counted in names. A wildcard is dear so that a small case stays explicit.
RULE_COST = 4
WILDCARD_COST = 3
EXCEPT_FACTOR = 1.5

_ANY = -1
_LAYERS, _KEYS, _COLUMNS = _AXES = range(3)
_FEW_GROUPS = 4
_FEW_BOXES = 2
# A group tries to join only this many of the latest boxes, so that the time stays linear.
_RECENT_BOXES = 40
_Names = Mask[int]


class Row(NamedTuple):
    """The columns that are wanted and those to avoid, at each of `keys`. All are bit masks."""

    keys: int
    want: int
    avoid: int


Relation = dict[int, list[Row]]
"""The rows of each layer."""


class Box(NamedTuple):
    """A bit mask for each side. A negative one is a wildcard, less its zero bits."""

    layers: int
    keys: int
    columns: int

    def with_side(self, axis: int, side: int) -> "Box":
        sides = list(self)
        sides[axis] = side
        return Box(*sides)

    def has_layer(self, layer: int) -> bool:
        return bool(self.layers >> layer & 1)


_EVERYTHING = Box(_ANY, _ANY, _ANY)


class Shape(NamedTuple):
    """A box less its holes: a rule with its exceptions."""

    box: Box
    holes: tuple[Box, ...] = ()


def cover(relation: Relation) -> list[Shape]:
    """Shapes that hold every wanted point and none to avoid. Each listed name has a wanted one."""
    shapes = [Shape(box) for box in _boxes(relation)]
    if len(shapes) <= _FEW_BOXES:
        return shapes
    return min(shapes, [_hull_with_holes(relation)], key=cost)


def cost(shapes: Iterable[Shape]) -> float:
    """How much there is to read in the rules for these shapes."""
    return sum(_cost([shape.box]) + EXCEPT_FACTOR * _cost(shape.holes) for shape in shapes)


def _cost(boxes: Iterable[Box]) -> float:
    return sum(RULE_COST + sum(map(_side_cost, box)) for box in boxes)


def _side_cost(side: int) -> float:
    if side >= 0:
        return side.bit_count()
    if side == _ANY:
        return WILDCARD_COST
    # The names that a wildcard leaves out take an exception of their own.
    left_out = (~side).bit_count()
    return WILDCARD_COST + EXCEPT_FACTOR * (RULE_COST + left_out)


def _hull_with_holes(relation: Relation) -> Shape:
    """One box around all that is wanted, with holes for the points in it that are to be avoided."""
    hull = _hull(relation, _EVERYTHING)
    for_holes: Relation = {layer: [] for layer in relation}
    for_hull: Relation = {layer: [] for layer in relation}
    for layer, rows in relation.items():
        for row in rows:
            caught = 0
            if hull.has_layer(layer) and row.keys & hull.keys:
                caught = row.avoid & hull.columns
            # For the holes the roles are swapped. The hull need not avoid what they take out.
            for_holes[layer].append(Row(row.keys, want=caught, avoid=row.want))
            for_hull[layer].append(Row(row.keys, row.want, row.avoid & ~caught))
    return Shape(_widen(for_hull, hull), tuple(_boxes(for_holes)))


def _boxes(relation: Relation) -> list[Box]:
    """The cheaper of two covers: with slabs taken out first, and without."""
    slabs, rest = _slabs(relation)
    with_slabs = _tidy(relation, slabs + _merge_layers(rest))
    if not slabs or len(with_slabs) <= 1:
        return with_slabs
    without_slabs = _tidy(relation, _merge_layers(relation))
    return min(without_slabs, with_slabs, key=_cost)


def _slabs(relation: Relation) -> tuple[list[Box], Relation]:
    """For each axis, one box around the names that have nothing to avoid anywhere.

    The relation that comes with them wants only what they leave uncovered.
    """
    to_avoid: Relation = {}
    for layer, rows in relation.items():
        to_avoid[layer] = [Row(row.keys, want=row.avoid, avoid=0) for row in rows]
    unsafe = _hull(to_avoid, _EVERYTHING)
    safe_zones = [_EVERYTHING.with_side(axis, ~unsafe[axis]) for axis in _AXES]
    safe_zones.sort(key=lambda zone: -_count_wanted(relation, zone))
    slabs = []
    rest = dict(relation)
    for zone in safe_zones:
        slab = _hull(rest, zone)
        if slab.columns:
            slabs.append(slab)
            _mark_covered(rest, slab)
    return slabs, rest


def _merge_layers(relation: Relation) -> list[Box]:
    """A cover that groups each layer's rows, and joins the groups of different layers."""

    @cache
    def avoided(layer: int, keys: int) -> int:
        return int(union(_Names(row.avoid) for row in relation[layer] if row.keys & keys))

    boxes: list[Box] = []
    started_by: dict[tuple[int, int], int] = {}  # a group's keys and columns: its box's index
    for layer, rows in relation.items():
        recent = range(len(boxes))[-_RECENT_BOXES:]
        for group in _groups(rows):
            face = (group.keys, group.want)
            candidates = list(reversed(recent))
            if face in started_by:
                candidates.insert(0, started_by[face])
            for index in candidates:
                if grown := _grown(boxes[index], layer, group, avoided):
                    boxes[index] = grown
                    break
            else:
                started_by[face] = len(boxes)
                boxes.append(Box(1 << layer, group.keys, group.want))
    return boxes


def _grown(box: Box, layer: int, group: Row, avoided: Callable[[int, int], int]) -> Box | None:
    """The box stretched over a group. None if they share no name, or it then holds too much.

    `avoided` gives the columns to avoid in a layer, at any of some keys.
    """
    if not (box.keys & group.keys or box.columns & group.want):
        return None
    layers = box.layers | 1 << layer
    keys = box.keys | group.keys
    columns = box.columns | group.want
    # The box's old layers are known to be safe, unless it gains keys or columns in them.
    same_face = keys == box.keys and columns == box.columns
    untested = [layer] if same_face else members(_Names(layers))
    for each in untested:
        if avoided(each, keys) & columns:
            return None
    return Box(layers, keys, columns)


def _groups(rows: Iterable[Row]) -> list[Row]:
    """The rows of a layer that want something, joined where one box can hold several."""
    wanting = [row for row in rows if row.want]
    wanting.sort(key=lambda row: -row.want.bit_count())
    groups = _join_rows(wanting, even_unrelated=False)
    # Rows with nothing in common read badly as one rule, so they join only when many.
    if len(groups) > _FEW_GROUPS:
        return _join_rows(groups, even_unrelated=True)
    return groups


def _join_rows(rows: Iterable[Row], *, even_unrelated: bool) -> list[Row]:
    """Joins each row to the first group that avoids nothing it wants, and the other way round."""
    groups: list[Row] = []
    for row in rows:
        for index, group in enumerate(groups):
            if group.want & row.avoid or group.avoid & row.want:
                continue
            if even_unrelated or group.want & row.want:
                keys = group.keys | row.keys
                groups[index] = Row(keys, group.want | row.want, group.avoid | row.avoid)
                break
        else:
            groups.append(row)
    return groups


def _tidy(relation: Relation, boxes: list[Box]) -> list[Box]:
    """Widens and sorts the boxes, and drops those that the others make needless."""
    boxes = [_widen(relation, box) for box in boxes]
    # Each pass sees only what earlier boxes make needless, so each has another order.
    boxes = _needed(relation, boxes)
    boxes = _needed(relation, reversed(boxes))
    return _needed(relation, sorted(boxes, key=_reading_order))


def _reading_order(box: Box) -> list[int]:
    """A sort key: by the first name of each side, with a wildcard before any name."""
    return [lowest(_Names(side)) if side > 0 else -1 for side in box]


def _needed(relation: Relation, boxes: Iterable[Box]) -> list[Box]:
    """The boxes that hold a wanted point which no earlier one holds."""
    uncovered = dict(relation)
    needed = []
    for box in boxes:
        if _mark_covered(uncovered, box):
            needed.append(box)
    return needed


def _widen(relation: Relation, box: Box) -> Box:
    """Puts a wildcard in place of each long side, where that is cheaper."""
    for axis in (_KEYS, _COLUMNS, _LAYERS):
        box = box.with_side(axis, _cheaper_side(relation, box, axis))
    return box


def _cheaper_side(relation: Relation, box: Box, axis: int) -> int:
    """A side as it is, or a wildcard less the names that would bring in a point to avoid."""
    listed = box[axis]
    listed_cost = _side_cost(listed)
    if listed_cost <= WILDCARD_COST:
        return listed
    wide = box.with_side(axis, _ANY)
    wildcard = _ANY
    for layer, row in _rows(relation, wide):
        if columns := row.avoid & wide.columns:
            forbidden = Box(1 << layer, row.keys, columns)
            wildcard &= ~forbidden[axis]
            if _side_cost(wildcard) >= listed_cost:
                return listed
    return wildcard


def _mark_covered(relation: Relation, box: Box) -> bool:
    """Makes `relation` stop wanting what the box holds, and says whether that was anything."""
    layers = {layer for layer, row in _rows(relation, box) if row.want & box.columns}
    for layer in layers:
        # The list is replaced, not changed, since copies of the relation share it.
        relation[layer] = [_uncovered(row, box) for row in relation[layer]]
    return bool(layers)


def _uncovered(row: Row, box: Box) -> Row:
    if row.keys & box.keys:
        return Row(row.keys, row.want & ~box.columns, row.avoid)
    return row


def _hull(relation: Relation, limit: Box) -> Box:
    """The smallest box around the wanted points inside `limit`."""
    layers = keys = columns = 0
    for layer, row in _rows(relation, limit):
        if wanted := row.want & limit.columns:
            layers |= 1 << layer
            keys |= row.keys
            columns |= wanted
    return Box(layers, keys, columns)


def _count_wanted(relation: Relation, box: Box) -> int:
    count = 0
    for _, row in _rows(relation, box):
        count += row.keys.bit_count() * (row.want & box.columns).bit_count()
    return count


def _rows(relation: Relation, box: Box) -> Iterator[tuple[int, Row]]:
    """The rows that pass through a box, each with its layer."""
    for layer in _layers(relation, box):
        for row in relation[layer]:
            if row.keys & box.keys:
                yield layer, row


def _layers(relation: Relation, box: Box) -> Iterable[int]:
    if box.layers >= 0:
        return members(_Names(box.layers))
    # A wildcard has no end of members.
    return filter(box.has_layer, relation)
