"""Runs the W3C's XML Schema test suite: `python -m benchmarks.w3c_xsd FOLDER`.

FOLDER is a clone of w3c/xsdtests. This counts the schemas that the suite calls valid and xaclint
loads, and the instances that it calls valid and the model has no room for.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from tests.schema.xsd.admission import Admission
from tests.schema.xsd.helpers import load
from xaclint.files.diagnostics import InputError

SUITE = "{http://www.w3.org/XML/2004/xml-schema-test-suite/}"
HREF = "{http://www.w3.org/1999/xlink}href"


class Group(NamedTuple):
    schema: Path
    instances: list[Path]


def is_valid(test: etree._Element) -> bool:
    """Whether the suite calls it valid under some version of XSD."""
    return any(each.get("validity") == "valid" for each in test.findall(f"{SUITE}expected"))


def groups(folder: Path) -> Iterator[Group]:
    """The valid schemas that have one entry file, each with its valid instances.

    NIST's thousands of tests are left out: they are about values, which are not modelled.
    """
    for reference in etree.parse(folder / "suite.xml").iter(f"{SUITE}testSetRef"):
        path = folder / reference.attrib[HREF]
        if path.parent.name == "nistMeta":
            continue
        for group in etree.parse(path).iter(f"{SUITE}testGroup"):
            test = group.find(f"{SUITE}schemaTest")
            if test is None or not is_valid(test):
                continue
            schemas = linked(test, "schemaDocument", path)
            instances = []
            for each in filter(is_valid, group.findall(f"{SUITE}instanceTest")):
                instances += linked(each, "instanceDocument", path)
            if len(schemas) == 1:
                yield Group(schemas[0], instances)


def linked(test: etree._Element, tag: str, test_set: Path) -> list[Path]:
    return [(test_set.parent / each.attrib[HREF]).resolve() for each in test.findall(SUITE + tag)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder.resolve()
    schemas = loaded = instances = outside = 0
    for group in groups(folder):
        schemas += 1
        try:
            schema = load(group.schema, project=folder)
        except InputError as fault:
            print(f"refused {group.schema.relative_to(folder)}: {fault.diagnostics[0].message}")
            continue
        loaded += 1
        for path in group.instances:
            try:
                root = etree.parse(path).getroot()
            except etree.XMLSyntaxError:  # libxml2 does not read XML 1.1
                continue
            instances += 1
            if not Admission(schema).admits(root):
                outside += 1
                print(f"outside {path.relative_to(folder)}")
    print(f"{loaded:,} of {schemas:,} valid schemas load")
    print(f"{outside:,} of {instances:,} valid instances are outside the model")


if __name__ == "__main__":
    main()
