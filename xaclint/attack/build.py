"""From a route to the documents that show it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations_with_replacement, islice

from xaclint.analysis.consistency import Analysis
from xaclint.analysis.goals import Rebuild
from xaclint.analysis.question import ListStep, Walk
from xaclint.analysis.routes import Detour, Route
from xaclint.attack.grow import Grower
from xaclint.attack.identities import Identities
from xaclint.attack.labelling import with_labels
from xaclint.attack.model import Attack
from xaclint.attack.namespaces import declare_namespaces
from xaclint.attack.sizes import sizes_of
from xaclint.attack.tree import Instance, Update
from xaclint.attack.values import fill_attributes
from xaclint.operations.bits import only
from xaclint.operations.grid import NO_CHILD, Vertex
from xaclint.operations.names import Key
from xaclint.operations.operation import Operation, Step
from xaclint.operations.type_graph import TypeGraph
from xaclint.schema.model import Element

_MOST_TRIES_FOR_IDS = 60


def build_attack(analysis: Analysis, step: Step, route: Route | Detour | None) -> Attack:
    """The smallest documents for a proved route to a step, or with none, for an allowed step."""
    graph = analysis.graph
    sizes = sizes_of(graph)
    owners = graph.owners(graph.only(step))
    if isinstance(route, Detour):
        owners = [route.parent]
    best_owners = [key for key in owners if _can_show(graph.types[key].element, step.operation)]
    best_owners = best_owners or owners
    if not isinstance(route, Route):
        line = sizes.line(graph.roots, best_owners)
        return _finished(analysis, lambda grower: _one_step(grower, line, step))
    to_parent = sizes.line(graph.roots, [route.parent])
    descent = []
    if isinstance(route.goal, Rebuild):
        children = graph.child_keys(route.parent, only(route.goal.child))
        descent = sizes.line(children, best_owners) or sizes.line(children, owners)
    return _finished(analysis, lambda grower: _along(grower, to_parent, route, descent, step))


def build_holder(analysis: Analysis, line: Sequence[Key], step: Step) -> Attack:
    """The step at the end of a line of descent, in a fragment that starts below the line's top."""
    grower = Grower(sizes_of(analysis.graph))
    attack = _one_step(grower, line[1:], step)._replace(steps=[])
    parent = analysis.graph.types[line[0]]
    return _with_values(with_labels(analysis.relabelling, attack, parent), analysis.graph)


def _can_show(element: Element, operation: Operation) -> bool:
    """False when the operation sets a required attribute of which only one value is known."""
    if operation.verb != "set":
        return True
    attribute = next(each for each in element.attributes if each.name == operation.name)
    return not (attribute.required and len(attribute.values.samples) == 1)


def _finished(analysis: Analysis, grow: Callable[[Grower], Attack]) -> Attack:
    """Fills in the values. If an IDREF has no target, tries larger documents that hold one."""

    def attempt(grower: Grower) -> Attack:
        return _with_values(with_labels(analysis.relabelling, grow(grower)), analysis.graph)

    grower = Grower(sizes_of(analysis.graph))
    smallest = attempt(grower)
    if smallest.ids_hold:
        return smallest
    for id_holes in islice(_one_or_two_of(grower.hole_count), _MOST_TRIES_FOR_IDS):
        larger = attempt(Grower(grower.sizes, id_holes))
        if larger.ids_hold:
            return larger
    return smallest


def _one_or_two_of(count: int) -> Iterator[tuple[int, ...]]:
    yield from combinations_with_replacement(range(count), 1)
    yield from combinations_with_replacement(range(count), 2)


def _with_values(attack: Attack, graph: TypeGraph) -> Attack:
    documents = [*attack.documents, attack.after]
    subject = attack.before.line(attack.direct.address)[-1]
    ids_hold = fill_attributes(documents, attack.direct, subject)
    declare_namespaces(documents, graph.schema)
    return attack._replace(ids_hold=ids_hold)


def _one_step(grower: Grower, line: Sequence[Key], step: Step) -> Attack:
    subject, update = grower.subject(line[-1], step)
    root, address = grower.wrap(line, subject)
    update = update._replace(address=address)
    return Attack(root, update, [update])


def _along(
    grower: Grower, to_parent: list[Key], route: Route, descent: list[Key], step: Step
) -> Attack:
    """The attack that takes a route. `descent` leads from a rebuilt child down to the step."""
    parent, walk = _first_list(grower, route)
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
        if vertex == NO_CHILD:
            return None
        identity = identities.of(token)
        if identity not in instances:
            instances[identity] = grower.smallest(grower.sizes.child(route.parent, vertex))
        return instances[identity]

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


def _first_list(grower: Grower, route: Route) -> tuple[Instance, Walk]:
    """The parent with the children that a route starts from, and the walk from there."""
    key = route.parent
    if route.walk:
        parent = grower.bare(key)
        for vertex in route.walk.start:
            parent.children.append(grower.smallest(grower.sizes.child(key, vertex)))
        return parent, route.walk
    parent, position = grower.hole(key, [vertex for pair in route.steps for vertex in pair])
    if first := grower.child(key, route.goal.source):
        parent.children.insert(position, first)
    start = tuple(parent.type.grid.vertex[child.type.name] for child in parent.children)
    return parent, Walk(start, tuple(ListStep(position, pair) for pair in route.steps))
