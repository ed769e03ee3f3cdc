"""Every form that each element declaration can take: its type, derived types, and nilled."""

from collections import defaultdict
from typing import NamedTuple

from xmlschema.validators import XsdGroup

from xaclint.files.diagnostics import InputError, error
from xaclint.files.source import Span
from xaclint.schema.model import Attribute, Element, Text, Values
from xaclint.schema.normal import EMPTY, Particle
from xaclint.schema.xsd import caveats, particles
from xaclint.schema.xsd.attributes import Attributes, wildcards, xsi_nil, xsi_type
from xaclint.schema.xsd.components import Components
from xaclint.schema.xsd.content import Content, Contents, StandIn
from xaclint.schema.xsd.derivation import (
    Component,
    Derivations,
    extended,
    lineage,
    type_of,
    with_members,
)
from xaclint.schema.xsd.lookalikes import Lookalikes, fold, looks
from xaclint.schema.xsd.names import ANY_TYPE, XS, Prefixes, expanded, local_of, namespace_of
from xaclint.schema.xsd.values import ValueSpaces

STAND_IN = "foreign-element"
SCHEMA_PARTICLES = 5_000_000
VARIANTS = 200_000
# Each untyped element can take every named type, so their product is bounded apart.
_UNTYPED_VARIANTS = 200


class Variant(NamedTuple):
    element: Element
    """Under its expanded name. Its key is a word that tells it from others of that name."""
    model: Particle
    """Its children, as the leaves that `Declarations.variants` is keyed by."""
    retypable: bool = False
    """Whether `xsi:type` moves it among the retypable variants of its declaration."""


class Declarations:
    """The variants of each global element and of everything below one."""

    def __init__(self, components: Components, prefixes: Prefixes):
        self.variants: dict[str, list[Variant]] = {}
        self.caveats = caveats.Caveats()
        self._components = components
        self._prefixes = prefixes
        self._derivations = Derivations(components.elements, components.types)
        self._spaces = ValueSpaces()
        self._attributes = Attributes(components, self._spaces)
        self._contents = Contents(components, self._derivations, self._leaf, self._stand_in)
        self._leaves: dict[int, str] = {}
        self._pending: list[tuple[str, Component]] = []
        self._stand_ins: dict[str, StandIn] = {}
        self._folds: dict[object, list[Lookalikes]] = {}
        self._particles = self._count = self._untyped = 0
        for element in components.elements:
            if not element.abstract:
                self._leaf(element)
        for leaf, declaration in self._pending:
            self.variants[leaf] = self._variants(declaration)
        self._add_last_resorts()

    def _leaf(self, declaration: Component) -> str:
        if id(declaration) not in self._leaves:
            leaf = self._leaves[id(declaration)] = f"e{len(self._leaves)}"
            self._pending.append((leaf, declaration))
        return self._leaves[id(declaration)]

    def _stand_in(self, stand_in: StandIn) -> str:
        leaf = f"w{len(self._stand_ins)}"
        self._stand_ins[leaf] = stand_in
        return leaf

    def _variants(self, declaration: Component) -> list[Variant]:
        declared, span = type_of(declaration), self._components.span(declaration)
        derived = self._derivations.instance_types(declaration)
        if declared.name == ANY_TYPE:
            self._untyped += len(derived)
            derived = derived if self._untyped <= _UNTYPED_VARIANTS else []
        types = self._folded(declaration, derived)
        if _has_instances(declared):
            types = [Lookalikes(declared, _naming(declared)), *types]
        result = []
        for kind, names in types:
            extra: tuple[Attribute, ...] = ()
            if derived:
                qnames = tuple(map(self._prefixes.qualified, names))
                required = kind is not declared
                extra = (xsi_type(span, qnames, required=required, settable=len(types) > 1),)
            result.append(self._variant(declaration, kind, extra, retypable=len(types) > 1))
        if declaration.alternatives:
            self.caveats.add(caveats.CONDITIONAL, span, declaration.name)
        for alternative in declaration.alternatives:
            if _has_instances(alternative.type):
                result.append(self._variant(declaration, alternative.type, (), retypable=False))
        return result

    def _folded(self, declaration: Component, derived: list[Component]) -> list[Lookalikes]:
        """The derived types, folded once for all the declarations under which they look alike."""
        if len(derived) <= 2:
            return [Lookalikes(kind, (kind.name,)) for kind in derived]
        key = (tuple(map(id, derived)), declaration.fixed, declaration.default)
        if key not in self._folds:
            forms = [self._variant(declaration, kind, (), retypable=False) for kind in derived]
            their_looks = [looks(form.element, form.model) for form in forms]
            self._folds[key] = fold(zip(derived, their_looks, strict=True))
        return self._folds[key]

    def _variant(
        self, declaration: Component, kind: Component, extra: tuple[Attribute, ...], retypable: bool
    ) -> Variant:
        span = self._components.span(declaration)
        has_children = kind.is_complex() and isinstance(kind.content, XsdGroup)
        content = Content(EMPTY)
        if has_children and declaration.fixed is None:
            content = self._contents.of(kind)
        self._particles += content.size
        self._count += 1
        if self._particles > SCHEMA_PARTICLES or self._count > VARIANTS:
            limit = f"{VARIANTS:,} element types with {SCHEMA_PARTICLES:,} particles"
            raise InputError(
                error("limit-exceeded", f"the schema passes the limit of {limit}", span)
            )
        attributes = (self._attributes.of(kind) if kind.is_complex() else ()) + extra
        if declaration.nillable:
            attributes += (xsi_nil(span, empties=declaration.fixed is None),)
        inexact = self._components.left_out([declaration, *lineage(kind)])
        inexact += self._wildcard_notes(declaration, kind, content)
        element = Element(
            key=_word(declaration, kind),
            name=declaration.name,
            span=span,
            attributes=attributes,
            text=self._text(declaration, kind, has_children),
            top_level=declaration.parent is None,
            namespace=namespace_of(declaration.name),
            inexact=tuple(dict.fromkeys(inexact)),
        )
        return Variant(element, content.model, retypable)

    def _text(self, declaration: Component, kind: Component, has_children: bool) -> Text | None:
        # An extension that adds no children is mixed if its base is, without saying so.
        if has_children and not any(each.mixed for each in extended(kind)):
            return None
        if declaration.fixed is not None:
            return Text(editable=False, values=Values((declaration.fixed,)))
        if has_children:
            return Text()
        space = self._spaces.of(kind.content if kind.is_complex() else kind)
        required = not space.holds_empty and declaration.default is None
        return Text(not space.single, required, space.values)

    def _wildcard_notes(
        self, declaration: Component, kind: Component, content: Content
    ) -> list[str]:
        """Records the warnings that a type's wildcards need, and describes them for a DTD."""
        found = []
        for wildcard in content.wildcards:
            if wildcard.process_contents != "strict":
                found.append((caveats.FOREIGN_ELEMENTS, wildcard))
            elif not self._contents.matches(wildcard):
                found.append((caveats.NOTHING_MATCHES, wildcard))
        lax = [w for w in wildcards(kind) if w.process_contents != "strict"]
        for caveat, wildcard in found + [(caveats.FOREIGN_ATTRIBUTES, w) for w in lax]:
            if self._components.is_written(wildcard):
                self.caveats.add(caveat, self._components.span(wildcard), declaration.name)
            else:
                span = self._components.span(declaration)
                self.caveats.add(caveats.UNTYPED, span, declaration.name)
        notes = ["a wildcard is shown as the global elements that it admits"] * bool(
            content.wildcards
        )
        return notes + ["a wildcard admits more attributes than are shown"] * bool(lax)

    def _add_last_resorts(self) -> None:
        """Adds nilled and foreign elements only where nothing finite could be written otherwise."""
        nillable = [leaf for leaf, d in self._pending if d.nillable and d.fixed is None]
        if not (nillable or self._stand_ins):
            return
        finite = _finite(self.variants)
        for leaf in nillable:
            forms = self.variants[leaf]
            forms += [_nilled(v) for v in forms if not particles.can_be_filled(v.model, finite)]
        blocked = (forms for leaf, forms in self.variants.items() if leaf not in finite)
        missed = {leaf for forms in blocked for v in forms for leaf in particles.leaves(v.model)}
        for leaf, (wildcard, matches, has_alternative) in self._stand_ins.items():
            needed = finite.isdisjoint(matches) and (leaf in missed or not has_alternative)
            span = self._components.span(wildcard)
            self.variants[leaf] = [_foreign(wildcard, span)] if needed else []


def _has_instances(kind: Component) -> bool:
    return not getattr(kind, "abstract", False) and kind.name != expanded(XS, "error")


def _naming(declared: Component) -> tuple[str, ...]:
    """A name by which `xsi:type` keeps the declared type. For an anonymous union, a member's."""
    return tuple(kind.name for kind in with_members(declared) if kind.name)[:1]


def _word(declaration: Component, kind: Component) -> str:
    """The type's name, or else that of whatever the element is declared in."""
    if kind.name:
        return local_of(kind.name)
    owner = declaration.parent
    while owner is not None and not owner.name:
        owner = owner.parent
    return "global" if owner is None else f"in-{local_of(owner.name)}"


def _nilled(variant: Variant) -> Variant:
    element = variant.element
    attributes = (*element.attributes[:-1], xsi_nil(element.span, nilled=True))
    nilled = element._replace(key="nil", attributes=attributes, text=None, inexact=())
    return Variant(nilled, EMPTY)


def _foreign(wildcard: Component, span: Span) -> Variant:
    listed = (ns for ns in wildcard.namespace if not ns.startswith("##"))
    namespace = min(listed, default="urn:example:foreign")
    note = "it stands for an element that the schema does not declare"
    name = expanded(namespace, STAND_IN)
    element = Element("any", name, span, top_level=False, namespace=namespace, inexact=(note,))
    return Variant(element, EMPTY)


def _finite(variants: dict[str, list[Variant]]) -> set[str]:
    users = defaultdict(set)
    for leaf, forms in variants.items():
        for child in {child for form in forms for child in particles.leaves(form.model)}:
            users[child].add(leaf)
    finite: set[str] = set()
    pending = set(variants)
    while pending:
        found = {
            leaf
            for leaf in pending
            if any(particles.can_be_filled(form.model, finite) for form in variants[leaf])
        }
        finite |= found
        pending = {user for leaf in found for user in users[leaf]} - finite
    return finite
