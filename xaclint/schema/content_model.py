"""Matches child lists against an element type's productions, exactly.

The analysis's automata round large counts up, and keep only some orders of an `all`. This one is
built as far as the lists that it reads need it, from Antimirov's partial derivatives.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, NewType

from xaclint.schema.model import Production, Schema

Symbol = frozenset[str]
"""One child, as the keys of the types that it may have."""
ListState = NewType("ListState", int)
DEAD = ListState(0)
"""The state after children that begin no valid list."""


class _Interleaving(NamedTuple):
    rests: "tuple[_Rest, ...]"


_Item = str | Production | _Interleaving
_Rest = tuple[_Item, ...]
"""What is left to match, in order. A `str` is the key of an element or of a helper."""


class ContentModel:
    """If no list will be longer than `longest`, larger counts need not be kept track of."""

    def __init__(self, schema: Schema, key: str, longest: int | None = None):
        self._schema = schema
        self._longest = longest
        self._rests: list[frozenset[_Rest]] = [frozenset()]
        self._states = {self._rests[DEAD]: DEAD}
        self._final = [False]
        self._moves: dict[tuple[ListState, Symbol], ListState] = {}
        self._optional: dict[str, bool] = {}
        self._parts: dict[Production, tuple[Symbol, list[str]]] = {}
        self.start = self._state([(schema.productions[key],)])

    def step(self, state: ListState, child: Symbol) -> ListState:
        following = self._moves.get((state, child))
        if following is None:
            rests: list[_Rest] = []
            for rest in self._rests[state]:
                rests += self._after_rest(rest, child)
            following = self._moves[state, child] = self._state(rests)
        return following

    def run(self, state: ListState, children: Iterable[Symbol]) -> ListState:
        for child in children:
            state = self.step(state, child)
        return state

    def is_final(self, state: ListState) -> bool:
        return self._final[state]

    def accepts(self, children: Iterable[Symbol]) -> bool:
        return self._final[self.run(self.start, children)]

    def _state(self, rests: Iterable[_Rest]) -> ListState:
        distinct = frozenset(rests)
        if distinct not in self._states:
            self._states[distinct] = ListState(len(self._rests))
            self._rests.append(distinct)
            self._final.append(any(map(self._may_end, distinct)))
        return self._states[distinct]

    def _is_helper(self, key: str) -> bool:
        return key in self._schema.productions and key not in self._schema.elements

    def _may_end(self, rest: _Rest) -> bool:
        return all(map(self._is_optional, rest))

    def _is_optional(self, item: _Item) -> bool:
        if isinstance(item, _Interleaving):
            return all(map(self._may_end, item.rests))
        if isinstance(item, str):
            if item not in self._optional:
                production = self._schema.productions[item] if self._is_helper(item) else None
                self._optional[item] = production is not None and self._is_optional(production)
            return self._optional[item]
        if item.kind == "choice":
            return any(map(self._is_optional, item.parts))
        return item.kind == "star" or item.low == 0 or self._may_end(item.parts)

    def _after_rest(self, rest: _Rest, child: Symbol) -> Iterator[_Rest]:
        for index, item in enumerate(rest):
            for left in self._after_item(item, child):
                yield left + rest[index + 1 :]
            if not self._is_optional(item):
                return

    def _after_item(self, item: _Item, child: Symbol) -> Iterator[_Rest]:
        if isinstance(item, _Interleaving):
            yield from self._after_interleaving(item.rests, child)
        elif isinstance(item, Production):
            yield from self._after_production(item, child)
        elif self._is_helper(item):
            yield from self._after_production(self._schema.productions[item], child)
        elif item in child:
            yield ()

    def _after_production(self, production: Production, child: Symbol) -> Iterator[_Rest]:
        parts = production.parts
        if production.kind == "sequence":
            yield from self._after_rest(parts, child)
        elif production.kind == "interleave":
            yield from self._after_interleaving(tuple((part,) for part in parts), child)
        elif production.kind == "choice":
            yield from self._after_choice(production, child)
        elif production.kind in ("star", "counted"):
            further = self._one_fewer(production)
            for left in self._after_item(parts[0], child):
                yield left + further

    def _after_choice(self, choice: Production, child: Symbol) -> Iterator[_Rest]:
        if choice not in self._parts:
            helpers = list(filter(self._is_helper, choice.parts))
            self._parts[choice] = frozenset(choice.parts).difference(helpers), helpers
        elements, helpers = self._parts[choice]
        if not elements.isdisjoint(child):
            yield ()
        for helper in helpers:
            yield from self._after_item(helper, child)

    def _after_interleaving(self, rests: tuple[_Rest, ...], child: Symbol) -> Iterator[_Rest]:
        for index, rest in enumerate(rests):
            for left in self._after_rest(rest, child):
                yield (_Interleaving((*rests[:index], left, *rests[index + 1 :])),)

    def _one_fewer(self, repeat: Production) -> _Rest:
        """What may follow the first round of a repeat."""
        if repeat.kind == "star":
            return (repeat,)
        if repeat.high == 1:
            return ()
        high = None
        if repeat.high is not None and (self._longest is None or repeat.high < self._longest):
            high = repeat.high - 1
        return (repeat._replace(low=max(repeat.low - 1, 0), high=high),)
