"""Grows the smallest trees around the places that an attack needs."""

from collections.abc import Sequence
from typing import NamedTuple

from xaclint.attack.sizes import Sizes
from xaclint.attack.tree import Change, Node
from xaclint.attack.values import first_text, second_text
from xaclint.files import limits
from xaclint.files.diagnostics import InputError, error
from xaclint.operations.grid import NO_CHILD
from xaclint.operations.sets import Operation
from xaclint.schema.model import Element


class Hole(NamedTuple):
    """A node whose children are valid once something stands at `position`."""

    node: Node
    position: int


class Grower:
    """`targets` names the nodes, by their order of growth, that get an extra child with an ID."""

    def __init__(self, sizes: Sizes, targets: Sequence[int] = ()):
        self.sizes = sizes
        self.space = sizes.space
        self.targets = targets
        self.holes = 0
        self._nodes = 0

    def bare(self, key: str) -> Node:
        node = Node(self.space.types[key].element)
        self._nodes += 1
        if self._nodes > limits.DOCUMENT_ELEMENTS:
            message = (
                f"the smallest example passes the limit of {limits.DOCUMENT_ELEMENTS:,} elements"
            )
            raise InputError(error("limit-exceeded", message, node.element.span))
        if node.element.text and node.element.text.required:
            node.text = first_text(node.element.text)
        return node

    def smallest(self, key: str) -> Node:
        nodes = [self.bare(key)]
        for node in nodes:
            (children,) = self.sizes.fill(node.element.key, ()) or [[]]
            node.children = [self.bare(child.key) for child in children]
            nodes.extend(node.children)
        return nodes[0]

    def child(self, parent: str, vertex: int) -> Node | None:
        return None if vertex == NO_CHILD else self.smallest(self.sizes.child(parent, vertex))

    def hole(self, key: str, vertices: Sequence[int]) -> Hole:
        """A node with a hole that takes any of these vertices."""
        extras = self.targets.count(self.holes)
        self.holes += 1
        own = (tuple(sorted(set(vertices))),)
        for count in range(extras, 0, -1):
            for line in self._lines_to_ids(key):
                extra = ((self.space.vertex(key, line[0]),),)
                for before in range(count + 1):
                    holes = extra * before + own + extra * (count - before)
                    if self.sizes.fill(key, holes):
                        # What does not fit here may fit beside the ID inside the extra child.
                        inner = Grower(self.sizes, [0] * (extras - count))
                        holders = [inner.wrap(line, self.smallest(line[-1]))[0] for _ in holes[1:]]
                        return self._around(key, holes, before, holders)
        return self._around(key, own, 0, [])

    def _around(
        self, key: str, holes: tuple[tuple[int, ...], ...], own: int, extras: list[Node]
    ) -> Hole:
        node, position = self.bare(key), 0
        for number, run in enumerate(self.sizes.fill(key, holes) or ()):
            node.children += [self.smallest(child.key) for child in run]
            if number == own:
                position = len(node.children)
            elif extras:
                node.children.append(extras.pop())
        return Hole(node, position)

    def _lines_to_ids(self, key: str) -> list[list[str]]:
        types = self.space.types
        goals = {
            k for k in types if any(a.values.kind == "id" for a in types[k].element.attributes)
        }
        above = self.space.above(goals)
        children = sorted(types[key].children & above.keys(), key=lambda k: (above[k], k))
        return [self.space.descent(child, above) for child in children]

    def wrap(self, line: Sequence[str], node: Node) -> tuple[Node, tuple[int, ...]]:
        """Puts a node at the end of a line of descent. Gives the top, and the path down to it."""
        path = []
        for key in reversed(line[:-1]):
            parent, position = self.hole(key, [self.space.vertex(key, node.element.key)])
            parent.children.insert(position, node)
            path.append(position)
            node = parent
        return node, tuple(reversed(path))

    def subject(self, key: str, operation: Operation) -> tuple[Node, Change]:
        """An element on which an operation can be done, and that operation as a change to it."""
        pair = self.space.types[key].table.pair(operation)
        node, position = self.hole(key, pair or [NO_CHILD])
        if pair:
            if old := self.child(key, pair[0]):
                node.children.insert(position, old)
            return node, Change(operation, (), position, self.child(key, pair[1]))
        if operation.verb == "edit" and node.element.text:
            node.text = first_text(node.element.text, for_edit=True)
            return node, Change(operation, (), text=second_text(node.element.text))
        return node, Change(operation, (), attributes=self._retyping(node, operation.name))

    def _retyping(self, node: Node, name: str) -> dict[str, str]:
        """Where the attribute names the element's type, the name of another that fits as well."""
        own = self.space.types[node.element.key]
        attribute = next(each for each in own.element.attributes if each.name == name)
        if not (attribute.effect == "retypes" and attribute.required):
            return {}
        vertices = [own.table.grid.vertex[child.element.name] for child in node.children]
        for other in self.space.named[own.table.name]:
            values = [a.values.samples for a in other.element.attributes if a.name == name]
            if (
                other is not own
                and any(values)
                and other.element.family == own.element.family
                and _demands(other.element) == _demands(own.element)
                and other.children >= {child.element.key for child in node.children}
                and other.automaton.accepts(vertices)
            ):
                return {name: values[0][0]}
        message = f"no `{own.table.name}` was found that is valid under two values of `{name}`"
        raise InputError(
            error("not-modelled", f"{message}, so there is no example", own.element.span)
        )


def _demands(element: Element) -> tuple[object, ...]:
    required = {(a.name, a.values) for a in element.attributes if a.required and not a.effect}
    return required, element.text if element.text and element.text.required else None
