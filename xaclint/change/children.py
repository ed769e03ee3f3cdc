"""Reads the change to one child list: aligns it, puts its steps in order, and lists them."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from xaclint.change.alignment import Aligner, Column
from xaclint.change.detours import Detour, DetourSearch, Task, Token
from xaclint.change.elements import Child
from xaclint.change.grants import Filler, Route, Stage, filler_of, operation_between
from xaclint.change.model import REFUSED, Change, Reading, Stop, joined, reading_of, ungrantable
from xaclint.change.ordering import Hole, Ordering
from xaclint.change.prices import ListPrices, size_of

_LONGEST_SEARCHED = 16
_MARGIN = 2


class ListReading(NamedTuple):
    reading: Reading
    pairs: list[tuple[int, int]]
    """The old and the new index of each child that stays or is replaced."""


def read_list(prices: ListPrices) -> ListReading:
    """The closest reading. It is permitted if any that was found is."""
    tools, site = prices.tools, prices.site
    old, new = site.old.node.children, site.new.node.children
    aligner = Aligner(old, new, prices, tools.likenesses, tools.budget)
    columns = aligner.closest()
    if refused := [column for column in columns if not prices.is_permitted(column)]:
        permitted = aligner.permitted(refused)
        if permitted is None:
            return _in_order(prices, columns)
        columns = permitted
    found = _in_order(prices, columns)
    if prices.is_modelled and not found.reading.permitted:
        return _by_detour(prices, columns) or found
    return found


def _in_order(prices: ListPrices, columns: list[Column]) -> ListReading:
    site = prices.site
    changed = [column for column in columns if not column.is_kept]
    has_steps = bool(changed) or site.old_type is not site.new_type
    ordering, is_complete = None, True
    if has_steps and prices.was_valid and all(map(prices.is_permitted, changed)):
        ordering = _ordering(prices, columns)
        is_complete = ordering.run(prices.stages)
    readings = []
    for index, column in enumerate(columns):
        if column.is_kept:
            assert column.old is not None and column.new is not None
            readings.append(prices.kept(column.old, column.new))
        elif ordering is None:
            readings.append(_unordered(prices, column))
        elif index in ordering.routes:
            readings.append(_taken(prices, column, ordering.routes[index]))
        else:
            readings.append(_refused(prices, column, None))
    if ordering and not is_complete and len(ordering.routes) == len(changed):
        readings.append(reading_of([ungrantable("retyped", site.old.node, site.new.node)]))
    return ListReading(joined(readings), _pairs_in(columns))


def _pairs_in(columns: list[Column]) -> list[tuple[int, int]]:
    return [(i, j) for i, j, _ in columns if i is not None and j is not None]


def _ordering(prices: ListPrices, columns: list[Column]) -> Ordering:
    def find_route(stage: Stage, hole: Hole, fits: Callable[[Filler], bool]) -> Route | None:
        if prices.is_modelled:
            return prices.grants.route([stage], hole.first, hole.last, fits)
        return prices.route(hole.first, hole.last)

    holes = []
    for column in columns:
        first, last = map(filler_of, prices.children_in(column))
        if column.is_kept and first.symbol != last.symbol:
            # A step on a sibling can move a child to another declaration, or into a wildcard.
            first = first._replace(symbol=first.symbol | last.symbol)
        holes.append(Hole(first, last, column.is_kept))
    return Ordering(holes, find_route, prices.tools.budget)


def _unordered(prices: ListPrices, column: Column) -> Reading:
    """A column of a list that is invalid already, or in which some step is refused."""
    going, coming = prices.children_in(column)
    route = prices.route(filler_of(going), filler_of(coming))
    stop = prices.stop(going, coming)
    if route and not stop:
        return _taken(prices, column, route)
    return _refused(prices, column, stop)


def _taken(prices: ListPrices, column: Column, route: Route) -> Reading:
    going, coming = prices.children_in(column)
    changes = [_change(prices, source, target, going, coming) for source, target in pairwise(route)]
    return Reading(tuple(changes), size_of(going, coming) + len(changes))


def _refused(prices: ListPrices, column: Column, stop: Stop | None) -> Reading:
    """A column as one step, which is refused for want of a valid order if for nothing else."""
    going, coming = prices.children_in(column)
    source, target = filler_of(going), filler_of(coming)
    ruling = prices.as_one_step(source, target).ruling
    if stop is None and ruling.status == "allow":
        child = coming or going
        assert child
        stop = Stop(child.node, obstacle="no-order")
    change = _change(prices, source, target, going, coming)._replace(ruling=ruling, stop=stop)
    return Reading((change,), max(prices.cost(column) or 0, REFUSED))


def _change(
    prices: ListPrices, source: Filler, target: Filler, going: Child | None, coming: Child | None
) -> Change:
    """A step in the hole where `going` was and `coming` is."""
    site = prices.site
    source_name = going.shown_name if going and source.tag else source.name
    target_name = coming.shown_name if coming and target.tag else target.name
    operation = operation_between(site.old.shown_name, source_name, target_name)
    change = Change(operation, site.old.node, site.new.node, by_rules_alone=not prices.is_modelled)
    if going or coming:
        return change._replace(
            old=going.node if going else None, new=coming.node if coming else None
        )
    return change


# When no order of an alignment's own steps will do.


def _by_detour(prices: ListPrices, columns: list[Column]) -> ListReading | None:
    head, tail = _kept_ends(columns)
    olds, news = range(head, len(prices.old) - tail), range(head, len(prices.new) - tail)
    budget = prices.tools.budget
    if max(len(olds), len(news)) > _LONGEST_SEARCHED:
        budget.fell_short = True
        return None
    detour = DetourSearch(_task(prices, olds, news), prices.stages, prices.grants, budget).run()
    if detour is None:
        return None
    kept = _pairs_in([*columns[:head], *columns[len(columns) - tail :]])
    kept += [(olds[i], news[j]) for i, j in detour.kept]
    readings = [_hops(prices, detour, olds, news), *(prices.kept(i, j) for i, j in sorted(kept))]
    replaced = [(olds[i], news[j]) for i, j in detour.replaced]
    return ListReading(joined(readings), kept + replaced)


def _kept_ends(columns: list[Column]) -> tuple[int, int]:
    """How many children at each end of a long list a search leaves alone."""
    changed = [index for index, column in enumerate(columns) if not column.is_kept]
    if not changed or len(columns) <= _LONGEST_SEARCHED // 2:
        return 0, 0
    return max(changed[0] - _MARGIN, 0), max(len(columns) - 1 - changed[-1] - _MARGIN, 0)


def _task(prices: ListPrices, olds: range, news: range) -> Task:
    old_tokens, new_tokens = [], []
    for number, i in enumerate(olds):
        can_go = not prices.stop(prices.old[i], None)
        spot = prices.spots.old[i] if prices.spots else None
        old_tokens.append(Token(filler_of(prices.old[i]), number, can_go, spot))
    for j in news:
        spot = prices.spots.new[j] if prices.spots else None
        new_tokens.append(Token(filler_of(prices.new[j]), spot=spot))

    @cache
    def can_stay(i: int, j: int) -> bool:
        return prices.is_permitted(Column(olds[i], news[j], is_kept=True))

    return Task(
        old_tokens,
        new_tokens,
        can_come=[not prices.stop(None, prices.new[j]) for j in news],
        can_stay=can_stay,
        before=[child.symbol for child in prices.old[: olds.start]],
        after=[child.symbol for child in prices.old[olds.stop :]],
    )


def _hops(prices: ListPrices, detour: Detour, olds: range, news: range) -> Reading:
    changes = []
    cost = 0
    for source, target, i, j in detour.hops:
        going = None if i is None else prices.old[olds[i]]
        coming = None if j is None else prices.new[news[j]]
        changes.append(_change(prices, source, target, going, coming))
        cost += 1 + size_of(going, coming)
    return Reading(tuple(changes), cost)
