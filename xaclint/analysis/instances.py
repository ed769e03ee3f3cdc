"""What can be built without some types."""

from collections.abc import Collection
from typing import NamedTuple

from xaclint.operations.automaton import Automaton, automaton_budget
from xaclint.operations.bits import has, union
from xaclint.operations.grid import Pairs, Vertices
from xaclint.operations.memo import remembered
from xaclint.operations.names import Key
from xaclint.operations.slots import START, Group, State, Surroundings, fillers, maximal
from xaclint.operations.type_graph import TypeGraph


def free_of(graph: TypeGraph, banned: Collection[Key]) -> frozenset[Key]:
    """The types with a finite instance that neither is nor holds a banned type."""
    may_hold = graph.above(banned)
    free = graph.types.keys() - may_hold.keys()
    # Those nearest to what is banned go first, since the others may have to hold them.
    pending = [key for key in sorted(may_hold, key=may_hold.__getitem__) if may_hold[key]]
    while True:
        left = []
        for key in pending:
            if can_be_filled(graph, key, free):
                free.add(key)
            else:
                left.append(key)
        if len(left) == len(pending):
            return frozenset(free)
        pending = left


def can_be_filled(graph: TypeGraph, key: Key, children: Collection[Key]) -> bool:
    """Whether a type has a valid list of children of these types alone."""
    automaton = graph.types[key].automaton
    if has(automaton.accepting, START):
        return True
    reached = _states_reached(automaton, _groups(automaton, graph.child_vertices(key, children)))
    return any(has(automaton.accepting, state) for state in reached)


class Holes(NamedTuple):
    """What can stand at one position of a valid list whose other children are restricted."""

    children: Vertices
    pairs: Pairs
    """The pairs of vertices that can stand at the same position."""


def holes_among(automaton: Automaton, others: Vertices) -> Holes:
    return _holes(automaton, _groups(automaton, others))


def _groups(automaton: Automaton, vertices: Vertices) -> frozenset[Group]:
    return frozenset(Group(n) for n, group in enumerate(automaton.groups) if group & vertices)


@remembered
def _holes(automaton: Automaton, groups: frozenset[Group]) -> Holes:
    if len(groups) == len(automaton.groups):
        return Holes(union(automaton.groups), automaton.pairs)
    around = Surroundings(groups, _states_reached(automaton, groups))
    found = fillers(
        automaton.moves, automaton.accepting, automaton.groups, automaton_budget(), around
    )
    slots = maximal(found, automaton.grid.stand_ins)
    pairs = automaton.pairs
    if slots != automaton.slots:
        pairs = union(map(automaton.grid.square, slots))
    return Holes(union(found) & automaton.grid.children, pairs)


@remembered
def _states_reached(automaton: Automaton, groups: frozenset[Group]) -> set[State]:
    states = [START]
    seen = {START}
    for state in states:
        for group, target in automaton.moves[state].items():
            if group in groups and target not in seen:
                seen.add(target)
                states.append(target)
    return seen
