"""Grows the smallest trees around the elements that an attack needs."""

from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

from xaclint.attack.positions import typed_hole
from xaclint.attack.sizes import Child, Sizes
from xaclint.attack.switching import common_list, find_switch, must_switch
from xaclint.attack.tree import Instance, Markup, Update
from xaclint.attack.values import first_text, second_text
from xaclint.files import advice, limits
from xaclint.files.diagnostics import Diagnostic, InputError, error
from xaclint.operations.bits import is_within, mask_of, only
from xaclint.operations.grid import NO_CHILD, Vertex
from xaclint.operations.names import Key
from xaclint.operations.operation import Step
from xaclint.operations.positional import positional_children
from xaclint.schema.model import Element


class Hole(NamedTuple):
    """An element whose children are valid once something stands at `position`."""

    parent: Instance
    position: int


class Wrapped(NamedTuple):
    top: Instance
    address: tuple[int, ...]
    """The child positions that lead down to what was wrapped."""


def no_example(element: Element) -> Diagnostic:
    message = f"no example was found in which the `{element.name}` passes the policy's guards"
    return error("not-modelled", message, element.span)


class Stock(NamedTuple):
    """Where the elements for a step come from. The three differ only under guards."""

    around: Sizes
    taken_out: Sizes
    put_in: Sizes


class Grower:
    """`id_holes` names the holes, by their order of growth, that get a sibling with an ID.

    An element whose local name is among `keyed` serves as such a sibling too.
    """

    def __init__(self, stock: Stock, id_holes: Sequence[int] = (), keyed: Container[str] = ()):
        self.stock = stock
        self.graph = stock.around.graph
        self.hole_count = 0
        self._id_holes = id_holes
        self._keyed = keyed
        self._element_count = 0
        self._fillings: dict[Markup, Mapping[Vertex, Key]] = {}
        """For a parent in which position decides, the types that children have in its hole."""

    @property
    def sizes(self) -> Sizes:
        return self.stock.around

    @contextmanager
    def drawing_on(self, stock: Stock) -> Iterator[None]:
        """Takes elements from another stock for a while."""
        earlier, self.stock = self.stock, stock
        yield
        self.stock = earlier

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
            key = instance.type.key
            typed = typed_hole(self.sizes, key, [NO_CHILD], None)
            runs = typed.runs if typed else self.sizes.fill(key, ())
            instance.children = [self.bare(child.key) for run in runs for child in run]
            instances.extend(instance.children)
        return instances[0]

    def child(self, parent: Instance, vertex: Vertex, sizes: Sizes) -> Instance | None:
        """The smallest child with this name for the parent's hole."""
        if vertex == NO_CHILD:
            return None
        key = self._fillings.get(parent.markup, {}).get(vertex)
        if key is None or key not in sizes.usable_children(parent.type.key):
            key = sizes.child(parent.type.key, vertex)
        with self.drawing_on(self.stock._replace(around=sizes)):
            return self.smallest(key)

    def wrap(self, line: Sequence[Key], instance: Instance) -> Wrapped:
        """Puts an element at the end of a line of descent."""
        positions = []
        for key in reversed(line[:-1]):
            wanted = instance.type.key
            parent, position = self.hole(key, [self.graph.vertex(key, wanted)], wanted)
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
            if old := self.child(subject, source, self.stock.taken_out):
                subject.children.insert(position, old)
            new = self.child(subject, target, self.stock.put_in)
            return subject, Update(step, (), position, new)
        text = subject.element.text
        if operation.verb == "edit" and text:
            subject.text = first_text(text, for_edit=True)
            return subject, Update(step, (), text=second_text(text))
        return subject, Update(step, (), attributes=self._switching(subject, operation.name))

    def hole(self, key: Key, vertices: Sequence[Vertex], wanted: Key | None = None) -> Hole:
        """An element with a hole that takes any of these vertices, one of them as type `wanted`."""
        ids_wanted = self._id_holes.count(self.hole_count)
        self.hole_count += 1
        own = tuple(sorted(set(vertices)))
        for sibling_count in range(ids_wanted, 0, -1):
            if hole := self._hole_among_ids(key, own, sibling_count, ids_wanted - sibling_count):
                return hole
        if typed := typed_hole(self.sizes, key, own, wanted):
            hole = self._around(key, typed.runs, 0, [])
            self._fillings[hole.parent.markup] = typed.fillings
            return hole
        hole = self._around(key, self.sizes.fill(key, (own,)), 0, [])
        self._fit_any_position(hole.parent)
        return hole

    def _hole_among_ids(
        self, key: Key, own: tuple[Vertex, ...], sibling_count: int, ids_left: int
    ) -> Hole | None:
        """A hole with that many siblings that each hold an ID, if the content model has room."""
        for line in filter(self._is_usable, self._lines_to_ids(key)):
            sibling = (self.graph.vertex(key, line[0]),)
            for before in range(sibling_count + 1):
                holes = (*[sibling] * before, own, *[sibling] * (sibling_count - before))
                if not self.sizes.fill(key, holes):
                    continue
                # What does not fit here may fit beside the ID inside the sibling.
                inner = Grower(self.stock, [0] * ids_left, self._keyed)
                bearers = (self.smallest(line[-1]) for _ in range(sibling_count))
                siblings = [inner.wrap(line, bearer).top for bearer in bearers]
                return self._around(key, self.sizes.fill(key, holes), before, siblings)
        return None

    def _around(
        self, key: Key, runs: list[list[Child]], own: int, siblings: list[Instance]
    ) -> Hole:
        """An element with hole number `own` left open, and the siblings in its other holes."""
        parent = self.bare(key)
        position = 0
        for number, run in enumerate(runs):
            parent.children += [self.smallest(child.key) for child in run]
            if number == own:
                position = len(parent.children)
            elif siblings:
                parent.children.append(siblings.pop())
        return Hole(parent, position)

    def _lines_to_ids(self, key: Key) -> Iterator[list[Key]]:
        """For each child that can hold an ID, nearest first, the way down to it."""
        bearers = [each.key for each in self.graph.types.values() if self._is_target(each.element)]
        above = self.graph.above(bearers)
        children = [child for child in self.sizes.usable_children(key) if child in above]
        for child in sorted(children, key=lambda child: (above[child], child)):
            yield self.graph.descent(child, above)

    def _is_usable(self, line: list[Key]) -> bool:
        """Whether the stock has an instance that holds this line of descent."""
        for parent, child in pairwise(line):
            if child not in self.sizes.usable_children(parent):
                return False
            if not self.sizes.fill(parent, ((self.graph.vertex(parent, child),),)):
                return False
        return True

    def _is_target(self, element: Element) -> bool:
        """Whether a reference can name it."""
        if element.name.rpartition(":")[2] in self._keyed:
            return True
        if element.text and element.text.values.kind == "id":
            return True
        return any(attribute.values.kind == "id" for attribute in element.attributes)

    def _switching(self, subject: Instance, name: str) -> dict[str, str | None]:
        """Where the attribute chooses the element's type, a value for another that fits as well."""
        if not must_switch(subject.element, name):
            return {}
        switch = find_switch(self.graph, subject.type, name)
        if switch is None:
            message = (
                f"no `{subject.type.name}` was found that is valid under two values of `{name}`, "
                "so there is no example"
            )
            raise InputError(error("not-modelled", message, subject.element.span))
        self._give_children(subject, switch.children)
        return {name: switch.value}

    def _give_children(self, parent: Instance, vertices: Sequence[Vertex]) -> None:
        key = parent.type.key
        usable = self.graph.child_vertices(key, self.sizes.usable_children(key))
        if not is_within(mask_of(vertices), usable):
            raise InputError(no_example(parent.element))
        parent.children = [self.smallest(self.sizes.child(key, vertex)) for vertex in vertices]

    def _fit_any_position(self, parent: Instance) -> None:
        """Gives each child content that fits all its types, since a step may move it among them."""
        key = parent.type.key
        positional = positional_children(self.graph, key)
        if not positional:
            return
        for child in parent.children:
            name = positional & only(self.graph.vertex(key, child.type.key))
            types = [self.graph.types[each] for each in self.graph.child_keys(key, name)]
            types = [each for each in types if not (each.element.nilled or each.element.selection)]
            if types and (vertices := common_list(self.graph, [child.type, *types])) is not None:
                self._give_children(child, vertices)
