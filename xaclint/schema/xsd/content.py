"""A complex type's children as a content model, with groups and wildcards written out."""

from collections.abc import Callable
from typing import NamedTuple

from xmlschema.validators import XsdAnyElement, XsdElement, XsdGroup

from xaclint.files import advice, limits
from xaclint.files.diagnostics import InputError, error
from xaclint.schema.model import Wildcard
from xaclint.schema.normal import EMPTY, Group, Particle
from xaclint.schema.xsd import particles
from xaclint.schema.xsd.components import Components
from xaclint.schema.xsd.derivation import Component, Derivations
from xaclint.schema.xsd.names import namespace_of
from xaclint.schema.xsd.wildcards import admits_any, plain

MODEL_PARTICLES = 200_000


class Content(NamedTuple):
    model: Particle
    wildcards: tuple[Component, ...] = ()
    size: int = 1
    depth: int = 0


class Contents:
    """`leaf` names an element declaration."""

    def __init__(
        self, components: Components, derivations: Derivations, leaf: Callable[[Component], str]
    ):
        self.wildcards: dict[str, Wildcard] = {}
        """By the leaf that stands for the undeclared elements which each admits."""
        self._components = components
        self._derivations = derivations
        self._leaf = leaf
        self._known: dict[int, Content] = {}
        self._open: set[int] = set()

    def of(self, complex_type: Component) -> Content:
        content = self._particle(complex_type.content)
        if complex_type.derivation == "extension":
            content = content._replace(model=_loosened(content.model))
        opened = complex_type.open_content
        if opened is None or opened.mode == "none" or opened.any_element is None:
            return content
        extra = self._wildcard(opened.any_element)
        model = _opened(content.model, particles.repeat(extra.model, 0, None), opened.mode)
        size = content.size * (1 + extra.size)
        wildcards = content.wildcards + extra.wildcards
        return self._bounded(Content(model, wildcards, size, content.depth), complex_type)

    def _particle(self, particle: Component) -> Content:
        if particle.max_occurs == 0:
            return self._switched_off(particle)
        if id(particle) in self._open:
            return self._particle(self._original(particle))
        if id(particle) not in self._known:
            least, most = particle.min_occurs, particle.max_occurs
            if isinstance(particle, XsdGroup):
                body = self._group(particle)
            elif isinstance(particle, XsdAnyElement):
                body = self._wildcard(particle)
            else:
                declaration = particle if particle.ref is None else particle.ref
                members = self._derivations.substitutes(declaration)
                body = Content(particles.choice(map(self._leaf, members)), size=len(members))
                # libxml2 loses count among the members of a substitution group, and passes over
                # an abstract element that has none.
                if members != [declaration]:
                    least = min(least, 1, len(members))
            # Both validators lose count around a wildcard.
            if body.wildcards and most != 1:
                least, most = min(least, 1), None
            model = particles.repeat(body.model, least, most)
            self._known[id(particle)] = body._replace(model=model)
        return self._known[id(particle)]

    def _switched_off(self, particle: Component) -> Content:
        """A particle with `maxOccurs="0"`. libxml2 still takes a local element for it, once."""
        is_local = isinstance(particle, XsdElement) and particle.ref is None
        if is_local and getattr(particle.parent, "model", None) != "all":
            return Content(particles.repeat(self._leaf(particle), 0, 1))
        return Content(EMPTY)

    def _original(self, group: Component) -> Component:
        """A group may name itself only in a redefinition, where it means what it replaces."""
        if group.redefine is None or id(group.redefine) in self._open:
            message = "this group contains itself"
            raise InputError(error("schema-syntax", message, self._components.span(group)))
        return group.redefine

    def _group(self, group: Component) -> Content:
        self._open.add(id(group))
        # The standard drops a part with `maxOccurs="0"`, but validators let it match nothing.
        parts = [self._particle(part) for part in group]
        self._open.remove(id(group))
        # By the standard a choice with no branch is impossible, but to validators it is empty.
        if not parts:
            return Content(EMPTY)
        kind = "interleave" if group.model == "all" else group.model
        wildcards = tuple({id(w): w for part in parts for w in part.wildcards}.values())
        size = 1 + sum(part.size for part in parts)
        # A reference and an extension each add a group that the author never nested.
        nests = self._components.is_written(group) and group.ref is None
        depth = nests + max((part.depth for part in parts), default=0)
        bounded = self._bounded(Content(EMPTY, wildcards, size, depth), group)
        return bounded._replace(model=particles.COMBINE[kind](part.model for part in parts))

    def _wildcard(self, wildcard: Component) -> Content:
        """The global elements that a wildcard validates, or one leaf for all that is undeclared.

        Even a strict one has that leaf: it takes an undeclared element that has an `xsi:type`.
        """
        if not admits_any(wildcard):
            return Content(particles.IMPOSSIBLE)
        undeclared = plain(wildcard, self._defined(wildcard))
        children = []
        if undeclared.processing != "skip":
            for element in self._components.elements:
                is_admitted = undeclared.admits_namespace(namespace_of(element.name))
                if is_admitted and not element.abstract and element.name not in undeclared.excluded:
                    children.append(self._leaf(element))
        # Equal wildcards get equal leaves, so that their types can merge.
        children.append(repr(undeclared))
        self.wildcards[children[-1]] = undeclared
        return Content(particles.choice(children), (wildcard,), len(children))

    def _defined(self, wildcard: Component) -> list[str]:
        """The names that a wildcard's `##defined` and `##definedSibling` keep out."""
        elements = []
        if "##defined" in wildcard.not_qname:
            elements += self._components.elements
        if "##definedSibling" in wildcard.not_qname and isinstance(wildcard.parent, XsdGroup):
            siblings = wildcard.parent.iter_elements()
            elements += [each for each in siblings if not isinstance(each, XsdAnyElement)]
        return [element.name for element in elements]

    def _bounded(self, content: Content, component: Component) -> Content:
        if content.depth > limits.MODEL_DEPTH:
            why = f"nests deeper than the limit of {limits.MODEL_DEPTH}"
            notes = advice.NESTING
        elif content.size > MODEL_PARTICLES:
            why = f"passes the limit of {MODEL_PARTICLES:,} particles once it is written out"
            notes = advice.REPETITION
        else:
            return content
        span = self._components.span(component)
        raise InputError(error("limit-exceeded", f"this content model {why}", span, *notes))


def _loosened(model: Particle) -> Particle:
    """In an extension, xmlschema lets an optional `all` lack any part, and not only every part."""
    if isinstance(model, str) or model.kind != "interleave" or model.low:
        return model
    return particles.interleave(particles.repeat(part, 0, 1) for part in model.parts)


def _opened(model: Particle, extra: Particle, mode: str) -> Particle:
    """Open content, exactly: any number of extra children at the end, or around every child."""
    if isinstance(model, Group) and model.kind == "interleave":
        return particles.interleave([model, extra])
    if mode == "suffix":
        return particles.sequence([model, extra])
    spaced = particles.substitute(model, lambda child: particles.sequence([child, extra]))
    return particles.sequence([extra, spaced])
