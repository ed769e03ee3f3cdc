"""Operations: one at a time for people, and as a bit mask for each element for the analysis."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

from xaclint.operations.bits import lowest, mask_of, members, union
from xaclint.operations.grid import NO_CHILD, Grid, Pair

Operations = Mapping[str, int]
"""A set of operations: for each element name that has any, a mask in its `Table`'s layout."""
_WIDE = 100_000


class Operation(NamedTuple):
    verb: Literal["insert", "delete", "replace", "edit", "set"]
    element: str
    """The element whose children, text or attributes change."""
    name: str = ""
    """The child or attribute."""
    replacement: str = ""

    def __str__(self) -> str:
        if self.verb == "edit":
            return f"edit {self.element}"
        if self.verb == "replace":
            return f"replace {self.name} with {self.replacement} in {self.element}"
        return f"{self.verb} {self.name} in {self.element}"


def parse_operation(text: str) -> Operation | None:
    text = " ".join(text.split())
    if found := re.fullmatch(r"edit (\S+)", text):
        return Operation("edit", found[1])
    if found := re.fullmatch(r"replace (\S+) with (\S+) in (\S+)", text):
        return Operation("replace", found[3], found[1], found[2])
    for verb in ("insert", "delete", "set"):
        if found := re.fullmatch(rf"{verb} (\S+) in (\S+)", text):
            return Operation(verb, found[2], found[1])
    return None


class Table:
    """The layout of one element name's operations: its grid's bits, `edit`, then each `set`."""

    def __init__(self, name: str, grid: Grid, attributes: Iterable[str]):
        self.name = name
        self.grid = grid
        self.attributes = tuple(sorted(attributes))
        self.valid = 0

    @property
    def edit(self) -> int:
        return 1 << self.grid.bit_count

    def sets(self, names: Iterable[str]) -> int:
        wanted = names if isinstance(names, set | frozenset) else set(names)
        found = mask_of(n for n, name in enumerate(self.attributes) if name in wanted)
        return found << (self.grid.bit_count + 1)

    def set_names(self, mask: int) -> list[str]:
        """The attributes whose `set` is in the mask."""
        return [self.attributes[n] for n in members(mask >> (self.grid.bit_count + 1))]

    def of_verb(self, verb: str) -> int:
        """The bits that belong to one of the five verbs, valid or not."""
        if verb in ("edit", "set"):
            return self.edit if verb == "edit" else self.sets(self.attributes)
        return self._steps(verb, self.grid.children, self.grid.children)

    def _steps(self, verb: str, children: int, replacements: int) -> int:
        if verb == "insert":
            return self.grid.rectangle(1 << NO_CHILD, children)
        return self.grid.rectangle(children, 1 << NO_CHILD if verb == "delete" else replacements)

    def named(self, verb: str, mask: int) -> tuple[list[str], list[str]]:
        """The names that a rule for these operations has under its verb, and under `with`."""
        if verb == "set":
            return self.set_names(mask), []
        rows, names = dict(self.grid.filled_rows(mask)), self.grid.names
        targets = [names[vertex] for vertex in members(union(rows.values()))]
        return targets if verb == "insert" else [names[vertex] for vertex in rows], targets

    def select(self, verb: str, names: set[str], replacements: set[str] | None) -> int:
        """The valid operations with a rule's verb and names. No `replacements` means any."""
        grid = self.grid
        if verb in ("all", "edit"):
            return self.valid if verb == "all" else self.valid & self.edit
        if verb == "set":
            return self.valid & self.sets(names)
        targets = grid.children if replacements is None else grid.vertices(replacements)
        return self.valid & self._steps(verb, grid.vertices(names), targets)

    def bit(self, operation: Operation) -> int:
        """The operation's bit, or 0 when it is not valid."""
        if operation.verb == "edit":
            return self.edit & self.valid
        if operation.verb == "set":
            return self.sets([operation.name]) & self.valid
        pair = self.pair(operation)
        return self.grid.bit(*pair) & self.valid if pair else 0

    def pair(self, operation: Operation) -> Pair | None:
        """The pair of an insert, delete or replace among this element's children."""
        child = self.grid.vertex.get(operation.name)
        if child is None or operation.verb in ("edit", "set"):
            return None
        if operation.verb == "replace":
            other = self.grid.vertex.get(operation.replacement)
            return None if other is None else (child, other)
        return (NO_CHILD, child) if operation.verb == "insert" else (child, NO_CHILD)

    def step(self, pair: Pair) -> Operation:
        source, target = (self.grid.names[vertex] for vertex in pair)
        if source and target:
            return Operation("replace", self.name, source, target)
        return Operation("delete" if source else "insert", self.name, source or target)

    def operation(self, number: int) -> Operation:
        """The operation whose bit has this number."""
        beyond = number - self.grid.bit_count
        if beyond < 0:
            return self.step(divmod(number, self.grid.stride))
        if beyond == 0:
            return Operation("edit", self.name)
        return Operation("set", self.name, self.attributes[beyond - 1])

    def first(self, mask: int) -> Operation:
        return self.operation(lowest(mask))

    def operations(self, mask: int) -> Iterator[Operation]:
        return map(self.operation, members(mask))


class _Shifted(Mapping[str, int]):
    def __init__(self, operations: Operations):
        shifts = {name: lowest(mask) for name, mask in operations.items()}
        self._masks = {name: (operations[name] >> shift, shift) for name, shift in shifts.items()}

    def __getitem__(self, name: str) -> int:
        bits, shift = self._masks[name]
        return bits << shift

    def __contains__(self, name: object) -> bool:
        return name in self._masks

    def __iter__(self) -> Iterator[str]:
        return iter(self._masks)

    def __len__(self) -> int:
        return len(self._masks)


def stored(operations: Operations) -> Operations:
    """For sets that are kept in thousands, such as one for each rule.

    In a choice 2,000 wide a lone bit can follow half a megabyte of zeros, which this drops.
    """
    wide = any(mask.bit_length() > _WIDE for mask in operations.values())
    return _Shifted(operations) if wide else operations


def unite(sets: Iterable[Operations]) -> dict[str, int]:
    result: dict[str, int] = {}
    for operations in sets:
        for name, mask in operations.items():
            result[name] = result[name] | mask if name in result else mask
    return result


def intersect(first: Operations, second: Operations) -> dict[str, int]:
    if len(second) < len(first):
        first, second = second, first
    return {name: both for name, mask in first.items() if (both := mask & second.get(name, 0))}


def subtract(first: Operations, second: Operations) -> dict[str, int]:
    result = dict(first)
    for name, common in intersect(first, second).items():
        result[name] ^= common
        if not result[name]:
            del result[name]
    return result


def equal_sets(sets: Mapping[int, Operations]) -> list[list[int]]:
    """The numbers of the sets that are equal to another, in groups."""
    alike: dict[frozenset[tuple[str, int, int]], list[list[int]]] = {}
    for number, operations in sets.items():
        # Python's hash of a lone bit repeats every 61 places, so the length tells those apart.
        key = frozenset((name, mask.bit_length(), hash(mask)) for name, mask in operations.items())
        groups = alike.setdefault(key, [])
        if group := next((each for each in groups if sets[each[0]] == operations), None):
            group.append(number)
        else:
            groups.append([number])
    return [group for groups in alike.values() for group in groups if len(group) > 1]


def size(operations: Operations) -> int:
    return sum(map(int.bit_count, operations.values()))
