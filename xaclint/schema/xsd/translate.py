"""From schema files to the normal form. This is the only path that needs xmlschema."""

from collections.abc import Mapping, Sequence

from xaclint.files import advice
from xaclint.files.diagnostics import InputError, error
from xaclint.files.resolve import Resolver
from xaclint.files.source import Source
from xaclint.schema.model import (
    Abstract,
    Assumption,
    Attribute,
    Element,
    Openings,
    Reference,
    Schema,
    Spelled,
    Wildcard,
)
from xaclint.schema.normal import Particle, lower
from xaclint.schema.stand_ins import FOREIGN_ELEMENT
from xaclint.schema.undeclared import specialise
from xaclint.schema.xsd import caveats, particles
from xaclint.schema.xsd.components import Components
from xaclint.schema.xsd.links import Link
from xaclint.schema.xsd.merge import MergedType, merge, type_keys
from xaclint.schema.xsd.names import ANY_TYPE, Prefixes, local_of, namespace_of
from xaclint.schema.xsd.readings import Readings, read_all
from xaclint.schema.xsd.variants import UNCOVERED_TYPES, Declarations, Variant


def translate(entry: Source, resolver: Resolver) -> tuple[Schema, list[Link] | None]:
    """The schema, and every reference that it rests on. None if one could not be followed."""
    try:
        readings = read_all(entry, resolver)
        schema = _Translation(readings).schema()
    except RecursionError:
        message = "the schema's declarations nest, or build on one another, too deeply"
        raise InputError(error("limit-exceeded", message, entry.span(), *advice.NESTING)) from None
    if readings.unread:
        return schema, None
    return schema, readings.built[0].assembly.links


class _Translation:
    def __init__(self, readings: Readings):
        self._readings = readings
        documents = [d for built in readings.built for d in built.assembly.documents]
        self._prefixes = Prefixes(binding for d in documents for binding in d.bindings)
        self._components = [Components(each.assembly, each.maps) for each in readings.built]
        self._declarations: list[Declarations] = []
        self._leaf_wildcards: dict[str, Wildcard] = {}
        variants: dict[str, list[Variant]] = {}
        for number, components in enumerate(self._components):
            declarations = Declarations(components, self._prefixes, f"r{number}e")
            self._declarations.append(declarations)
            variants.update(declarations.variants)
            self._leaf_wildcards.update(declarations.wildcards)
        self._types = merge(variants, self._components[0].rank)

        elements = [each.element for each in self._types]
        self._spelling = self._prefixes.spellings(e.name for e in elements if not e.admitted)
        self._spelling.setdefault(FOREIGN_ELEMENT, FOREIGN_ELEMENT)
        attribute_names = (a.name for element in elements for a in element.attributes)
        self._attribute_spelling = self._prefixes.spellings(attribute_names)
        self._keys = type_keys([e._replace(name=self._spelling[e.name]) for e in elements])
        self._wildcards: dict[str, Wildcard] = {}
        self._wildcard_owners: dict[str, str] = {}
        self._expanded_names = {key: e.name for key, e in zip(self._keys, elements, strict=True)}

    def schema(self) -> Schema:
        elements: dict[str, Element] = {}
        models: dict[str, Particle] = {}
        for key, merged in zip(self._keys, self._types, strict=True):
            model = self._with_keys(key, merged.model)
            models[key], notes = self._expressible(merged.element, model)
            elements[key] = self._spelled(key, merged, notes)
        productions, origins = lower(models)
        origins.update(self._wildcard_owners)
        openings = self._openings(elements)
        assembly = self._readings.built[0].assembly
        references = [
            Reference(link.at.source, link.location, link.target)
            for link in assembly.links
            if link.target
        ]
        schema = Schema(
            assembly.sources,
            elements,
            productions,
            origins,
            prefixes=self._prefixes.bindings(),
            references=tuple(dict.fromkeys(references)),
            openings=openings,
            namespace=assembly.documents[0].namespace,
            abstract=self._abstract(),
            assumptions=(*self._readings.unread, *self._untyped_content(elements)),
        )
        return specialise(schema, Spelled())

    def _abstract(self) -> tuple[Abstract, ...]:
        """Those whose local name no other element has, since a policy would mean that one."""
        taken = set(map(local_of, self._spelling))
        found = []
        for name, members in self._declarations[0].abstract.items():
            if local_of(name) not in taken:
                spelled = (self._spelling[member] for member in members if member in self._spelling)
                found.append(Abstract(local_of(name), tuple(spelled)))
        return tuple(found)

    def _spelled(self, key: str, merged: MergedType, notes: Sequence[str]) -> Element:
        """The element under the names that a policy uses."""
        element = merged.element
        selection = element.selection
        if selection:
            selection = tuple((self._spelled_attribute(a), value) for a, value in selection)
        return element._replace(
            key=key,
            name=self._spelling[element.name],
            attributes=tuple(map(self._spelled_attribute, element.attributes)),
            family=None if merged.family is None else self._keys[merged.family],
            inexact=(*element.inexact, *notes),
            selection=selection,
        )

    def _spelled_attribute(self, attribute: Attribute) -> Attribute:
        return attribute._replace(name=self._attribute_spelling[attribute.name])

    def _with_keys(self, owner: str, model: Particle) -> Particle:
        """The model over keys, with a helper for what each wildcard admits undeclared."""
        keys: dict[str, str] = {}
        wildcard_leaves = []
        for leaf in dict.fromkeys(particles.leaves(model)):
            if leaf in self._leaf_wildcards:
                wildcard_leaves.append(leaf)
            else:
                keys[leaf] = self._keys[int(leaf)]
        siblings = {self._expanded_names[key] for key in keys.values()} if wildcard_leaves else ()
        for leaf in wildcard_leaves:
            keys[leaf] = self._wildcard_helper(owner)
            wildcard = self._leaf_wildcards[leaf]
            # A sibling's name must stand for itself, since one step can move it into the wildcard.
            admitted = sorted(name for name in siblings if _admits(wildcard, name))
            self._wildcards[keys[leaf]] = wildcard._replace(siblings=tuple(admitted))
        return particles.substitute(model, keys.__getitem__)

    def _wildcard_helper(self, owner: str) -> str:
        helper, number = f"{owner}.undeclared", 1
        while helper in self._wildcard_owners or helper in self._expanded_names:
            number += 1
            helper = f"{owner}.undeclared-{number}"
        self._wildcard_owners[helper] = owner
        return helper

    def _names_in(self, leaf: str) -> set[str]:
        """The names of a leaf that another leaf of its content model could have too."""
        if leaf in self._wildcards:
            return {FOREIGN_ELEMENT, *self._wildcards[leaf].siblings}
        return {self._expanded_names[leaf]}

    def _expressible(self, element: Element, model: Particle) -> tuple[Particle, list[str]]:
        """The model in a shape that the normal form has, and notes on what that leaves out."""
        notes = []
        has_all = particles.has_interleave(model)
        if has_all and not particles.is_plain_interleave(model, self._names_in):
            # More child lists can only show more bypasses.
            model = particles.any_number_of(particles.leaves(model))
            notes.append("the parts of its `all` overlap, so their numbers are not kept")
        if element.text is None or element.text.tolerated:
            return model, notes
        mixed = particles.with_text(model)
        if mixed is None:
            return model, [*notes, "text may stand between its children"]
        if not element.text.editable:
            notes.append("its text has only one possible value")
        return mixed, notes

    def _openings(self, elements: Mapping[str, Element]) -> Openings | None:
        if not self._wildcards and not any(e.attribute_wildcards for e in elements.values()):
            return None
        # A name that one reading declares is undeclared in another that lacks it.
        names = [frozenset(e.name for e in each.elements) for each in self._components]
        return Openings(
            wildcards=self._wildcards,
            global_elements=frozenset.intersection(*names),
            global_attributes=self._declarations[0].attributes.global_ones(),
            typed=tuple(key for key, element in elements.items() if element.admitted),
            any_type=self._prefixes.qualified(ANY_TYPE),
        )

    def _untyped_content(self, elements: Mapping[str, Element]) -> list[Assumption]:
        type_count = max(each.unmodelled_types for each in self._declarations)
        owners = []
        for helper, wildcard in self._wildcards.items():
            if wildcard.processing != "skip":
                owners.append(self._wildcard_owners[helper])
        if not (type_count and owners):
            return []
        keys = tuple(dict.fromkeys(owners))
        return [caveats.untyped_content(elements[keys[0]].span, type_count, UNCOVERED_TYPES, keys)]


def _admits(wildcard: Wildcard, name: str) -> bool:
    return wildcard.admits_namespace(namespace_of(name)) and name not in wildcard.excluded
