"""One question about an element's child lists, cut down to the children that bear on it.

Both kinds of goal ask the same thing: is there a cycle of valid lists with one *closing* step and
the rest allowed? For a chain, the closing step undoes the pair to be imitated. For a rebuild, it is
an allowed step that creates the child.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xaclint.analysis import digraph
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import EMPTY, has, lowest, members, only
from xaclint.operations.grid import NO_CHILD, ONLY_NO_CHILD, Pair, Vertex, Vertices
from xaclint.operations.memo import remembered
from xaclint.operations.slots import Group, State, States

_MOST_STATES_COMPARED = 100

ChildList = tuple[Vertex, ...]


class ListStep(NamedTuple):
    """An insert, delete or replace at one position of a child list."""

    position: int
    pair: Pair

    def apply(self, children: ChildList) -> ChildList:
        source, target = self.pair
        before = children[: self.position]
        after = children[self.position :]
        if source != NO_CHILD:
            after = after[1:]
        if target == NO_CHILD:
            return before + after
        return (*before, target, *after)


class Walk(NamedTuple):
    """Allowed steps from a valid list, each leaving it valid."""

    start: ChildList
    steps: tuple[ListStep, ...]


class Question(NamedTuple):
    moves: tuple[dict[Vertex, State], ...]
    """The automaton on the children that matter."""
    accepting: States
    allowed: tuple[Pair, ...]
    closing: tuple[Pair, ...]


def pose(automaton: Automaton, allowed: Sequence[Pair], closing: Sequence[Pair]) -> Question:
    """The question about these steps. It has a cycle exactly when the whole automaton has one."""
    touched: Vertices = EMPTY
    for source, target in (*allowed, *closing):
        touched |= only(source) | only(target)
    touched &= ~ONLY_NO_CHILD
    children = list(members(touched | _bystanders(automaton, touched)))
    moves = []
    for row in automaton.moves:
        onward = {}
        for child in children:
            if automaton.group_of[child] in row:
                onward[child] = row[automaton.group_of[child]]
        moves.append(onward)
    return Question(tuple(moves), automaton.accepting, tuple(allowed), tuple(closing))


def steps_on_cycles(steps: Iterable[Pair], vertex_count: int) -> set[Pair]:
    """The steps that lie on a cycle of them. A flow with no net change uses no others."""
    rows: list[Vertices] = [EMPTY] * vertex_count
    for source, target in steps:
        rows[source] |= only(target)
    return set(digraph.edges(digraph.cycle_edges(rows)))


def _bystanders(automaton: Automaton, touched: Vertices) -> Vertices:
    """The children that no step touches, but that lists may need around those that steps do.

    A child that no step touches stands in every list of a cycle. Putting a stand-in for it in all
    of them gives another cycle of valid lists, so its group can be left out. That needs the
    stand-in to remain: of two groups that stand in for each other, only one may go.
    """
    bystanders: Vertices = EMPTY
    remaining = set(map(Group, range(len(automaton.groups))))
    for number, children in enumerate(automaton.groups):
        if children & touched:
            continue
        stand_ins = _stand_ins(automaton)[number]
        if stand_ins.nothing or stand_ins.groups & remaining:
            remaining.remove(Group(number))
        else:
            bystanders |= only(lowest(children))
    return bystanders


class _StandIns(NamedTuple):
    """What can take the place of one group's child in any valid list, and leave it valid."""

    groups: set[Group]
    nothing: bool
    """Whether the child can simply be left out."""


@remembered
def _stand_ins(automaton: Automaton) -> list[_StandIns]:
    """The stand-ins of each group. To find none is always safe, and only costs work."""
    groups = list(map(Group, range(len(automaton.groups))))
    if len(automaton.moves) > _MOST_STATES_COMPARED:
        return [_StandIns(set(), nothing=False)] * len(groups)
    inclusions = _inclusions(automaton)
    result = []
    for group in groups:
        others = set(groups) - {group}
        nothing = True
        for state, row in enumerate(automaton.moves):
            if group in row:
                after = row[group]
                others = {g for g in others if g in row and (after, row[g]) in inclusions}
                nothing = nothing and (after, state) in inclusions
        result.append(_StandIns(others, nothing))
    return result


def _inclusions(automaton: Automaton) -> set[tuple[State, State]]:
    """The `(p, q)` such that `q` accepts every ending that `p` accepts: a greatest fixed point."""
    moves = automaton.moves
    states = list(map(State, range(len(moves))))

    def covers_one_child(p: State, q: State) -> bool:
        if has(automaton.accepting, p) and not has(automaton.accepting, q):
            return False
        return moves[p].keys() <= moves[q].keys()

    def stays_covered(p: State, q: State) -> bool:
        return all((target, moves[q][group]) in inclusions for group, target in moves[p].items())

    inclusions = {(p, q) for p in states for q in states if covers_one_child(p, q)}
    while broken := {(p, q) for p, q in inclusions if not stays_covered(p, q)}:
        inclusions -= broken
    return inclusions
