"""xmlschema's two schema classes, with the parts replaced that are too slow on odd input."""

from typing import Any

import xmlschema
from xmlschema.validators import (
    Xsd11ComplexType,
    Xsd11Element,
    Xsd11Union,
    XsdBuilders,
    XsdElement,
    XsdUnion,
)

from xaclint.schema.xsd.candidates import Facets
from xaclint.schema.xsd.names import XS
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


class _Element11(Xsd11Element):
    def _parse(self) -> None:
        # The original lists a reference's inheritable attributes anew, which only validation needs.
        if "ref" in self.elem.attrib and "targetNamespace" not in self.elem.attrib:
            XsdElement._parse(self)
        else:
            super()._parse()


class _Keyless11(xmlschema.XMLSchema11):
    """Has its own copy of the schema for schemas, so that the keys can be taken out of it.

    Building them takes longer than all the rest. They only forbid two declarations of one name,
    which building a schema finds too.
    """

    META_SCHEMA = xmlschema.XMLSchema11.META_SCHEMA
    BASE_SCHEMAS = xmlschema.XMLSchema11.BASE_SCHEMAS


def _remove_keys(meta_schema: Any) -> None:
    for schema in meta_schema.maps.schemas:
        for element in schema.root.iter(f"{{{XS}}}element"):
            for key in element.findall(f"{{{XS}}}key"):
                element.remove(key)


_remove_keys(_Keyless11.meta_schema)


class Version10(xmlschema.XMLSchema10):
    builders = XsdBuilders(None, PatternFacets, union_class=_Union10)


class Version11(_Keyless11):
    builders = XsdBuilders(
        None,
        PatternFacets,
        union_class=_Union11,
        complex_type_class=_ComplexType11,
        element_class=_Element11,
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
