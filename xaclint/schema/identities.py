"""An XSD's `key`, `unique` and `keyref` constraints, for example documents to satisfy.

The analysis needs none of them, so they are read from the files' text only when an attack is shown.
Names are compared without their namespaces, which at worst satisfies more than is asked.
"""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

from xaclint.schema.model import Schema
from xaclint.schema.xsd.names import XS, local_of


class Selector(NamedTuple):
    """One branch of a `selector` or a `field`, in the small part of XPath that they may use."""

    steps: tuple[str, ...]
    """Local names, and `*`."""
    at_any_depth: bool = False
    attribute: str | None = None


class Identity(NamedTuple):
    kind: str
    """`key`, `unique` or `keyref`."""
    name: str
    owner: str
    """The local name of the element within which it holds."""
    rows: tuple[Selector, ...]
    fields: tuple[tuple[Selector, ...], ...]
    refers_to: str = ""


def identities_of(schema: Schema) -> list[Identity]:
    found: list[Identity] = []
    for source in schema.sources:
        if XS not in source.text or "selector" not in source.text:
            continue
        try:
            root = ElementTree.fromstring(source.text)
        except ElementTree.ParseError:  # a DTD, or a reference to an entity that is not read
            continue
        found += _declared_in(root)
    return found


def _declared_in(root: ElementTree.Element) -> Iterator[Identity]:
    for element in root.iter(f"{{{XS}}}element"):
        for node in element:
            selector = node.find(f"{{{XS}}}selector")
            if selector is None:
                continue
            yield Identity(
                kind=local_of(node.tag),
                name=node.get("name", "").strip(),
                owner=element.get("name", "").strip(),
                rows=_selectors(selector),
                fields=tuple(map(_selectors, node.findall(f"{{{XS}}}field"))),
                refers_to=unprefixed(node.get("refer", "").strip()),
            )


def _selectors(node: ElementTree.Element) -> tuple[Selector, ...]:
    xpath = "".join(node.get("xpath", "").split())
    xpath = xpath.replace("child::", "").replace("attribute::", "@")
    return tuple(map(_selector, xpath.split("|")))


def _selector(branch: str) -> Selector:
    steps = [step for step in branch.removeprefix(".//").split("/") if step != "."]
    attribute = None
    if steps and steps[-1].startswith("@"):
        attribute = unprefixed(steps.pop()[1:])
    return Selector(tuple(map(unprefixed, steps)), branch.startswith(".//"), attribute)


def unprefixed(name: str) -> str:
    return name.rpartition(":")[2]
