"""Allowed steps that bring in, or take away, a subtree with something protected already in it."""

from collections.abc import Iterator
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.operations.bits import lowest, only
from xaclint.operations.grid import NO_CHILD, Grid, Pairs, Vertices
from xaclint.operations.names import Key
from xaclint.operations.operation import Operation, Step
from xaclint.operations.sets import Operations, intersect, subtract, unite
from xaclint.policy.model import Rule
from xaclint.policy.permissions import Permissions


class Carrier(NamedTuple):
    rule: Rule | None
    """None for what only `default: deny` protects."""
    denied: Step
    """A step whose effect comes along."""
    step: Step
    descent: tuple[Key, ...]
    """From the child that `step` moves down to the element of `denied`. Empty when it moves the
    protected child itself."""
    brings: bool
    """Whether the step brings something in, and does not take it away."""
    parent: Key | None = None
    """The type of the step's element, if it moves a subtree."""


def find_carriers(permissions: Permissions, analysis: Analysis) -> Iterator[Carrier]:
    """At most one carrier for each deny rule that is not bypassed."""
    for matched in permissions.deny_rules:
        denied = matched.operations
        if intersect(denied, analysis.bypassed) or intersect(denied, analysis.undecided):
            continue
        if carrier := _carrier_of(analysis, matched.rule, denied):
            yield carrier
    # Emptying drops content that no step may touch, so it is told even with no deny rule.
    if permissions.default == "deny" and analysis.graph.emptying:
        told = unite([permissions.denied_by_rule, analysis.bypassed])
        if carrier := _by_emptying(analysis, None, subtract(permissions.denied, told)):
            yield carrier


def _carrier_of(analysis: Analysis, rule: Rule, denied: Operations) -> Carrier | None:
    deletes = analysis.graph.with_verb(denied, "delete")
    return (
        _in_subtree(analysis, rule, subtract(denied, deletes), brings=True)
        or _in_subtree(analysis, rule, deletes, brings=False)
        or _by_replacing(analysis, rule, denied)
        or _by_emptying(analysis, rule, denied)
    )


def _moving(grid: Grid, children: Vertices, *, brings: bool) -> Pairs:
    """The pairs that put one of these children in, or take one out."""
    if brings:
        return grid.rectangle(grid.every_vertex, children)
    return grid.rectangle(children, grid.every_vertex)


def _in_subtree(
    analysis: Analysis, rule: Rule, denied: Operations, *, brings: bool
) -> Carrier | None:
    """A step that moves a child in which the denied operations are valid, at any depth."""
    graph = analysis.graph
    if not denied or not analysis.parents:
        return None
    above = graph.above(graph.owners(denied))
    for key, child in graph.holders(above, analysis.parents.keys()):
        parent = graph.types[key]
        moving = _moving(parent.grid, only(graph.vertex(key, child)), brings=brings)
        if pairs := parent.pairs_among(analysis.allowed) & moving:
            step = parent.step(parent.grid.pair(lowest(pairs)))
            descent = tuple(graph.descent(child, above))
            example = graph.types[descent[-1]].first_step(denied)
            return Carrier(rule, example, step, descent, brings, key)
    return None


def _by_replacing(analysis: Analysis, rule: Rule, denied: Operations) -> Carrier | None:
    """A replace that puts in a child whose insert is denied, or the reverse."""
    for place in sorted(denied.keys() & analysis.allowed.keys()):
        table = analysis.graph.tables[place.name]
        grid = table.grid
        allowed_pairs = table.pairs(analysis.allowed[place])
        denied_pairs = table.pairs(denied[place])
        protected = {True: grid.inserted(denied_pairs), False: grid.deleted(denied_pairs)}
        for brings, children in protected.items():
            pairs = allowed_pairs & _moving(grid, children, brings=brings)
            if not pairs:
                continue
            source, target = grid.pair(lowest(pairs))
            half = (NO_CHILD, target) if brings else (source, NO_CHILD)
            step = Step(table.operation_of((source, target)), place)
            return Carrier(rule, Step(table.operation_of(half), place), step, (), brings)
    return None


def _by_emptying(analysis: Analysis, rule: Rule | None, denied: Operations) -> Carrier | None:
    """An attribute whose setting stands for dropping an element's whole content."""
    graph = analysis.graph
    switches = _allowed_emptying(analysis)
    if not switches:
        return None
    above = graph.above(graph.owners(denied))
    deletes = graph.with_verb(denied, "delete")
    for key in graph.nearest_first(above):
        if key not in switches:
            continue
        descent = tuple(graph.descent(key, above))
        owner = graph.types[descent[-1]]
        # Dropping content is nearest to a delete, so that makes the best example.
        if owner.pairs_among(deletes):
            example = owner.first_step(deletes)
        else:
            example = owner.first_step(denied)
        # The emptied element keeps its own attributes.
        if len(descent) > 1 or example.operation.verb != "set":
            return Carrier(rule, example, switches[key], descent, brings=False)
    return None


def _allowed_emptying(analysis: Analysis) -> dict[Key, Step]:
    switches = {}
    for key, attribute in analysis.graph.emptying.items():
        place = analysis.graph.types[key].place
        step = Step(Operation("set", place.name, attribute), place)
        if analysis.graph.holds(analysis.allowed, step):
            switches[key] = step
    return switches
