"""From a route to the documents that show it."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate, combinations_with_replacement, islice, pairwise
from typing import NamedTuple

from xaclint.analysis.question import Step
from xaclint.analysis.routes import Route
from xaclint.attack.cast import Cast
from xaclint.attack.grow import Grower
from xaclint.attack.namespaces import declare_namespaces
from xaclint.attack.sizes import Sizes
from xaclint.attack.tree import Change, Node
from xaclint.attack.values import fill_attributes
from xaclint.operations.grid import NO_CHILD
from xaclint.operations.sets import Operation
from xaclint.operations.space import Space

_MOST_TRIES_FOR_TARGETS = 60
_sizes = lru_cache(maxsize=8)(Sizes)


class Attack(NamedTuple):
    before: Node
    direct: Change
    """The operation itself."""
    steps: Sequence[Change]
    """Allowed steps with the same result."""
    ids_hold: bool = True
    """Whether every ID is unique and every IDREF has a target. The analysis models neither."""

    @property
    def after(self) -> Node:
        return self.direct.apply(self.before)

    @property
    def documents(self) -> list[Node]:
        """`before`, then the result of each step."""
        return list(
            accumulate(self.steps, lambda root, step: step.apply(root), initial=self.before)
        )

    @property
    def moves(self) -> list[tuple[Change, Node, Node]]:
        """Each step, with the documents before and after it."""
        pairs = pairwise(self.documents)
        return [(step, *pair) for step, pair in zip(self.steps, pairs, strict=True)]


def build_attack(space: Space, operation: Operation, route: Route | None) -> Attack:
    """The smallest documents for a proved route, or with none, for the operation as one step."""
    sizes = _sizes(space)
    owners = _owners(space, operation)
    if route is None:
        line = sizes.line(space.roots, owners) or []
        return _finished(sizes, lambda grower: _one_step(grower, line, operation))
    context = sizes.line(space.roots, [route.parent]) or []
    descent: list[str] = []
    if route.rebuilds:
        children = space.child_keys(route.parent, 1 << route.goal[0])
        every = space.owners(space.only(operation))
        descent = sizes.line(children, owners) or sizes.line(children, every) or []
    return _finished(sizes, lambda grower: _along(grower, context, route, descent, operation))


def build_holder(space: Space, line: Sequence[str], operation: Operation) -> Attack:
    """The operation at the end of a line of descent, in a fragment that starts at its top."""
    return _finished(_sizes(space), lambda grower: _one_step(grower, line, operation), tries=0)


def _owners(space: Space, operation: Operation) -> list[str]:
    """The types with this operation, less those where an attribute has only one value to show."""
    keys = space.owners(space.only(operation))

    def stuck(key: str) -> bool:
        return operation.verb == "set" and any(
            a.name == operation.name and a.required and len(a.values.samples) == 1
            for a in space.types[key].element.attributes
        )

    return [key for key in keys if not stuck(key)] or keys


def _finished(
    sizes: Sizes, plan: Callable[[Grower], Attack], tries: int = _MOST_TRIES_FOR_TARGETS
) -> Attack:
    """Fills in the values. If an IDREF has no target, tries larger documents that hold one."""

    def attempt(grower: Grower) -> Attack:
        attack = plan(grower)
        documents = [*attack.documents, attack.after]
        subject = attack.before.line(attack.direct.path)[-1]
        ids_hold = fill_attributes(documents, attack.direct, subject)
        declare_namespaces(documents, sizes.space.schema)
        return attack._replace(ids_hold=ids_hold)

    grower = Grower(sizes)
    smallest = attempt(grower)
    if smallest.ids_hold:
        return smallest
    choices = (c for n in (1, 2) for c in combinations_with_replacement(range(grower.holes), n))
    larger = (attempt(Grower(sizes, targets)) for targets in islice(choices, tries))
    return next((attack for attack in larger if attack.ids_hold), smallest)


def _one_step(grower: Grower, line: Sequence[str], operation: Operation) -> Attack:
    node, change = grower.subject(line[-1], operation)
    root, path = grower.wrap(line, node)
    change = change._replace(path=path)
    return Attack(root, change, [change])


def _along(
    grower: Grower, context: list[str], route: Route, descent: list[str], operation: Operation
) -> Attack:
    parent, start, steps = _lists(grower, route)
    table = grower.space.types[route.parent].table
    cast = Cast(start, steps, route)
    nodes = {cast.same(token): node for token, node in enumerate(parent.children)}
    if route.rebuilds:
        subject, inner = grower.subject(descent[-1], operation)
        old, down = grower.wrap(descent, subject)
        inner = inner._replace(path=down)
        nodes |= {cast.same(cast.position): old, cast.same(cast.new): inner.apply(old)}

    def node_for(token: int, vertex: int) -> Node | None:
        if cast.same(token) not in nodes and (child := grower.child(route.parent, vertex)):
            nodes[cast.same(token)] = child
        return nodes[cast.same(token)] if vertex != NO_CHILD else None

    parent.children = [nodes[cast.same(token)] for token in range(len(start))]
    root, path = grower.wrap(context, parent)
    changes = [
        Change(table.step(pair), path, position, node_for(token, pair[1]))
        for token, (position, pair) in enumerate(steps, len(start))
    ]
    if route.rebuilds:
        direct = inner._replace(path=(*path, cast.position, *inner.path))
    else:
        direct = Change(operation, path, cast.position, node_for(cast.new, route.goal[1]))
    return Attack(root, direct, changes)


def _lists(grower: Grower, route: Route) -> tuple[Node, tuple[int, ...], Sequence[Step]]:
    """The parent with its first children, those as vertices, and the steps from there."""
    key = route.parent
    if route.walk:
        parent = grower.bare(key)
        children = (grower.child(key, vertex) for vertex in route.walk.start)
        parent.children = [child for child in children if child]
        return parent, route.walk.start, route.walk.steps
    parent, position = grower.hole(key, [vertex for pair in route.steps for vertex in pair])
    if first := grower.child(key, route.goal[0]):
        parent.children.insert(position, first)
    vertex = grower.space.types[key].table.grid.vertex
    start = tuple(vertex[child.element.name] for child in parent.children)
    return parent, start, [Step(position, pair) for pair in route.steps]
