"""From a route to the documents that show it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations_with_replacement, islice
from typing import TYPE_CHECKING, NamedTuple

from xaclint.analysis.consistency import Analysis, Purpose
from xaclint.analysis.goals import Rebuild
from xaclint.analysis.question import ListStep, Walk
from xaclint.analysis.routes import Detour, Route
from xaclint.attack.grow import Grower, Stock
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

if TYPE_CHECKING:
    from xaclint.attack.guarded import Alterer

_MOST_TRIES_FOR_IDS = 60


class _Inside(NamedTuple):
    """How to show an operation inside a subtree that a step moves."""

    ways: TypeGraph
    """The types, with the ways down and the operations that guards leave."""
    stock: Stock
    alterer: "Alterer | None" = None

    def grow(self, grower: Grower, line: Sequence[Key], step: Step) -> tuple[Instance, Update]:
        """The subtree below the line's top, and the step as an update of it."""
        with grower.drawing_on(self.stock):
            subject, update = grower.subject(line[-1], step)
            if self.alterer:
                self.alterer.alter(grower.graph.types[line[-2]], subject, update)
            top, address = grower.wrap(line[1:], subject)
        return top, update._replace(address=address)


def _inside(analysis: Analysis, purpose: Purpose) -> _Inside:
    guarding = analysis.guarding
    if guarding is None:
        return _Inside(analysis.graph, _stock(analysis))
    from xaclint.attack.guarded import Alterer, stock_for

    freedom = guarding.freedom(purpose)
    alterer = Alterer(analysis.relabelling, guarding, freedom)
    return _Inside(analysis.inside(purpose), stock_for(analysis.graph, freedom), alterer)


def _stock(analysis: Analysis) -> Stock:
    """For a step that is made where it stands."""
    sizes = sizes_of(analysis.graph)
    guarding = analysis.guarding
    if guarding is None:
        return Stock(sizes, sizes, sizes)
    from xaclint.attack.guarded import sizes_among

    graph = analysis.graph
    return Stock(
        sizes, sizes_among(graph, guarding.removable), sizes_among(graph, guarding.addable)
    )


def build_attack(analysis: Analysis, step: Step, route: Route | Detour | None) -> Attack:
    """The smallest documents for a proved route to a step, or with none, for a permitted step."""
    graph = analysis.graph
    sizes = sizes_of(graph)
    if not isinstance(route, Route):
        owners = [route.parent] if route else _permitted_owners(analysis, step)
        line = sizes.line(graph.roots, _by_preference(graph, owners, step)[0], graph)
        return _finished(analysis, lambda grower: _one_step(grower, line, step))
    to_parent = sizes.line(graph.roots, [route.parent], graph)
    descent = _descent(analysis, route, step)
    return _finished(analysis, lambda each: _along(analysis, each, to_parent, route, descent, step))


def build_holder(analysis: Analysis, line: Sequence[Key], step: Step, purpose: Purpose) -> Attack:
    """The step at the end of a line of descent, in a fragment that starts below the line's top."""
    top, update = _inside(analysis, purpose).grow(Grower(_stock(analysis)), line, step)
    parent = analysis.graph.types[line[0]]
    attack = _with_values(with_labels(analysis.relabelling, Attack(top, update, []), parent))
    return _with_names(attack, analysis.graph)


def _permitted_owners(analysis: Analysis, step: Step) -> list[Key]:
    bit = analysis.graph.only(step)[step.place]
    return [
        each.key for each in analysis.graph.types_at[step.place] if analysis.granted(each) & bit
    ]


def _by_preference(graph: TypeGraph, owners: list[Key], step: Step) -> list[list[Key]]:
    """Ever larger sets of the types on which to show a step."""
    showing = [key for key in owners if _can_show(graph, key, step.operation)]
    declared = [key for key in showing or owners if not graph.types[key].element.admitted]
    return list(filter(None, [declared, showing, owners]))


def _descent(analysis: Analysis, route: Route, step: Step) -> list[Key]:
    """From the child that a route rebuilds down to the step's element. Empty for a chain."""
    if not isinstance(route.goal, Rebuild):
        return []
    graph, inside = analysis.graph, _inside(analysis, "copy")
    children = graph.child_keys(route.parent, only(route.goal.child))
    choices = _by_preference(graph, inside.ways.owners(graph.only(step)), step)
    lines = (inside.stock.around.line(children, owners, inside.ways) for owners in choices)
    return next(filter(None, lines))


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

    grower = Grower(_stock(analysis))
    smallest = attempt(grower)
    if smallest.ids_hold:
        return smallest
    for id_holes in islice(_one_or_two_of(grower.hole_count), _MOST_TRIES_FOR_IDS):
        larger = attempt(Grower(grower.stock, id_holes, referred_names(identities)))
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
    analysis: Analysis,
    grower: Grower,
    to_parent: list[Key],
    route: Route,
    descent: list[Key],
    step: Step,
) -> Attack:
    """The attack that takes a route. `descent` leads from a rebuilt child down to the step."""

    def new_child(parent: Instance, vertex: Vertex) -> Instance | None:
        if analysis.guarding is None:
            return grower.child(parent, vertex, grower.sizes)
        from xaclint.attack.guarded import sizes_on_route

        sizes = sizes_on_route(analysis.guarding, route.parent, route.goal, vertex)
        return grower.child(parent, vertex, sizes)

    parent, walk = _first_list(grower, route, descent[0] if descent else None, new_child)
    identities = Identities(walk, route.goal)
    position = identities.position
    instances = {identities.of(token): child for token, child in enumerate(parent.children)}
    inner = None
    if route.rebuilds:
        old, inner = _inside(analysis, "copy").grow(grower, [route.parent, *descent], step)
        instances[identities.of(position)] = old
        instances[identities.of(identities.new)] = inner.apply(old)
        inner = inner._replace(address=(position, *inner.address))

    def brought_in(token: int, vertex: Vertex) -> Instance | None:
        identity = identities.of(token)
        if identity not in instances and (child := new_child(parent, vertex)):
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


def _first_list(
    grower: Grower,
    route: Route,
    rebuilt: Key | None,
    new_child: Callable[[Instance, Vertex], Instance | None],
) -> tuple[Instance, Walk]:
    """The parent with the children that a route starts from, and the walk from there."""
    key = route.parent
    if route.walk:
        parent = grower.bare(key)
        parent.children += filter(None, [new_child(parent, each) for each in route.walk.start])
        return parent, route.walk
    vertices = [vertex for pair in route.steps for vertex in pair]
    parent, position = grower.hole(key, vertices, rebuilt)
    if first := new_child(parent, route.goal.source):
        parent.children.insert(position, first)
    start = tuple(parent.type.grid.vertex[child.type.name] for child in parent.children)
    return parent, Walk(start, tuple(ListStep(position, pair) for pair in route.steps))
