"""What a baseline holds about one bypass, and what is new beside it."""

from typing import Any, NamedTuple

from xaclint.analysis.bypasses import Bypass
from xaclint.analysis.goals import Goals
from xaclint.analysis.route_index import RouteIndex
from xaclint.operations.bits import mask_of, members
from xaclint.operations.grid import Vertex
from xaclint.operations.names import Key
from xaclint.operations.sets import Operations, subtract, unite
from xaclint.project.results import Checked, Finding, Growth, bypass_finding
from xaclint.project.spelling import parse_operations, spell_operations

StoredFinding = dict[str, Any]
"""One item of a baseline's `findings`."""


class _Extent(NamedTuple):
    """A bypass is accepted only while none of these three grows."""

    operations: Operations
    steps: Operations
    """The allowed steps that take part in its routes."""
    rebuilt: set[str]
    """Each rebuilt child, as `parent/child`."""


class Record:
    def __init__(self, checked: Checked, bypass: Bypass):
        self._checked = checked
        self._bypass = bypass
        self._graph = checked.analysis.graph
        self._places = checked.analysis.places
        self._index = RouteIndex(checked.analysis)
        self._goals = bypass.goals
        steps = []
        rebuilt = set()
        for key, goals in self._goals.items():
            steps.append(self._index.participants(key, goals))
            rebuilt.update([self._spell_child(key, child) for child in members(goals.rebuilds)])
        self._extent = _Extent(bypass.operations, unite(steps), rebuilt)

    def _spell_child(self, key: Key, child: Vertex) -> str:
        parent = self._graph.types[key]
        return f"{parent.name}/{parent.grid.names[child]}"

    def fields(self) -> StoredFinding:
        return {
            "operations": spell_operations(self._places, self._extent.operations),
            "steps": spell_operations(self._places, self._extent.steps),
            "rebuilt": sorted(self._extent.rebuilt),
        }

    def _beyond(self, stored: StoredFinding) -> _Extent:
        operations = parse_operations(self._places, stored.get("operations", ()))
        steps = parse_operations(self._places, stored.get("steps", ()))
        return _Extent(
            subtract(self._extent.operations, operations),
            subtract(self._extent.steps, steps),
            self._extent.rebuilt.difference(stored.get("rebuilt", ())),
        )

    def is_within(self, stored: StoredFinding) -> bool:
        new = self._beyond(stored)
        return not (new.operations or new.steps or new.rebuilt)

    def grown_since(self, stored: StoredFinding) -> Finding:
        """The finding, with a new operation or route as its example."""
        new = self._beyond(stored)
        bypass = self._bypass
        if new.operations:
            growth = Growth("operation")
            goals = self._index.goals(bypass.code, new.operations)
        elif new.rebuilt:
            growth = Growth("route")
            goals = self._rebuilding(new.rebuilt)
        else:
            growth = Growth("step", next(self._graph.each(new.steps)))
            types = self._graph.types
            goals = {
                key: each for key, each in self._goals.items() if types[key].place in new.steps
            }
            # The new step may be a `set` on an ancestor, or one that is borrowed.
            goals = goals or self._goals
        example = self._index.example(bypass.code, new.operations or bypass.operations, goals)
        finding = bypass_finding(self._checked, bypass._replace(example=example))
        return finding._replace(growth=growth)

    def _rebuilding(self, wanted: set[str]) -> dict[Key, Goals]:
        found = {}
        for key, goals in self._goals.items():
            children = [c for c in members(goals.rebuilds) if self._spell_child(key, c) in wanted]
            if children:
                found[key] = Goals(rebuilds=mask_of(children))
        return found
