"""Reads an XSD into the normal form, from the cache when nothing that it rests on has changed."""

from xaclint.files.resolve import Resolver
from xaclint.files.source import Source
from xaclint.schema.model import Schema
from xaclint.schema.xsd.cache import cache_file, load, store


def read_xsd(entry: Source, resolver: Resolver, *, cache: bool = True) -> Schema:
    path = cache_file(entry, resolver.access) if cache else None
    if path and (schema := load(path, entry, resolver)):
        return schema
    # Importing xmlschema takes longer than a whole cache hit.
    from xaclint.schema.xsd.translate import translate

    schema, links = translate(entry, resolver)
    if path and links is not None:
        store(path, schema, links)
    return schema
