"""Every form that each element declaration can take: its type, derived types, and nilled."""

from functools import cached_property
from typing import NamedTuple

from xmlschema.validators import XsdAnyElement, XsdAttribute, XsdGroup

from xaclint.files import advice
from xaclint.files.diagnostics import InputError, error
from xaclint.files.source import Span
from xaclint.schema.model import Attribute, Domain, Element, Text, Values, Wildcard
from xaclint.schema.normal import EMPTY, Particle
from xaclint.schema.stand_ins import FOREIGN_ELEMENT
from xaclint.schema.xsd import particles
from xaclint.schema.xsd.alternatives import TypeTable
from xaclint.schema.xsd.attributes import Attributes, open_wildcards, xsi_nil, xsi_type
from xaclint.schema.xsd.components import Components
from xaclint.schema.xsd.content import Content, Contents
from xaclint.schema.xsd.derivation import (
    Component,
    Derivations,
    extended,
    lineage,
    type_of,
    with_members,
)
from xaclint.schema.xsd.document import WRITTEN_TEST
from xaclint.schema.xsd.lookalikes import Lookalikes, fold, looks
from xaclint.schema.xsd.names import ANY_TYPE, XS, Prefixes, expanded, local_of, namespace_of
from xaclint.schema.xsd.values import ValueSpaces
from xaclint.schema.xsd.wildcards import uncovered_types

SCHEMA_PARTICLES = 5_000_000
VARIANTS = 200_000
# Each untyped or undeclared element can take every named type, so their product is bounded apart.
_UNTYPED_VARIANTS = 200
UNCOVERED_TYPES = 50


class Variant(NamedTuple):
    element: Element
    """Under its expanded name. Its key is a word that tells it from others of that name."""
    model: Particle
    """Its children, as the leaves that `Declarations.variants` is keyed by, and wildcards."""
    retypable: bool = False
    """Whether it is one of several types that its declaration offers."""


class _Choice(NamedTuple):
    """One type of a declaration, and how an element comes to have it."""

    kind: Component
    names: tuple[str, ...]
    """What `xsi:type` can call it."""
    alternative: int
    """The number of the test that leads to it."""
    needs_xsi_type: bool


class Declarations:
    """The variants of each global element and of everything below one.

    Each leaf starts with `label`, so that the variants of several readings can be put together.
    """

    def __init__(self, components: Components, prefixes: Prefixes, label: str):
        self.variants: dict[str, list[Variant]] = {}
        self.abstract: dict[str, list[str]] = {}
        """The names of the declarations with no variant, each with its substitutes."""
        self.unmodelled_types = 0
        """How many types `xsi:type` can give undeclared content, if they are too many to model."""
        self._components = components
        self._prefixes = prefixes
        self._label = label
        self._derivations = Derivations(components.elements, components.types)
        self._spaces = ValueSpaces()
        self.attributes = Attributes(components, self._spaces)
        self._contents = Contents(components, self._derivations, self._leaf)
        self.wildcards = self._contents.wildcards
        self._leaves: dict[int, str] = {}
        self._pending: list[tuple[str, Component]] = []
        self._folds: dict[object, list[Lookalikes]] = {}
        self._inheritable_names: set[str] | None = None
        self._particles = self._count = self._untyped = 0
        for element in components.elements:
            if element.abstract:
                self._note_abstract(element)
            else:
                self._leaf(element)
        self._add_pending()
        if any(wildcard.processing != "skip" for wildcard in self.wildcards.values()):
            self.variants[f"{label}typed"] = list(map(self._typed_stand_in, self._uncovered))
            self._add_pending()

    def _leaf(self, declaration: Component) -> str:
        if id(declaration) not in self._leaves:
            leaf = self._leaves[id(declaration)] = f"{self._label}{len(self._leaves)}"
            self._pending.append((leaf, declaration))
        return self._leaves[id(declaration)]

    def _add_pending(self) -> None:
        for leaf, declaration in self._pending:
            self.variants[leaf] = self._variants(declaration)
            if not self.variants[leaf]:
                self._note_abstract(declaration)
        self._pending.clear()

    def _note_abstract(self, declaration: Component) -> None:
        substitutes = self._derivations.substitutes(declaration)
        self.abstract[declaration.name] = [member.name for member in substitutes]

    @cached_property
    def _uncovered(self) -> list[Component]:
        found = uncovered_types(self._components.types, self._components.elements)
        if len(found) <= UNCOVERED_TYPES:
            return found
        self.unmodelled_types = len(found)
        return []

    def _variants(self, declaration: Component) -> list[Variant]:
        span = self._components.span(declaration)
        choices = self._choices(declaration)
        has_xsi_type = any(choice.needs_xsi_type for choice in choices)
        table = TypeTable([each.elem.get(WRITTEN_TEST) for each in declaration.alternatives])
        retypable = len(choices) > 1
        result = []
        for choice in choices:
            extra: list[Attribute] = []
            if has_xsi_type:
                qnames = tuple(map(self._prefixes.qualified, choice.names))
                required = choice.needs_xsi_type
                extra.append(xsi_type(span, qnames, required=required, settable=retypable))
            if declaration.nillable:
                extra.append(xsi_nil(span, empties=declaration.fixed is None))
            element, model = self._declared(declaration, choice.kind)
            element = element._replace(attributes=(*element.attributes, *extra))
            if declaration.alternatives:
                element = element._replace(
                    switches=table.switches,
                    inherited_switches=self._inheritable(declaration, table.switches),
                    selection=table.selection(choice.alternative, element.attributes),
                )
            result.append(Variant(element, model, retypable))
        if declaration.nillable and declaration.fixed is None:
            # Where no child is needed, the nilled element is an instance of the type as it is.
            result += [_nilled(v) for v in result if not particles.can_be_empty(v.model)]
        return result

    def _choices(self, declaration: Component) -> list[_Choice]:
        """Those that need no `xsi:type` come first."""
        governing = [alternative.type for alternative in declaration.alternatives]
        if all(each.elem.get(WRITTEN_TEST) for each in declaration.alternatives):
            governing.append(type_of(declaration))
            # xmlschema leaves an element untyped where its head blocks substitution.
            if declaration.type is not governing[-1]:
                governing.append(declaration.type)
        choices: dict[int, _Choice] = {}
        for number, kind in enumerate(governing):
            if _has_instances(kind):
                choices.setdefault(id(kind), _Choice(kind, _naming(kind), number, False))
        for number, kind in enumerate(governing):
            for derived, names in self._folded(
                declaration, self._instance_types(declaration, kind)
            ):
                choices.setdefault(id(derived), _Choice(derived, names, number, True))
        return list(choices.values())

    def _instance_types(self, declaration: Component, kind: Component) -> list[Component]:
        derived = self._derivations.instance_types(declaration, kind)
        if kind.name != ANY_TYPE:
            return derived
        self._untyped += len(derived)
        if self._untyped <= _UNTYPED_VARIANTS:
            return derived
        # Its own `lax` content takes in whatever the other types can hold.
        offered = set(map(id, derived))
        return [each for each in self._uncovered if id(each) in offered]

    def _folded(self, declaration: Component, derived: list[Component]) -> list[Lookalikes]:
        """The derived types, folded once for all the declarations under which they look alike."""
        if len(derived) <= 2:
            return [Lookalikes(kind, (kind.name,)) for kind in derived]
        key = (tuple(map(id, derived)), declaration.fixed, declaration.default)
        if key not in self._folds:
            their_looks = [looks(*self._declared(declaration, kind)) for kind in derived]
            self._folds[key] = fold(zip(derived, their_looks, strict=True))
        return self._folds[key]

    def _inheritable(self, declaration: Component, switches: tuple[str, ...]) -> tuple[str, ...]:
        if self._inheritable_names is None:
            attributes = declaration.maps.iter_components(XsdAttribute)
            self._inheritable_names = {each.local_name for each in attributes if each.inheritable}
        if "*" in switches:
            return tuple(sorted(self._inheritable_names))
        return tuple(name for name in switches if name in self._inheritable_names)

    def _declared(self, declaration: Component, kind: Component) -> tuple[Element, Particle]:
        element = Element(
            key=_word(declaration, kind),
            name=declaration.name,
            span=self._components.span(declaration),
            text=self._text(kind, declaration.fixed, declaration.default),
            top_level=declaration.parent is None,
            namespace=namespace_of(declaration.name),
            inexact=tuple(self._components.left_out([declaration])),
        )
        if kind.is_simple() and None in declaration.attributes:
            # xmlschema leaves the attributes of `anyType` to a member with its head's simple type.
            wildcards = (Wildcard("lax"),)
            attributes = self.attributes.of(declaration.maps.any_type)
            element = element._replace(attributes=attributes, attribute_wildcards=wildcards)
        return self._with_type(element, kind, is_fixed=declaration.fixed is not None)

    def _typed_stand_in(self, kind: Component) -> Variant:
        """An undeclared element that has a named type, by its own `xsi:type` or an ancestor's."""
        span = self._components.span(kind)
        text = self._text(kind, None, None)
        element = Element(
            local_of(kind.name), FOREIGN_ELEMENT, span, (), text, top_level=False, admitted="lax"
        )
        element, model = self._with_type(element, kind, is_fixed=False)
        qname = self._prefixes.qualified(kind.name)
        named = xsi_type(span, (qname,), required=False, settable=True)._replace(effect=None)
        attributes = (*element.attributes, named, xsi_nil(span, empties=False))
        return Variant(element._replace(attributes=attributes, selection=((named, qname),)), model)

    def _with_type(
        self, element: Element, kind: Component, *, is_fixed: bool
    ) -> tuple[Element, Particle]:
        """The element with the type's attributes, and the type's children."""
        content = Content(EMPTY)
        if _has_children(kind) and not is_fixed:
            content = self._contents.of(kind)
        self._count_in(content, element.span)
        if not kind.is_complex():
            return element, content.model
        wildcards = open_wildcards(kind)
        notes = [*element.inexact, *self._components.left_out(lineage(kind))]
        if content.wildcards:
            notes.append("a wildcard is shown as the global elements and stand-ins that it admits")
        if wildcards:
            notes.append("a wildcard admits more attributes than are shown")
        element = element._replace(
            attributes=self.attributes.of(kind),
            attribute_wildcards=wildcards,
            inexact=tuple(dict.fromkeys(notes)),
        )
        return element, content.model

    def _count_in(self, content: Content, span: Span) -> None:
        self._particles += content.size
        self._count += 1
        if self._count > VARIANTS:
            message = f"the schema passes the limit of {VARIANTS:,} element types"
            raise InputError(error("limit-exceeded", message, span, *advice.TYPES))
        if self._particles > SCHEMA_PARTICLES:
            message = (
                f"the schema's content models pass the limit of {SCHEMA_PARTICLES:,} particles"
            )
            raise InputError(error("limit-exceeded", message, span, *advice.DECLARATIONS))

    def _text(self, kind: Component, fixed: str | None, default: str | None) -> Text | None:
        # An extension that adds no children is mixed if its base is, without saying so.
        if _has_children(kind) and not any(each.mixed for each in extended(kind)):
            return Text(tolerated=True) if _holds_one_wildcard(kind) else None
        if fixed is not None:
            only = Domain(enumerations=((fixed,),))
            return Text(editable=False, values=Values((fixed,)), domain=only)
        if _has_children(kind):
            return Text()
        space = self._spaces.of(kind.content if kind.is_complex() else kind)
        required = not space.holds_empty and default is None
        return Text(not space.single, required, space.values, domain=space.domain)


def _has_children(kind: Component) -> bool:
    return bool(kind.is_complex() and isinstance(kind.content, XsdGroup))


def _has_instances(kind: Component) -> bool:
    return not getattr(kind, "abstract", False) and kind.name != expanded(XS, "error")


def _holds_one_wildcard(kind: Component) -> bool:
    return len(kind.content) == 1 and isinstance(kind.content[0], XsdAnyElement)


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
    nilled = element._replace(key="nil", attributes=attributes, text=None, inexact=(), nilled=True)
    return Variant(nilled, EMPTY)
