"""Gives a schema the undeclared elements and attributes that one policy can tell apart.

A wildcard admits endlessly many names. Those that a policy neither spells nor parts by a glob have
the same permissions everywhere, so one stand-in serves for them all.
"""

from collections.abc import Iterator

from xaclint.schema.model import (
    Attribute,
    Element,
    Openings,
    Processing,
    Production,
    Schema,
    Spelled,
    Text,
    Values,
    Wildcard,
    claim_key,
)
from xaclint.schema.vocabulary import Name, attribute_vocabulary, element_vocabulary, expanded_name
from xaclint.schema.xsd.names import XML, XSI, expanded

XSI_TYPE = expanded(XSI, "type")
_XSI_NIL = expanded(XSI, "nil")
_NOTE = "it stands for an element that the schema does not declare there"
# Validators know these with no declaration, so an example needs a value that fits.
_BUILT_IN_SAMPLES = {
    _XSI_NIL: ("false",),
    expanded(XML, "lang"): ("en", "de"),
    expanded(XML, "space"): ("default", "preserve"),
}


def relevant(schema: Schema, spelled: Spelled) -> Spelled:
    """Drops the words that cannot change `specialise`'s result, so that policies share more."""
    if schema.openings is None:
        return Spelled()
    elements = set(spelled.elements) - {"*"}
    kinds = {wildcard.processing for wildcard in schema.openings.wildcards.values()}
    if not kinds:
        elements.clear()
    elif "skip" not in kinds:
        for element in schema.elements.values():
            if element.top_level and expanded_name(element) in schema.openings.global_elements:
                elements.discard(element.name)
    return Spelled(frozenset(elements), spelled.attributes - {"*"})


def specialise(schema: Schema, spelled: Spelled) -> Schema:
    """The schema with undeclared content for these words. Raises `TooManyStandInsError`."""
    if schema.openings is None:
        return schema
    return _Filler(schema, schema.openings, spelled).filled()


class _Filler:
    def __init__(self, schema: Schema, openings: Openings, spelled: Spelled):
        self._schema = schema
        self._openings = openings._replace(spelled=spelled)
        self._element_names = element_vocabulary(schema, spelled.elements)
        self._attribute_names = attribute_vocabulary(schema, spelled.attributes)
        self._global_attributes = {each.name: each for each in openings.global_attributes}
        # What an earlier policy's names brought in goes, with its helpers.
        self._elements: dict[str, Element] = {}
        for key, element in schema.elements.items():
            if not element.admitted or key in openings.typed:
                self._elements[key] = element
        self._origins = {h: key for h, key in schema.origins.items() if key in self._elements}
        self._productions: dict[str, Production] = {}
        for key, production in schema.productions.items():
            if key in self._elements or key in self._origins:
                self._productions[key] = production
        self._roots = [key for key, element in self._elements.items() if element.top_level]
        self._home = ""
        if self._roots:
            self._home = self._elements[self._roots[0]].namespace or ""
        self._keys: dict[tuple[Name, Processing], list[str]] = {}
        self._contents: dict[bool, Production] = {}
        self._taken = {*self._productions, *openings.wildcards}

    def filled(self) -> Schema:
        for helper, wildcard in self._openings.wildcards.items():
            owner = self._elements[self._origins[helper]]
            self._productions[helper] = Production("choice", self._admitted(wildcard, owner))
        for key, element in self._elements.items():
            if element.attribute_wildcards:
                self._elements[key] = self._with_attributes(element)
        return self._schema._replace(
            elements=self._elements,
            productions=self._productions,
            origins=self._origins,
            openings=self._openings,
        )

    def _admitted(self, wildcard: Wildcard, owner: Element) -> tuple[str, ...]:
        """The types of the undeclared elements that a wildcard lets in."""
        reserved = self._openings.global_elements
        if wildcard.processing == "skip":
            reserved = frozenset()
        keys = []
        for name in self._element_names.admitted(wildcard, self._home, reserved):
            if (name, wildcard.processing) not in self._keys:
                self._add_types(name, wildcard.processing, owner)
            keys += self._keys[name, wildcard.processing]
        return tuple(keys)

    def _add_types(self, name: Name, processing: Processing, owner: Element) -> None:
        skips = processing == "skip"
        typed = () if skips else self._openings.typed
        key = claim_key(f"{name.spelling}.{processing}", self._taken)
        element = Element(
            key=key,
            name=name.spelling,
            span=owner.span,
            text=Text(),
            top_level=False,
            namespace=name.namespace,
            inexact=(_NOTE,),
            attribute_wildcards=(Wildcard("skip" if skips else "lax"),),
            admitted=processing,
            twin=name.twin,
        )
        if processing == "strict":
            # Such an element is valid only if it names its type.
            xsi_type = Attribute("xsi:type", owner.span, namespace=XSI)
            element = element._replace(selection=((xsi_type, self._openings.any_type),))
        if typed:
            element = element._replace(family=key, switches=("*",))
        self._elements[key] = element
        self._keys[name, processing] = [key, *(self._copy(each, element) for each in typed)]
        self._productions[key] = self._content(element, skips)

    def _copy(self, template: str, untyped: Element) -> str:
        """The type that an undeclared element has when `xsi:type` names that of `template`."""
        key = claim_key(f"{untyped.name}.{template.partition('.')[2]}", self._taken)
        self._elements[key] = self._elements[template]._replace(
            key=key,
            name=untyped.name,
            namespace=untyped.namespace,
            family=untyped.family,
            switches=untyped.switches,
            admitted=untyped.admitted,
            twin=untyped.twin,
        )
        self._productions[key] = self._productions[template]
        return key

    def _content(self, first: Element, skips: bool) -> Production:
        """Any number of any element. All `lax` types share one production, as do all `skip`."""
        if skips not in self._contents:
            helper = claim_key(f"{first.key}.choice", self._taken)
            self._origins[helper] = first.key
            self._contents[skips] = Production("star", (helper,))
            if skips:
                children = self._admitted(Wildcard("skip"), first)
            else:
                children = (*self._roots, *self._admitted(Wildcard("lax"), first))
            self._productions[helper] = Production("choice", children)
        return self._contents[skips]

    def _with_attributes(self, element: Element) -> Element:
        attributes = {each.name: each for each in element.attributes if not each.undeclared}
        for wildcard in element.attribute_wildcards:
            for attribute in self._undeclared_attributes(element, wildcard):
                attributes.setdefault(attribute.name, attribute)
        return element._replace(attributes=tuple(attributes.values()))

    def _undeclared_attributes(self, element: Element, wildcard: Wildcard) -> Iterator[Attribute]:
        for name in self._attribute_names.admitted(wildcard, "", ()):
            # No wildcard decides on `xsi:type` and `xsi:nil`: the element's declaration does.
            if (
                name.expanded in (XSI_TYPE, _XSI_NIL)
                and not element.admitted
                and not _is_untyped(element)
            ):
                continue
            values = self._values(name)
            yield Attribute(
                name.spelling,
                element.span,
                values=values,
                namespace=name.namespace,
                undeclared=True,
            )

    def _values(self, name: Name) -> Values:
        if name.expanded == XSI_TYPE:
            return Values((self._openings.any_type,))
        if name.expanded in self._global_attributes:
            return self._global_attributes[name.expanded].values
        return Values(_BUILT_IN_SAMPLES.get(name.expanded, ()))


def _is_untyped(element: Element) -> bool:
    """Whether it takes any text and any attribute, as an element of `anyType` does."""
    return element.text == Text() and Wildcard("lax") in element.attribute_wildcards
