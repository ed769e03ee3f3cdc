"""A schema's automata and tables of operations, each built once for all its policies."""

from collections.abc import Collection, Mapping
from functools import cached_property

from xaclint.files import advice, limits
from xaclint.files.diagnostics import InputError, error
from xaclint.operations.automaton import Automaton, schema_budget
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.expression import Expander, Expression
from xaclint.operations.grid import Grid
from xaclint.operations.names import TOP, ElementName, Key, Place
from xaclint.operations.table import OperationMask, OperationTable
from xaclint.operations.type_graph import ElementType, TypeGraph, distances_from
from xaclint.schema.model import Element, Schema, Spelled


class Grammar:
    def __init__(self, schema: Schema):
        self.schema = schema
        expander = Expander(schema)
        self.names: Mapping[Key, ElementName] = {
            Key(key): ElementName(name) for key, name in expander.names.items()
        }
        """The name of each element type that has a finite instance."""
        self._expressions: dict[Key, Expression] = {}
        self.children: dict[Key, tuple[Key, ...]] = {}
        # Many elements have the same children, so one tuple serves them all.
        shared: dict[frozenset[str], tuple[Key, ...]] = {}
        for key in self.names:
            self._expressions[key], children = expander.expand(key)
            if children not in shared:
                shared[children] = tuple(map(Key, sorted(children)))
            self.children[key] = shared[children]
        self._budget = schema_budget()
        self._grids: dict[frozenset[Key], Grid] = {}
        self._automata: dict[tuple[Expression, Grid], Automaton] = {}
        # Names that `xsi:type` gives the same many types have the same masks, which can be large.
        self._masks: dict[OperationMask, OperationMask] = {}
        self._types: dict[tuple[Key, ...], list[ElementType]] = {}
        self._graphs: dict[frozenset[str], TypeGraph] = {}
        self._specialised: dict[Spelled, Grammar] = {}
        self.has_top = False
        """Whether its graphs have a type for `/`."""

    @cached_property
    def with_top(self) -> "Grammar":
        """The grammar in which whole documents can be inserted and deleted too."""
        if self.has_top:
            return self
        from copy import copy

        grammar = copy(self)
        grammar.has_top = True
        grammar._graphs = {}
        grammar._specialised = {}
        return grammar

    def specialised(self, spelled: Spelled) -> "Grammar":
        """The grammar whose undeclared content also tells these names and globs apart.

        Raises `TooManyStandInsError`.
        """
        if self.schema.openings is None:
            return self
        from xaclint.schema.undeclared import relevant, specialise

        own = self.schema.openings.spelled
        spelled = relevant(self.schema, spelled) | own
        if spelled == own:
            return self
        if spelled not in self._specialised:
            grammar = Grammar(specialise(self.schema, spelled))
            grammar.has_top = self.has_top
            grammar._share_with(self)
            self._specialised[spelled] = grammar
        return self._specialised[spelled]

    def _share_with(self, base: "Grammar") -> None:
        """Takes over all that the other grammar has built and the new names leave as it is."""
        # A key always starts with its name, so the same keys make the same grid.
        self._grids = base._grids
        self._automata = base._automata
        for keys, types in base._types.items():
            if all(map(self._has_unchanged, types)):
                self._types[keys] = types

    def _has_unchanged(self, element_type: ElementType) -> bool:
        key = element_type.key
        is_same = self.schema.elements.get(key) == element_type.element
        return is_same and self.children.get(key) == element_type.children

    def graph(self, roots: Collection[str] = ()) -> TypeGraph:
        """What can occur under the elements with these names, or with none, anywhere.

        It has one place for each name. Raises `InputError` past a limit.
        """
        wanted = frozenset(roots)
        if wanted not in self._graphs:
            self._graphs[wanted] = self._build_graph(wanted)
        return self._graphs[wanted]

    def _build_graph(self, root_names: frozenset[str]) -> TypeGraph:
        roots = []
        for key, name in self.names.items():
            if self.schema.elements[key].top_level and (name in root_names or not root_names):
                roots.append(key)
        reachable = distances_from(roots, self.children)
        keys_by_name: dict[ElementName, list[Key]] = {}
        for key, name in self.names.items():
            if key in reachable:
                keys_by_name.setdefault(name, []).append(key)
        types = []
        for keys in map(tuple, keys_by_name.values()):
            if keys not in self._types:
                self._types[keys] = self._build_types(keys)
            types += self._types[keys]
        if self.has_top and roots:
            # `/` is one more root, so the shortest way to any other type still starts at a real
            # one. Only a step in `/` itself is ever shown there.
            types.append(self._top_type(roots))
            roots.append(Key(TOP))
        return TypeGraph(self.schema, types, roots)

    def _top_type(self, roots: list[Key]) -> ElementType:
        """A file, which is absent or else holds one of the roots."""
        names = frozenset(self.names[key] for key in roots)
        stand_ins = [self.names[key] for key in roots if self.schema.elements[key].twin]
        grid = Grid(sorted(names), stand_ins)
        expression = Expression("repeat", (Expression("names", names=names),), low=0, high=1)
        automaton = Automaton(expression, grid, self._budget)
        table = OperationTable(TOP, grid, ())
        table.valid = OperationMask(automaton.pairs)
        first = self.schema.elements[roots[0]]
        element = Element(TOP, TOP, first.span, namespace=first.namespace)
        children = tuple(sorted(roots))
        return ElementType(Key(TOP), Place(TOP), element, table, automaton, children, table.valid)

    def _build_types(self, keys: tuple[Key, ...]) -> list[ElementType]:
        """These types of one name, with the table that they share."""
        name = self.names[keys[0]]
        settable = {key: _settable(self.schema.elements[key]) for key in keys}
        table = OperationTable(name, self._grid(keys), set().union(*settable.values()))
        types = []
        for key in keys:
            element = self.schema.elements[key]
            automaton = self._automaton(key, table.grid)
            valid = OperationMask(automaton.pairs) | table.sets(settable[key])
            if element.text and element.text.editable:
                valid |= table.edit
            valid = self._masks.setdefault(valid, valid) if len(keys) > 1 else valid
            # With one type, the table shares its mask instead of copying it.
            table.valid = table.valid | valid if table.valid else valid
            children = self.children[key]
            types.append(ElementType(key, Place(name), element, table, automaton, children, valid))
        return types

    def _grid(self, keys: tuple[Key, ...]) -> Grid:
        children: frozenset[Key] = frozenset().union(*map(self.children.__getitem__, keys))
        if children not in self._grids:
            names = sorted(set(map(self.names.__getitem__, children)))
            if len(names) > limits.CHILD_NAMES:
                raise self._past_limit(keys[0], f"{limits.CHILD_NAMES:,} different children")
            elements = map(self.schema.elements.__getitem__, children)
            stand_ins = (
                [each.name for each in elements if each.twin] if self.schema.openings else []
            )
            self._grids[children] = Grid(names, stand_ins)
        return self._grids[children]

    def _automaton(self, key: Key, grid: Grid) -> Automaton:
        expression = self._expressions[key]
        if (expression, grid) not in self._automata:
            try:
                self._automata[expression, grid] = Automaton(expression, grid, self._budget)
            except BudgetSpentError as limit:
                raise self._past_limit(key, str(limit)) from None
        return self._automata[expression, grid]

    def _past_limit(self, key: Key, limit: str) -> InputError:
        element = self.schema.elements[key]
        message = f"the content model of `{element.name}` passes the limit of {limit}"
        return InputError(error("limit-exceeded", message, element.span, *advice.AUTOMATON))


def _settable(element: Element) -> set[str]:
    return {attribute.name for attribute in element.attributes if attribute.settable}
