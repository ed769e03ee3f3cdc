"""Reads the change to one child list: aligns it, puts its steps in order, and lists them."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from xaclint.change.alignment import Aligner, Column, Likenesses
from xaclint.change.detours import Detour, DetourSearch, Task, Token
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
from xaclint.change.model import (
    REFUSED,
    Change,
    Cost,
    Effort,
    Reading,
    Stop,
    joined,
    reading_of,
    ungrantable,
)
from xaclint.change.ordering import Hole, Ordering
from xaclint.change.referee import Referee
from xaclint.change.site import Judge, Site
from xaclint.change.subtrees import Subtrees
from xaclint.change.timelines import Timeline

_LONGEST_SEARCHED = 16
_MARGIN = 2


class Tools(NamedTuple):
    """What all the lists of one comparison share."""

    referee: Referee
    judge: Judge
    subtrees: Subtrees
    likenesses: Likenesses
    effort: Effort
    grants: Callable[[str, Timeline], Grants]
    compare: Callable[[Child, Child, Timeline], Reading]


class Spots(NamedTuple):
    """A child can stay, or be replaced, only if its spot is the same in both lists."""

    old: Sequence[Hashable]
    new: Sequence[Hashable]


class ListReading(NamedTuple):
    reading: Reading
    pairs: list[tuple[int, int]]
    """The old and the new index of each child that stays or is replaced."""


class ListChange:
    def __init__(
        self,
        tools: Tools,
        site: Site,
        timeline: Timeline,
        lists: tuple[ChildList, ChildList],
        spots: Spots | None,
    ):
        self._tools = tools
        self._site = site
        self._timeline = timeline
        self._old, self._new = lists[0].children, lists[1].children
        self._spots = spots
        self._grants = tools.grants(site.name, timeline)
        self._is_valid = lists[0].is_valid
        self._is_modelled = self._is_valid and tools.referee.knows(site.name, timeline.before)
        self._stages = self._find_stages() if self._is_valid else []
        self._route = cache(self._find_route)

    def _find_stages(self) -> list[Stage]:
        """A change of type comes last, when all is done that the old type allows."""
        old_type, new_type = self._site.old_type, self._site.new_type
        assert old_type
        stages = [Stage(phase, old_type) for phase in self._timeline.phases]
        if new_type and new_type is not old_type:
            stages.append(Stage(stages[-1].phase, new_type))
        return stages

    def read(self) -> ListReading:
        tools = self._tools
        old_nodes, new_nodes = self._site.old.node.children, self._site.new.node.children
        aligner = Aligner(old_nodes, new_nodes, self, tools.likenesses, tools.effort)
        columns = aligner.closest()
        if not self._all_permitted(columns):
            columns = aligner.permitted() or columns
        found = self._in_order(columns)
        # Prices never count against a step that could be taken, so a search can help only here.
        if not found.reading.permitted and self._is_modelled and self._all_permitted(columns):
            return self._by_detour(columns) or found
        return found

    def _all_permitted(self, columns: list[Column]) -> bool:
        return all((self.cost(column) or 0) < REFUSED for column in columns)

    # Prices. They take no notice of the order of steps.

    def cost(self, column: Column) -> Cost | None:
        i, j, is_kept = column
        if i is not None and j is not None:
            if self._spots and self._spots.old[i] != self._spots.new[j]:
                return None
            if is_kept:
                old, new = self._old[i], self._new[j]
                is_same = old.tag == new.tag and old.name == new.name
                return self._tools.compare(old, new, self._timeline).cost if is_same else None
        going, coming = self._children_in(column)
        size = sum(child.node.size for child in (going, coming) if child)
        route = self._route(filler_of(going), filler_of(coming))
        if route and not self._stop(going, coming):
            return size + len(route) - 1
        if not (going and coming):
            return size * REFUSED
        # One refused replace is a closer reading than a refused delete and a refused insert.
        operation = operation_between(self._site.name, going.name, coming.name)
        is_step = self._tools.referee.verdict(operation, self._timeline.before).is_modelled
        return (size - 1) * REFUSED if is_step and going.tag != coming.tag else None

    def may_go(self, old: int) -> bool:
        return self._route(filler_of(self._old[old]), NOTHING) is not None

    def may_come(self, new: int) -> bool:
        return self._route(NOTHING, filler_of(self._new[new])) is not None

    def _children_in(self, column: Column) -> tuple[Child | None, Child | None]:
        going = None if column.old is None else self._old[column.old]
        coming = None if column.new is None else self._new[column.new]
        return going, coming

    def _find_route(self, source: Filler, target: Filler) -> Route | None:
        if self._is_modelled:
            return self._grants.route(self._stages, source, target)
        if source.tag == target.tag:
            return None
        return (source, target) if self._by_rules(source, target).permitted else None

    def _by_rules(self, source: Filler, target: Filler) -> Change:
        operation = operation_between(self._site.name, source.name, target.name)
        return self._tools.judge.over(self._site, operation, self._timeline)

    def _stop(self, going: Child | None, coming: Child | None) -> Stop | None:
        # No permitted `set` changes what a guard sees of a parent, so any of its facts will do.
        subtrees, facts = self._tools.subtrees, self._timeline.before
        if going and (stop := subtrees.stop("remove", going, facts)):
            return stop
        if coming is None:
            return None
        if self._site.new_type and not coming.symbol:
            return Stop(coming.node, obstacle="not-admitted")
        return subtrees.stop("add", coming, facts)

    # From an alignment to changes.

    def _in_order(self, columns: list[Column]) -> ListReading:
        is_retyped = self._site.old_type is not self._site.new_type
        routes: dict[int, Route] | None = None
        is_complete = True
        changed = [column for column in columns if not column.is_kept]
        if self._is_valid and (changed or is_retyped) and self._all_permitted(changed):
            ordering = Ordering(list(map(self._hole, columns)), self._route_in, self._tools.effort)
            is_complete = ordering.run(self._stages)
            routes = ordering.routes
        readings = []
        for index, column in enumerate(columns):
            going, coming = self._children_in(column)
            if going and coming and column.is_kept:
                readings.append(self._tools.compare(going, coming, self._timeline))
            elif routes is None:
                readings.append(self._unordered(column))
            elif index in routes:
                readings.append(self._taken(column, routes[index]))
            else:
                readings.append(self._out_of_order(column))
        if not is_complete and len(routes or ()) == len(changed):
            retyping = ungrantable("retyped", self._site.old.node, self._site.new.node)
            readings.append(reading_of([retyping]))
        pairs = [(i, j) for i, j, _ in columns if i is not None and j is not None]
        return ListReading(joined(readings), pairs)

    def _route_in(self, stage: Stage, hole: Hole, fits: Callable[[Filler], bool]) -> Route | None:
        if self._is_modelled:
            return self._grants.route([stage], hole.first, hole.last, fits)
        return self._route(hole.first, hole.last)

    def _hole(self, column: Column) -> Hole:
        first, last = map(filler_of, self._children_in(column))
        if column.is_kept and first.symbol != last.symbol:
            # A step on a sibling can move a child to another declaration, or into a wildcard.
            first = first._replace(symbol=first.symbol | last.symbol)
        return Hole(first, last, column.is_kept)

    def _unordered(self, column: Column) -> Reading:
        """A column of a list that is invalid already, or in which some step is refused."""
        going, coming = self._children_in(column)
        route = self._route(filler_of(going), filler_of(coming))
        stop = self._stop(going, coming)
        if route and not stop:
            return self._taken(column, route)
        return self._refused(column, stop)

    def _out_of_order(self, column: Column) -> Reading:
        going, coming = self._children_in(column)
        child = coming or going
        assert child
        return self._refused(column, Stop(child.node, obstacle="no-order"))

    def _refused(self, column: Column, stop: Stop | None) -> Reading:
        going, coming = self._children_in(column)
        source, target = filler_of(going), filler_of(coming)
        ruled = self._by_rules(source, target)
        change = self._change(source, target, going, coming)._replace(
            ruling=ruled.ruling, stop=stop
        )
        if change.permitted:
            # The rules allow it, but no two valid lists differ by this one step.
            node = change.new or change.old
            assert node
            change = change._replace(stop=Stop(node, obstacle="no-order"))
        return Reading((change,), max(self.cost(column) or 0, REFUSED))

    def _taken(self, column: Column, route: Route) -> Reading:
        going, coming = self._children_in(column)
        changes = [
            self._change(source, target, going, coming) for source, target in pairwise(route)
        ]
        return Reading(tuple(changes), self.cost(column) or 0)

    def _change(
        self, source: Filler, target: Filler, going: Child | None, coming: Child | None
    ) -> Change:
        """A step in the hole where `going` was and `coming` is."""
        source_name = going.shown_name if going and source.tag else source.name
        target_name = coming.shown_name if coming and target.tag else target.name
        operation = operation_between(self._site.old.shown_name, source_name, target_name)
        old, new = going.node if going else None, coming.node if coming else None
        if not (going or coming):
            old, new = self._site.old.node, self._site.new.node
        return Change(operation, old, new, by_rules_alone=not self._is_modelled)

    # When no order of the alignment's own steps will do.

    def _by_detour(self, columns: list[Column]) -> ListReading | None:
        head, tail = _kept_ends(columns)
        olds, news = range(head, len(self._old) - tail), range(head, len(self._new) - tail)
        if max(len(olds), len(news)) > _LONGEST_SEARCHED:
            self._tools.effort.fell_short = True
            return None
        task = self._task(olds, news)
        detour = DetourSearch(task, self._stages, self._grants, self._tools.effort).run()
        if detour is None:
            return None
        ends = [*columns[:head], *columns[len(columns) - tail :]]
        kept = [(i, j) for i, j, _ in ends if i is not None and j is not None]
        kept += [(olds[i], news[j]) for i, j in detour.kept]
        readings = [self._hops(detour, olds, news)]
        for i, j in sorted(kept):
            readings.append(self._tools.compare(self._old[i], self._new[j], self._timeline))
        replaced = [(olds[i], news[j]) for i, j in detour.replaced]
        return ListReading(joined(readings), kept + replaced)

    def _task(self, olds: range, news: range) -> Task:
        old_tokens, new_tokens = [], []
        for number, i in enumerate(olds):
            can_go = not self._stop(self._old[i], None)
            spot = self._spots.old[i] if self._spots else None
            old_tokens.append(Token(filler_of(self._old[i]), number, can_go, spot))
        for j in news:
            spot = self._spots.new[j] if self._spots else None
            new_tokens.append(Token(filler_of(self._new[j]), spot=spot))

        @cache
        def can_stay(i: int, j: int) -> bool:
            cost = self.cost(Column(olds[i], news[j], is_kept=True))
            return cost is not None and cost < REFUSED

        return Task(
            old_tokens,
            new_tokens,
            can_come=[not self._stop(None, self._new[j]) for j in news],
            can_stay=can_stay,
            before=[child.symbol for child in self._old[: olds.start]],
            after=[child.symbol for child in self._old[olds.stop :]],
        )

    def _hops(self, detour: Detour, olds: range, news: range) -> Reading:
        changes = []
        cost = 0
        for source, target, i, j in detour.hops:
            going = None if i is None else self._old[olds[i]]
            coming = None if j is None else self._new[news[j]]
            changes.append(self._change(source, target, going, coming))
            cost += 1 + sum(child.node.size for child in (going, coming) if child)
        return Reading(tuple(changes), cost)


def _kept_ends(columns: list[Column]) -> tuple[int, int]:
    """How many children at each end of a long list a search leaves alone."""
    if len(columns) <= _LONGEST_SEARCHED // 2:
        return 0, 0
    changed = [index for index, column in enumerate(columns) if not column.is_kept]
    if not changed:
        return 0, 0
    return max(changed[0] - _MARGIN, 0), max(len(columns) - 1 - changed[-1] - _MARGIN, 0)
