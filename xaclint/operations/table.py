"""One element name's operations as the bits of a mask."""

from collections.abc import Collection, Iterable, Iterator, Set
from typing import NamedTuple, NewType

from xaclint.operations.bits import EMPTY, Mask, lowest, members, union
from xaclint.operations.grid import NO_CHILD, ONLY_NO_CHILD, Grid, Pair, Pairs, Vertices
from xaclint.operations.names import ElementName
from xaclint.operations.operation import Operation

OperationNumber = NewType("OperationNumber", int)
OperationMask = Mask[OperationNumber]


class FieldNames(NamedTuple):
    """The names that a rule for some operations would have."""

    own: list[str]
    """Under its verb."""
    replacements: list[str]
    """Under `with`."""


class OperationTable:
    """Numbers one name's operations: first its grid's pairs, then `edit`, then each `set`.

    So `OperationMask(pairs)` is the mask of those pairs' operations.
    """

    def __init__(self, name: ElementName, grid: Grid, attributes: Iterable[str]):
        self.name = name
        self.grid = grid
        self.attributes = tuple(sorted(attributes))
        self.valid: OperationMask = EMPTY
        """What is valid on some type of this name."""
        self._first_set = grid.bit_count + 1

    @property
    def edit(self) -> OperationMask:
        return OperationMask(1 << self.grid.bit_count)

    def sets(self, names: Collection[str]) -> OperationMask:
        """The `set` of each of these attributes that the element has."""
        bits = 0
        for number, name in enumerate(self.attributes):
            if name in names:
                bits |= 1 << number
        return OperationMask(bits << self._first_set)

    def set_names(self, mask: OperationMask) -> list[str]:
        """The attributes whose `set` is in the mask."""
        sets = OperationMask(int(mask) >> self._first_set)
        return [self.attributes[number] for number in members(sets)]

    def pairs(self, mask: OperationMask) -> Pairs:
        """The inserts, deletes and replaces in the mask."""
        if mask.bit_length() <= self.grid.bit_count:
            return Pairs(mask)
        return Pairs(mask) & self.grid.every_pair

    def of_verb(self, verb: str) -> OperationMask:
        """The bits that belong to one of the five verbs, valid or not."""
        if verb == "edit":
            return self.edit
        if verb == "set":
            return OperationMask(((1 << len(self.attributes)) - 1) << self._first_set)
        return self._on_children(verb, self.grid.children, self.grid.children)

    def _on_children(self, verb: str, children: Vertices, replacements: Vertices) -> OperationMask:
        if verb == "insert":
            return OperationMask(self.grid.rectangle(ONLY_NO_CHILD, children))
        if verb == "delete":
            return OperationMask(self.grid.rectangle(children, ONLY_NO_CHILD))
        return OperationMask(self.grid.rectangle(children, replacements))

    def field_names(self, verb: str, mask: OperationMask) -> FieldNames:
        """The names in these operations, which all have this verb."""
        if verb == "set":
            return FieldNames(self.set_names(mask), [])
        rows = dict(self.grid.filled_rows(self.pairs(mask)))
        targets: list[str] = [self.grid.names[v] for v in members(union(rows.values()))]
        if verb == "insert":
            return FieldNames(targets, targets)
        return FieldNames([self.grid.names[source] for source in rows], targets)

    def select(self, verb: str, names: Set[str], replacements: Set[str] | None) -> OperationMask:
        """The valid operations with a rule's verb and names. No `replacements` means any."""
        if verb == "all":
            return self.valid
        if verb == "edit":
            return self.valid & self.edit
        if verb == "set":
            return self.valid & self.sets(names)
        targets = self.grid.children
        if replacements is not None:
            targets = self.grid.vertices(replacements)
        return self.valid & self._on_children(verb, self.grid.vertices(names), targets)

    def bit(self, operation: Operation) -> OperationMask:
        """The mask of one operation. It is empty when the operation is not valid."""
        if operation.verb == "edit":
            return self.valid & self.edit
        if operation.verb == "set":
            return self.valid & self.sets([operation.name])
        pair = self.pair(operation)
        if pair is None:
            return EMPTY
        return self.valid & OperationMask(self.grid.bit(*pair))

    def pair(self, operation: Operation) -> Pair | None:
        """The pair of an insert, delete or replace among this element's children."""
        child = self.grid.vertex.get(operation.name)
        if child is None or not operation.changes_children:
            return None
        if operation.verb == "insert":
            return NO_CHILD, child
        if operation.verb == "delete":
            return child, NO_CHILD
        replacement = self.grid.vertex.get(operation.replacement)
        if replacement is None:
            return None
        return child, replacement

    def operation_of(self, pair: Pair) -> Operation:
        source, target = pair
        names = self.grid.names
        if source == NO_CHILD:
            return Operation("insert", self.name, names[target])
        if target == NO_CHILD:
            return Operation("delete", self.name, names[source])
        return Operation("replace", self.name, names[source], names[target])

    def operation(self, number: OperationNumber) -> Operation:
        """The operation whose bit has this number."""
        if number < self.grid.bit_count:
            return self.operation_of(self.grid.pair(number))
        if number < self._first_set:
            return Operation("edit", self.name)
        return Operation("set", self.name, self.attributes[number - self._first_set])

    def first(self, mask: OperationMask) -> Operation:
        return self.operation(lowest(mask))

    def operations(self, mask: OperationMask) -> Iterator[Operation]:
        return map(self.operation, members(mask))
