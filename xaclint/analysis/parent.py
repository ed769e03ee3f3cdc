"""What the steps that are allowed in one element type can do to its children."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from xaclint.analysis.bounds import Proved, bounds
from xaclint.analysis.goals import Goal, Goals
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import EMPTY
from xaclint.operations.grid import Pairs, Vertices

if TYPE_CHECKING:
    from xaclint.analysis.question import Walk


class ParentAnalysis(NamedTuple):
    automaton: Automaton
    allowed: Pairs
    proved: Proved = Proved()
    doubts: Goals = Goals()
    """The goals that are neither proved nor refuted."""
    walks: Mapping[Goal, "Walk"] = {}
    """The proofs of what no single slot shows."""
    dead_ends: Vertices = EMPTY
    """The children that guards let a route start or end at, but not pass through."""

    def settled(self, *doubts: Goals) -> "ParentAnalysis":
        """Tries to prove or refute `doubts`, the most urgent first.

        Any other doubt is discarded, so pass every one that can affect a verdict.
        """
        if not any(doubts):
            return self._replace(doubts=Goals())
        from xaclint.analysis.decide import decide

        decision = decide(self.automaton, self.allowed, doubts, self.dead_ends)
        proved = self.proved | decision.proved
        return self._replace(proved=proved, doubts=decision.undecided, walks=decision.walks)

    def doubting(self, children: Vertices) -> "ParentAnalysis":
        """Turns the rebuilds of these children from proved into doubtful."""
        proved = self.proved
        doubts = self.doubts | Goals(rebuilds=children & proved.goals.rebuilds)
        proved = Proved(proved.pairs, proved.reinserted & ~children, proved.cycled & ~children)
        return self._replace(proved=proved, doubts=doubts)


def bounded(automaton: Automaton, allowed: Pairs, dead_ends: Vertices = EMPTY) -> ParentAnalysis:
    """What the bounds alone say of these steps."""
    found = bounds(automaton, allowed, dead_ends)
    return ParentAnalysis(automaton, allowed, found.proved, found.doubts, dead_ends=dead_ends)
