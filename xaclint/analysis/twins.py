"""Children that neither the content model nor the allowed steps tell apart.

Two twins of each kind are enough to decide a goal. Any walk stays a walk when the other twins are
renamed to those two, and swapping twins turns a walk for one goal into a walk for another.
"""

from xaclint.analysis import digraph
from xaclint.analysis.goals import Goal, goal_between
from xaclint.analysis.question import ListStep, Walk
from xaclint.operations.automaton import Automaton
from xaclint.operations.bits import EMPTY, mask_of, only
from xaclint.operations.grid import NO_CHILD, Vertex, Vertices


class Twins:
    def __init__(self, automaton: Automaton, rows: list[Vertices]):
        columns = digraph.transpose(rows)
        kinds: dict[object, list[Vertex]] = {}
        for vertex, group in sorted(automaton.group_of.items()):
            # Twins either may all replace one another, or none may.
            for itself in (EMPTY, only(vertex)):
                kind = (group, rows[vertex] | itself, columns[vertex] | itself)
                kinds.setdefault(kind, []).append(vertex)
        self._of = {NO_CHILD: [NO_CHILD]}
        # A vertex is in two kinds, and alone in at least one. The larger comes last, and wins.
        for twins in sorted(kinds.values(), key=len):
            self._of.update(dict.fromkeys(twins, twins))
        self.representatives = mask_of(v for twins in self._of.values() for v in twins[:2])

    def representative(self, goal: Goal) -> Goal:
        """The goal among the representatives that has the same answer."""
        source = self._of[goal.source][0]
        target = self._of[goal.target][0]
        if source == target and goal.source != goal.target:
            target = self._of[goal.target][1]
        return goal_between(source, target)

    def walk_for(self, goal: Goal, walk: Walk) -> Walk:
        """A walk to `goal`, from one to its representative."""
        names = self._renaming(goal)

        def renamed(vertex: Vertex) -> Vertex:
            return names.get(vertex, vertex)

        steps = []
        for step in walk.steps:
            source, target = step.pair
            steps.append(ListStep(step.position, (renamed(source), renamed(target))))
        return Walk(tuple(map(renamed, walk.start)), tuple(steps))

    def _renaming(self, goal: Goal) -> dict[Vertex, Vertex]:
        representative = self.representative(goal)
        names = {representative.source: goal.source, representative.target: goal.target}
        # The walk may use an end's other representative too, which must not get the same name.
        for end in (goal.source, goal.target):
            twins = self._of[end]
            for twin in twins[:2]:
                if twin not in names:
                    names[twin] = next(other for other in twins if other not in names.values())
        return names
