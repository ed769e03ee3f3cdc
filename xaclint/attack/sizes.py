"""The smallest instances, child lists and lines of descent that a schema admits."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from xaclint.attack.cheapest import cheapest_path, distances
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import has, members, only
from xaclint.operations.grid import Vertex
from xaclint.operations.memo import remembered
from xaclint.operations.names import Key
from xaclint.operations.slots import START, Group, State
from xaclint.operations.type_graph import ElementType, TypeGraph
from xaclint.schema.instances import instance_costs
from xaclint.schema.model import Element

# Elements are what counts; required attributes only break ties.
_ELEMENT_COST = 1 << 20
_UNDECLARED_COST = 8 * _ELEMENT_COST
_LAST_RESORT = 50 * _ELEMENT_COST

Holes = tuple[tuple[Vertex, ...], ...]
"""For each hole of a child list, from left to right, the vertices that it must be able to take."""


class Child(NamedTuple):
    cost: int
    key: Key


class _Progress(NamedTuple):
    """How far a child list with holes has come."""

    holes_passed: int
    states: frozenset[State]
    """The states that the different fillings of those holes lead to."""


@remembered
def sizes_of(graph: TypeGraph) -> "Sizes":
    return Sizes(graph)


class Sizes:
    def __init__(self, graph: TypeGraph):
        self.graph = graph
        self._costs = instance_costs(graph.schema, own_cost)
        self.fill = cache(self._fill)
        self._cheapest = cache(self.cheapest_in_groups)

    def cost(self, key: Key) -> int:
        """What the smallest instance of a type costs."""
        return self._costs[self.graph.types[key].element.key]

    def usable_children(self, parent: Key) -> Collection[Key]:
        return self.graph.children[parent]

    def _child(self, key: Key) -> Child:
        return Child(self.cost(key), key)

    def child(self, parent: Key, vertex: Vertex) -> Key:
        """The smallest type that this child can have in this parent."""
        named = self.graph.child_keys(parent, only(vertex))
        return min(filter(self.usable_children(parent).__contains__, named), key=self.cost)

    def cheapest_first(self, parent: Key) -> list[Child]:
        return sorted(map(self._child, self.usable_children(parent)), key=_cost)

    def cheapest_in_groups(self, parent: Key) -> dict[Group, Child]:
        group_of = self.graph.types[parent].automaton.group_of
        cheapest: dict[Group, Child] = {}
        for child in self.cheapest_first(parent):
            cheapest.setdefault(group_of[self.graph.vertex(parent, child.key)], child)
        return cheapest

    def _fill(self, key: Key, holes: Holes) -> list[list[Child]]:
        return smallest_runs(self.graph.types[key].automaton, self._cheapest(key), holes)

    def line(self, starts: Iterable[Key], goals: Collection[Key], ways: TypeGraph) -> list[Key]:
        """The line of descent from a start to a goal that needs the least around it, if any.

        `ways` has these same types, each with the children that the line may go on to.
        """
        starts = sorted(starts, key=self._declared_key)
        path = cheapest_path(
            starts, lambda key: self._descents(ways.types[key]), goals.__contains__
        )
        return [key for key, _ in path]

    def _declared_key(self, key: Key) -> str:
        return self.graph.types[key].element.key

    def _descents(self, element_type: ElementType) -> Iterator[tuple[int, Key, None]]:
        """Each child, with the cost of the parent and of the siblings that the child forces."""
        key = element_type.key
        siblings = _sibling_costs(element_type.automaton, self._cheapest(key))
        own = own_cost(element_type.element)
        for child in element_type.children:
            group = element_type.automaton.group_of[self.graph.vertex(key, child)]
            yield own + siblings[group], child, None


def smallest_runs(
    automaton: Automaton,
    cheapest: Mapping[Group, Child],
    holes: Holes,
    may_open: Callable[[State], bool] = lambda _: True,
) -> list[list[Child]]:
    """The smallest children to put around some holes, so that each takes any of its vertices.

    There is one run of children before each hole and one after the last, or none at all if no
    list has such holes.
    """

    def onward(progress: _Progress) -> Iterator[tuple[int, _Progress, Child | None]]:
        passed, states = progress
        is_at_hole = passed < len(holes) and all(map(may_open, states))
        if is_at_hole and (after := _past_hole(automaton, states, holes[passed])):
            yield 0, _Progress(passed + 1, after), None
        for group in automaton.moves[min(states)]:
            if group in cheapest and all(group in automaton.moves[state] for state in states):
                after = frozenset(automaton.moves[state][group] for state in states)
                yield cheapest[group].cost, _Progress(passed, after), cheapest[group]

    def is_complete(progress: _Progress) -> bool:
        is_valid = all(has(automaton.accepting, state) for state in progress.states)
        return is_valid and progress.holes_passed == len(holes)

    path = cheapest_path([_Progress(0, frozenset([START]))], onward, is_complete)
    if not path:
        return []
    runs: list[list[Child]] = [[] for _ in range(len(holes) + 1)]
    for progress, child in path:
        if child:
            runs[progress.holes_passed].append(child)
    return runs


def _cost(child: Child) -> int:
    """Among children of one cost the first is taken, and that has the plainest attributes."""
    return child.cost


def _past_hole(
    automaton: Automaton, states: frozenset[State], fillings: Iterable[Vertex]
) -> frozenset[State]:
    """Where the fillings lead from these states. Empty unless each of them fits."""
    after = set()
    for vertex in fillings:
        for state in states:
            target = automaton.step(state, vertex)
            if target is None:
                return frozenset()
            after.add(target)
    return frozenset(after)


def _sibling_costs(automaton: Automaton, cheapest: dict[Group, Child]) -> dict[Group, int]:
    """For each group, the least that the rest of a list with one of its children costs."""
    forwards: dict[State, list[tuple[int, State, None]]] = defaultdict(list)
    backwards: dict[State, list[tuple[int, State, None]]] = defaultdict(list)
    moves = []
    for number, row in enumerate(automaton.moves):
        state = State(number)
        for group, target in row.items():
            moves.append((state, group, target))
            if group in cheapest:
                forwards[state].append((cheapest[group].cost, target, None))
                backwards[target].append((cheapest[group].cost, state, None))
    before = distances([START], forwards.__getitem__)
    after = distances(members(automaton.accepting), backwards.__getitem__)
    costs: dict[Group, int] = {}
    for state, group, target in moves:
        if state in before and target in after:
            cost = before[state] + after[target]
            costs[group] = min(cost, costs.get(group, cost))
    return costs


def own_cost(element: Element) -> int:
    cost = _ELEMENT_COST
    required = [attribute.values for attribute in element.attributes if attribute.required]
    # An ENTITY attribute has no valid value unless the DTD declares an unparsed entity.
    if any(values.kind == "entity" and not values.samples for values in required):
        cost += _LAST_RESORT
    # Not every validator takes the first, and no values are known to select the second.
    if element.admitted == "strict" or element.selection is None:
        cost += _LAST_RESORT
    # A declared element makes the plainest example, and then a stand-in.
    if element.admitted:
        cost += _UNDECLARED_COST + (element.twin is None)
    # Nilling is worth its oddness only where it saves several elements.
    if element.nilled:
        cost += 3 * _ELEMENT_COST
    return cost + len(required) + len(element.selection or ())
