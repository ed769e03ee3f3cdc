"""Says which old child became which new one. It knows prices, and nothing of policies."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple, Protocol

from xaclint.change.anchors import common_pairs
from xaclint.change.model import Cost, SearchBudget
from xaclint.schema.documents.tree import WHITE_SPACE, Node

Hint = Callable[[Node], Hashable]
"""What two children have in common if one is likely to have become the other."""

_SMALL_TABLE = 100
_TRIES_FOR_EACH_CHILD = 3
_SPARE_TRIES = 5_000
_MOST_SUSPECTS = 3


class Column(NamedTuple):
    """A child that stays, goes, comes, or gives way to another. Children are given by index."""

    old: int | None
    new: int | None
    is_kept: bool = False


class Prices(Protocol):
    def cost(self, column: Column) -> Cost | None:
        """None if there can be no such column. A child can always go or come, at some cost."""

    def is_permitted(self, column: Column) -> bool: ...

    def may_go(self, old: int) -> bool:
        """A quick guess at whether a child can be deleted. False is certain."""

    def may_come(self, new: int) -> bool: ...


class Likenesses:
    """Numbers that tell which subtrees look alike, whatever their layout. They only give hints."""

    def __init__(self) -> None:
        self._by_identity: dict[int, int] = {}
        self._numbers: dict[object, int] = {}

    def of(self, node: Node) -> int:
        if node.identity not in self._by_identity:
            text = "".join(node.texts).strip(WHITE_SPACE)
            looks = (_start_tag(node), text, *[self.of(child) for child in node.children])
            self._by_identity[node.identity] = self._numbers.setdefault(looks, len(self._numbers))
        return self._by_identity[node.identity]

    def heading(self, node: Node) -> Hashable:
        """A first child often says what its parent is, as a title or a source text does."""
        return _start_tag(node), self.of(node.children[0]) if node.children else None


def _start_tag(node: Node) -> Hashable:
    return node.name, frozenset(node.attributes.items())


class _Band:
    """The cuts through both lists that the number of children which may go or come leaves open."""

    def __init__(self, prices: Prices, old_count: int, new_count: int):
        self._going = list(accumulate(map(prices.may_go, range(old_count)), initial=0))
        self._coming = list(accumulate(map(prices.may_come, range(new_count)), initial=0))
        self._surplus = old_count - new_count

    def holds(self, i: int, j: int) -> bool:
        """Whether the first `i` old children may become the first `j` new ones, and so the rest."""
        gone, come = self._going[i], self._coming[j]
        to_go, to_come = self._going[-1] - gone, self._coming[-1] - come
        return -come <= i - j <= gone and -to_come <= self._surplus - (i - j) <= to_go


class Aligner:
    def __init__(
        self,
        old: Sequence[Node],
        new: Sequence[Node],
        prices: Prices,
        likenesses: Likenesses,
        budget: SearchBudget,
    ):
        self._old = old
        self._new = new
        self._prices = prices
        self._budget = budget
        # Each is used in the gaps that those before it leave.
        self._sure_hints: list[Hint] = [attrgetter("identity"), likenesses.of]
        guesses: list[Hint] = [likenesses.heading, _start_tag, attrgetter("name")]
        self._hints = self._sure_hints + guesses

    def closest(self) -> list[Column]:
        """The reading that a person would give: what looks the same has stayed."""
        return self._between(range(len(self._old)), range(len(self._new)), 0)

    def _between(self, olds: range, news: range, level: int) -> list[Column]:
        cells = len(olds) * len(news)
        is_affordable = cells <= _SMALL_TABLE and not self._budget.is_spent
        if cells <= 1 or (is_affordable and level >= len(self._sure_hints)):
            return self._cheapest(olds, news)
        if level == len(self._hints):
            pairs = [(i, i) for i in range(min(len(olds), len(news)))]
        else:
            hint = self._hints[level]
            old_hints = [hint(self._old[i]) for i in olds]
            pairs = common_pairs(old_hints, [hint(self._new[j]) for j in news])
        columns: list[Column] = []
        next_old = next_new = 0
        for i, j in pairs:
            if i > next_old or j > next_new:
                columns += self._between(olds[next_old:i], news[next_new:j], level + 1)
            columns += self._cheapest(olds[i : i + 1], news[j : j + 1])
            next_old, next_new = i + 1, j + 1
        return columns + self._between(olds[next_old:], news[next_new:], level + 1)

    def _cheapest(self, olds: range, news: range) -> list[Column]:
        """The best alignment of two short runs, by dynamic programming."""
        if not (olds and news):
            return [Column(i, None) for i in olds] + [Column(None, j) for j in news]
        if len(olds) == len(news) == 1:
            kept = Column(olds[0], news[0], is_kept=True)
            if self._prices.is_permitted(kept):
                return [kept]
        best: dict[tuple[int, int], tuple[Cost, list[Column]]] = {(olds[0], news[0]): (0, [])}
        for i in range(olds.start, olds.stop + 1):
            for j in range(news.start, news.stop + 1):
                so_far, columns = best[i, j]
                for column in _columns_at(i, j, olds.stop, news.stop):
                    # The same two columns in the other order cost as much, and read better.
                    if column.new is None and columns and columns[-1].old is None:
                        continue
                    cost = self._prices.cost(column)
                    cell = _cell_after(column, i, j)
                    if cost is not None and (cell not in best or so_far + cost < best[cell][0]):
                        best[cell] = so_far + cost, [*columns, column]
        return best[olds.stop, news.stop][1]

    def permitted(self, refused: Sequence[Column]) -> list[Column] | None:
        """Any alignment in which nothing is refused. `refused` are columns of one that failed."""
        band = _Band(self._prices, len(self._old), len(self._new))
        if any(self._is_hopeless(column, band) for column in refused[:_MOST_SUSPECTS]):
            return None
        return self._search(band)

    def _is_hopeless(self, column: Column, band: _Band) -> bool:
        """Whether one of its children is in no permitted column at all, which saves a search."""
        if self._budget.is_spent:
            return False
        if column.old is not None:
            others = [j for j in range(len(self._new)) if band.holds(column.old, j)]
            if not self._has_way(Column(column.old, None), [(column.old, j) for j in others]):
                return True
        if column.new is not None:
            others = [i for i in range(len(self._old)) if band.holds(i, column.new)]
            return not self._has_way(Column(None, column.new), [(i, column.new) for i in others])
        return False

    def _has_way(self, alone: Column, pairs: list[tuple[int, int]]) -> bool:
        if self._prices.is_permitted(alone):
            return True
        for i, j in pairs:
            if self._prices.is_permitted(Column(i, j, is_kept=True)) or self._prices.is_permitted(
                Column(i, j)
            ):
                return True
        return False

    def _search(self, band: _Band) -> list[Column] | None:
        """In depth, and keeping a child wherever that is permitted."""
        old_count, new_count = len(self._old), len(self._new)
        tries_left = _TRIES_FOR_EACH_CHILD * (old_count + new_count) + _SPARE_TRIES
        seen = {(0, 0)}
        columns: list[Column] = []
        stack = [(0, 0, _columns_at(0, 0, old_count, new_count))]
        while stack:
            i, j, options = stack[-1]
            if (i, j) == (old_count, new_count):
                return columns
            column = next(options, None)
            if column is None:
                stack.pop()
                del columns[-1:]
                continue
            i, j = _cell_after(column, i, j)
            if (i, j) in seen or not band.holds(i, j) or not self._prices.is_permitted(column):
                continue
            tries_left -= 1
            if tries_left < 0 or self._budget.is_spent:
                self._budget.fell_short = True
                return None
            seen.add((i, j))
            columns.append(column)
            stack.append((i, j, _columns_at(i, j, old_count, new_count)))
        return None


def _columns_at(i: int, j: int, old_stop: int, new_stop: int) -> Iterator[Column]:
    if i < old_stop and j < new_stop:
        yield Column(i, j, is_kept=True)
        yield Column(i, j)
    if i < old_stop:
        yield Column(i, None)
    if j < new_stop:
        yield Column(None, j)


def _cell_after(column: Column, i: int, j: int) -> tuple[int, int]:
    return i + (column.old is not None), j + (column.new is not None)
