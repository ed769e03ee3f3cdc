"""Matches a policy's paths with lxml's XPath, on elements whose defaults are written out."""

import re
from functools import lru_cache
from typing import NamedTuple

from lxml import etree

REGULAR_EXPRESSIONS = {"re": "http://exslt.org/regular-expressions"}
QUOTED = r"""'[^']*'|"[^"]*\""""
NAME = r"[\w.*-]+"


class Tag(NamedTuple):
    """An element's start tag. A *lineage* is a tuple of these, from the root down."""

    name: str
    attributes: tuple  # (name, value after defaulting, or None when absent)


@lru_cache(maxsize=20_000)
def element_at(lineage):
    """The last element of a tree that holds just this lineage.

    A path sees only the names and attributes of an element and its ancestors. So it matches this
    element exactly when it matches one with the same lineage in a whole document.
    """
    element = None
    for tag in lineage:
        present = {name: value for name, value in tag.attributes if value is not None}
        if element is None:
            element = etree.Element(tag.name, present)
        else:
            element = etree.SubElement(element, tag.name, present)
    return element


@lru_cache(maxsize=100_000)
def matches(path, element):
    """Whether the element matches the path as an XSLT pattern. Its tree must never change."""
    return element in _compiled(path)(element)


def is_under(path, element):
    return any(matches(path, each) for each in (element, *element.iterancestors()))


@lru_cache(maxsize=5_000)
def _compiled(path):
    return etree.XPath(to_xpath(path), namespaces=REGULAR_EXPRESSIONS)


def to_xpath(path):
    """The XPath that selects all that the path matches. Only its globs are not XPath already."""

    def translate(found):
        word = found[0]
        if word[0] in "'\"" or "*" not in word or word == "*":
            return word
        pattern = ".*".join(map(re.escape, word.split("*")))
        return f"*[re:test(name(), '^{pattern}$')]"

    path = re.sub(f"{QUOTED}|{NAME}", translate, path.strip())
    return path if path.startswith("/") else f"//{path}"


def attribute_tests(path):
    """Each attribute name or glob that the path tests, with the value compared, or None."""
    for found in re.finditer(rf"@({NAME})(?:\s*!?=\s*({QUOTED}))?", path):
        name, quoted = found.groups()
        yield name, quoted[1:-1] if quoted else None
