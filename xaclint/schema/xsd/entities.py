"""The entities of a schema file's DOCTYPE: all declared, and none too large once expanded."""

import re
from collections import Counter

from xaclint.files import advice, limits
from xaclint.files.diagnostics import InputError, error
from xaclint.files.source import Source, Span

_REFERENCE = re.compile(r"""([&%][^\s#&%;<>"']+);""")
_PREDEFINED = ("&amp", "&lt", "&gt", "&quot", "&apos")


class Entities:
    """Measures each entity as it is declared, before the parser expands any use of it.

    A name carries its sign: `&general` or `%parameter`.
    """

    def __init__(self, source: Source):
        self._source = source
        self._uses: Counter[str] | None = None
        self._values: dict[str, tuple[int, Counter[str]]] = {}
        self._users: dict[str, list[str]] = {}
        self._sizes: dict[str, int] = {}
        self._depths: dict[str, int] = {}
        self._total = 0

    def declare(self, name: str, value: str, at: Span) -> None:
        if self._uses is None:
            self._uses = Counter(_REFERENCE.findall(self._source.text))
        references = Counter(_REFERENCE.findall(value))
        self._values[name] = len(value), references
        for reference in references:
            self._users.setdefault(reference, []).append(name)
        # An entity may name a later one, so a declaration can enlarge the earlier ones too.
        stale = [name]
        while stale:
            for entity in stale:
                self._measure(entity, self._uses[entity], at)
            stale = sorted({user for entity in stale for user in self._users.get(entity, ())})

    def _measure(self, name: str, uses: int, at: Span) -> None:
        size, references = self._values[name]
        size += sum(times * self._sizes.get(other, 0) for other, times in references.items())
        self._total += uses * (size - self._sizes.get(name, 0))
        self._sizes[name] = size
        self._depths[name] = 1 + max((self._depths.get(n, 0) for n in references), default=0)
        if self._depths[name] > limits.ENTITY_DEPTH:
            why = f"refers to itself, or nests deeper than the limit of {limits.ENTITY_DEPTH}"
        elif max(size, self._total) > limits.EXPANDED_BYTES:
            why = f"expands past the limit of {limits.EXPANDED_BYTES >> 20} MiB"
        else:
            return
        raise InputError(
            error("limit-exceeded", f"the entity `{name[1:]}` {why}", at, *advice.ENTITIES)
        )

    def require_declared(self, tag: Span) -> None:
        """Behind an unread external subset, expat drops an unknown entity from a value silently."""
        pending = _REFERENCE.findall(tag.text)
        seen = set(_PREDEFINED)
        while pending:
            name = pending.pop()
            if name[0] == "&" and name not in seen:
                if name not in self._values:
                    raise undeclared(name[1:], tag)
                seen.add(name)
                pending.extend(self._values[name][1])


def undeclared(name: str, at: Span) -> InputError:
    message = f"the entity `{name}` is not declared in this file"
    note = "help: give its value in the DOCTYPE itself; an XSD's external DTD is not read"
    return InputError(error("unresolved-reference", message, at, note))
