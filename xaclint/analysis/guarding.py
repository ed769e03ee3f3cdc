"""What guards leave of the steps that rules allow, and of what a changed copy can imitate.

What `add` guards is never created, and what `remove` guards is never destroyed. So the number of
elements that match a guard moves only one way, and steps that imitate one step cannot create or
destroy any more of them than that step does. Whatever else comes and goes on the way holds neither
kind.
"""

from collections.abc import Callable, Set
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from xaclint.analysis.changed_copy import ChangedCopy
from xaclint.analysis.instances import can_be_filled, free_of, holes_among
from xaclint.analysis.relabelling import Relabelling
from xaclint.analysis.standing import Change
from xaclint.operations.bits import EMPTY, is_within, union
from xaclint.operations.grid import ONLY_NO_CHILD, Vertices
from xaclint.operations.names import Key
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import ElementType, TypeGraph

if TYPE_CHECKING:
    from xaclint.analysis.consistency import Purpose


class Freedom(NamedTuple):
    """Which types may stand where, in a subtree in which an operation shows."""

    banned: Set[Key]
    """What may not stand on the way down to the operation's element."""
    around: frozenset[Key]
    """What may stand beside that way."""
    taken_out: frozenset[Key]
    put_in: frozenset[Key]
    may_change: Callable[[ElementType, Change], bool]
    """Whether the element may have one of its tested attributes changed like this."""


class Guarding:
    """For a policy that has guards."""

    def __init__(self, relabelling: Relabelling):
        self._relabelling = relabelling
        self._places = places = relabelling.places
        self.graph = graph = relabelling.graph
        self.never_added: set[Key] = set()
        self.never_removed: set[Key] = set()
        for place, types in graph.types_at.items():
            facts = places.facts[place.context]
            if places.guards.stops_adding(facts):
                self.never_added.update(each.key for each in types)
            if places.guards.stops_removing(facts):
                self.never_removed.update(each.key for each in types)
        self.anything = frozenset(graph.types)
        self.addable = free_of(graph, self.never_added)
        self.removable = free_of(graph, self.never_removed)
        # A type may have one instance that is addable and another that is removable, yet none both.
        self.passable = free_of(graph, self.never_added | self.never_removed)
        self._has_dead_ends = self.passable != self.addable & self.removable
        self._changed_copies: dict[tuple[Key, Change], ChangedCopy] = {}

    def vertices(self, parent: Key, types: Set[Key]) -> Vertices:
        """The children that can have one of these types, and "no child"."""
        if len(types) == len(self.graph.types):
            return self.graph.types[parent].grid.every_vertex
        return self.graph.child_vertices(parent, types) | ONLY_NO_CHILD

    def unblocked(self, element_type: ElementType, mask: OperationMask) -> OperationMask:
        """These operations, less the pairs that guards stop on every document."""
        grid, key = element_type.grid, element_type.key
        if not element_type.pairs_in(mask):
            return mask
        sources = self.vertices(key, self.removable)
        targets = self.vertices(key, self.addable)
        if sources & targets == grid.every_vertex:
            return mask
        return mask & ~OperationMask(grid.every_pair ^ grid.rectangle(sources, targets))

    def dead_ends(self, parent: Key) -> Vertices:
        """The children that can come and can go, but not as one and the same element.

        A route may start or end at one, but cannot pass through it.
        """
        if not self._has_dead_ends:
            return EMPTY
        both = self.vertices(parent, self.addable) & self.vertices(parent, self.removable)
        return both & ~self.vertices(parent, self.passable)

    def freedom(self, purpose: "Purpose") -> Freedom:
        if purpose == "copy":
            return self._in_copies
        return self._in_additions if purpose == "addition" else self._in_removals

    @cached_property
    def _in_copies(self) -> Freedom:
        """For an operation that a changed copy imitates.

        The old subtree is destroyed and the new one created. So what they share is free of both
        kinds, what the operation takes out is removable, and what it puts in is addable.
        """
        banned = self.never_added | self.never_removed
        return Freedom(banned, self.passable, self.removable, self.addable, self.can_be_copied)

    @cached_property
    def _in_additions(self) -> Freedom:
        """For an operation whose result a new subtree already holds."""

        def may_hold(element_type: ElementType, change: Change) -> bool:
            is_guarded = self._places.guards.stops_adding(change.after)
            return not (change.to_default or is_guarded) and element_type.key in self.addable

        # A child that can neither come nor go is no alternative to the one that takes its place.
        replaceable = self.addable | self.removable
        return Freedom(self.never_added, self.addable, replaceable, self.addable, may_hold)

    @cached_property
    def _in_removals(self) -> Freedom:
        """For an operation whose subject goes along with a subtree."""

        def may_go(element_type: ElementType, _: Change) -> bool:
            return element_type.key in self.removable

        return Freedom(self.never_removed, self.removable, self.removable, self.anything, may_go)

    def can_be_copied(self, element_type: ElementType, change: Change) -> bool:
        """Whether an element can be taken out, and put back with a tested attribute changed."""
        if element_type.key in self.never_removed or self._places.guards.stops_adding(change.after):
            return False
        if copy := self.changed_copy(element_type, change):
            return copy.exists
        return can_be_filled(self.graph, element_type.key, self.passable)

    def changed_copy(self, element_type: ElementType, change: Change) -> ChangedCopy | None:
        """None unless the change also alters what guards say of the elements below."""
        places = self._places
        before = places.facts[element_type.place.context]
        if not places.passed_on(before ^ change.after) & places.guards.needs:
            return None
        case = (element_type.key, change)
        if case not in self._changed_copies:
            self._changed_copies[case] = ChangedCopy(places, element_type, change.after)
        return self._changed_copies[case]

    def within(self, freedom: Freedom) -> TypeGraph:
        """The types, with just the ways down and the operations that can show in such a subtree."""
        graph = self.graph
        types = [self._restricted(each, freedom) for each in graph.types.values()]
        return TypeGraph(graph.schema, types, graph.roots)

    def _restricted(self, element_type: ElementType, freedom: Freedom) -> ElementType:
        key, table = element_type.key, element_type.table
        changes = self._relabelling.standing(element_type).changes
        tested = table.sets({change.attribute for change in changes})
        changed = {c.attribute for c in changes if freedom.may_change(element_type, c)}
        valid = table.sets(changed) & element_type.valid
        if key in freedom.banned:
            return element_type._replace(children=(), valid=valid)
        if not tested and all(map(freedom.around.__contains__, element_type.children)):
            return element_type
        if key in freedom.around:
            valid |= element_type.valid & (table.edit | table.of_verb("set")) & ~tested
        holes = holes_among(element_type.automaton, self.vertices(key, freedom.around))
        sources = self.vertices(key, freedom.taken_out)
        targets = self.vertices(key, freedom.put_in)
        valid |= OperationMask(holes.pairs & table.grid.rectangle(sources, targets))
        children = element_type.children
        if not is_within(union(element_type.automaton.groups), holes.children):
            children = tuple(self.graph.child_keys(key, holes.children))
        return element_type._replace(children=children, valid=valid)
