"""A type's attributes, under their expanded names, and the two that `xsi` adds."""

from collections.abc import Iterator

from xaclint.files.source import Span
from xaclint.schema.model import Attribute, Domain, Values, Wildcard
from xaclint.schema.xsd.components import Components
from xaclint.schema.xsd.derivation import Component, extended, lineage
from xaclint.schema.xsd.facets import domain_of
from xaclint.schema.xsd.names import XML, XSI, expanded, namespace_of
from xaclint.schema.xsd.values import ValueSpaces
from xaclint.schema.xsd.wildcards import admits_any, plain

_XML_ATTRIBUTES = ("base", "id", "lang", "space")


class Attributes:
    def __init__(self, components: Components, spaces: ValueSpaces):
        self._components = components
        self._spaces = spaces
        self._known: dict[int, Attribute] = {}

    def of(self, complex_type: Component) -> tuple[Attribute, ...]:
        """Those it declares or inherits, then the global ones that its wildcards admit."""
        found = {
            name: self._declared(use)
            for name, use in _uses(complex_type).items()
            if use.use != "prohibited" and namespace_of(name) != XSI
        }
        for name, use in _uses(complex_type).items():
            if use.use == "prohibited" and _is_let_through(use, complex_type):
                found[name] = self._undefaulted(use)
        for wildcard in _wildcards(complex_type):
            for attribute in self._known_to(wildcard):
                if attribute.name not in found and wildcard.is_matching(attribute.name):
                    found[attribute.name] = self._admitted(attribute, wildcard)
        return tuple(found.values())

    def global_ones(self) -> tuple[Attribute, ...]:
        return tuple(map(self._declared, self._components.attributes))

    def _known_to(self, wildcard: Component) -> list[Component]:
        """The global attributes. A strict wildcard needs those of `xml:`, which are built in."""
        if wildcard.process_contents != "strict":
            return self._components.attributes
        built_in = [wildcard.maps.attributes[expanded(XML, name)] for name in _XML_ATTRIBUTES]
        return [*self._components.attributes, *built_in]

    def _admitted(self, declaration: Component, wildcard: Component) -> Attribute:
        admitted = self._undefaulted(declaration)
        if wildcard.process_contents == "skip":
            return admitted._replace(domain=Domain())
        return admitted

    def _undefaulted(self, declaration: Component) -> Attribute:
        """An attribute that the type has no use of, so that even a fixed value can be absent."""
        return self._declared(declaration)._replace(settable=True, default=None, fixed=False)

    def _declared(self, use: Component) -> Attribute:
        if id(use) not in self._known:
            fixed, required = use.fixed is not None, use.use == "required"
            default = use.fixed if fixed else use.default
            space = self._spaces.of(use.type, default)
            always_present = required or default is not None
            self._known[id(use)] = Attribute(
                name=use.name,
                span=self._components.span(use),
                settable=not (fixed or (space.single and always_present)),
                required=required,
                default=default,
                values=space.values._replace(samples=(default,)) if fixed else space.values,
                declared=space.declared,
                fixed=fixed,
                namespace=namespace_of(use.name),
                domain=domain_of(use.type, use.fixed),
            )
        return self._known[id(use)]


def _uses(complex_type: Component) -> dict[str, Component]:
    """Only a restriction can prohibit an inherited attribute; xmlschema lets an extension too."""
    uses = {name: use for name, use in complex_type.attributes.items() if name is not None}
    for name in [name for name, use in uses.items() if use.use == "prohibited"]:
        for ancestor in lineage(complex_type):
            use = ancestor.attributes.get(name) if ancestor.is_complex() else None
            if use is None or use.use != "prohibited":
                uses[name] = uses[name] if use is None else use
                break
            base = ancestor.base_type
            inherited = base is not None and base.is_complex() and base.attributes.get(name) is use
            if ancestor.derivation != "extension" and not inherited:
                break
    return uses


def _is_let_through(prohibited: Component, complex_type: Component) -> bool:
    """xmlschema takes a prohibited attribute that is fixed, or that a strict wildcard matches."""
    strict = [each for each in _wildcards(complex_type) if each.process_contents == "strict"]
    return prohibited.fixed is not None or any(w.is_matching(prohibited.name) for w in strict)


def open_wildcards(complex_type: Component) -> tuple[Wildcard, ...]:
    """The attribute wildcards that let in what is not declared."""
    found = [plain(each) for each in _wildcards(complex_type) if each.process_contents != "strict"]
    return tuple(dict.fromkeys(found))


def _wildcards(complex_type: Component) -> Iterator[Component]:
    """An extension admits all that its base does, and xmlschema's union can admit less."""
    for ancestor in extended(complex_type):
        wildcard = ancestor.attributes.get(None)
        if wildcard is not None and admits_any(wildcard):
            yield wildcard


def xsi_type(span: Span, qnames: tuple[str, ...], *, required: bool, settable: bool) -> Attribute:
    name = expanded(XSI, "type")
    values = Values(qnames)
    return Attribute(
        name,
        span,
        settable,
        required,
        None,
        values,
        namespace=XSI,
        effect="retypes",
        domain=Domain("QName", "collapse"),
    )


def xsi_nil(span: Span, *, nilled: bool = False, empties: bool = True) -> Attribute:
    return Attribute(
        name=expanded(XSI, "nil"),
        span=span,
        settable=not nilled,
        required=nilled,
        values=Values(("true" if nilled else "false",)),
        declared="(true | false)",
        namespace=XSI,
        effect="empties" if empties and not nilled else None,
        domain=Domain("boolean", "collapse"),
    )
