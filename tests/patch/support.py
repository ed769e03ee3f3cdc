"""A small schema, and what every patch of a policy for it must satisfy."""

import re
from functools import cache
from pathlib import Path
from textwrap import dedent

from xaclint.files.access import Access
from xaclint.files.resolve import Resolver
from xaclint.files.source import Source
from xaclint.operations.grammar import Grammar
from xaclint.operations.names import Place
from xaclint.operations.operation import Step, parse_operation
from xaclint.operations.sets import unite
from xaclint.patch.model import Edit, Patch
from xaclint.policy.permissions import Permissions
from xaclint.policy.reader import read_policy
from xaclint.schema.load import load_schema

HEAD = "xaclint: 1\nschema: s.dtd\n"
DTD = """
<!ELEMENT track (title, (paper | poster | talk)*)>
<!ELEMENT archive (paper | poster)*>
<!ELEMENT paper (title, abstract?, (on | off))>
<!ELEMENT poster (title, abstract?)>
<!ELEMENT talk (#PCDATA | link)*>
<!ELEMENT abstract (#PCDATA | link | m:math | été | 名前)*>
<!ELEMENT title (#PCDATA)>
<!ELEMENT link (#PCDATA)>
<!ELEMENT m:math (#PCDATA)>
<!ELEMENT été (#PCDATA)>
<!ELEMENT 名前 (#PCDATA)>
<!ELEMENT on EMPTY>
<!ELEMENT off EMPTY>
<!ATTLIST paper fee CDATA #IMPLIED xml:lang CDATA #IMPLIED>
<!ATTLIST poster fee CDATA #IMPLIED>
<!ATTLIST link href CDATA #IMPLIED>
"""


@cache
def grammar_of(dtd):
    return Grammar(load_schema(Source(Path("s.dtd"), dtd), Resolver(Access([]))))


def graph_of(dtd=DTD):
    return grammar_of(dtd).graph()


def permissions_of(text, dtd=DTD, encoding="utf-8"):
    policy, errors = read_policy(Source(Path("p.xac.yaml"), text, encoding))
    assert not errors, (errors, text)
    return Permissions(policy, grammar_of(dtd), graph_of(dtd))


def replacing(source, text):
    """A patch that puts `text` in place of all of `source`."""
    return Patch(source, (Edit(0, len(source.text), text),))


def replaced(patch):
    """The text that a patch's whole-line replacements make."""
    lines = re.findall(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", patch.source.text)
    for each in reversed(patch.replacements()):
        assert lines[each.line : each.end_line] == each.removed
        lines[each.line : each.end_line] = each.added
    return "".join(lines)


def policy(body):
    return HEAD + dedent(body).lstrip("\n")


def operations(*spellings, dtd=DTD):
    found = [parse_operation(each) for each in spellings]
    masks = [graph_of(dtd).only(Step(each, Place(each.element))) for each in found]
    assert all(all(mask.values()) for mask in masks)
    return unite(masks)


def sample(rng, graph, among, share):
    chosen = [each for each in graph.each(among) if rng.random() < share]
    return unite(map(graph.only, chosen))
