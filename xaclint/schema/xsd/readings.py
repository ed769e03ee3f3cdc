"""Builds a schema once for each way in which validators read its `vc:` attributes."""

from typing import NamedTuple

from xmlschema import XsdGlobals

from xaclint.files.diagnostics import InputError
from xaclint.files.resolve import Resolver
from xaclint.files.source import Source
from xaclint.schema.model import Assumption
from xaclint.schema.xsd import caveats
from xaclint.schema.xsd.assembly import Assembly
from xaclint.schema.xsd.build import build
from xaclint.schema.xsd.conditions import Reading
from xaclint.schema.xsd.versions import Version10, Version11


class Built(NamedTuple):
    assembly: Assembly
    maps: XsdGlobals


class Readings(NamedTuple):
    built: list[Built]
    """At least one. Their assemblies share their sources and their links."""
    unread: list[Assumption]
    """For each reading that needs a file which could not be read."""


def read_all(entry: Source, resolver: Resolver) -> Readings:
    """A valid document is valid under some reading, so the model is the union of them all."""
    first = Assembly(entry, resolver, Reading(1.1))
    if not first.reading.is_conditional:
        return Readings([_build_either(first, entry, resolver)], [])
    distinct, unread = _distinct(first, entry, resolver)
    built = []
    main_fault = None
    try:
        built.append(_build_either(distinct[0], entry, resolver))
    except InputError as fault:
        if not _is_of_syntax(fault):
            raise
        main_fault = fault
    for assembly in distinct[1:]:
        try:
            built.append(Built(assembly, build(assembly, Version10)))
        except InputError as fault:
            # A validator that reads an invalid schema accepts no document at all.
            if any(each.code == "limit-exceeded" for each in fault.diagnostics):
                raise
    # That libxml2 alone can build it does not make it a schema.
    if main_fault and not any(each.assembly.reading.version for each in built):
        raise main_fault
    return Readings(built, unread)


def _distinct(
    first: Assembly, entry: Source, resolver: Resolver
) -> tuple[list[Assembly], list[Assumption]]:
    """The assemblies that differ, less any that leaves out the whole entry file."""
    assemblies = [first] if _keeps_entry(first) else []
    unread = []
    for version in (1.0, None):
        try:
            assembly = Assembly(entry, resolver, Reading(version), first)
        except InputError as fault:
            if not assemblies:
                raise
            unread.append(caveats.unread_version(fault.diagnostics[0]))
            continue
        is_new = all(assembly.reading.dropped != each.reading.dropped for each in assemblies)
        if is_new and _keeps_entry(assembly):
            assemblies.append(assembly)
    return assemblies, unread[:1]


def _keeps_entry(assembly: Assembly) -> bool:
    entry = assembly.documents[0]
    return entry.spans[entry.root] not in assembly.reading.dropped


def _build_either(assembly: Assembly, entry: Source, resolver: Resolver) -> Built:
    """XSD 1.1 reads nearly every 1.0 schema, and a file need not say which it is."""
    try:
        return Built(assembly, build(assembly, Version11))
    except InputError as fault:
        if not _is_of_syntax(fault):
            raise
        again = Assembly(entry, resolver, Reading(assembly.reading.version), assembly)
        try:
            return Built(again, build(again, Version10))
        except InputError:
            raise fault from None


def _is_of_syntax(fault: InputError) -> bool:
    return all(diagnostic.code == "schema-syntax" for diagnostic in fault.diagnostics)
