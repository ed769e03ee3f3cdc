"""Gathers the operations that are gained, by their causes."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from xaclint.difference.causes import Cause, CauseList, CauseNumber, Causes
from xaclint.operations.bits import EMPTY, count, members, only
from xaclint.operations.names import ElementName, Key
from xaclint.operations.operation import Operation, Step
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import ElementType
from xaclint.policy.paths import ElementPath

ByName = dict[ElementName, OperationMask]
ExamplePath = Callable[[Key, Causes], ElementPath]


class Group(NamedTuple):
    """The operations that have a further step for one cause."""

    cause: Cause
    elements: tuple[str, ...]
    """All those of which the cause holds, starting with its own."""
    names: tuple[str, ...]
    """Likewise, all the names of which it holds."""
    operations: Mapping[ElementName, OperationMask]
    size: int
    example: Step
    at: ElementPath
    is_inside: bool
    """Whether the example's operation is as it was, but for what it brings in or takes away."""


class Gains(NamedTuple):
    groups: list[Group]
    """The largest first, and doubts last. An operation may be in several."""
    operations: Mapping[ElementName, OperationMask]
    """In the numbers of the new schema's tables."""

    @property
    def size(self) -> int:
        return sum(map(count, self.operations.values()))

    def only(self, groups: list[Group]) -> "Gains":
        return Gains(groups, _united(group.operations for group in groups))


NO_GAINS = Gains([], {})


class _Sighting(NamedTuple):
    remoteness: int
    order: int
    element_type: ElementType
    mask: OperationMask


HERE, BELOW, IN_CHILD, DEEP_IN_CHILD = range(4)
"""Where a step lies from its cause, or the cause from the step. The nearest is the example."""


class Tally:
    def __init__(self, causes: CauseList):
        self._causes = causes
        self._operations: dict[Causes, ByName] = {}
        self._sightings: dict[Causes, _Sighting] = {}
        self._added = 0

    def add(
        self, causes: Causes, element_type: ElementType, mask: OperationMask, remoteness: int = HERE
    ) -> None:
        """Among equally remote steps, the first to be added is the example."""
        if not mask:
            return
        assert causes, "a step that is gained has a cause"
        _include(self._operations.setdefault(causes, {}), element_type.name, mask)
        self._added += 1
        if causes not in self._sightings or remoteness < self._sightings[causes].remoteness:
            self._sightings[causes] = _Sighting(remoteness, self._added, element_type, mask)

    def gains(self, path_to: ExamplePath) -> Gains:
        sets: dict[CauseNumber, list[Causes]] = {}
        for causes in self._operations:
            for number in members(causes):
                sets.setdefault(number, []).append(causes)
        groups = [self._group(number, own, path_to) for number, own in sets.items()]
        groups = _with_children_joined(sorted(groups, key=_prominence))
        groups.sort(key=_prominence)
        return Gains(groups, _united(self._operations.values()))

    def _group(self, number: CauseNumber, sets: list[Causes], path_to: ExamplePath) -> Group:
        sighting = min(map(self._sightings.__getitem__, sets), key=lambda each: each[:2])
        element_type = sighting.element_type
        operation = element_type.table.first(sighting.mask)
        at = path_to(element_type.key, only(number))
        alike = self._causes.alike[number]
        cause = _nearest(alike, operation, at)
        elements = (cause.element, *sorted(alike.keys() - {cause.element}))
        operations = _united(map(self._operations.__getitem__, sets))
        size = sum(map(count, operations.values()))
        step = Step(operation, element_type.place)
        return Group(
            cause,
            elements,
            (cause.name,),
            operations,
            size,
            step,
            at,
            sighting.remoteness >= IN_CHILD,
        )


def _with_children_joined(groups: Iterable[Group]) -> list[Group]:
    """One change to a content model often admits many children at once."""
    alike: dict[object, list[Group]] = {}
    for group in groups:
        identity = frozenset(group.elements) if group.cause.kind == "child" else id(group)
        alike.setdefault(identity, []).append(group)
    joined = []
    for first, *others in alike.values():
        if not others:
            joined.append(first)
            continue
        operations = _united(each.operations for each in (first, *others))
        names = (*first.names, *sorted(each.cause.name for each in others))
        size = sum(map(count, operations.values()))
        joined.append(first._replace(names=names, operations=operations, size=size))
    return joined


def _united(sets: Iterable[Mapping[ElementName, OperationMask]]) -> ByName:
    united: ByName = {}
    for operations in sets:
        for name, mask in operations.items():
            _include(united, name, mask)
    return united


def _include(operations: ByName, name: ElementName, mask: OperationMask) -> None:
    known = operations.get(name, EMPTY)
    operations[name] = known | mask if known else mask


def _nearest(alike: Mapping[str, Cause], operation: Operation, at: ElementPath) -> Cause:
    """The cause that is about an element of the example, if one is."""
    names = [step.name for step in reversed(at.steps)] + [operation.replacement, operation.name]
    return alike[next(filter(alike.__contains__, names), min(alike))]


def _prominence(group: Group) -> tuple[object, ...]:
    cause = group.cause
    return cause.is_doubt, -group.size, cause.span.location, cause.kind, cause.name, cause.detail
