"""From a route to the documents that show it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations_with_replacement, islice

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.goals import Rebuild
from xaclint.analysis.question import ListStep, Walk
from xaclint.analysis.routes import Detour, Route
from xaclint.attack.grow import Grower
from xaclint.attack.identities import Identities
from xaclint.attack.keys import referred_names, satisfy_keys
from xaclint.attack.labelling import with_labels
from xaclint.attack.model import Attack
from xaclint.attack.namespaces import declare_namespaces
from xaclint.attack.sizes import sizes_of
from xaclint.attack.switching import find_switch, must_switch
from xaclint.attack.tree import Instance, Update
from xaclint.attack.values import fill_attributes
from xaclint.operations.bits import only
from xaclint.operations.grid import Vertex
from xaclint.operations.names import Key
from xaclint.operations.operation import Operation, Step
from xaclint.operations.type_graph import TypeGraph
from xaclint.schema.identities import identities_of

_MOST_TRIES_FOR_IDS = 60


def build_attack(analysis: Analysis, step: Step, route: Route | Detour | None) -> Attack:
    """The smallest documents for a proved route to a step, or with none, for an allowed step."""
    graph = analysis.graph
    sizes = sizes_of(graph)
    owners = graph.owners(graph.only(step))
    if isinstance(route, Detour):
        owners = [route.parent]
    showing = [key for key in owners if _can_show(graph, key, step.operation)] or owners
    declared = [key for key in showing if not graph.types[key].element.admitted]
    best_owners = declared or showing
    if not isinstance(route, Route):
        line = sizes.line(graph.roots, best_owners)
        return _finished(analysis, lambda grower: _one_step(grower, line, step))
    to_parent = sizes.line(graph.roots, [route.parent])
    descent = []
    if isinstance(route.goal, Rebuild):
        children = graph.child_keys(route.parent, only(route.goal.child))
        descent = sizes.line(children, best_owners) or sizes.line(children, showing)
        descent = descent or sizes.line(children, owners)
    return _finished(analysis, lambda grower: _along(grower, to_parent, route, descent, step))


def build_holder(analysis: Analysis, line: Sequence[Key], step: Step) -> Attack:
    """The step at the end of a line of descent, in a fragment that starts below the line's top."""
    grower = Grower(sizes_of(analysis.graph))
    attack = _one_step(grower, line[1:], step)._replace(steps=[])
    parent = analysis.graph.types[line[0]]
    attack = _with_values(with_labels(analysis.relabelling, attack, parent))
    return _with_names(attack, analysis.graph)


def _can_show(graph: TypeGraph, key: Key, operation: Operation) -> bool:
    """Whether documents are known that every validator takes, with that step on this type."""
    element = graph.types[key].element
    if element.admitted == "strict" or element.selection is None:
        return False
    if operation.verb != "set":
        return True
    if must_switch(element, operation.name):
        return find_switch(graph, graph.types[key], operation.name) is not None
    attribute = next(each for each in element.attributes if each.name == operation.name)
    return not (attribute.required and len(attribute.values.samples) == 1)


def _finished(analysis: Analysis, grow: Callable[[Grower], Attack]) -> Attack:
    """Fills in the values. If a reference has no target, tries larger documents that hold one."""
    graph = analysis.graph
    identities = identities_of(graph.schema)

    def attempt(grower: Grower) -> Attack:
        attack = _with_values(with_labels(analysis.relabelling, grow(grower)))
        return _with_names(satisfy_keys(attack, identities), graph)

    grower = Grower(sizes_of(analysis.graph))
    smallest = attempt(grower)
    if smallest.ids_hold:
        return smallest
    for id_holes in islice(_one_or_two_of(grower.hole_count), _MOST_TRIES_FOR_IDS):
        larger = attempt(Grower(grower.sizes, id_holes, referred_names(identities)))
        if larger.ids_hold:
            return larger
    return smallest


def _one_or_two_of(count: int) -> Iterator[tuple[int, ...]]:
    yield from combinations_with_replacement(range(count), 1)
    yield from combinations_with_replacement(range(count), 2)


def _with_values(attack: Attack) -> Attack:
    documents = [*attack.documents, attack.after]
    subject = attack.before.line(attack.direct.address)[-1]
    ids_hold = fill_attributes(documents, attack.direct, subject)
    return attack._replace(ids_hold=ids_hold)


def _with_names(attack: Attack, graph: TypeGraph) -> Attack:
    """Writes the names in their namespaces. A stand-in that replaces itself gets another name."""
    original = {instance.markup for instance, _ in attack.before.walk()}
    for update in (attack.direct, *attack.steps):
        child = update.child
        replaces_itself = update.operation.name == update.operation.replacement
        if replaces_itself and child and child.markup not in original:
            child.markup.tag = child.element.twin or child.markup.tag
    declare_namespaces([*attack.documents, attack.after], graph.schema)
    return attack


def _one_step(grower: Grower, line: Sequence[Key], step: Step) -> Attack:
    subject, update = grower.subject(line[-1], step)
    root, address = grower.wrap(line, subject)
    update = update._replace(address=address)
    return Attack(root, update, [update])


def _along(
    grower: Grower, to_parent: list[Key], route: Route, descent: list[Key], step: Step
) -> Attack:
    """The attack that takes a route. `descent` leads from a rebuilt child down to the step."""
    parent, walk = _first_list(grower, route, descent[0] if descent else None)
    identities = Identities(walk, route.goal)
    position = identities.position
    instances = {identities.of(token): child for token, child in enumerate(parent.children)}
    inner = None
    if route.rebuilds:
        subject, inner = grower.subject(descent[-1], step)
        old, down = grower.wrap(descent, subject)
        instances[identities.of(position)] = old
        instances[identities.of(identities.new)] = inner._replace(address=down).apply(old)
        inner = inner._replace(address=(position, *down))

    def brought_in(token: int, vertex: Vertex) -> Instance | None:
        identity = identities.of(token)
        if identity not in instances and (child := grower.child(parent, vertex)):
            instances[identity] = child
        return instances.get(identity)

    parent.children = [instances[identities.of(token)] for token in range(len(walk.start))]
    root, address = grower.wrap(to_parent, parent)
    updates = []
    for token, each in enumerate(walk.steps, len(walk.start)):
        _, target = each.pair
        child = brought_in(token, target)
        updates.append(Update(parent.type.step(each.pair), address, each.position, child))
    if inner:
        direct = inner._replace(address=(*address, *inner.address))
    else:
        direct = Update(step, address, position, brought_in(identities.new, route.goal.target))
    return Attack(root, direct, updates)


def _first_list(grower: Grower, route: Route, rebuilt: Key | None) -> tuple[Instance, Walk]:
    """The parent with the children that a route starts from, and the walk from there."""
    key = route.parent
    if route.walk:
        parent = grower.bare(key)
        for vertex in route.walk.start:
            parent.children.append(grower.smallest(grower.sizes.child(key, vertex)))
        return parent, route.walk
    vertices = [vertex for pair in route.steps for vertex in pair]
    parent, position = grower.hole(key, vertices, rebuilt)
    if first := grower.child(parent, route.goal.source):
        parent.children.insert(position, first)
    start = tuple(parent.type.grid.vertex[child.type.name] for child in parent.children)
    return parent, Walk(start, tuple(ListStep(position, pair) for pair in route.steps))
