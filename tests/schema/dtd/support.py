"""Writes a few files and reads them as a schema."""

from pathlib import Path

import pytest

from xaclint.files.access import Access
from xaclint.files.catalog import NAMESPACE
from xaclint.files.diagnostics import InputError
from xaclint.files.resolve import Resolver
from xaclint.schema.load import load_schema


def write(folder, files):
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())


def load(path, project=None, catalogs=(), allowed=()):
    path = Path(path).absolute()
    resolver = Resolver(Access([project or path.parent], allowed, Path.cwd()), catalogs, [])
    return load_schema(resolver.open_entry(path.name, path.parent, None), resolver)


def read(folder, text, files=None, **options):
    write(folder, {"main.dtd": text, **(files or {})})
    return load(folder / "main.dtd", **options)


def refusal(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    (diagnostic,) = caught.value.diagnostics
    return diagnostic


def catalog(*entries):
    return f'<catalog xmlns="{NAMESPACE}">\n' + "\n".join(entries) + "\n</catalog>"


def module(system, public=None):
    identifier = f'PUBLIC "{public}"' if public else "SYSTEM"
    return f'<!ENTITY % module {identifier} "{system}">\n%module;\n'


def children(schema, key):
    found, pending = set(), [key]
    while pending:
        fresh = set(schema.productions[pending.pop()].parts) - found
        found |= fresh
        pending += [part for part in fresh if part in schema.origins]
    return found - set(schema.origins)
