"""Grants that guards stop on every document, and which guard does so."""

from collections.abc import Callable, Iterator, Set

from xaclint.analysis.consistency import Analysis
from xaclint.operations.bits import only
from xaclint.operations.grid import Vertex
from xaclint.operations.names import Key
from xaclint.operations.operation import Step
from xaclint.operations.sets import intersect
from xaclint.operations.type_graph import distances_from
from xaclint.policy.facts import Facts
from xaclint.policy.model import Guard, Rule
from xaclint.policy.permissions import Permissions


def blocked_rules(permissions: Permissions, analysis: Analysis) -> Iterator[tuple[Rule, Step]]:
    """Each allow rule that permits nothing because of guards, with one of its steps."""
    blocked = analysis.blocked
    for rule, operations in permissions.allow_rules:
        stopped = intersect(operations, blocked)
        if not stopped or intersect(operations, analysis.permitted):
            continue
        # Below a blanket rule, it may match further operations than are known.
        if not permissions.places.hides(rule):
            yield rule, next(analysis.graph.each(stopped))


def stopping_guard(analysis: Analysis, step: Step) -> Guard | None:
    """A guard that has a part in it, if guards stop a step on every document."""
    guarding, guards = analysis.guarding, analysis.places.guards
    if guarding is None:
        return None
    graph = analysis.graph
    element_type = graph.types[graph.owners(graph.only(step))[0]]
    pair = element_type.table.pair(step.operation)
    if pair is None:
        standing = analysis.relabelling.standing(element_type)
        changes = sorted(each for each in standing.changes if each.attribute == step.operation.name)
        found = [guards.stops_moving(standing.facts, change.after) for change in changes]
        return found[0] if found and all(found) else None

    def nearest(
        vertex: Vertex, free: Set[Key], stops: Callable[[Facts], Guard | None]
    ) -> Guard | None:
        children = graph.child_keys(element_type.key, only(vertex))
        if not free.isdisjoint(children):
            return None
        bound = {key: set(below) - free for key, below in graph.children.items()}
        keys = graph.nearest_first(distances_from(children, bound))
        contexts = (analysis.places.facts[graph.types[key].place.context] for key in keys)
        return next(filter(None, map(stops, contexts)), None)

    source, target = pair
    against_source = nearest(source, guarding.removable, guards.stops_removing)
    return against_source or nearest(target, guarding.addable, guards.stops_adding)
