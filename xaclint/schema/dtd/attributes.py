"""What an attribute declaration means for policies and for example documents."""

from collections.abc import Collection

from xaclint.files.source import Span
from xaclint.schema.model import Attribute, Domain, ValueKind, Values

_KINDS: dict[str, ValueKind] = {"ID": "id", "IDREF": "idref", "IDREFS": "idref"}


Definition = tuple[str, str, str | None, bool]
"""As expat reports it: name, type, default, and whether it is `#REQUIRED` or `#FIXED`."""


def interpret(
    definition: Definition, span: Span, notations: Collection[str], unparsed: tuple[str, ...]
) -> Attribute:
    name, declared, default, mandatory = definition
    fixed = bool(mandatory) and default is not None
    required = bool(mandatory) and default is None
    settable = not fixed
    keyword, _, listed = declared.partition("(")
    domain = Domain() if declared == "CDATA" else Domain("token", "collapse")
    if listed:
        choices = list(dict.fromkeys(listed[:-1].split("|")))
        domain = domain._replace(listed=tuple(choices))
        declared = f"{keyword} ({' | '.join(choices)})".lstrip()
        settable = settable and (len(choices) > 1 or not (required or default is not None))
        if keyword == "NOTATION":
            choices = [choice for choice in choices if choice in notations] or choices
        values = Values(tuple(choices))
    elif declared in ("ENTITY", "ENTITIES"):
        values = Values(unparsed, "entity")
    else:
        values = Values(kind=_KINDS.get(declared, "plain"))
    if fixed and default is not None:
        domain = domain._replace(listed=(default,))
    return Attribute(
        name, span, settable, required, default, values, declared, fixed, domain=domain
    )
