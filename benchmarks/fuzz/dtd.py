"""Fuzzes the DTD reader, the catalog reader and the printer.

    pip install atheris
    python benchmarks/fuzz/dtd.py -max_total_time=180

An input is a DTD or document, a module and a catalog, parted by form feeds. Anything but an
`InputError` is a fault, and so is a printed DTD that does not read back as it was printed.
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["xaclint"]):
    from xaclint.files.access import Access
    from xaclint.files.catalog import NAMESPACE
    from xaclint.files.diagnostics import InputError
    from xaclint.files.resolve import Resolver
    from xaclint.schema.dtd.reader import read_dtd
    from xaclint.schema.model import Schema
    from xaclint.schema.printer import print_dtd

FILES = ("main.dtd", "m.mod", "catalog.xml")
DECLARATIONS = """<!ENTITY % on "INCLUDE"><!ENTITY % v "b | é"><!ENTITY g "&#38;#60;">
<![%on;[<!ELEMENT a (#PCDATA | %v;)*>]]><![IGNORE[%x;]]><!ELEMENT b (a?, (b | c)+)>
<!ATTLIST a x (p|q) "p" y CDATA #FIXED "&g;" z NOTATION (n) #IMPLIED><!NOTATION n PUBLIC "n">
<!ENTITY u SYSTEM "u" NDATA n><!ENTITY % w "<!ELEMENT c ANY>&#37;e;"><!ENTITY % e "">%w;"""
CATALOG = f"""<catalog xmlns="{NAMESPACE}"><group xml:base="./" prefer="public">
<public publicId="-//M" uri="m.mod"/></group><nextCatalog catalog="catalog.xml"/>
<rewriteSystem systemIdStartString="urn:" rewritePrefix="file:./"/></catalog>"""
SEEDS = (
    DECLARATIONS,
    f'<!ENTITY % m PUBLIC "-//M" "x%20y"> %m;\f{DECLARATIONS}\f{CATALOG}',
    f'<!DOCTYPE a SYSTEM "urn:m.mod" [<!ENTITY % v "c">]><a/>\f{DECLARATIONS}\f{CATALOG}',
    '<?xml version="1.0" encoding="latin1"?><!ENTITY % m SYSTEM "m.mod">'
    '<!ENTITY % c "%m;"><!ELEMENT a (%c;)><!ELEMENT b - O (a) -- note -->\fa | b',
)


def read(folder: Path, name: str) -> Schema:
    resolver = Resolver(Access([folder]))
    return read_dtd(resolver.open_entry(name, folder, None), resolver)


def try_input(folder: Path, data: bytes) -> None:
    for name, content in zip(FILES, [*data.split(b"\f"), b"", b""], strict=False):
        (folder / name).write_bytes(content)
    try:
        schema = read(folder, FILES[0])
    except InputError as fault:
        str(fault).encode()
        span = fault.diagnostics[0].span
        assert 0 <= span.start <= span.end <= len(span.source.text)
        return
    (folder / "printed.dtd").write_bytes(b"<!-- never empty -->" + print_dtd(schema).encode())
    assert read(folder, "printed.dtd").productions == schema.productions


def main() -> None:
    with tempfile.TemporaryDirectory() as project, tempfile.TemporaryDirectory() as seeds:
        for number, seed in enumerate(SEEDS):
            Path(seeds, str(number)).write_bytes(seed.encode())
        atheris.Setup([*sys.argv, seeds], lambda data: try_input(Path(project), data))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
