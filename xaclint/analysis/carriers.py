"""Allowed steps that bring in, or take away, a subtree with something protected already in it."""

from collections.abc import Iterator
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.operations.bits import lowest
from xaclint.operations.grid import NO_CHILD, Grid
from xaclint.operations.sets import Operation, Operations, intersect, subtract, unite
from xaclint.operations.space import Space
from xaclint.policy.model import Rule
from xaclint.policy.permissions import Permissions


class Carrier(NamedTuple):
    rule: Rule | None
    """None for what only `default: deny` protects."""
    operation: Operation
    """A denied operation whose effect comes along."""
    step: Operation
    descent: tuple[str, ...]
    """From the child that the step moves down to the operation's element. Empty when the step
    moves the protected child itself."""
    brings: bool


def find_carriers(permissions: Permissions, analysis: Analysis) -> Iterator[Carrier]:
    """At most one for each deny rule that is not bypassed."""
    space = analysis.space
    for rule, operations in permissions.deny_rules:
        if intersect(operations, analysis.bypassed) or intersect(operations, analysis.undecided):
            continue
        deletes = _deletes(space, operations)
        others = subtract(operations, deletes)
        found = (
            _in_subtree(analysis, rule, others, brings=True)
            or _in_subtree(analysis, rule, deletes, brings=False)
            or _by_replacing(analysis, rule, operations)
            or _by_emptying(analysis, rule, operations)
        )
        if found:
            yield found
    yield from _past_the_default(permissions, analysis)


def _past_the_default(permissions: Permissions, analysis: Analysis) -> Iterator[Carrier]:
    """Emptying drops content that no step may touch, so it is told even with no deny rule."""
    if permissions.default == "deny" and analysis.space.emptying:
        denied = subtract(
            permissions.denied, unite([permissions.denied_by_rule, analysis.bypassed])
        )
        if found := _by_emptying(analysis, None, denied):
            yield found


def _deletes(space: Space, operations: Operations) -> Operations:
    return intersect(
        operations, {name: space.tables[name].of_verb("delete") for name in operations}
    )


def _moving(grid: Grid, children: int, *, brings: bool) -> int:
    """The pairs that put one of these children in, or take one out."""
    everything = grid.children | 1 << NO_CHILD
    return grid.rectangle(everything, children) if brings else grid.rectangle(children, everything)


def _in_subtree(
    analysis: Analysis, rule: Rule, denied: Operations, *, brings: bool
) -> Carrier | None:
    space = analysis.space
    if not denied or not analysis.local:
        return None
    above = space.above(space.owners(denied))
    for parent, child in space.holders(above, analysis.local.keys()):
        table = space.types[parent].table
        moving = _moving(table.grid, 1 << space.vertex(parent, child), brings=brings)
        if steps := analysis.local[parent].allowed & moving:
            descent = tuple(space.descent(child, above))
            operation = space.types[descent[-1]].first(denied)
            return Carrier(rule, operation, table.first(steps), descent, brings)
    return None


def _by_replacing(analysis: Analysis, rule: Rule, denied: Operations) -> Carrier | None:
    """A replace that puts in a child whose insert is denied, or the reverse."""
    for name in sorted(denied.keys() & analysis.allowed.keys()):
        table = analysis.space.tables[name]
        grid = table.grid
        inserted, deleted = grid.rows(denied[name])[NO_CHILD], grid.deleted(denied[name])
        for brings, children in ((True, inserted), (False, deleted)):
            if steps := analysis.allowed[name] & _moving(grid, children, brings=brings):
                source, target = divmod(lowest(steps), grid.stride)
                pair = (NO_CHILD, target) if brings else (source, NO_CHILD)
                return Carrier(rule, table.step(pair), table.first(steps), (), brings)
    return None


def _by_emptying(analysis: Analysis, rule: Rule | None, denied: Operations) -> Carrier | None:
    """An attribute whose setting stands for dropping an element's whole content."""
    space = analysis.space
    switches = {
        key: Operation("set", space.grammar.names[key], name)
        for key, name in space.emptying.items()
    }
    switches = {key: step for key, step in switches.items() if space.holds(analysis.allowed, step)}
    if not switches:
        return None
    above, deletes = space.above(space.owners(denied)), _deletes(space, denied)
    for key in filter(switches.__contains__, space.nearest_first(above)):
        descent = tuple(space.descent(key, above))
        # Dropping content is nearest to a delete, so that makes the best example.
        owner = space.types[descent[-1]]
        operation = owner.first(
            deletes if deletes.get(owner.table.name, 0) & owner.valid else denied
        )
        if len(descent) > 1 or operation.verb != "set":
            return Carrier(rule, operation, switches[key], descent, brings=False)
    return None
