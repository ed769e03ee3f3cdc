"""The smallest instances, child lists and lines of descent that a schema admits."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from xaclint.attack.cheapest import cheapest_path, distances
from xaclint.operations.space import Space
from xaclint.schema.instances import instance_costs
from xaclint.schema.model import Element

# Elements are what counts; required attributes only break ties.
ELEMENT = 1 << 20
_LAST_RESORT = 50 * ELEMENT


class Child(NamedTuple):
    cost: int
    key: str
    vertex: int


_Place = tuple[int, frozenset[int]]
"""How many holes lie behind, and the states that their different fillings lead to."""


class Sizes:
    def __init__(self, space: Space):
        self.space = space
        self.cost = instance_costs(space.schema, _own_cost)
        self.fill = cache(self._fill)
        self._cheapest = cache(self._cheapest_in_groups)

    def child(self, key: str, vertex: int) -> str:
        """The smallest type that this child can have in this parent."""
        return min(self.space.child_keys(key, 1 << vertex), key=lambda k: (self.cost[k], k))

    def _cheapest_in_groups(self, key: str) -> dict[int, Child]:
        _, table, automaton, children, _ = self.space.types[key]
        names, vertex = self.space.grammar.names, table.grid.vertex
        ordered = sorted((self.cost[k], k, vertex[names[k]]) for k in children)
        best = {automaton.group_of[child[2]]: child for child in reversed(ordered)}
        return {group: Child(*child) for group, child in best.items()}

    def _fill(self, key: str, holes: tuple[tuple[int, ...], ...]) -> list[list[Child]] | None:
        """The smallest children to put around some holes, so that each takes any of its vertices.

        There is one run of children before each hole, and one after the last.
        """
        automaton, cheapest = self.space.types[key].automaton, self._cheapest(key)

        def onward(place: _Place) -> Iterator[tuple[int, _Place, Child | None]]:
            passed, states = place
            if passed < len(holes):
                after = [automaton.step(s, vertex) for s in states for vertex in holes[passed]]
                if None not in after:
                    yield 0, (passed + 1, frozenset(s for s in after if s is not None)), None
            for group in automaton.moves[min(states)]:
                if all(group in automaton.moves[state] for state in states):
                    following = frozenset(automaton.moves[state][group] for state in states)
                    yield cheapest[group].cost, (passed, following), cheapest[group]

        def done(place: _Place) -> bool:
            return place[0] == len(holes) and all(automaton.accepting >> s & 1 for s in place[1])

        path = cheapest_path([(0, frozenset([0]))], onward, done)
        if path is None:
            return None
        runs: list[list[Child]] = [[] for _ in range(len(holes) + 1)]
        for (passed, _), child in path:
            if child:
                runs[passed].append(child)
        return runs

    def line(self, starts: Iterable[str], goals: Collection[str]) -> list[str] | None:
        """The line of descent from a start to a goal that needs the least around it."""
        path = cheapest_path(sorted(starts), self._descents, goals.__contains__)
        return None if path is None else [key for key, _ in path]

    def _descents(self, key: str) -> Iterator[tuple[int, str, None]]:
        element, _, automaton, children, _ = self.space.types[key]
        cheapest = self._cheapest(key)
        ahead: dict[int, list[tuple[int, int, None]]] = defaultdict(list)
        back: dict[int, list[tuple[int, int, None]]] = defaultdict(list)
        moves = [(p, g, q) for p, row in enumerate(automaton.moves) for g, q in row.items()]
        for state, group, target in moves:
            ahead[state].append((cheapest[group].cost, target, None))
            back[target].append((cheapest[group].cost, state, None))
        ends = [s for s in range(len(automaton.moves)) if automaton.accepting >> s & 1]
        before, after = distances([0], ahead.__getitem__), distances(ends, back.__getitem__)
        around: dict[int, int] = {}
        for state, group, target in moves:
            cost = before[state] + after[target]
            around[group] = min(cost, around.get(group, cost))
        own = _own_cost(element)
        for child in sorted(children):
            vertex = self.space.vertex(key, child)
            yield own + around[automaton.group_of[vertex]], child, None


def _own_cost(element: Element) -> int:
    required = [attribute.values for attribute in element.attributes if attribute.required]
    unfillable = any(values.kind == "entity" and not values.samples for values in required)
    return ELEMENT + len(required) + _LAST_RESORT * unfillable
