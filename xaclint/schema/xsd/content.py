"""A complex type's children as a content model, with groups and wildcards written out."""

from collections.abc import Callable
from typing import NamedTuple

from xmlschema.validators import XsdAnyElement, XsdGroup

from xaclint.files import limits
from xaclint.files.diagnostics import InputError, error
from xaclint.schema.normal import EMPTY, Group, Particle
from xaclint.schema.xsd import particles
from xaclint.schema.xsd.attributes import admits_any
from xaclint.schema.xsd.components import Components
from xaclint.schema.xsd.derivation import Component, Derivations

MODEL_PARTICLES = 200_000


class Content(NamedTuple):
    model: Particle
    wildcards: tuple[Component, ...] = ()
    size: int = 1
    depth: int = 0


class StandIn(NamedTuple):
    """The undeclared element that a lax or skip wildcard may need in order to be filled."""

    wildcard: Component
    matches: tuple[str, ...]
    has_alternative: bool


class Contents:
    """`leaf` names an element declaration, and `stand_in` the foreign child of a wildcard."""

    def __init__(
        self,
        components: Components,
        derivations: Derivations,
        leaf: Callable[[Component], str],
        stand_in: Callable[[StandIn], str],
    ):
        self._components = components
        self._derivations = derivations
        self._leaf = leaf
        self._stand_in = stand_in
        self._known: dict[int, Content] = {}
        self._open: set[int] = set()

    def of(self, complex_type: Component) -> Content:
        content = self._particle(complex_type.content)
        opened = complex_type.open_content
        if opened is None or opened.mode == "none" or opened.any_element is None:
            return content
        extra = self._wildcard(opened.any_element, optional=True)
        model = _opened(content.model, particles.repeat(extra.model, 0, None), opened.mode)
        size = content.size * (1 + extra.size)
        wildcards = content.wildcards + extra.wildcards
        return self._bounded(Content(model, wildcards, size, content.depth), complex_type)

    def matches(self, wildcard: Component) -> list[Component]:
        """The global elements that a wildcard admits."""
        group = wildcard.parent if isinstance(wildcard.parent, XsdGroup) else None
        elements = self._components.elements
        return [e for e in elements if not e.abstract and wildcard.is_matching(e.name, group=group)]

    def _particle(self, particle: Component) -> Content:
        if particle.max_occurs == 0:
            return Content(EMPTY)
        if id(particle) in self._open:
            return self._particle(self._original(particle))
        if id(particle) not in self._known:
            if isinstance(particle, XsdGroup):
                body = self._group(particle)
            elif isinstance(particle, XsdAnyElement):
                body = self._wildcard(particle, optional=particle.min_occurs == 0)
            else:
                declaration = particle if particle.ref is None else particle.ref
                members = self._derivations.substitutes(declaration)
                body = Content(particles.choice(map(self._leaf, members)), size=len(members))
            model = particles.repeat(body.model, particle.min_occurs, particle.max_occurs)
            self._known[id(particle)] = body._replace(model=model)
        return self._known[id(particle)]

    def _original(self, group: Component) -> Component:
        """A group may name itself only in a redefinition, where it means what it replaces."""
        if group.redefine is None or id(group.redefine) in self._open:
            message = "this group contains itself"
            raise InputError(error("schema-syntax", message, self._components.span(group)))
        return group.redefine

    def _group(self, group: Component) -> Content:
        self._open.add(id(group))
        parts = [self._particle(part) for part in group if part.max_occurs != 0]
        self._open.remove(id(group))
        # Only a choice that was written with no branch is impossible; xmlschema makes up others.
        if not parts and not (self._components.is_written(group) and len(group) == 0):
            return Content(EMPTY)
        kind = "interleave" if group.model == "all" else group.model
        wildcards = tuple({id(w): w for part in parts for w in part.wildcards}.values())
        size = 1 + sum(part.size for part in parts)
        # A reference and an extension each add a group that the author never nested.
        nests = self._components.is_written(group) and group.ref is None
        depth = nests + max((part.depth for part in parts), default=0)
        bounded = self._bounded(Content(EMPTY, wildcards, size, depth), group)
        return bounded._replace(model=particles.COMBINE[kind](part.model for part in parts))

    def _wildcard(self, wildcard: Component, *, optional: bool) -> Content:
        if not admits_any(wildcard):
            return Content(particles.IMPOSSIBLE)
        children = [self._leaf(element) for element in self.matches(wildcard)]
        if wildcard.process_contents != "strict" and not optional:
            stand_in = StandIn(wildcard, tuple(children), _has_alternative(wildcard))
            children.append(self._stand_in(stand_in))
        return Content(particles.choice(children), (wildcard,), len(children))

    def _bounded(self, content: Content, component: Component) -> Content:
        if content.depth > limits.MODEL_DEPTH:
            why = f"nests deeper than the limit of {limits.MODEL_DEPTH}"
        elif content.size > MODEL_PARTICLES:
            why = f"passes the limit of {MODEL_PARTICLES:,} particles once it is written out"
        else:
            return content
        span = self._components.span(component)
        raise InputError(error("limit-exceeded", f"this content model {why}", span))


def _has_alternative(wildcard: Component) -> bool:
    """Whether a model can go round this wildcard, and lose no other child by it."""
    group = wildcard.parent
    if group.model == "choice" and not all(isinstance(part, XsdAnyElement) for part in group):
        return True
    return bool(group.min_occurs == 0 and (group.model == "choice" or len(group) == 1))


def _opened(model: Particle, extra: Particle, mode: str) -> Particle:
    """Open content, exactly: any number of extra children at the end, or around every child."""
    if isinstance(model, Group) and model.kind == "interleave":
        return particles.interleave([model, extra])
    if mode == "suffix":
        return particles.sequence([model, extra])
    spaced = particles.substitute(model, lambda child: particles.sequence([child, extra]))
    return particles.sequence([extra, spaced])
