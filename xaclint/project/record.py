"""What a baseline holds about bypasses and carriers, and what is new beside it.

A finding is known by its extent and not by its rule, so that rules may be reworded, merged or
split. Each operation is held to the routes that were recorded for it, and to no others.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from xaclint.analysis.bypasses import Bypass
from xaclint.analysis.carriers import Carrier, carriers_of, carrying_steps
from xaclint.analysis.goals import Goals
from xaclint.analysis.route_index import RouteIndex
from xaclint.operations.bits import mask_of, members
from xaclint.operations.grid import Vertex
from xaclint.operations.names import Key
from xaclint.operations.sets import Operations, equal_sets, intersect, subtract, unite
from xaclint.project.results import Checked, Finding, Growth, bypass_finding, carrier_finding
from xaclint.project.spelling import parse_operations, spell_operations

# On a schema like JATS each group can take 100 kB. Past this many, they are recorded as one.
_MOST_GROUPS = 25

StoredFinding = dict[str, Any]
"""One item of a baseline's `findings`."""


class Extent(NamedTuple):
    """A finding is accepted only while none of these three grows."""

    operations: Operations
    steps: Operations
    """The allowed steps that take part in its routes, or that carry its operations."""
    rebuilt: frozenset[str] = frozenset()
    """Each rebuilt child, as `parent/child`."""


def read_extents(checked: Checked, entries: Iterable[StoredFinding]) -> list[Extent]:
    places = checked.analysis.places
    extents = []
    for entry in entries:
        for stored in entry.get("carried", [entry]):
            operations = parse_operations(places, stored.get("operations", ()))
            steps = parse_operations(places, stored.get("steps", ()))
            extents.append(Extent(operations, steps, frozenset(stored.get("rebuilt", ()))))
    return extents


def _spell(checked: Checked, extent: Extent) -> StoredFinding:
    places = checked.analysis.places
    return {
        "operations": spell_operations(places, extent.operations),
        "steps": spell_operations(places, extent.steps),
    }


class _Share(NamedTuple):
    """Operations that the same stored extents hold, and all that those accept for them."""

    accepted: Extent
    is_recorded: bool = False


def _shares(operations: Operations, stored: Sequence[Extent]) -> list[_Share]:
    """Divides the operations. Those that no extent holds come first."""
    shares = [_Share(Extent(operations, {}))]
    for extent in stored:
        divided = []
        for share in shares:
            accepted = share.accepted
            held = intersect(accepted.operations, extent.operations)
            if not held:
                divided.append(share)
                continue
            if rest := subtract(accepted.operations, held):
                divided.append(share._replace(accepted=accepted._replace(operations=rest)))
            steps = unite([accepted.steps, extent.steps])
            wider = Extent(held, steps, accepted.rebuilt | extent.rebuilt)
            divided.append(_Share(wider, is_recorded=True))
        shares = divided
    return shares


class BypassRecord:
    def __init__(self, checked: Checked, bypass: Bypass):
        self._checked = checked
        self._bypass = bypass
        self._graph = checked.analysis.graph
        self._index = RouteIndex(checked.analysis)

    def fields(self) -> StoredFinding:
        extent = self._extent(self._bypass.operations, self._bypass.goals)
        return _spell(self._checked, extent) | {"rebuilt": sorted(extent.rebuilt)}

    def remainder(self, stored: Sequence[Extent]) -> Finding | None:
        """None if it is accepted. Else the finding, with something new as its example."""
        bypass = self._bypass
        shares = _shares(bypass.operations, stored)
        if not any(share.is_recorded for share in shares):
            return bypass_finding(self._checked, bypass)
        for accepted, is_recorded in shares:
            operations = accepted.operations
            goals = self._goals_for(operations)
            if not is_recorded:
                return self._grown(Growth("operation"), operations, goals)
            extent = self._extent(operations, goals)
            if rebuilt := extent.rebuilt - accepted.rebuilt:
                return self._grown(Growth("route"), operations, self._rebuilding(goals, rebuilt))
            if steps := subtract(extent.steps, accepted.steps):
                types = self._graph.types
                near = {key: each for key, each in goals.items() if types[key].place in steps}
                # The new step may be a `set` on an ancestor, or one that is borrowed.
                growth = Growth("step", next(self._graph.each(steps)))
                return self._grown(growth, operations, near or goals)
        return None

    def _goals_for(self, operations: Operations) -> dict[Key, Goals]:
        """Those of the bypass's goals that imitate any of these operations."""
        own = self._bypass.goals
        found = {}
        for key, goals in self._index.goals(self._bypass.code, operations).items():
            if key not in own:
                continue
            chains = goals.chains & own[key].chains
            rebuilds = goals.rebuilds & own[key].rebuilds
            borrowed = goals.borrowed & own[key].borrowed
            if chains or rebuilds or borrowed:
                found[key] = Goals(chains, rebuilds, borrowed)
        return found

    def _extent(self, operations: Operations, goals_by_parent: dict[Key, Goals]) -> Extent:
        steps = []
        rebuilt = set()
        for key, goals in goals_by_parent.items():
            steps.append(self._index.participants(key, goals))
            rebuilt.update([self._spell_child(key, child) for child in members(goals.rebuilds)])
        return Extent(operations, unite(steps), frozenset(rebuilt))

    def _spell_child(self, key: Key, child: Vertex) -> str:
        parent = self._graph.types[key]
        return f"{parent.name}/{parent.grid.names[child]}"

    def _rebuilding(self, among: dict[Key, Goals], wanted: frozenset[str]) -> dict[Key, Goals]:
        found = {}
        for key, goals in among.items():
            children = [c for c in members(goals.rebuilds) if self._spell_child(key, c) in wanted]
            if children:
                found[key] = Goals(rebuilds=mask_of(children))
        return found

    def _grown(self, growth: Growth, operations: Operations, goals: dict[Key, Goals]) -> Finding:
        example = self._bypass.example
        if goals:
            example = self._index.example(self._bypass.code, operations, goals)
        finding = bypass_finding(self._checked, self._bypass._replace(example=example))
        return finding._replace(growth=growth)


class CarrierRecord:
    def __init__(self, checked: Checked, carrier: Carrier):
        self._checked = checked
        self._carrier = carrier

    def _steps(self, operations: Operations) -> Operations:
        return carrying_steps(self._checked.analysis, self._carrier.rule, operations)

    def fields(self) -> StoredFinding:
        """The carried operations, with those that the same steps carry together."""
        parts: list[Operations] = []
        for place, mask in sorted(self._carrier.operations.items()):
            # A delete is carried by what goes, and all else by what comes.
            deletes = self._checked.analysis.graph.with_verb({place: mask}, "delete")
            parts += filter(None, [subtract({place: mask}, deletes), deletes])
        carried = {number: found for number, found in enumerate(map(self._steps, parts)) if found}
        groups = equal_sets(carried)
        groups += [[number] for number in set(carried).difference(*groups)]
        if len(groups) > _MOST_GROUPS:
            groups = [list(carried)]
        stored = []
        for group in sorted(groups):
            operations = unite(parts[number] for number in group)
            steps = unite(carried[number] for number in group)
            stored.append(_spell(self._checked, Extent(operations, steps)))
        return {"carried": stored}

    def remainder(self, stored: Sequence[Extent]) -> Finding | None:
        """None if it is accepted. Else the finding, with a new carrier as its example."""
        carrier = self._carrier
        shares = _shares(carrier.operations, stored)
        for accepted, _ in shares:
            if not subtract(self._steps(accepted.operations), accepted.steps):
                continue
            analysis = self._checked.analysis
            new = carriers_of(analysis, carrier.rule, accepted.operations, known=accepted.steps)
            finding = carrier_finding(self._checked, next(new, carrier))
            if any(share.is_recorded for share in shares):
                return finding._replace(growth=Growth("route"))
            return finding
        return None


def record_of(finding: Finding) -> BypassRecord | CarrierRecord:
    """For a finding that is no fault in a file."""
    assert finding.checked
    if finding.bypass:
        return BypassRecord(finding.checked, finding.bypass)
    assert finding.carrier
    return CarrierRecord(finding.checked, finding.carrier)
