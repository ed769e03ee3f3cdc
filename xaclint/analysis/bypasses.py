"""Bypasses by cause: one for each deny rule and code, or each allow rule under `default: deny`."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.goals import Chain, Goal, Goals
from xaclint.analysis.route_index import Example, GoalsByParent, RouteIndex
from xaclint.analysis.routes import BYPASS_CODES, BypassCode, Router
from xaclint.operations.bits import EMPTY, Mask, Member, count, has, lowest, only
from xaclint.operations.grid import Grid, Pairs, Vertex, Vertices
from xaclint.operations.names import ElementName, Key, Place
from xaclint.operations.sets import Operations, compacted, intersect, subtract
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.model import Rule
from xaclint.policy.permissions import GrantRow, Permissions


class Bypass(NamedTuple):
    code: BypassCode
    rule: Rule
    by_default: bool
    """Whether only `default: deny` denies the operations; `rule` then opens the routes."""
    operations: Operations
    chains: Mapping[Key, Pairs]
    """The pairs that steps add up to, by their parent."""
    rebuilds: Mapping[Key, Vertices]
    """The children that steps rebuild, by their parent."""
    borrowed: Mapping[Key, OperationMask]
    """The steps that are made by way of another place, by the type of their element."""
    example: Example

    @property
    def goals(self) -> dict[Key, Goals]:
        goals = {}
        for key in sorted({*self.chains, *self.rebuilds, *self.borrowed}):
            chains, rebuilds = self.chains.get(key, EMPTY), self.rebuilds.get(key, EMPTY)
            goals[key] = Goals(chains, rebuilds, self.borrowed.get(key, EMPTY))
        return goals

    def route_count(self, graph: TypeGraph) -> int:
        """The number of chains and rebuilds. One that is in several places counts once."""
        return _count_by_name(graph, self.chains) + _count_by_name(graph, self.rebuilds)


def _count_by_name(graph: TypeGraph, masks: Mapping[Key, Mask[Member]]) -> int:
    by_name: dict[ElementName, Mask[Member]] = {}
    for key, mask in masks.items():
        name = graph.names[key]
        by_name[name] = by_name.get(name, EMPTY) | mask
    return sum(map(count, by_name.values()))


def find_bypasses(permissions: Permissions, analysis: Analysis) -> list[Bypass]:
    """Each bypassed or undecided operation is in at least one of these."""
    index = RouteIndex(analysis)
    denied_by_default = subtract(permissions.denied, permissions.denied_by_rule)
    found = []
    for code in BYPASS_CODES:
        leaked = analysis.undecided if code == "possible-bypass" else analysis.bypassed
        for matched in permissions.deny_rules:
            denied = intersect(matched.operations, leaked)
            if goals := index.goals(code, denied):
                found.append(_bypass(index, code, matched.rule, denied, goals, by_default=False))
        denied = intersect(denied_by_default, leaked)
        for rule, goals in _by_opening_rule(index, permissions, code, denied).items():
            found.append(_bypass(index, code, rule, denied, goals, by_default=True))
    return found


def _bypass(
    index: RouteIndex,
    code: BypassCode,
    rule: Rule,
    denied: Operations,
    goals: GoalsByParent,
    *,
    by_default: bool,
) -> Bypass:
    # A deny rule has every goal that imitates it, while an allow rule has only a share of them.
    reached = index.analysis.reached(goals) if by_default else index.reached(code)
    operations: Operations = intersect(denied, reached)
    example = index.example(code, operations, goals)
    chains = {key: each.chains for key, each in goals.items() if each.chains}
    rebuilds = {key: each.rebuilds for key, each in goals.items() if each.rebuilds}
    borrowed = {key: each.borrowed for key, each in goals.items() if each.borrowed}
    operations, few_chains = compacted(operations), compacted(chains)
    return Bypass(code, rule, by_default, operations, few_chains, rebuilds, borrowed, example)


class _Opening(NamedTuple):
    """Routes from one source whose first step one rule grants."""

    rule: Rule
    source: Vertex
    targets: Vertices
    rebuilds: bool = False


def _by_opening_rule(
    index: RouteIndex, permissions: Permissions, code: BypassCode, denied: Operations
) -> dict[Rule, dict[Key, Goals]]:
    """Shares the goals out among the allow rules that grant the first steps of their routes."""
    shares: dict[Rule, dict[Key, Goals]] = {}
    for key, goals in index.goals(code, denied).items():
        parent = index.graph.types[key]
        lenders = index.analysis.relabelling.joined_places(parent)
        if code == "possible-bypass":
            # A change of type may lead to any place of the name.
            lenders = list(dict.fromkeys([*lenders, *index.graph.places_named[parent.name]]))
        own_shares = _borrowed_shares(permissions, lenders, goals.borrowed)
        if goals.chains or goals.rebuilds:
            grants = _grants_by_source(permissions, lenders)
            openings: dict[Rule, list[_Opening]] = {}
            for opening in _openings(index.router(key), code, goals, grants):
                openings.setdefault(opening.rule, []).append(opening)
            for rule, own in openings.items():
                own_shares[rule] = own_shares.get(rule, Goals()) | _goals_of(parent.grid, own)
        for rule, share in own_shares.items():
            shares.setdefault(rule, {})[key] = share
    return shares


def _borrowed_shares(
    permissions: Permissions, lenders: list[Place], borrowed: OperationMask
) -> dict[Rule, Goals]:
    """Gives each borrowed operation to the first rule that allows it in another place."""
    shares: dict[Rule, Goals] = {}
    # A `set` may be imitated by a path that leads through places which are not joined.
    for place in (*lenders, *permissions.graph.places_named[lenders[0].name]):
        if not borrowed:
            break
        for grant in permissions.grants(place):
            if lent := borrowed & grant.mask & permissions.allowed.get(place, EMPTY):
                shares[grant.rule] = shares.get(grant.rule, Goals()) | Goals(borrowed=lent)
                borrowed ^= lent
    return shares


def _grants_by_source(permissions: Permissions, places: list[Place]) -> list[list[GrantRow]]:
    if len(places) == 1:
        return permissions.grants_by_source(places[0])
    by_place = zip(*map(permissions.grants_by_source, places), strict=True)
    return [list(chain.from_iterable(rows)) for rows in by_place]


def _openings(
    router: Router, code: BypassCode, goals: Goals, grants: list[list[GrantRow]]
) -> Iterator[_Opening]:
    for rebuild in goals.each_rebuild():
        rule = _first_grant(router, code, rebuild, grants).rule
        yield _Opening(rule, rebuild.source, only(rebuild.source), rebuilds=True)
    for source, targets in router.grid.filled_rows(goals.chains):
        while targets:
            target = lowest(targets)
            grant = _first_grant(router, code, Chain(source, target), grants)
            # One route stands for all that start under the same rule: there can be millions.
            opened = router.beyond(source, grant.targets & router.rows[source]) & targets
            opened |= only(target)
            yield _Opening(grant.rule, source, opened)
            targets ^= opened


def _first_grant(
    router: Router, code: BypassCode, goal: Goal, grants: list[list[GrantRow]]
) -> GrantRow:
    """The grant of the first step on the route to a goal."""
    # Only a walk can start anywhere but at the goal's source.
    if len(grants[goal.source]) == 1 and goal not in router.parent.walks:
        return grants[goal.source][0]
    source, target = router.steps(code, goal)[0]
    return next(grant for grant in grants[source] if has(grant.targets, target))


def _goals_of(grid: Grid, openings: list[_Opening]) -> Goals:
    rows: list[Vertices] = [EMPTY] * grid.size
    rebuilds: Vertices = EMPTY
    for opening in openings:
        if opening.rebuilds:
            rebuilds |= opening.targets
        else:
            rows[opening.source] |= opening.targets
    return Goals(grid.pack(rows), rebuilds)
