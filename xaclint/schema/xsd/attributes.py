"""A type's attributes, under their expanded names, and the two that `xsi` adds."""

from collections.abc import Iterator

from xaclint.files.source import Span
from xaclint.schema.model import Attribute, Domain, Values
from xaclint.schema.xsd.components import Components
from xaclint.schema.xsd.derivation import Component, extended, lineage
from xaclint.schema.xsd.facets import domain_of
from xaclint.schema.xsd.names import XSI, expanded, namespace_of
from xaclint.schema.xsd.values import ValueSpaces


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
        for wildcard in wildcards(complex_type):
            for attribute in self._components.attributes:
                if attribute.name not in found and wildcard.is_matching(attribute.name):
                    # Nothing is defaulted through a wildcard, so even a fixed value can be absent.
                    admitted = self._declared(attribute)
                    found[attribute.name] = admitted._replace(
                        settable=True, default=None, fixed=False
                    )
        return tuple(found.values())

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


def wildcards(complex_type: Component) -> Iterator[Component]:
    """An extension admits all that its base does, and xmlschema's union can admit less."""
    for ancestor in extended(complex_type):
        wildcard = ancestor.attributes.get(None)
        if wildcard is not None and admits_any(wildcard):
            yield wildcard


def admits_any(wildcard: Component) -> bool:
    return bool(wildcard.namespace or wildcard.not_namespace)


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
