"""Has xmlschema build components from documents that are already read. It opens no file."""

import warnings
from copy import copy
from graphlib import CycleError, TopologicalSorter
from typing import Any

import xmlschema
from xmlschema import XMLResource, XMLSchemaBase, XsdGlobals

from xaclint.files import limits
from xaclint.files.diagnostics import InputError, error
from xaclint.schema.xsd.assembly import IMPORT, Assembly
from xaclint.schema.xsd.document import Document
from xaclint.schema.xsd.faults import find_faults
from xaclint.schema.xsd.metaschema import MetaSchema
from xaclint.schema.xsd.names import XS


class _Resource(XMLResource):
    def __init__(self, document: Document):
        super().__init__(document.root, allow="none")
        self._scope = document.scope

    def get_namespaces(self, *args: Any, **kwargs: Any) -> dict[str, str]:
        return dict(self._scope)


class _Loader(xmlschema.SchemaLoader):
    def load_declared_schemas(self, schema: Any, other_sources: Any = None) -> None:
        for node in schema.root.findall(IMPORT):
            schema.imported_namespaces.append(node.get("namespace", "").strip())

    def load_namespace(self, namespace: str, build: bool = True) -> bool:
        return namespace in self.namespaces


class _Maps(XsdGlobals):
    def check(self, schemas: Any = None) -> None:
        """Skips the slow tests of determinism and of restrictions, which change no component."""


def build(assembly: Assembly, version: type[XMLSchemaBase]) -> XsdGlobals:
    """The schema's global components. xmlschema alters the trees, so an assembly builds once."""
    # xaclint's own limit on files comes first, and has a position.
    xmlschema.limits.MAX_SCHEMA_SOURCES = 2 * limits.INCLUDED_FILES
    settings: Any = {"validation": "lax", "allow": "none", "use_fallback": False, "build": False}
    seed = version(f'<schema xmlns="{XS}"/>', loader_class=_Loader, **settings)
    maps = _Maps(copy(seed), parent=seed.meta_schema, settings=seed.maps.settings)
    order = _order(assembly)
    schemas: dict[int, Any] = {}
    meta_schema = MetaSchema()
    crash = None
    try:
        with warnings.catch_warnings(action="ignore"):
            for number in order:
                schemas[number] = _register(assembly.documents[number], version, maps, meta_schema)
            _connect(assembly, schemas)
            maps.build()
    except RecursionError:
        raise
    except Exception as fault:  # on an invalid schema, lax mode can fail with any exception
        crash = fault
    if faults := find_faults(assembly, maps, crash):
        raise InputError(*faults)
    return maps


def _register(
    document: Document, version: type[XMLSchemaBase], maps: XsdGlobals, meta_schema: MetaSchema
) -> XMLSchemaBase:
    """Adds one file to the maps. xmlschema validates it only if libxml2 has found fault with it."""
    mode = "skip" if meta_schema.accepts(document) else "lax"
    schema = version(_Resource(document), document.namespace, mode, maps, build=False)
    # The components are built later, and only in this mode are their faults recorded.
    schema.validation = "lax"
    return schema


def _order(assembly: Assembly) -> list[int]:
    """Each document before those that it changes, since xmlschema applies changes last first."""
    changes = [inclusion for inclusion in assembly.inclusions if inclusion.kind != "include"]
    sorter: TopologicalSorter[int] = TopologicalSorter(
        dict.fromkeys(range(len(assembly.documents)), ())
    )
    for change in changes:
        sorter.add(change.target, change.referrer)
    try:
        return list(sorter.static_order())
    except CycleError as cycle:
        change = next(c for c in changes if {c.referrer, c.target} <= set(cycle.args[1]))
        message = f"this `{change.kind}` leads back to its own file"
        raise InputError(error("schema-syntax", message, assembly.spans()[change.node])) from None


def _connect(assembly: Assembly, schemas: dict[int, Any]) -> None:
    for kind, node, referrer, target in assembly.inclusions:
        schemas[referrer].includes[node.get("schemaLocation")] = schemas[target]
        if kind != "include" and getattr(schemas[target], kind) is None:
            setattr(schemas[target], kind, schemas[referrer])
