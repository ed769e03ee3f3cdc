"""The deterministic automaton of an element's child lists."""

from collections.abc import Iterable
from typing import NamedTuple

from xaclint.files import limits
from xaclint.operations.bits import EMPTY, has, lowest, members, only, union
from xaclint.operations.budget import Budget, BudgetSpentError
from xaclint.operations.expression import Expression
from xaclint.operations.grid import NO_CHILD, Grid, Vertex, Vertices
from xaclint.operations.memo import Memo
from xaclint.operations.positions import LIST_MAY_END, STATE_LIMIT, PositionGraph, Positions
from xaclint.operations.slots import START, Group, State, States, fillers, maximal


class SchemaBudget(NamedTuple):
    """What is left for the rest of a schema's automata."""

    work: Budget
    mask_bytes: Budget


def schema_budget() -> SchemaBudget:
    work_limit = f"{limits.SCHEMA_STEPS:,} steps for all of a schema's automata"
    memory_limit = f"{limits.SCHEMA_MASK_BYTES >> 20} MiB for a schema's operations"
    return SchemaBudget(
        Budget(limits.SCHEMA_STEPS, work_limit), Budget(limits.SCHEMA_MASK_BYTES, memory_limit)
    )


def automaton_budget() -> Budget:
    limit = f"{limits.AUTOMATON_STEPS:,} steps to build its automaton"
    return Budget(limits.AUTOMATON_STEPS, limit)


class Automaton:
    """Every state lies on a valid list. Raises `BudgetSpentError` past a limit.

    It moves on groups: the sets of children that the content model cannot tell apart.
    """

    def __init__(self, expression: Expression, grid: Grid, shared: SchemaBudget | None = None):
        self.grid = grid
        self.memo: Memo = {}
        positions = PositionGraph(expression, grid)
        self.groups = _partition(set(positions.children))
        self.group_of: dict[Vertex, Group] = {}
        for number, children in enumerate(self.groups):
            self.group_of.update(dict.fromkeys(members(children), Group(number)))

        self.moves: list[dict[Group, State]] = []
        self.accepting: States = EMPTY
        self.ambiguous: Vertex | None = None
        """A child that can match two positions in the model at once, if there is one."""
        budget = automaton_budget()
        self._determinize(positions, budget)
        self.slots = maximal(
            fillers(self.moves, self.accepting, self.groups, budget), grid.stand_ins
        )

        if shared:
            shared.work.spend(limits.AUTOMATON_STEPS - budget.left)
            shared.mask_bytes.spend((len(self.slots) + 2) * grid.bit_count // 8)
        self.squares = tuple(map(grid.square, self.slots))
        """For each slot, the pairs within it."""
        self.pairs = union(self.squares)
        """The valid inserts, deletes and replaces."""

    def step(self, state: State, vertex: Vertex) -> State | None:
        if vertex == NO_CHILD:
            return state
        if vertex not in self.group_of:
            return None
        return self.moves[state].get(self.group_of[vertex])

    def accepts(self, vertices: Iterable[Vertex]) -> bool:
        state = START
        for vertex in vertices:
            following = self.step(state, vertex)
            if following is None:
                return False
            state = following
        return has(self.accepting, state)

    def _determinize(self, positions: PositionGraph, budget: Budget) -> None:
        """The subset construction: a state is the set of positions that may come next."""
        groups_in = {children: self._groups_in(children) for children in set(positions.children)}
        subsets = [positions.first]
        states = {positions.first: START}
        for subset in subsets:
            if subset & LIST_MAY_END:
                self.accepting |= only(states[subset])
            targets: dict[Group, Positions] = {}
            for position in members(subset & ~LIST_MAY_END):
                if len(subsets) > limits.AUTOMATON_STATES:
                    raise BudgetSpentError(STATE_LIMIT)
                matched = groups_in[positions.children[position]]
                budget.spend(len(matched) + 2)
                for group in matched:
                    if group in targets and not positions.unrolled and self.ambiguous is None:
                        self.ambiguous = lowest(self.groups[group])
                    targets[group] = targets.get(group, EMPTY) | positions.follow[position]
            for target in targets.values():
                if target not in states:
                    states[target] = State(len(subsets))
                    subsets.append(target)
            self.moves.append({group: states[targets[group]] for group in sorted(targets)})

    def _groups_in(self, children: Vertices) -> list[Group]:
        found = []
        while children:
            group = self.group_of[lowest(children)]
            found.append(group)
            children &= ~self.groups[group]
        return found


def _partition(sets: set[Vertices]) -> list[Vertices]:
    """The coarsest groups of which each of these sets is a union."""
    groups: list[Vertices] = []
    covered: Vertices = EMPTY
    for children in sorted(sets):
        if children & covered:
            groups = _split(groups, children)
        if children & ~covered:
            groups.append(children & ~covered)
        covered |= children
    return sorted(groups, key=lowest)


def _split(groups: list[Vertices], by: Vertices) -> list[Vertices]:
    return [part for group in groups for part in (group & by, group & ~by) if part]
