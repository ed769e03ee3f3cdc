"""What an attribute declaration means for policies and for example documents."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from xaclint.schema.model import Attribute, Values
from xaclint.source import Span

_PLAIN_VALUES = {"ID": Values(kind="id"), "IDREF": Values(kind="idref")}
_PLAIN_VALUES["IDREFS"] = _PLAIN_VALUES["IDREF"]


class AttributeDeclaration(NamedTuple):
    """As expat reports it."""

    name: str
    type: str
    default: str | None
    mandatory: bool
    """`#REQUIRED` without a default, `#FIXED` with one."""
    span: Span


def interpret(
    declaration: AttributeDeclaration, notations: Collection[str], unparsed: Sequence[str]
) -> Attribute:
    name, declared, default, mandatory, span = declaration
    fixed = mandatory and default is not None
    required = mandatory and default is None
    settable = not fixed
    keyword, _, listed = declared.partition("(")
    if listed:
        choices = list(dict.fromkeys(listed[:-1].split("|")))
        declared = f"{keyword} ({' | '.join(choices)})".lstrip()
        settable = settable and (len(choices) > 1 or not (required or default is not None))
        if keyword == "NOTATION":
            choices = [choice for choice in choices if choice in notations] or choices
        values = Values(tuple(choices))
    elif declared in ("ENTITY", "ENTITIES"):
        values = Values(tuple(unparsed), "entity")
    else:
        values = _PLAIN_VALUES.get(declared) or Values()
    return Attribute(name, span, settable, required, default, values, declared, fixed)
