"""An element's child lists as a regular expression over names, read off the normal form."""

from typing import Literal, NamedTuple

from xaclint.schema.instances import instance_costs
from xaclint.schema.model import Production, Schema

# A repeat with more room than this counts as unbounded. That only adds lists, so it hides no
# bypass, and attacks use lists too short to notice.
WIDEST_REPEAT = 8
_LARGEST_UNROLLING = 64


class Expression(NamedTuple):
    kind: Literal["names", "sequence", "choice", "repeat"]
    parts: "tuple[Expression, ...]" = ()
    names: frozenset[str] = frozenset()
    """For `names`: any one of these."""
    low: int = 1
    high: int | None = 1


NOTHING = Expression("sequence")


class Expander:
    """Erases the helpers, and leaves out whatever has no finite instance."""

    def __init__(self, schema: Schema):
        self.productions = schema.productions
        self.finite = set(instance_costs(schema, lambda _: 1))
        self.names = {k: e.name for k, e in schema.elements.items() if k in self.finite}
        self._children: set[str] = set()

    def expand(self, key: str) -> tuple[Expression, frozenset[str]]:
        """The lists of an element that has an instance, and the keys of the children in them."""
        self._children = set()
        expression = self._production(self.productions[key])
        return expression, frozenset(self._children)

    def _part(self, key: str) -> Expression:
        if key in self.names:
            self._children.add(key)
            return Expression("names", names=frozenset([self.names[key]]))
        return self._production(self.productions[key])

    def _production(self, production: Production) -> Expression:
        kind, parts = production.kind, production.parts
        if kind == "choice":
            return self._choice_of(parts)
        # Only an optional repeat can have a part with no instance, and then it is never taken.
        if not parts or parts[0] not in self.finite:
            return NOTHING
        if kind == "star":
            return _repeat(self._part(parts[0]), 0, None)
        if kind == "counted":
            return _repeat(self._part(parts[0]), production.low, production.high)
        if kind == "interleave":
            return _interleave(list(map(self._part, parts)))
        if len(parts) == 2 and self._is_star_of(parts[1], parts[0]):
            # `x+` as it was written: spelling it out would double each level of nesting.
            return _repeat(self._part(parts[0]), 1, None)
        return _sequence(list(map(self._part, parts)))

    def _choice_of(self, parts: tuple[str, ...]) -> Expression:
        elements = self.names.keys() & parts
        self._children |= elements
        helpers = [part for part in parts if part not in elements and part in self.finite]
        names = frozenset(map(self.names.__getitem__, elements))
        return _choice(names, list(map(self._part, helpers)))

    def _is_star_of(self, key: str, part: str) -> bool:
        """Whether `key` is a helper for any number of `part`."""
        production = self.productions[key]
        return key not in self.names and production.kind == "star" and production.parts == (part,)


def _sequence(parts: list[Expression]) -> Expression:
    parts = [part for part in parts if part != NOTHING]
    if len(parts) == 1:
        return parts[0]
    return Expression("sequence", tuple(parts))


def _choice(names: frozenset[str], others: list[Expression]) -> Expression:
    parts = []
    for other in others:
        # Overlapping branches stay apart, so that the automaton sees that they are ambiguous.
        if other.kind == "names" and names.isdisjoint(other.names):
            names |= other.names
        elif other != NOTHING:
            parts.append(other)
    if names:
        parts.append(Expression("names", names=names))
    if not parts:
        return NOTHING
    choice = parts[0]
    if len(parts) > 1:
        choice = Expression("choice", tuple(parts))
    if NOTHING in others:
        return _repeat(choice, 0, 1)
    return choice


def _repeat(body: Expression, low: int, high: int | None) -> Expression:
    if body == NOTHING or (low, high) == (1, 1):
        return body
    if high is not None and high > max(low, 1):
        room = high - low
        if room > WIDEST_REPEAT or room * _size(body) > _LARGEST_UNROLLING:
            high = None
    return Expression("repeat", (body,), low=low, high=high)


def _size(expression: Expression) -> int:
    """The number of positions that an expression has once its repeats are written out."""
    if not expression.parts:
        return 1
    copies = expression.high or expression.low or 1
    return copies * sum(map(_size, expression.parts))


def _interleave(parts: list[Expression]) -> Expression:
    """The lists with each part as rare as it may be, in order, and then at most one child more.

    All of them are valid, and they have the same slots as all orders together have: one for the
    children whose number can vary, and one for each required choice. Two slots share no child, so
    every path and cycle stays inside one slot, and no longer list can show anything new.
    """
    required = []
    spare: frozenset[str] = frozenset()
    for part in parts:
        low, varies, body = 1, False, part
        while body.kind == "repeat":
            varies = varies or body.high != body.low
            low, body = low * body.low, body.parts[0]
        if body.kind != "names" and body != NOTHING:
            return _repeat(_choice(frozenset(), parts), 0, None)
        if low:
            required.append(_repeat(body, low, low))
        if varies:
            spare |= body.names
    return _sequence([*required, _choice(spare, [NOTHING])])
