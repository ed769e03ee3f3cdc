"""A simple type's facets as a `Domain`, which can be asked about without xmlschema."""

from xaclint.schema.model import Domain, WhiteSpace
from xaclint.schema.xsd.candidates import Facets
from xaclint.schema.xsd.derivation import Component


def domain_of(simple: Component, fixed: str | None = None) -> Domain:
    facets = Facets(simple)
    if facets.members:
        return Domain("string", "collapse")
    if facets.item is not None:
        return Domain("token", "collapse")
    white_space: WhiteSpace = simple.white_space or "preserve"
    if "boolean" in facets.built_ins:
        return Domain("boolean", white_space)
    if "string" not in facets.built_ins:
        return Domain("string", white_space)
    if fixed is not None:
        return Domain("string", white_space, (fixed,))
    return Domain("string", white_space, tuple(facets.enumeration()) or None)
