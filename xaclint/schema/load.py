"""Picks the reader for a schema file."""

from xaclint.files.resolve import Resolver
from xaclint.files.source import Source
from xaclint.schema.model import Schema


def load_schema(entry: Source, resolver: Resolver, *, cache: bool = True) -> Schema:
    """Reads an XSD, a DTD, or the DOCTYPE of an XML document. Raises `InputError`."""
    if entry.path.suffix.lower() == ".xsd":
        from xaclint.schema.xsd.reader import read_xsd

        return read_xsd(entry, resolver, cache=cache)
    from xaclint.schema.dtd.reader import read_dtd

    return read_dtd(entry, resolver)
