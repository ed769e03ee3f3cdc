"""Allowed steps that bring in, or take away, a subtree with something protected already in it."""

from collections.abc import Iterator
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis, Purpose
from xaclint.operations.bits import lowest, only
from xaclint.operations.grid import NO_CHILD, Grid, Pairs, Vertices
from xaclint.operations.names import Key
from xaclint.operations.operation import Operation, Step
from xaclint.operations.sets import Operations, subtract, unite
from xaclint.policy.model import REPAIR_REASON, Rule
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

    @property
    def purpose(self) -> Purpose:
        return _purpose(self.brings)


def _purpose(brings: bool) -> Purpose:
    return "addition" if brings else "removal"


def find_carriers(permissions: Permissions, analysis: Analysis) -> Iterator[Carrier]:
    """At most one carrier for each deny rule, of the operations that are not bypassed."""
    leaked = unite([analysis.bypassed, analysis.undecided])
    for rule, denied in permissions.deny_rules:
        # A rule that a repair has added is a means, and protects nothing for its own sake.
        if rule.reason == REPAIR_REASON:
            continue
        if carrier := next(carriers_of(analysis, rule, subtract(denied, leaked)), None):
            yield carrier
    # Emptying drops content that no step may touch, so it is told even with no deny rule.
    if permissions.default == "deny" and analysis.graph.emptying:
        told = unite([permissions.denied_by_rule, analysis.bypassed])
        yield from _by_emptying(analysis, None, subtract(permissions.denied, told))


def carriers_of(analysis: Analysis, rule: Rule, denied: Operations) -> Iterator[Carrier]:
    """One carrier of each kind that these denied operations have."""
    deletes = analysis.graph.with_verb(denied, "delete")
    yield from _in_subtree(analysis, rule, subtract(denied, deletes), brings=True)
    yield from _in_subtree(analysis, rule, deletes, brings=False)
    yield from _by_replacing(analysis, rule, denied)
    yield from _by_emptying(analysis, rule, denied)


def _moving(grid: Grid, children: Vertices, *, brings: bool) -> Pairs:
    """The pairs that put one of these children in, or take one out."""
    if brings:
        return grid.rectangle(grid.every_vertex, children)
    return grid.rectangle(children, grid.every_vertex)


def _in_subtree(
    analysis: Analysis, rule: Rule, denied: Operations, *, brings: bool
) -> Iterator[Carrier]:
    """A step that moves a child in which the denied operations are valid, at any depth."""
    graph = analysis.graph
    if not denied or not analysis.parents:
        return
    inside = analysis.inside(_purpose(brings))
    above = inside.above(inside.owners(denied))
    for key, child in graph.holders(above, analysis.parents.keys()):
        parent = graph.types[key]
        moving = _moving(parent.grid, only(graph.vertex(key, child)), brings=brings)
        if pairs := parent.pairs_among(analysis.allowed) & analysis.parents[key].allowed & moving:
            step = parent.step(parent.grid.pair(lowest(pairs)))
            descent = tuple(inside.descent(child, above))
            example = inside.types[descent[-1]].first_step(denied)
            yield Carrier(rule, example, step, descent, brings, key)
            return


def _by_replacing(analysis: Analysis, rule: Rule, denied: Operations) -> Iterator[Carrier]:
    """A replace that puts in a child whose insert is denied, or the reverse."""
    found: set[bool] = set()
    for place in sorted(denied.keys() & analysis.permitted.keys()):
        table = analysis.graph.tables[place.name]
        grid = table.grid
        allowed_pairs = table.pairs(analysis.permitted[place])
        denied_pairs = table.pairs(denied[place])
        protected = {True: grid.inserted(denied_pairs), False: grid.deleted(denied_pairs)}
        for brings, children in protected.items():
            pairs = allowed_pairs & _moving(grid, children, brings=brings)
            if not pairs or brings in found:
                continue
            found.add(brings)
            source, target = grid.pair(lowest(pairs))
            half = (NO_CHILD, target) if brings else (source, NO_CHILD)
            step = Step(table.operation_of((source, target)), place)
            yield Carrier(rule, Step(table.operation_of(half), place), step, (), brings)


def _by_emptying(analysis: Analysis, rule: Rule | None, denied: Operations) -> Iterator[Carrier]:
    """An attribute whose setting stands for dropping an element's whole content."""
    graph = analysis.graph
    switches = _allowed_emptying(analysis)
    if not switches:
        return
    # The emptied element itself stays, so a guard against its removal does not protect it.
    emptied = [key for key in graph.owners(denied) if key in switches]
    above = graph.above([*analysis.inside("removal").owners(denied), *emptied])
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
            yield Carrier(rule, example, switches[key], descent, brings=False)
            return


def _allowed_emptying(analysis: Analysis) -> dict[Key, Step]:
    switches = {}
    for key, attribute in analysis.graph.emptying.items():
        place = analysis.graph.types[key].place
        step = Step(Operation("set", place.name, attribute), place)
        if analysis.graph.holds(analysis.permitted, step):
            switches[key] = step
    return switches
