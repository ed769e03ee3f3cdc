"""Grows the smallest trees around the elements that an attack needs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xaclint.attack.sizes import Holes, Sizes
from xaclint.attack.tree import Instance, Update
from xaclint.attack.values import first_text, second_text
from xaclint.files import advice, limits
from xaclint.files.diagnostics import InputError, error
from xaclint.operations.grid import NO_CHILD, Vertex
from xaclint.operations.names import Key
from xaclint.operations.operation import Step
from xaclint.operations.type_graph import ElementType
from xaclint.schema.model import Element


class Hole(NamedTuple):
    """An element whose children are valid once something stands at `position`."""

    parent: Instance
    position: int


class Wrapped(NamedTuple):
    top: Instance
    address: tuple[int, ...]
    """The child positions that lead down to what was wrapped."""


class Grower:
    """`id_holes` names the holes, by their order of growth, that get a sibling with an ID."""

    def __init__(self, sizes: Sizes, id_holes: Sequence[int] = ()):
        self.sizes = sizes
        self.graph = sizes.graph
        self.hole_count = 0
        self._id_holes = id_holes
        self._element_count = 0

    def bare(self, key: Key) -> Instance:
        """An element with no children yet."""
        instance = Instance(self.graph.types[key])
        self._element_count += 1
        if self._element_count > limits.DOCUMENT_ELEMENTS:
            limit = f"{limits.DOCUMENT_ELEMENTS:,} elements"
            message = f"the smallest example passes the limit of {limit}"
            raise InputError(
                error("limit-exceeded", message, instance.element.span, *advice.EXAMPLE)
            )
        text = instance.element.text
        if text and text.required:
            instance.text = first_text(text)
        return instance

    def smallest(self, key: Key) -> Instance:
        instances = [self.bare(key)]
        for instance in instances:
            (children,) = self.sizes.fill(instance.type.key, ())
            instance.children = [self.bare(child.key) for child in children]
            instances.extend(instance.children)
        return instances[0]

    def child(self, parent: Key, vertex: Vertex) -> Instance | None:
        if vertex == NO_CHILD:
            return None
        return self.smallest(self.sizes.child(parent, vertex))

    def wrap(self, line: Sequence[Key], instance: Instance) -> Wrapped:
        """Puts an element at the end of a line of descent."""
        positions = []
        for key in reversed(line[:-1]):
            parent, position = self.hole(key, [self.graph.vertex(key, instance.type.key)])
            parent.children.insert(position, instance)
            positions.append(position)
            instance = parent
        return Wrapped(instance, tuple(reversed(positions)))

    def subject(self, key: Key, step: Step) -> tuple[Instance, Update]:
        """An element on which a step can be made, and that step as an update of it."""
        operation = step.operation
        pair = self.graph.types[key].table.pair(operation)
        subject, position = self.hole(key, pair or [NO_CHILD])
        if pair:
            source, target = pair
            if old := self.child(key, source):
                subject.children.insert(position, old)
            return subject, Update(step, (), position, self.child(key, target))
        text = subject.element.text
        if operation.verb == "edit" and text:
            subject.text = first_text(text, for_edit=True)
            return subject, Update(step, (), text=second_text(text))
        return subject, Update(step, (), attributes=self._retyping(subject, operation.name))

    def hole(self, key: Key, vertices: Sequence[Vertex]) -> Hole:
        """An element with a hole that takes any of these vertices."""
        ids_wanted = self._id_holes.count(self.hole_count)
        self.hole_count += 1
        own = tuple(sorted(set(vertices)))
        for sibling_count in range(ids_wanted, 0, -1):
            if hole := self._hole_among_ids(key, own, sibling_count, ids_wanted - sibling_count):
                return hole
        return self._around(key, (own,), 0, [])

    def _hole_among_ids(
        self, key: Key, own: tuple[Vertex, ...], sibling_count: int, ids_left: int
    ) -> Hole | None:
        """A hole with that many siblings that each hold an ID, if the content model has room."""
        for line in self._lines_to_ids(key):
            sibling = (self.graph.vertex(key, line[0]),)
            for before in range(sibling_count + 1):
                holes = (*[sibling] * before, own, *[sibling] * (sibling_count - before))
                if not self.sizes.fill(key, holes):
                    continue
                # What does not fit here may fit beside the ID inside the sibling.
                inner = Grower(self.sizes, [0] * ids_left)
                bearers = (self.smallest(line[-1]) for _ in range(sibling_count))
                siblings = [inner.wrap(line, bearer).top for bearer in bearers]
                return self._around(key, holes, before, siblings)
        return None

    def _around(self, key: Key, holes: Holes, own: int, siblings: list[Instance]) -> Hole:
        """An element with hole number `own` left open, and the siblings in its other holes."""
        parent = self.bare(key)
        position = 0
        for number, run in enumerate(self.sizes.fill(key, holes)):
            parent.children += [self.smallest(child.key) for child in run]
            if number == own:
                position = len(parent.children)
            elif siblings:
                parent.children.append(siblings.pop())
        return Hole(parent, position)

    def _lines_to_ids(self, key: Key) -> Iterator[list[Key]]:
        """For each child that can hold an ID, nearest first, the way down to it."""
        bearers = [each.key for each in self.graph.types.values() if _has_id(each.element)]
        above = self.graph.above(bearers)
        children = [child for child in self.graph.children[key] if child in above]
        for child in sorted(children, key=lambda child: (above[child], child)):
            yield self.graph.descent(child, above)

    def _retyping(self, subject: Instance, name: str) -> dict[str, str | None]:
        """Where the attribute names the element's type, the name of another that fits as well."""
        attribute = next(each for each in subject.element.attributes if each.name == name)
        if not (attribute.effect == "retypes" and attribute.required):
            return {}
        for other in self.graph.types_named(subject.type.name):
            samples = [a.values.samples for a in other.element.attributes if a.name == name]
            if any(samples) and _also_fits(subject, other):
                return {name: samples[0][0]}
        message = (
            f"no `{subject.type.name}` was found that is valid under two values of `{name}`, "
            "so there is no example"
        )
        raise InputError(error("not-modelled", message, subject.element.span))


def _has_id(element: Element) -> bool:
    return any(attribute.values.kind == "id" for attribute in element.attributes)


def _also_fits(subject: Instance, other: ElementType) -> bool:
    """Whether an element would be valid under another type that it may be given."""
    own = subject.type
    if other.element is own.element or other.element.family != own.element.family:
        return False
    if _demands(other.element) != _demands(own.element):
        return False
    if any(child.type.key not in other.children for child in subject.children):
        return False
    return other.automaton.accepts(own.grid.vertex[child.type.name] for child in subject.children)


def _demands(element: Element) -> tuple[object, ...]:
    """The attributes and the text that an element must have."""
    attributes = {(a.name, a.values) for a in element.attributes if a.required and not a.effect}
    if element.text and element.text.required:
        return attributes, element.text
    return attributes, None
