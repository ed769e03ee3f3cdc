"""Allowed steps that bring in, or take away, a subtree with something protected already in it."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis, Purpose
from xaclint.operations.bits import EMPTY, lowest, only
from xaclint.operations.grid import NO_CHILD, Pairs, Vertices
from xaclint.operations.names import Key, Place
from xaclint.operations.operation import Operation, Step
from xaclint.operations.sets import NO_OPERATIONS, Operations, subtract, unite
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import Distances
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
    operations: Operations = NO_OPERATIONS
    """All the denied operations among which `denied` was found."""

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
        upheld = subtract(denied, leaked)
        if carrier := next(carriers_of(analysis, rule, upheld), None):
            yield carrier._replace(operations=upheld)
    # Emptying drops content that no step may touch, so it is told even with no deny rule.
    if permissions.default == "deny" and analysis.graph.emptying:
        told = unite([permissions.denied_by_rule, analysis.bypassed])
        yield from carriers_of(analysis, None, subtract(permissions.denied, told))


def carriers_of(
    analysis: Analysis, rule: Rule | None, denied: Operations, known: Operations = NO_OPERATIONS
) -> Iterator[Carrier]:
    """One carrier of each kind that these denied operations have, by a step that is not `known`."""
    kinds = []
    if rule:
        deletes = analysis.graph.with_verb(denied, "delete")
        kinds.append(_in_subtree(analysis, rule, subtract(denied, deletes), known, brings=True))
        kinds.append(_in_subtree(analysis, rule, deletes, known, brings=False))
        kinds.append(_by_replacing(analysis, rule, denied, known))
    kinds.append(_by_emptying(analysis, rule, denied, known))
    for carrier in chain(*kinds):
        yield carrier._replace(operations=denied)


def carrying_steps(analysis: Analysis, rule: Rule | None, denied: Operations) -> Operations:
    """Every step that `carriers_of` could give for any of these denied operations."""
    found = list(_emptying_steps(analysis, denied))
    if rule:
        deletes = analysis.graph.with_verb(denied, "delete")
        found += _subtree_steps(analysis, subtract(denied, deletes), brings=True)
        found += _subtree_steps(analysis, deletes, brings=False)
        found += [{place: OperationMask(pairs)} for place, _, pairs in _replaces(analysis, denied)]
    return unite(found)


def _subtree_steps(analysis: Analysis, denied: Operations, *, brings: bool) -> Iterator[Operations]:
    if not denied or not analysis.parents:
        return
    inside = analysis.inside(_purpose(brings))
    above = inside.above(inside.owners(denied))
    for key in analysis.parents:
        children = analysis.graph.child_vertices(key, above)
        if children and (pairs := _allowed_moves(analysis, key, children, brings=brings)):
            yield {analysis.graph.types[key].place: OperationMask(pairs)}


def _emptying_steps(analysis: Analysis, denied: Operations) -> Iterator[Operations]:
    graph = analysis.graph
    switches = _allowed_emptying(analysis)
    if not switches:
        return
    above = _above_emptied(analysis, denied, switches)
    of_content = subtract(denied, graph.with_verb(denied, "set"))
    owners = set(graph.owners(of_content))
    for key, step in switches.items():
        if key in owners or graph.child_vertices(key, above):
            yield graph.only(step)


def _allowed_moves(analysis: Analysis, key: Key, children: Vertices, *, brings: bool) -> Pairs:
    parent = analysis.graph.types[key]
    allowed = parent.pairs_among(analysis.allowed) & analysis.parents[key].allowed
    return allowed & parent.grid.moving(children, brings=brings)


def _in_subtree(
    analysis: Analysis, rule: Rule, denied: Operations, known: Operations, *, brings: bool
) -> Iterator[Carrier]:
    """A step that moves a child in which the denied operations are valid, at any depth."""
    graph = analysis.graph
    if not denied or not analysis.parents:
        return
    inside = analysis.inside(_purpose(brings))
    above = inside.above(inside.owners(denied))
    for key, child in graph.holders(above, analysis.parents.keys()):
        parent = graph.types[key]
        moves = _allowed_moves(analysis, key, only(graph.vertex(key, child)), brings=brings)
        if pairs := moves & ~parent.pairs_among(known):
            step = parent.step(parent.grid.pair(lowest(pairs)))
            descent = tuple(inside.descent(child, above))
            example = inside.types[descent[-1]].first_step(denied)
            yield Carrier(rule, example, step, descent, brings, key)
            return


def _replaces(analysis: Analysis, denied: Operations) -> Iterator[tuple[Place, bool, Pairs]]:
    """The replaces that put in a child whose insert is denied (True), or the reverse (False)."""
    for place in sorted(denied.keys() & analysis.permitted.keys()):
        table = analysis.graph.tables[place.name]
        grid = table.grid
        allowed_pairs = table.pairs(analysis.permitted[place])
        denied_pairs = table.pairs(denied[place])
        protected = {True: grid.inserted(denied_pairs), False: grid.deleted(denied_pairs)}
        for brings, children in protected.items():
            if pairs := allowed_pairs & grid.moving(children, brings=brings):
                yield place, brings, pairs


def _by_replacing(
    analysis: Analysis, rule: Rule, denied: Operations, known: Operations
) -> Iterator[Carrier]:
    found: set[bool] = set()
    for place, brings, pairs in _replaces(analysis, denied):
        table = analysis.graph.tables[place.name]
        pairs &= ~table.pairs(known.get(place, EMPTY))
        if not pairs or brings in found:
            continue
        found.add(brings)
        source, target = table.grid.pair(lowest(pairs))
        half = (NO_CHILD, target) if brings else (source, NO_CHILD)
        step = Step(table.operation_of((source, target)), place)
        yield Carrier(rule, Step(table.operation_of(half), place), step, (), brings)


def _above_emptied(analysis: Analysis, denied: Operations, switches: dict[Key, Step]) -> Distances:
    # The emptied element itself stays, so a guard against its removal does not protect it.
    emptied = [key for key in analysis.graph.owners(denied) if key in switches]
    return analysis.graph.above([*analysis.inside("removal").owners(denied), *emptied])


def _by_emptying(
    analysis: Analysis, rule: Rule | None, denied: Operations, known: Operations
) -> Iterator[Carrier]:
    """An attribute whose setting stands for dropping an element's whole content."""
    graph = analysis.graph
    switches = _allowed_emptying(analysis)
    if not switches:
        return
    above = _above_emptied(analysis, denied, switches)
    deletes = graph.with_verb(denied, "delete")
    for key in graph.nearest_first(above):
        if key not in switches or graph.holds(known, switches[key]):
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
