"""Allowed steps that bring in, or take away, a subtree with something protected already in it."""

from collections.abc import Iterator
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.bits import lowest
from xaclint.policy.model import Rule
from xaclint.policy.permissions import Permissions
from xaclint.schema.grid import NO_CHILD, Grid
from xaclint.schema.operations import Operation, Operations, intersect, subtract, unite
from xaclint.schema.space import Space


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
        deletes = {n: d for n, m in operations.items() if (d := m & _deletes(space.tables[n].grid))}
        others = {n: o for n, m in operations.items() if (o := m ^ deletes.get(n, 0))}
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


def _deletes(grid: Grid) -> int:
    return grid.rectangle(grid.children, 1 << NO_CHILD)


def _moving(grid: Grid, children: int, *, brings: bool) -> int:
    """The pairs that put one of these children in, or take one out."""
    everything = grid.children | 1 << NO_CHILD
    return grid.rectangle(everything, children) if brings else grid.rectangle(children, everything)


def _nearest(space: Space, denied: Operations) -> tuple[list[str], dict[str, int]]:
    above = space.above(space.owners(denied))
    return sorted(above, key=lambda key: (above[key], space.depth[key], key)), above


def _example(space: Space, key: str, denied: Operations) -> Operation:
    _, table, _, _, valid = space.types[key]
    return table.first(denied[table.name] & valid)


def _in_subtree(
    analysis: Analysis, rule: Rule, denied: Operations, *, brings: bool
) -> Carrier | None:
    space = analysis.space
    if not denied or not analysis.local:
        return None
    ordered, above = _nearest(space, denied)
    for child in ordered:
        parents = analysis.local.keys() & space.parents[child]
        for key in sorted(parents, key=lambda key: (space.depth[key], key)):
            table = space.types[key].table
            vertex = table.grid.vertex[space.grammar.names[child]]
            steps = analysis.local[key].allowed & _moving(table.grid, 1 << vertex, brings=brings)
            if steps:
                descent = tuple(space.descent(child, above))
                operation = _example(space, descent[-1], denied)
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
    ordered, above = _nearest(space, denied)
    for key in filter(switches.__contains__, ordered):
        descent = tuple(space.descent(key, above))
        # Dropping content is nearest to a delete, so that makes the best example.
        owner = space.types[descent[-1]].table
        deletes = {owner.name: denied[owner.name] & _deletes(owner.grid)}
        operation = _example(
            space, descent[-1], deletes if descent[-1] in space.owners(deletes) else denied
        )
        if len(descent) > 1 or operation.verb != "set":
            return Carrier(rule, operation, switches[key], descent, brings=False)
    return None
