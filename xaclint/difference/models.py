"""What one element type's content model admits beyond that of its counterpart."""

from functools import cache, cached_property

from xaclint.difference.causes import Cause, CauseList, Causes
from xaclint.difference.counterparts import Counterparts
from xaclint.difference.lists import Lists
from xaclint.difference.particles import has_exact_automaton, is_within, particle_of
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import EMPTY
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.grid import Pairs, Vertices
from xaclint.operations.names import Key
from xaclint.operations.type_graph import ElementType, TypeGraph
from xaclint.schema.model import Schema


class Models:
    """The keys are those of the two schemas' own graphs."""

    def __init__(
        self, new: TypeGraph, old: TypeGraph, counterparts: Counterparts, causes: CauseList
    ):
        self._new = new
        self._old = old
        self._counterparts = counterparts
        self._causes = causes
        self._lists: dict[tuple[Automaton, Automaton], Lists] = {}
        self._compared = cache(self._compare)
        self.further_pairs = cache(self._find_further_pairs)
        self.further_list = cache(self._find_further_list)

    def may_differ(self, new: Key, old: Key) -> bool:
        return self._compared(new, old) is not False

    def _find_further_pairs(self, new: Key, old: Key) -> tuple[Pairs, Causes]:
        """The steps from or to a list that the old model lacks, the children new to it aside."""
        lists = self._compared(new, old)
        if lists is False:
            return EMPTY, EMPTY
        try:
            if lists is not True:
                pairs = lists.further_pairs
                return pairs, self.cause(new) if pairs else EMPTY
        except BudgetSpentError:
            pass
        return self._new.types[new].automaton.pairs, self.cause(new, is_doubt=True)

    def _find_further_list(self, new: Key, old: Key, children: Vertices) -> Causes:
        """Why there is a list of these children, all known to the old model, that it lacks."""
        lists = self._compared(new, old)
        if lists is False:
            return EMPTY
        try:
            if lists is not True:
                return self.cause(new) if lists.has_further_list(children) else EMPTY
        except BudgetSpentError:
            pass
        return self.cause(new, is_doubt=True)

    def cause(self, new: Key, *, is_doubt: bool = False) -> Causes:
        element = self._new.types[new].element
        return self._causes.bit(Cause("list", element.span, element.name, is_doubt=is_doubt))

    def _compare(self, new_key: Key, old_key: Key) -> Lists | bool:
        """The automata that can tell, or else whether there may be further lists."""
        if self._counterparts.has_one_schema:
            return False
        new, old = self._new.types[new_key], self._old.types[old_key]
        old_children = self._counterparts.by_name(old.children)
        if self._has_counts and not self._are_exact(new, old):
            return not self._is_written_within(new, old)
        if _are_equal(new.automaton, old.automaton):
            return False
        case = (new.automaton, old.automaton)
        if case not in self._lists:
            self._lists[case] = Lists(*case, old_children)
        return self._lists[case]

    @cached_property
    def _has_counts(self) -> bool:
        return _has_counts(self._new.schema) or _has_counts(self._old.schema)

    def _are_exact(self, new: ElementType, old: ElementType) -> bool:
        is_new_exact = has_exact_automaton(self._new.schema, new.key)
        return is_new_exact and has_exact_automaton(self._old.schema, old.key)

    def _is_written_within(self, new: ElementType, old: ElementType) -> bool:
        old_children = self._counterparts.by_name(old.children)

        def if_known(key: str) -> str | None:
            name = self._new.schema.elements[key].name
            return name if name in old_children else None

        def name_of(key: str) -> str:
            return self._old.schema.elements[key].name

        own = particle_of(self._new.schema, new.key, if_known)
        return is_within(own, particle_of(self._old.schema, old.key, name_of))


def _has_counts(schema: Schema) -> bool:
    return any(each.kind in ("counted", "interleave") for each in schema.productions.values())


def _are_equal(one: Automaton, other: Automaton) -> bool:
    return (
        one.accepting == other.accepting
        and one.groups == other.groups
        and one.moves == other.moves
        and one.grid.names == other.grid.names
    )
