"""What each column of an alignment would cost. Prices take no notice of the order of steps.

So a column that is priced as refused is refused in every order.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from typing import NamedTuple

from xaclint.change.alignment import Column, Likenesses
from xaclint.change.elements import Child, ChildList
from xaclint.change.grants import (
    NOTHING,
    Filler,
    Grants,
    Route,
    Stage,
    filler_of,
    operation_between,
)
from xaclint.change.model import REFUSED, Change, Cost, Reading, SearchBudget, Stop
from xaclint.change.referee import Referee
from xaclint.change.site import Site, SiteJudge
from xaclint.change.subtrees import Subtrees
from xaclint.change.timelines import Timeline


class Tools(NamedTuple):
    """What all the lists of one comparison share."""

    referee: Referee
    judge: SiteJudge
    subtrees: Subtrees
    likenesses: Likenesses
    budget: SearchBudget
    grants: Callable[[str, Timeline], Grants]
    compare: Callable[[Child, Child, Timeline], Reading]


class Spots(NamedTuple):
    """A child can stay, or be replaced, only if its spot is the same in both lists."""

    old: Sequence[Hashable]
    new: Sequence[Hashable]


class ListPrices:
    """For the two child lists of one site."""

    def __init__(
        self,
        tools: Tools,
        site: Site,
        timeline: Timeline,
        lists: tuple[ChildList, ChildList],
        spots: Spots | None,
    ):
        self.tools = tools
        self.site = site
        self.old, self.new = lists[0].children, lists[1].children
        self.spots = spots
        self.grants = tools.grants(site.name, timeline)
        self.was_valid = lists[0].is_valid
        self.is_modelled = self.was_valid and tools.referee.knows(site.name, timeline.before)
        """If not, the rules alone judge its steps, and no child passes through."""
        self.stages = _stages(site, timeline) if self.was_valid else []
        self.route = cache(self._find_route)
        self._timeline = timeline

    def cost(self, column: Column) -> Cost | None:
        i, j, is_kept = column
        if i is not None and j is not None:
            if self.spots and self.spots.old[i] != self.spots.new[j]:
                return None
            if is_kept:
                old, new = self.old[i], self.new[j]
                is_same = old.tag == new.tag and old.name == new.name
                return self.kept(i, j).cost if is_same else None
        going, coming = self.children_in(column)
        size = size_of(going, coming)
        route = self.route(filler_of(going), filler_of(coming))
        if route and not self.stop(going, coming):
            return size + len(route) - 1
        # A refusal weighs as much as its subtree, so that small ones inside it are shown instead.
        if not (going and coming):
            return size * REFUSED
        operation = operation_between(self.site.name, going.name, coming.name)
        is_step = self.tools.referee.decision(operation, self._timeline.before).is_modelled
        if is_step and going.tag != coming.tag:
            # One refused replace is a closer reading than a refused delete and a refused insert.
            return (size - 1) * REFUSED
        return None

    def is_permitted(self, column: Column) -> bool:
        cost = self.cost(column)
        return cost is not None and cost < REFUSED

    def may_go(self, old: int) -> bool:
        return self.route(filler_of(self.old[old]), NOTHING) is not None

    def may_come(self, new: int) -> bool:
        return self.route(NOTHING, filler_of(self.new[new])) is not None

    def kept(self, old: int, new: int) -> Reading:
        return self.tools.compare(self.old[old], self.new[new], self._timeline)

    def children_in(self, column: Column) -> tuple[Child | None, Child | None]:
        going = None if column.old is None else self.old[column.old]
        coming = None if column.new is None else self.new[column.new]
        return going, coming

    def _find_route(self, source: Filler, target: Filler) -> Route | None:
        if self.is_modelled:
            return self.grants.route(self.stages, source, target)
        if source.tag != target.tag and self.as_one_step(source, target).permitted:
            return source, target
        return None

    def as_one_step(self, source: Filler, target: Filler) -> Change:
        operation = operation_between(self.site.name, source.name, target.name)
        return self.tools.judge.over(self.site, operation, self._timeline)

    def stop(self, going: Child | None, coming: Child | None) -> Stop | None:
        # No permitted `set` changes what a guard sees of a parent, so any of its facts will do.
        subtrees, facts = self.tools.subtrees, self._timeline.before
        if going and (stop := subtrees.stop("remove", going, facts)):
            return stop
        if coming is None:
            return None
        if self.site.new_type and not coming.symbol:
            return Stop(coming.node, obstacle="not-admitted")
        return subtrees.stop("add", coming, facts)


def size_of(going: Child | None, coming: Child | None) -> int:
    return sum(child.node.size for child in (going, coming) if child)


def _stages(site: Site, timeline: Timeline) -> list[Stage]:
    """A change of type comes last, when all is done that the old type allows."""
    assert site.old_type
    stages = [Stage(phase, site.old_type) for phase in timeline.phases]
    if site.new_type and site.new_type is not site.old_type:
        stages.append(Stage(stages[-1].phase, site.new_type))
    return stages
