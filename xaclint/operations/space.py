"""The elements that can occur under given roots, and the operations that are valid on them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from functools import cached_property
from typing import NamedTuple

from xaclint.files import limits
from xaclint.files.diagnostics import InputError, error
from xaclint.operations.automaton import Allowance, Automaton, TooLargeError
from xaclint.operations.bits import mask_of
from xaclint.operations.expression import Expander, Expression
from xaclint.operations.grid import Grid
from xaclint.operations.sets import Operation, Operations, Table, size, unite
from xaclint.schema.model import Element, Schema


class ElementType(NamedTuple):
    element: Element
    table: Table
    """Shared with the other types of this name."""
    automaton: Automaton
    children: frozenset[str]
    """The keys of the children that can occur."""
    valid: int

    def first(self, operations: Operations) -> Operation:
        """The first of these operations that is valid on this type."""
        return self.table.first(operations[self.table.name] & self.valid)


class Grammar:
    """A schema's automata and tables, each built once for all the policies that use it."""

    def __init__(self, schema: Schema):
        self.schema = schema
        expander = Expander(schema)
        self.names = expander.names
        """The name of each element type that has a finite instance."""
        self.children: dict[str, frozenset[str]] = {}
        self._expressions: dict[str, Expression] = {}
        shared: dict[frozenset[str], frozenset[str]] = {}
        for key in self.names:
            self._expressions[key], children = expander.expand(key)
            self.children[key] = shared.setdefault(children, children)
        self._allowance = Allowance()
        self._grids: dict[frozenset[str], Grid] = {}
        self._automata: dict[tuple[Expression, Grid], Automaton] = {}
        self._types: dict[tuple[str, ...], list[ElementType]] = {}
        self._spaces: dict[frozenset[str], Space] = {}

    def space(self, roots: Collection[str] = ()) -> "Space":
        """What can occur under the elements with these names, or with none, anywhere."""
        wanted = frozenset(roots)
        if wanted not in self._spaces:
            keys = [key for key, name in self.names.items() if name in wanted or not wanted]
            tops = [key for key in keys if self.schema.elements[key].top_level]
            self._spaces[wanted] = Space(self, tops)
        return self._spaces[wanted]

    def types(self, keys: tuple[str, ...]) -> list[ElementType]:
        """These types of one name, with the table that they share."""
        if keys not in self._types:
            elements = [self.schema.elements[key] for key in keys]
            settable = [{a.name for a in e.attributes if a.settable} for e in elements]
            table = Table(elements[0].name, self._grid(keys), set().union(*settable))
            types = []
            for element, attributes in zip(elements, settable, strict=True):
                automaton = self._automaton(element, table.grid)
                valid = automaton.pairs | table.sets(attributes)
                if element.text and element.text.editable:
                    valid |= table.edit
                table.valid = table.valid | valid if table.valid else valid
                children = self.children[element.key]
                types.append(ElementType(element, table, automaton, children, valid))
            self._types[keys] = types
        return self._types[keys]

    def _grid(self, keys: tuple[str, ...]) -> Grid:
        children = self.children[keys[0]]
        for key in keys[1:]:
            children |= self.children[key]
        if children not in self._grids:
            names = sorted(set(map(self.names.__getitem__, children)))
            if len(names) > limits.CHILD_NAMES:
                limit = f"{limits.CHILD_NAMES:,} different children"
                raise _past_limit(self.schema.elements[keys[0]], limit)
            self._grids[children] = Grid(names)
        return self._grids[children]

    def _automaton(self, element: Element, grid: Grid) -> Automaton:
        model = (self._expressions[element.key], grid)
        if model not in self._automata:
            try:
                self._automata[model] = Automaton(*model, self._allowance)
            except TooLargeError as limit:
                raise _past_limit(element, str(limit)) from None
        return self._automata[model]


def _past_limit(element: Element, limit: str) -> InputError:
    message = f"the content model of `{element.name}` passes the limit of {limit}"
    return InputError(error("limit-exceeded", message, element.span))


class Space:
    def __init__(self, grammar: Grammar, roots: list[str]):
        self.grammar = grammar
        self.schema = grammar.schema
        self.roots = roots
        self.depth = _spread(roots, grammar.children)
        by_name: dict[str, list[str]] = defaultdict(list)
        for key, name in grammar.names.items():
            if key in self.depth:
                by_name[name].append(key)
        self.named = {name: grammar.types(tuple(keys)) for name, keys in by_name.items()}
        self.types = {t.element.key: t for types in self.named.values() for t in types}
        self.tables = {name: types[0].table for name, types in self.named.items()}
        self.valid: Operations = {name: t.valid for name, t in self.tables.items() if t.valid}

    @cached_property
    def size(self) -> int:
        return size(self.valid)

    @cached_property
    def parents(self) -> Mapping[str, list[str]]:
        parents: dict[str, list[str]] = {key: [] for key in self.types}
        for key, element_type in self.types.items():
            for child in element_type.children:
                parents[child].append(key)
        return parents

    @cached_property
    def attribute_names(self) -> frozenset[str]:
        return frozenset().union(*(table.attributes for table in self.tables.values()))

    @cached_property
    def emptying(self) -> Mapping[str, str]:
        """For each type that has one, the attribute that marks it as having no content."""
        return {
            key: attribute.name
            for key, element_type in self.types.items()
            for attribute in element_type.element.attributes
            if attribute.effect == "empties"
        }

    def below(self, keys: Iterable[str]) -> dict[str, int]:
        """The types at or below these, each with its distance."""
        return _spread(keys, self.grammar.children)

    def above(self, keys: Iterable[str]) -> dict[str, int]:
        """The types at or above these, each with its distance."""
        return _spread(keys, self.parents)

    def below_children(self, children: Mapping[str, int]) -> dict[str, int]:
        """The types at or below these children of these parents."""
        keys: set[str] = set()
        for key, vertices in children.items():
            if vertices and not keys >= self.types[key].children:
                keys.update(self.child_keys(key, vertices))
        return self.below(keys)

    def effect(self, goals: Mapping[str, tuple[int, int]]) -> Operations:
        """What is achieved when, in each parent, steps add up to pairs and rebuild children."""
        rebuilt = self.below_children({key: children for key, (_, children) in goals.items()})
        chained = [{self.grammar.names[key]: pairs} for key, (pairs, _) in goals.items() if pairs]
        return unite([self.operations_on(rebuilt), *chained])

    def nearest_first(self, above: Mapping[str, int]) -> list[str]:
        return sorted(above, key=lambda key: (above[key], self.depth[key], key))

    def shallowest_first(self, keys: Iterable[str]) -> list[str]:
        return sorted(keys, key=lambda key: (self.depth[key], key))

    def holders(self, above: Mapping[str, int], among: Set[str]) -> Iterator[tuple[str, str]]:
        """Each type of `above`, nearest first, under each of its parents among these."""
        for child in self.nearest_first(above):
            parents = among & set(self.parents[child])
            yield from ((parent, child) for parent in self.shallowest_first(parents))

    def vertex(self, parent: str, child: str) -> int:
        return self.types[parent].table.grid.vertex[self.grammar.names[child]]

    def descent(self, key: str, above: Mapping[str, int]) -> list[str]:
        """A shortest line of descent from `key` to one of the types that `above` started from."""
        line = [key]
        while distance := above[line[-1]]:
            children = self.types[line[-1]].children
            line.append(min(child for child in children if above.get(child) == distance - 1))
        return line

    def owners(self, operations: Operations) -> list[str]:
        """The types on which any of these operations is valid."""
        return [
            element_type.element.key
            for name, mask in operations.items()
            for element_type in self.named[name]
            if element_type.valid & mask
        ]

    def operations_on(self, keys: Iterable[str]) -> dict[str, int]:
        result: dict[str, int] = {}
        for key in sorted(keys):
            element, _, _, _, valid = self.types[key]
            if valid:
                name = element.name
                result[name] = result[name] | valid if name in result else valid
        return result

    def child_keys(self, key: str, vertices: int) -> list[str]:
        """The types that these children can have in this parent."""
        _, table, _, children, _ = self.types[key]
        names, vertex = self.grammar.names, table.grid.vertex
        if vertices == table.grid.children:
            return list(children)
        return [child for child in children if vertices >> vertex[names[child]] & 1]

    def child_vertices(self, key: str, among: Collection[str]) -> int:
        """The children of this parent that can have one of these types."""
        _, table, _, children, _ = self.types[key]
        names, vertex = self.grammar.names, table.grid.vertex
        return mask_of([vertex[names[child]] for child in children if child in among])

    def only(self, operation: Operation) -> Operations:
        """The set of one valid operation."""
        return {operation.element: self.tables[operation.element].bit(operation)}

    def holds(self, operations: Operations, operation: Operation) -> bool:
        table = self.tables.get(operation.element)
        return bool(table and table.bit(operation) & operations.get(table.name, 0))

    def each(self, operations: Operations) -> Iterator[Operation]:
        for name in sorted(operations):
            yield from self.tables[name].operations(operations[name])


def _spread(keys: Iterable[str], neighbours: Mapping[str, Collection[str]]) -> dict[str, int]:
    distances: dict[str, int] = {}
    frontier = set(keys)
    distance = 0
    while frontier:
        distances.update(dict.fromkeys(frontier, distance))
        reached = set().union(*map(neighbours.__getitem__, frontier))
        frontier = {key for key in reached if key not in distances}
        distance += 1
    return distances
