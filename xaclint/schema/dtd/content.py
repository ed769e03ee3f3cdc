"""From the tokens of an element declaration, whose syntax expat has checked, to its model."""

from collections.abc import Iterable

from xaclint.files import advice, limits
from xaclint.files.diagnostics import InputError, error
from xaclint.files.source import Span
from xaclint.schema.normal import EMPTY, PCDATA, Group, Particle

_OCCURRENCES = {"?": (0, 1), "*": (0, None), "+": (1, None)}


def content_model(tokens: Iterable[str], at: Span) -> Particle:
    """The model of anything but `ANY`. A name or `)` arrives joined to its `?`, `*` or `+`."""
    outer: list[tuple[list[Particle], bool]] = []
    parts: list[Particle] = []
    is_choice = False
    for token in tokens:
        if token == "|":
            is_choice = True
        elif token == "(":
            if len(outer) == limits.MODEL_DEPTH:
                message = f"this content model nests more than {limits.MODEL_DEPTH} deep"
                raise InputError(error("limit-exceeded", message, at, *advice.NESTING))
            outer.append((parts, is_choice))
            parts, is_choice = [], False
        elif token[0] == ")":
            low, high = _OCCURRENCES.get(token[-1], (1, 1))
            group = Group("choice" if is_choice else "sequence", tuple(parts), low, high)
            parts, is_choice = outer.pop()
            parts.append(group)
        elif token[-1] in _OCCURRENCES:
            parts.append(Group("sequence", (token[:-1],), *_OCCURRENCES[token[-1]]))
        elif token != ",":
            parts.append(token)
    return EMPTY if parts[0] == "EMPTY" else parts[0]


def any_model(names: Iterable[str]) -> Particle:
    return Group("choice", (PCDATA, *names), 0, None)
