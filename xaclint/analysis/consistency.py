"""Everything that a set of grants can achieve, and so which denied operations are bypassed."""

from collections.abc import Mapping
from functools import cached_property
from typing import Literal, NamedTuple

from xaclint.analysis.bounds import Doubt, Reach, bounds
from xaclint.analysis.decide import Goal, decide
from xaclint.analysis.question import Walk
from xaclint.analysis.retyping import joint_doubts
from xaclint.operations.automaton import Automaton
from xaclint.operations.sets import Operation, Operations, intersect, subtract, unite
from xaclint.operations.space import Space

Verdict = Literal["yes", "maybe", "no"]


class Local(NamedTuple):
    """What the steps allowed in one element type can do to its children."""

    allowed: int
    sure: Reach
    doubt: Doubt
    walks: Mapping[Goal, Walk]
    """The proofs of what no single slot shows."""

    def settled(self, automaton: Automaton, *doubts: Doubt) -> "Local":
        """With these parts of its doubt decided as far as they can be, and the rest dropped."""
        if not any(map(any, doubts)):
            return self._replace(doubt=Doubt())
        proved, left, walks = decide(automaton, self.allowed, doubts)
        return Local(self.allowed, self.sure.merge(proved), left, walks)


class Analysis:
    def __init__(self, space: Space, allowed: Operations, denied: Operations):
        self.space = space
        self.allowed = allowed
        self.denied = denied
        self.local: dict[str, Local] = {}
        """For each type in which some insert, delete or replace is allowed."""
        for name in sorted(allowed):
            for element, _, automaton, _, _ in space.named[name]:
                if pairs := allowed[name] & automaton.pairs:
                    self.local[element.key] = Local(pairs, *bounds(automaton, pairs), {})
        self._settle_doubts()
        self._doubt_retyping()
        proved = {key: (each.sure.pairs, each.sure.rebuilt) for key, each in self.local.items()}
        doubted = {key: each.doubt for key, each in self.local.items()}
        self.achieved: Operations = unite([allowed, space.effect(proved)])
        """What is granted, or can be imitated on some document: the paper's operator T."""
        self.possible: Operations = subtract(space.effect(doubted), self.achieved)
        self.bypassed: Operations = intersect(self.achieved, denied)
        self.undecided: Operations = intersect(self.possible, denied)

    @property
    def consistent(self) -> bool:
        return not (self.bypassed or self.undecided)

    @cached_property
    def marked(self) -> Mapping[str, int]:
        """The types with something denied at or below them: the paper's mark "-"."""
        return self.space.above(self.space.owners(self.denied))

    def verdict(self, operation: Operation) -> Verdict:
        if self.space.holds(self.achieved, operation):
            return "yes"
        return "maybe" if self.space.holds(self.possible, operation) else "no"

    def _settle_doubts(self) -> None:
        """Decides each doubt that bears on something denied, or could change a verdict."""
        doubtful = {key: local for key, local in self.local.items() if any(local.doubt)}
        if not doubtful:
            return
        free = self.space.below_children(
            {key: local.sure.rebuilt for key, local in self.local.items()}
        )
        for key, local in doubtful.items():
            doubt = local.doubt
            _, table, automaton, children, _ = self.space.types[key]
            marked = self.space.child_vertices(key, self.marked)
            urgent = Doubt(doubt.pairs & self.denied.get(table.name, 0), doubt.children & marked)
            unknown = self.space.child_vertices(key, children.difference(free))
            others = Doubt(
                0 if key in free else doubt.pairs & ~urgent.pairs,
                doubt.children & unknown & ~marked,
            )
            self.local[key] = local.settled(automaton, urgent, others)

    def _doubt_retyping(self) -> None:
        for key, joint in joint_doubts(self.space, self.allowed).items():
            local = self.local.get(key, Local(0, Reach(), Doubt(), {}))
            pairs = joint.pairs & ~local.sure.pairs
            children = joint.children & ~local.sure.rebuilt
            self.local[key] = local._replace(doubt=Doubt(pairs, children))
