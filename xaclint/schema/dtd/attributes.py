"""What an attribute declaration means for policies and for example documents."""

from collections.abc import Collection

from xaclint.files.source import Span
from xaclint.schema.model import Attribute, Domain, ValueKind, Values

_KINDS: dict[str, ValueKind] = {"ID": "id", "IDREF": "idref", "IDREFS": "idref"}
_NAME = Domain("Name", "collapse")
_NAMES = Domain(white_space="collapse", shortest=1, item=_NAME)
_TOKEN = Domain("NMTOKEN", "collapse")
_DOMAINS = {
    "CDATA": Domain(),
    "ID": _NAME,
    "IDREF": _NAME,
    "ENTITY": _NAME,
    "IDREFS": _NAMES,
    "ENTITIES": _NAMES,
    "NMTOKENS": _NAMES._replace(item=_TOKEN),
}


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
    domain = _DOMAINS.get(declared, _TOKEN)
    if listed:
        choices = list(dict.fromkeys(listed[:-1].split("|")))
        domain = domain._replace(enumerations=(tuple(choices),))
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
        domain = domain._replace(enumerations=((default,),))
    return Attribute(
        name, span, settable, required, default, values, declared, fixed, domain=domain
    )
