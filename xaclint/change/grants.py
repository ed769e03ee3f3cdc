"""The inserts, deletes and replaces that are granted on one element, over its timeline."""

from collections.abc import Callable, Container, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from xaclint.change.declared import DeclaredType
from xaclint.change.elements import Child
from xaclint.change.referee import Referee
from xaclint.change.subtrees import Subtrees
from xaclint.change.timelines import Phase, Timeline
from xaclint.operations.bits import members
from xaclint.operations.grid import NO_CHILD
from xaclint.operations.names import ElementName
from xaclint.operations.operation import Operation
from xaclint.schema.content_model import Symbol


class Filler(NamedTuple):
    """What stands in one hole of a child list at some time."""

    name: str = ""
    symbol: Symbol = frozenset()
    tag: str | None = None
    """None for a child that only passes through, and so is in neither document."""


NOTHING = Filler()
Route = tuple[Filler, ...]
"""What a hole holds, from first to last. Each but the first takes one step."""


def filler_of(child: Child | None) -> Filler:
    if child is None:
        return NOTHING
    return Filler(child.name, child.symbol, child.tag)


def operation_between(parent: str, source: str, target: str) -> Operation:
    """An empty name stands for no child."""
    if not source:
        return Operation("insert", ElementName(parent), target)
    if not target:
        return Operation("delete", ElementName(parent), source)
    return Operation("replace", ElementName(parent), source, target)


class Stage(NamedTuple):
    """A phase of an element's timeline, with the type that the element has then."""

    phase: Phase
    declared: DeclaredType


class Grants:
    """Only steps of the model count, which are those that are valid in a known place."""

    def __init__(
        self,
        referee: Referee,
        subtrees: Subtrees,
        name: str,
        timeline: Timeline,
        finite: Container[str],
    ):
        self._referee = referee
        self._subtrees = subtrees
        self._name = name
        self._timeline = timeline
        self._finite = finite
        self.targets = cache(self._find_targets)
        self._passers = cache(self._find_passers)

    def _find_targets(self, phase: Phase, source: str) -> dict[str, None]:
        """The names that one step can put in the place of this one, in order."""
        names: set[str] = set()
        for facts in phase:
            if not self._referee.knows(self._name, facts):
                continue
            grid = self._referee.places.base.tables[ElementName(self._name)].grid
            vertex = grid.vertex.get(source) if source else NO_CHILD
            if vertex is not None:
                row = self._referee.allowed_rows(self._name, facts)[vertex]
                names.update(grid.names[target] for target in members(row))
        return dict.fromkeys(sorted(names))

    def is_step(self, phase: Phase, source: Filler, target: Filler) -> bool:
        # A stand-in can replace itself, but only if the real names differ.
        is_same_element = source.tag is not None and source.tag == target.tag
        return target.name in self.targets(phase, source.name) and not is_same_element

    def _find_passers(self, declared: DeclaredType, name: str) -> list[Filler]:
        """The children of this name that no guard keeps from coming and going.

        Each keeps to one type, since there may be no content that suits two.
        """
        if not name:
            return [NOTHING]
        by_declaration: dict[str, Filler] = {}
        for element in declared.child_types:
            is_candidate = element.name == name and element.key in self._finite
            if is_candidate and self._subtrees.is_passable(element.key, self._timeline.before):
                passer = Filler(name, frozenset([element.key]))
                by_declaration.setdefault(element.family or element.key, passer)
        return list(by_declaration.values())

    def passers_after(self, stage: Stage, source: Filler) -> Iterator[Filler]:
        """What one step can put in the place of `source`, and a later one take out again."""
        for name in self.targets(stage.phase, source.name):
            yield from self._passers(stage.declared, name)

    def route(
        self,
        stages: Sequence[Stage],
        source: Filler,
        target: Filler,
        fits: Callable[[Filler], bool] = lambda _: True,
    ) -> Route | None:
        """A shortest route in one hole, by steps of any of these stages, through what `fits`."""
        routes: list[Route] = [(source,)]
        seen = {source}
        for route in routes:
            if any(self.is_step(stage.phase, route[-1], target) for stage in stages):
                return (*route, target)
            for stage in stages:
                for passer in self.passers_after(stage, route[-1]):
                    if passer not in seen and fits(passer):
                        routes.append((*route, passer))
                    seen.add(passer)
        return None
