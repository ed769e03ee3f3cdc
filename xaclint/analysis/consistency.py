"""Everything that a set of grants can achieve, and so which denied operations are bypassed.

Steps that imitate an operation on an element either leave that element in place, or do not. If they
do, the steps on its own children add up to the operation (a chain), or one of them is that very
edit or `set`. If they do not, they take out the element or an ancestor and put a copy back (a
rebuild). Both are questions about the children of one parent, so each parent is analysed alone.
The steps that it may take are those of its place, and those that it can borrow (`relabelling.py`).
Guards take some of those steps away, and limit what a copy can hold (`guarding.py`).
"""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from xaclint.analysis.goals import Goals
from xaclint.analysis.parent import ParentAnalysis, bounded
from xaclint.analysis.relabelling import Relabelling
from xaclint.operations.bits import EMPTY, is_within, union
from xaclint.operations.grid import Pairs
from xaclint.operations.names import Key
from xaclint.operations.operation import Step
from xaclint.operations.sets import Operations, intersect, subtract, unite
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import Distances, ElementType, TypeGraph
from xaclint.policy.places import Places

if TYPE_CHECKING:
    from xaclint.analysis.guarding import Guarding

Verdict = Literal["yes", "maybe", "no"]
Purpose = Literal["copy", "addition", "removal"]
"""What becomes of a subtree: a changed copy takes its place, or it comes, or it goes."""


class Analysis:
    def __init__(self, places: Places, allowed: Operations, denied: Operations):
        """Raises `BudgetSpentError` when there are too many types."""
        self.places = places
        self.relabelling = Relabelling(places, allowed)
        self.graph = self.relabelling.graph
        self.allowed = allowed
        self.denied = denied
        self.guarding: Guarding | None = None
        self.permitted = allowed
        """What is allowed, less what guards stop on every document."""
        if places.guards:
            self._heed_guards()
        self.parents: dict[Key, ParentAnalysis] = {}
        """For each type in which some insert, delete or replace is allowed."""
        self.borrowed: dict[Key, OperationMask] = {}
        """For each type that has any, what it is granted only by way of another place."""
        self._inside: dict[Purpose, TypeGraph] = {}
        self.copies = self.inside("copy")
        self._bound_each_parent()
        self._settle_doubts()
        if places.base.has_rival_types:
            self._doubt_positions()
            self._doubt_retyping()

        proved = {key: parent.proved.goals for key, parent in self.parents.items()}
        borrowed = {key: Goals(borrowed=mask) for key, mask in self.borrowed.items()}
        imitated = [self.reached(proved), self.reached(borrowed)]
        self.achieved: Operations = unite([self.permitted, *imitated])
        """What is permitted, or can be imitated on some document: the paper's operator T."""
        doubts = {key: parent.doubts for key, parent in self.parents.items()}
        self.possible: Operations = subtract(self.reached(doubts), self.achieved)
        """What is neither proved nor refuted."""
        self.bypassed: Operations = intersect(self.achieved, denied)
        self.undecided: Operations = intersect(self.possible, denied)

    @property
    def consistent(self) -> bool:
        """Whether every denied operation is proved to be out of reach."""
        return not (self.bypassed or self.undecided)

    @cached_property
    def marked(self) -> Distances:
        """The types whose copy can imitate something denied: the paper's markGraph, mark "-"."""
        return self.copies.above(self.copies.owners(self.denied))

    @property
    def blocked(self) -> Operations:
        """The grants that guards stop on every document."""
        return subtract(self.allowed, self.permitted)

    def verdict(self, step: Step) -> Verdict:
        if self.graph.holds(self.achieved, step):
            return "yes"
        if self.graph.holds(self.possible, step):
            return "maybe"
        return "no"

    def granted(self, element_type: ElementType) -> OperationMask:
        """The operations that permitted steps can make on an element, in its place or another."""
        granted = self.relabelling.granted(element_type)
        if self.guarding:
            return self.guarding.unblocked(element_type, granted)
        return granted

    def inside(self, purpose: Purpose) -> TypeGraph:
        """The types, with just the ways down and the operations that guards let a subtree have."""
        if self.guarding is None:
            return self.graph
        if purpose not in self._inside:
            self._inside[purpose] = self.guarding.within(self.guarding.freedom(purpose))
        return self._inside[purpose]

    def reached(self, goals: Mapping[Key, Goals]) -> Operations:
        """The operations that reaching these goals, each in its parent, imitates."""
        rebuilt = self.graph.all_child_keys({key: each.rebuilds for key, each in goals.items()})
        reached: list[Operations] = [self.copies.operations_on(self.copies.below(rebuilt))]
        for key, each in goals.items():
            if own := OperationMask(each.chains) | each.borrowed:
                reached.append({self.graph.types[key].place: own})
        return unite(reached)

    def _heed_guards(self) -> None:
        from xaclint.analysis.guarding import Guarding

        self.guarding = Guarding(self.relabelling)
        permitted = {}
        for place, allowed in self.allowed.items():
            granted = union(map(self.granted, self.graph.types_at[place]))
            if is_within(allowed, granted):
                permitted[place] = allowed
            elif allowed & granted:
                permitted[place] = allowed & granted
        self.permitted = permitted

    def _bound_each_parent(self) -> None:
        places_with_grants = self.graph.types_at if self.relabelling.sets else self.allowed
        for place in sorted(places_with_grants):
            for element_type in self.graph.types_at[place]:
                key, granted = element_type.key, self.granted(element_type)
                if pairs := element_type.pairs_in(granted):
                    dead_ends = self.guarding.dead_ends(key) if self.guarding else EMPTY
                    self.parents[key] = bounded(element_type.automaton, pairs, dead_ends)
                if borrowed := granted & ~self.allowed.get(place, EMPTY):
                    self.borrowed[key] = borrowed

    def _settle_doubts(self) -> None:
        """Decides each doubt that can change a verdict or a finding, and drops the rest.

        A doubt may be dropped only if both of these hold. Nothing that it would achieve is denied,
        so no finding or repair needs to know of it. And all that it would achieve is achieved
        anyway, inside a child that is proved to be rebuilt, so every verdict is `yes` without it.
        """
        doubtful = [key for key, parent in self.parents.items() if parent.doubts]
        if not doubtful:
            return
        rebuilt = {key: parent.proved.goals.rebuilds for key, parent in self.parents.items()}
        rewritable = self.copies.below(self.graph.all_child_keys(rebuilt))
        for key in doubtful:
            parent = self.parents[key]
            harmful = parent.doubts & self._goals_that_bypass(key)
            harmless = parent.doubts - harmful
            informative = harmless & self._goals_not_yet_achieved(key, rewritable)
            self.parents[key] = parent.settled(harmful, informative)

    def _goals_that_bypass(self, key: Key) -> Goals:
        """The goals in one parent that would imitate something denied."""
        denied_pairs = self.graph.types[key].pairs_among(self.denied)
        return Goals(denied_pairs, self.graph.child_vertices(key, self.marked))

    def _goals_not_yet_achieved(self, key: Key, rewritable: Collection[Key]) -> Goals:
        """The goals in one parent that may achieve something outside the `rewritable` types."""
        element_type, in_copy = self.graph.types[key], self.copies.types[key]
        chains = element_type.automaton.pairs
        if key in rewritable:
            # Where guards take nothing away, all that is below a rewritable type is rewritable too.
            if in_copy is element_type:
                return Goals()
            chains &= ~Pairs(in_copy.valid)
        other_children = {child for child in element_type.children if child not in rewritable}
        return Goals(chains, self.graph.child_vertices(key, other_children))

    def _doubt_positions(self) -> None:
        """Takes back the proof of a rebuild that may not reach the type with something denied."""
        from xaclint.analysis.retyping import misplaced_rebuilds
        from xaclint.operations.positional import positional_parents

        for key in positional_parents(self.graph):
            parent = self.parents.get(key)
            if parent and parent.proved.goals.rebuilds:
                misplaced = misplaced_rebuilds(self.graph, key, parent.allowed, self.marked)
                self.parents[key] = parent.doubting(misplaced)

    def _doubt_retyping(self) -> None:
        """Puts in doubt whatever steps under several types of one element might add up to."""
        from xaclint.analysis.retyping import joint_doubts

        for key, joint in joint_doubts(self.relabelling, self.granted).items():
            idle = ParentAnalysis(self.graph.types[key].automaton, EMPTY)
            parent = self.parents.get(key, idle)
            # The joint bound covers the type's own, so no earlier doubt is lost.
            self.parents[key] = parent._replace(doubts=joint - parent.proved.goals)
