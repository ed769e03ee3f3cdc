"""The element types that can occur under given roots, and which holds which: the paper's DTD graph.

A document is a tree of these types. Each type lies in one place, whose permissions it has.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from itertools import filterfalse
from typing import NamedTuple

from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import EMPTY
from xaclint.operations.grid import Grid, Pair, Pairs, Vertex, Vertices
from xaclint.operations.memo import Memo
from xaclint.operations.names import ElementName, Key, Place
from xaclint.operations.operation import Step
from xaclint.operations.sets import Operations, intersect
from xaclint.operations.table import OperationMask, OperationTable
from xaclint.schema.model import Element, Schema

Distances = Mapping[Key, int]


class ElementType(NamedTuple):
    key: Key
    place: Place
    element: Element
    """Its declaration."""
    table: OperationTable
    """Shared with the other types of this name."""
    automaton: Automaton
    children: tuple[Key, ...]
    """The types of the children that can occur."""
    valid: OperationMask

    @property
    def name(self) -> ElementName:
        return self.place.name

    @property
    def grid(self) -> Grid:
        return self.table.grid

    def pairs_among(self, operations: Operations) -> Pairs:
        """The inserts, deletes and replaces among these operations that are valid on this type."""
        return self.pairs_in(operations.get(self.place, EMPTY))

    def pairs_in(self, mask: OperationMask) -> Pairs:
        # Thousands of types may have all their operations, and then need no copy of the mask.
        if mask is self.valid:
            return self.automaton.pairs
        return Pairs(mask) & self.automaton.pairs

    def step(self, pair: Pair) -> Step:
        return Step(self.table.operation_of(pair), self.place)

    def first_step(self, operations: Operations) -> Step:
        """The first of these operations that is valid on this type."""
        return Step(self.table.first(operations[self.place] & self.valid), self.place)


class TypeGraph:
    def __init__(self, schema: Schema, types: Iterable[ElementType], roots: Sequence[Key]):
        self.schema = schema
        self.roots = roots
        self.memo: Memo = {}
        self.types: dict[Key, ElementType] = {}
        self.names: dict[Key, ElementName] = {}
        self.children: dict[Key, tuple[Key, ...]] = {}
        self.tables: dict[ElementName, OperationTable] = {}
        self.types_at: dict[Place, list[ElementType]] = {}
        for element_type in types:
            name = element_type.place.name
            self.types[element_type.key] = element_type
            self.names[element_type.key] = name
            self.children[element_type.key] = element_type.children
            self.tables[name] = element_type.table
            self.types_at.setdefault(element_type.place, []).append(element_type)
        self.valid = self.operations_on(self.types)

    @cached_property
    def depth(self) -> Distances:
        """Any way through undeclared content counts as the longer, so that examples avoid it."""
        depths = self.below(self.roots)
        if self.schema.openings is None:
            return depths
        return {key: depth + len(depths) for key, depth in depths.items()} | self._declared_depth

    @cached_property
    def _declared_depth(self) -> dict[Key, int]:
        declared = {key for key, each in self.types.items() if not each.element.admitted}
        children = {key: declared.intersection(self.children[key]) for key in declared}
        return dict(distances_from(self.roots, children))

    def needs_undeclared(self, key: Key) -> bool:
        """Whether this type is undeclared, or occurs only inside undeclared content."""
        return self.schema.openings is not None and key not in self._declared_depth

    @cached_property
    def parents(self) -> Mapping[Key, list[Key]]:
        parents: dict[Key, list[Key]] = {key: [] for key in self.types}
        for key, children in self.children.items():
            for child in children:
                parents[child].append(key)
        return parents

    @cached_property
    def alike(self) -> Mapping[Key, Key]:
        """For each type, the first with the same children and grid, which can answer for it."""
        first: dict[tuple[int, int], Key] = {}
        alike = {}
        for key, element_type in self.types.items():
            alike[key] = first.setdefault((id(element_type.children), id(element_type.grid)), key)
        return alike

    @cached_property
    def places_named(self) -> Mapping[ElementName, list[Place]]:
        places: dict[ElementName, list[Place]] = {}
        for place in self.types_at:
            places.setdefault(place.name, []).append(place)
        return places

    def types_named(self, name: ElementName) -> list[ElementType]:
        return [each for place in self.places_named[name] for each in self.types_at[place]]

    @cached_property
    def has_rival_types(self) -> bool:
        """Whether an element could have another type than it has. In a DTD, none could."""
        has_family = any(each.element.family for each in self.types.values())
        return has_family or len(self.types) > len(self.tables)

    @cached_property
    def attribute_names(self) -> frozenset[str]:
        return frozenset().union(*(table.attributes for table in self.tables.values()))

    @cached_property
    def emptying(self) -> Mapping[Key, str]:
        """For each type that has one, the attribute that marks it as having no content."""
        found = {}
        for key, element_type in self.types.items():
            for attribute in element_type.element.attributes:
                if attribute.effect == "empties":
                    found[key] = attribute.name
        return found

    # Up and down the graph.

    def below(self, keys: Iterable[Key]) -> Distances:
        """The types at or below these, each with its distance."""
        return distances_from(keys, self.children)

    def above(self, keys: Iterable[Key]) -> Distances:
        """The types at or above these, each with its distance."""
        return distances_from(keys, self.parents)

    def descent(self, key: Key, above: Distances) -> list[Key]:
        """A shortest line of descent from `key` to one of the types that `above` started from."""
        line = [key]
        for distance in reversed(range(above[key])):
            children = self.children[line[-1]]
            nearer = sorted(child for child in children if above.get(child) == distance)
            line.append(min(nearer, key=self.needs_undeclared))
        return line

    def line_from_root(self, key: Key) -> list[Key]:
        """A shortest line of descent from a root to this type."""
        line = [key]
        while self.depth[line[-1]]:
            line.append(min(self.parents[line[-1]], key=self.depth.__getitem__))
        return line[::-1]

    def nearest_first(self, above: Distances) -> list[Key]:
        nearest = sorted(above, key=lambda key: (above[key], self.depth[key], key))
        if self.schema.openings:
            nearest.sort(key=self.needs_undeclared)
        return nearest

    def shallowest_first(self, keys: Iterable[Key]) -> list[Key]:
        return sorted(keys, key=lambda key: (self.depth[key], key))

    def shallowest_type(self, place: Place) -> Key:
        return self.shallowest_first(each.key for each in self.types_at[place])[0]

    def shallowest_places(self, name: ElementName) -> list[Place]:
        return sorted(self.places_named[name], key=lambda at: self.depth[self.shallowest_type(at)])

    def holders(self, above: Distances, among: Set[Key]) -> Iterator[tuple[Key, Key]]:
        """Each type of `above`, nearest first, after each of its parents that is `among` these."""
        for child in self.nearest_first(above):
            parents = among & set(self.parents[child])
            for parent in self.shallowest_first(parents):
                yield parent, child

    # Between the types of a parent's children and the vertices of its grid.

    def vertex(self, parent: Key, child: Key) -> Vertex:
        return self.types[parent].grid.vertex[self.names[child]]

    def child_keys(self, parent: Key, vertices: Vertices) -> list[Key]:
        """The types that these children can have in this parent."""
        return self._with_vertices(parent, self.children[parent], vertices)

    def all_child_keys(self, children: Mapping[Key, Vertices]) -> set[Key]:
        """The types that these children of these parents can have."""
        keys: set[Key] = set()
        for parent, vertices in {(self.alike[key], each) for key, each in children.items()}:
            if vertices:
                unseen = filterfalse(keys.__contains__, self.children[parent])
                keys.update(self._with_vertices(parent, unseen, vertices))
        return keys

    def _with_vertices(self, parent: Key, children: Iterable[Key], vertices: Vertices) -> list[Key]:
        names, vertex = self.names, self.types[parent].grid.vertex
        return [child for child in children if vertices >> vertex[names[child]] & 1]

    def child_vertices(self, parent: Key, among: Collection[Key]) -> Vertices:
        """The children of this parent that can have one of these types."""
        children = filter(among.__contains__, self.children[parent])
        return self.types[parent].grid.vertices(map(self.names.__getitem__, children))

    # Between types and operations.

    def owners(self, operations: Operations) -> list[Key]:
        """The types on which any of these operations is valid."""
        keys = []
        for place, mask in operations.items():
            for element_type in self.types_at[place]:
                if element_type.valid & mask:
                    keys.append(element_type.key)
        return keys

    def operations_on(self, keys: Iterable[Key]) -> dict[Place, OperationMask]:
        """All that is valid on these types."""
        result: dict[Place, OperationMask] = {}
        for element_type in map(self.types.__getitem__, sorted(keys)):
            place, valid = element_type.place, element_type.valid
            if valid and result.setdefault(place, valid) is not valid:
                result[place] |= valid
        return result

    def with_verb(self, operations: Operations, verb: str) -> Operations:
        """Those of the operations that have this verb."""
        every = {place: self.tables[place.name].of_verb(verb) for place in operations}
        return intersect(operations, every)

    def only(self, step: Step) -> Operations:
        """The set of one valid step."""
        return {step.place: self.tables[step.place.name].bit(step.operation)}

    def holds(self, operations: Operations, step: Step) -> bool:
        if step.place not in operations:
            return False
        return bool(operations[step.place] & self.tables[step.place.name].bit(step.operation))

    def each(self, operations: Operations) -> Iterator[Step]:
        for place in sorted(operations):
            for operation in self.tables[place.name].operations(operations[place]):
                yield Step(operation, place)


def distances_from(keys: Iterable[Key], neighbours: Mapping[Key, Collection[Key]]) -> Distances:
    """A breadth-first search."""
    distances: dict[Key, int] = {}
    frontier = set(keys)
    distance = 0
    while frontier:
        distances.update(dict.fromkeys(frontier, distance))
        reached: set[Key] = set().union(*map(neighbours.__getitem__, frontier))
        frontier = reached.difference(distances)
        distance += 1
    return distances
