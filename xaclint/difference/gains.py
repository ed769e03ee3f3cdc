"""The operations with a step that one policy permits and another does not.

A step is where it is made, the names beside the child that changes, and all that goes and comes.
What merely stands by does not make it another step: a sibling's content, a sibling that the old
parent cannot hold, or an attribute that the old policy does not test. On documents that are valid
under both schemas, this is just the pair of documents before and after.
"""

from collections.abc import Iterable
from typing import NamedTuple

from xaclint.difference.alignment import Alignment, Standing, context_of
from xaclint.difference.blame import Blame
from xaclint.difference.causes import Cause, CauseList, Causes, spread
from xaclint.difference.contents import Children, Contents, Guarded
from xaclint.difference.retyping import Retyping
from xaclint.difference.tally import BELOW, DEEP_IN_CHILD, HERE, IN_CHILD, Gains, Tally
from xaclint.operations.bits import EMPTY
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.grid import Pairs
from xaclint.operations.names import Key, Place
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import ElementType
from xaclint.policy.examples import example_path
from xaclint.policy.permissions import Permissions


def gains(new: Permissions, old: Permissions, doubts: Iterable[Cause] = ()) -> Gains:
    """Having none is a proof. Undeclared content must have the same names in both grammars."""
    try:
        return _Search(new, old).gains(list(doubts))
    except BudgetSpentError as limit:
        cause = Cause("limit", new.policy.schema.span, detail=str(limit), is_doubt=True)
        return _all_in_doubt(new, cause)


def _all_in_doubt(new: Permissions, cause: Cause) -> Gains:
    causes, graph = CauseList(), new.graph
    tally = Tally(causes)
    for key in graph.shallowest_first(graph.types):
        each = graph.types[key]
        tally.add(causes.bit(cause), each, new.allowed.get(each.place, EMPTY) & each.valid)

    def line_to(key: Key) -> list[ElementType]:
        return [graph.types[each] for each in graph.line_from_root(key)]

    return tally.gains(lambda key, _: example_path(new.places, line_to(key)))


class _Sets(NamedTuple):
    """The `set`s of one type's tested attributes."""

    blocked: set[str]
    """Those that the new guards stop, whatever the values."""
    further: dict[str, Causes]
    """Those with values that the new guards let pass, and the old guards or schema do not."""


class _Search:
    def __init__(self, new: Permissions, old: Permissions):
        self._new = new
        self._old = old
        self._causes = CauseList()
        self._tally = Tally(self._causes)
        self._blame = Blame(new, old, self._causes)
        self._alignment = alignment = Alignment(new.places, old.places, self._causes)
        self._coming = Contents(alignment, Guarded("add", self._blame.guard))
        self._going = Contents(alignment, Guarded("remove", self._blame.guard))
        departures = {
            k: each.departure for k, each in alignment.standings.items() if each.departure
        }
        self._unplaced = spread(departures, alignment.graph.children)
        self._retyping = Retyping(alignment)

    def gains(self, doubts: list[Cause]) -> Gains:
        graph = self._alignment.graph
        for key in sorted(graph.types, key=graph.depth.__getitem__):
            element_type = graph.types[key]
            allowed = self._new.allowed.get(element_type.place, EMPTY) & element_type.valid
            if allowed:
                self._search(element_type, allowed)
            for doubt in doubts:
                # With a stand-in, the rules may be misread, so what they allow is no guide.
                mask = element_type.valid if doubt.kind == "stand-in" else allowed
                self._tally.add(self._causes.bit(doubt), element_type, mask)
        return self._tally.gains(self._alignment.example_path)

    def _search(self, element_type: ElementType, allowed: OperationMask) -> None:
        standing = self._alignment.standings[element_type.key]
        going, coming = self._going.children(element_type), self._coming.children(element_type)
        sets = self._tested_sets(element_type, standing, allowed)
        permitted = allowed & ~element_type.table.sets(sets.blocked)
        grid = element_type.grid
        if going.free & coming.free != grid.every_vertex:
            permitted &= ~OperationMask(grid.every_pair ^ grid.rectangle(going.free, coming.free))
        if standing.old_key is None:
            if standing.departure:
                self._tally.add(standing.departure, element_type, permitted)
            self._tally.add(self._unplaced[element_type.key], element_type, permitted, BELOW)
            return

        old_type = self._old.places.base.types[standing.old_key]
        old_place = Place(old_type.name, context_of(self._old.places, standing.old_facts))
        tables = old_type.table, element_type.table
        was_valid = permitted & self._blame.renumbered(old_type.valid, *tables)
        old_allowed = self._old.allowed.get(old_place, EMPTY)
        was_allowed = was_valid & self._blame.renumbered(old_allowed, *tables)
        if permitted != was_valid:
            self._add_newly_valid(element_type, old_type, permitted ^ was_valid)
        if was_valid != was_allowed:
            places = element_type.place, old_place
            for causes, mask in self._blame.rules(standing, *places, was_valid ^ was_allowed):
                self._tally.add(causes, element_type, mask)
        if was_allowed:
            self._add_values(element_type, standing, sets, was_allowed)
            self._add_children(element_type, old_type, going, coming, was_allowed)
            for causes, mask in self._retyping.steps(element_type):
                if causes:
                    self._tally.add(causes, element_type, was_allowed & mask, DEEP_IN_CHILD)

    def _tested_sets(
        self, element_type: ElementType, standing: Standing, allowed: OperationMask
    ) -> _Sets:
        alignment = self._alignment
        origin = alignment.new.base.types[standing.key]
        sets = _Sets(set(), {})
        is_tested = any(
            places.scopes.automaton.comparisons(origin.name)
            for places in (alignment.new, alignment.old)
        )
        if not (is_tested and allowed & origin.table.of_verb("set")):
            return sets
        passing = set()
        for passed in alignment.passed_to(element_type.key):
            tags = alignment.tags(origin.key, alignment.counterpart(passed, origin)[0])
            sets.blocked.update(tags.tested)
            for flip in tags.flips:
                if alignment.standing(passed, origin, flip.before) != standing:
                    continue
                # No guard tests an ancestor's attribute that may be set, so only this one is asked.
                after = alignment.standing(passed, origin, flip.after)
                if alignment.new.guards.stops_moving(standing.facts, after.facts):
                    continue
                passing.add(flip.attribute)
                causes = flip.unknown or self._stopped_before(standing, after)
                if causes:
                    sets.further[flip.attribute] = sets.further.get(flip.attribute, EMPTY) | causes
        sets.blocked.difference_update(passing)
        return sets

    def _stopped_before(self, before: Standing, after: Standing) -> Causes:
        guard = self._alignment.old.guards.stops_moving(before.old_facts, after.old_facts)
        if guard is None:
            return EMPTY
        return self._blame.guard(guard, before if before.moved else after)

    def _add_newly_valid(
        self, element_type: ElementType, old_type: ElementType, mask: OperationMask
    ) -> None:
        alignment, table, grid = self._alignment, element_type.table, element_type.grid
        element = element_type.element
        origin = alignment.new.origin(element_type)
        declarations = alignment.declarations(origin.key, old_type.key)
        if mask & table.edit:
            self._tally.add(declarations.text, element_type, table.edit)
        for name in table.set_names(mask):
            # An attribute can also come to be settable by losing its default.
            causes = declarations.widened.get(name)
            causes = causes or self._causes.bit(
                Cause("attribute", element.span, element.name, name)
            )
            self._tally.add(causes, element_type, table.sets([name]))
        pairs = unexplained = element_type.pairs_in(mask)
        if not pairs:
            return
        old_children = alignment.counterparts.by_name(old_type.children)
        for child in map(alignment.new.base.types.__getitem__, origin.children):
            if child.name not in old_children:
                own, every = grid.vertices([child.name]), grid.every_vertex
                part = pairs & (grid.rectangle(own, every) | grid.rectangle(every, own))
                causes = self._causes.bit(alignment.counterparts.absence(child, element))
                self._tally.add(causes, element_type, OperationMask(part))
                unexplained &= ~part
        if unexplained:
            causes = alignment.models.cause(origin.key)
            self._tally.add(causes, element_type, OperationMask(unexplained))

    def _add_values(
        self, element_type: ElementType, standing: Standing, sets: _Sets, mask: OperationMask
    ) -> None:
        """The `edit` and the `set`s that both policies allow, with further values."""
        table = element_type.table
        declarations = self._alignment.declarations(standing.key, standing.old_key)
        tested = self._alignment.tags(standing.key, standing.old_key).tested
        if declarations.text:
            self._tally.add(declarations.text, element_type, mask & table.edit)
        untested = {name: own for name, own in declarations.widened.items() if name not in tested}
        for name, causes in (untested | sets.further).items():
            self._tally.add(causes, element_type, mask & table.sets([name]))

    def _add_children(
        self,
        element_type: ElementType,
        old_type: ElementType,
        going: Children,
        coming: Children,
        mask: OperationMask,
    ) -> None:
        """The steps on children that both policies allow, in further lists or with more inside."""
        pairs, grid = element_type.pairs_in(mask), element_type.grid
        if not pairs:
            return

        def add(causes: Causes, further: Pairs, remoteness: int) -> None:
            self._tally.add(causes, element_type, OperationMask(pairs & further), remoteness)

        key = self._alignment.standings[element_type.key].key
        further, causes = self._alignment.models.further_pairs(key, old_type.key)
        add(causes, further, HERE)
        for remoteness, sources, targets in (
            (IN_CHILD, going.direct, coming.direct),
            (DEEP_IN_CHILD, going.further, coming.further),
        ):
            for causes, vertices in targets.items():
                add(causes, grid.rectangle(grid.every_vertex, vertices), remoteness)
            for causes, vertices in sources.items():
                add(causes, grid.rectangle(vertices, grid.every_vertex), remoteness)
