"""The three ways to refer to elements. See "Names, types and places" in docs/architecture.md."""

from typing import NamedTuple, NewType

ElementName = NewType("ElementName", str)
"""What a document's tags and a policy's rules spell. Content models are automata over names."""

Key = NewType("Key", str)
"""One element type in a `TypeGraph`. An XSD may give a name several types."""

Context = NewType("Context", int)
"""The number of a state that sums up what a policy needs to know of an element's ancestors."""

ANYWHERE = Context(0)
"""The only context of a policy whose rules speak of elements wherever they occur."""


class Place(NamedTuple):
    """A class of elements that a policy cannot tell apart: the unit of permission."""

    name: ElementName
    context: Context = ANYWHERE


TOP = ElementName("/")
"""The parent of a document's root: to insert in it creates a file, and to delete removes one."""
