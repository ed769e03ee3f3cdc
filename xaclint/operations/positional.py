"""Content models in which a child's position decides its type, as beside a wildcard.

The automata elsewhere read names, and so let such a child have any of its types anywhere. The one
here reads declarations. A declaration is the types that `xsi:type` or `alternative` choose among.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import EMPTY, has, mask_of, members, only
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.expression import Expander
from xaclint.operations.grid import NO_CHILD, ONLY_NO_CHILD, Grid, Pairs, Vertex, Vertices
from xaclint.operations.memo import remembered
from xaclint.operations.names import ElementName, Key
from xaclint.operations.slots import START, State
from xaclint.operations.type_graph import TypeGraph
from xaclint.schema.model import Element

_MOST_STATES = 40


def declaration_of(element: Element) -> ElementName:
    """The name of its vertex in a `DeclaredLists`."""
    return ElementName(element.family or element.key)


@remembered
def positional_parents(graph: TypeGraph) -> list[Key]:
    """The types in which some child has several declarations."""
    if not _has_rival_declarations(graph):
        return []
    return [key for key in graph.types if positional_children(graph, key)]


def positional_children(graph: TypeGraph, parent: Key) -> Vertices:
    """The children that have several declarations in this parent."""
    children = graph.children[parent]
    if len(children) < 2 or not _has_rival_declarations(graph):
        return EMPTY
    first: dict[ElementName, ElementName] = {}
    several = set()
    for child in children:
        element = graph.types[child].element
        # A nilled element has no content, so nothing hangs on which declaration it has.
        if not element.nilled:
            declaration = declaration_of(element)
            if first.setdefault(graph.names[child], declaration) != declaration:
                several.add(graph.names[child])
    return graph.types[parent].grid.vertices(several)


@remembered
def _has_rival_declarations(graph: TypeGraph) -> bool:
    declarations = {declaration_of(each.element) for each in graph.types.values()}
    return len(declarations) > len(graph.tables)


class _Runs(NamedTuple):
    """How far the child lists before and after one step have been read."""

    before: State
    after: State
    past_step: bool


class DeclaredLists(NamedTuple):
    automaton: Automaton
    """Its vertices are declarations."""
    named: Mapping[Vertex, Vertex]
    """For each of them, the vertex of its name in the parent's own grid."""

    def vertex(self, element: Element) -> Vertex:
        return self.automaton.grid.vertex[declaration_of(element)]

    def names(self, declarations: Vertices) -> Vertices:
        return mask_of(self.named[vertex] for vertex in members(declarations))

    def declarations(self, names: Vertices) -> Vertices:
        return mask_of(vertex for vertex, name in self.named.items() if has(names, name))

    def lifted(self, rows: list[Vertices]) -> Pairs:
        """The pairs of declarations whose names are among these rows of the parent's own grid."""
        own = [self.declarations(rows[name]) for name in self.named.values()]
        return self.automaton.grid.pack(own) & self.automaton.pairs

    def shifted(self, rows: list[Vertices]) -> Vertices | None:
        """The names of the children that one of these steps can leave with another declaration.

        None when the model is too large to tell.
        """
        if len(self.automaton.moves) > _MOST_STATES:
            return None
        found = [_Runs(START, START, past_step=False)]
        sources: dict[_Runs, list[_Runs]] = defaultdict(list)
        shifts: dict[_Runs, Vertices] = defaultdict(lambda: EMPTY)
        for runs in found:
            for onward, names in self._onward(runs, rows):
                if onward not in sources:
                    found.append(onward)
                sources[onward].append(runs)
                shifts[onward] |= names
        shifted: Vertices = EMPTY
        for runs in _leading_to(list(filter(self._both_end, found)), sources):
            shifted |= shifts[runs]
        return shifted

    def _both_end(self, runs: _Runs) -> bool:
        accepting = self.automaton.accepting
        return runs.past_step and has(accepting, runs.before) and has(accepting, runs.after)

    def _onward(self, runs: _Runs, rows: list[Vertices]) -> Iterator[tuple[_Runs, Vertices]]:
        """Reads a child that stays, with the names that shift by it, or else takes the step."""
        for old, before in self._reads(runs.before):
            for new, after in self._reads(runs.after):
                old_names, new_names = self.names(old), self.names(new)
                if kept := old_names & new_names & ~ONLY_NO_CHILD:
                    shifted = kept & self._with_several(old | new)
                    yield _Runs(before, after, runs.past_step), shifted
                if not runs.past_step and any(rows[v] & new_names for v in members(old_names)):
                    yield _Runs(before, after, past_step=True), EMPTY

    def _reads(self, state: State) -> Iterator[tuple[Vertices, State]]:
        yield ONLY_NO_CHILD, state
        for group, target in self.automaton.moves[state].items():
            yield self.automaton.groups[group], target

    def _with_several(self, declarations: Vertices) -> Vertices:
        """The names that two or more of these declarations have."""
        seen: Vertices = EMPTY
        several: Vertices = EMPTY
        for vertex in members(declarations):
            several |= seen & only(self.named[vertex])
            seen |= only(self.named[vertex])
        return several


def _leading_to(ends: list[_Runs], sources: Mapping[_Runs, list[_Runs]]) -> set[_Runs]:
    reached = set(ends)
    pending = list(ends)
    while pending:
        fresh = set(sources.get(pending.pop(), ())) - reached
        reached |= fresh
        pending += fresh
    return reached


@remembered
def declared_lists(graph: TypeGraph, parent: Key) -> DeclaredLists | None:
    """None when that automaton would pass a limit."""
    element_type = graph.types[parent]
    expression, children = _expander(graph).expand(element_type.element.key)
    names = {}
    stand_ins = []
    for child in children:
        element = graph.schema.elements[child]
        names[declaration_of(element)] = element_type.grid.vertex[element.name]
        if element.twin:
            stand_ins.append(declaration_of(element))
    grid = Grid(sorted(names), stand_ins)
    named = {NO_CHILD: NO_CHILD}
    for declaration in sorted(names):
        named[grid.vertex[declaration]] = names[declaration]
    try:
        return DeclaredLists(Automaton(expression, grid), named)
    except BudgetSpentError:
        return None


@remembered
def _expander(graph: TypeGraph) -> Expander:
    expander = Expander(graph.schema)
    expander.names = {key: declaration_of(graph.schema.elements[key]) for key in expander.names}
    return expander
