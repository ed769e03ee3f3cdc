"""xmlschema's two schema classes, with the parts replaced that are too slow on odd input."""

from typing import Any

import xmlschema
from xmlschema.validators import Xsd11ComplexType, Xsd11Union, XsdBuilders, XsdUnion

from xaclint.schema.xsd.candidates import Facets
from xaclint.schema.xsd.pattern_facets import PatternFacets

_UNION_MEMBERS = 1_000
TOO_WIDE = f"this union passes the limit of {_UNION_MEMBERS:,} members once it is written out"


class _Union10(XsdUnion):
    def _parse(self) -> None:
        super()._parse()
        _bound(self)


class _Union11(Xsd11Union):
    def _parse(self) -> None:
        super()._parse()
        _bound(self)


class _ComplexType11(Xsd11ComplexType):
    """The originals search the whole file for an `override`, once for each type."""

    @property
    def default_attributes(self) -> Any:
        return None if _has_no_defaults(self.schema) else super().default_attributes

    @property
    def default_open_content(self) -> Any:
        return None if _has_no_defaults(self.schema) else super().default_open_content


class Version10(xmlschema.XMLSchema10):
    builders = XsdBuilders(None, PatternFacets, union_class=_Union10)


class Version11(xmlschema.XMLSchema11):
    builders = XsdBuilders(
        None, PatternFacets, union_class=_Union11, complex_type_class=_ComplexType11
    )


def _has_no_defaults(schema: Any) -> bool:
    overridden = [other for other in schema.includes.values() if other.override is schema]
    return all(
        each.default_attributes is None and each.default_open_content is None
        for each in (schema, *overridden)
    )


def _bound(union: Any) -> None:
    """A value is tried on every member, and unions of unions can double at each step."""
    members = list(union.member_types)
    for member in members:
        facets = Facets(member)
        members += facets.members if facets.item is None else [facets.item]
        if len(members) > _UNION_MEMBERS:
            union.parse_error(TOO_WIDE)
            union.member_types = [union.maps.any_atomic_type]
            return
