"""What the declared entities refer to: expat neither bounds that nor names what is missing."""

import re
from collections.abc import Iterator

from xaclint import limits
from xaclint.diagnostics import InputError, error
from xaclint.source import Span
from xaclint.wording import suggest

_REFERENCES = {sigil: re.compile(sigil + r"""[^\s#%&;<>"'()|,]++(?=;)""") for sigil in "%&"}


def references(text: str, sigil: str) -> Iterator[re.Match[str]]:
    return _REFERENCES[sigil].finditer(text)


class Entities:
    """Each entity is keyed as it is referred to, less the semicolon: `%name` or `&name`."""

    def __init__(self) -> None:
        self.values = dict.fromkeys(("&lt", "&gt", "&amp", "&apos", "&quot"), "")
        self.spans: dict[str, Span] = {}
        """Where each internal parameter entity's value is written."""
        self._users: dict[str, list[str]] = {}
        self._depths: dict[str, int] = {}

    def declare(self, key: str, value: str) -> bool:
        """Records an entity. False if references now nest too deep for expat's stack, or loop."""
        self.values[key] = value
        if key[0] not in value:
            return True
        used = set(_REFERENCES[key[0]].findall(value))
        for name in used:
            self._users.setdefault(name, []).append(key)
        # An entity may be used before it is declared, so new depth spreads to its users.
        level = {key} if used else set()
        depth = 1 + max((self._depths.get(name, 0) for name in used), default=0)
        while level and depth < limits.ENTITY_DEPTH:
            self._depths.update(dict.fromkeys(level, depth))
            depth += 1
            users = (user for name in level for user in self._users.get(name, ()))
            level = {user for user in users if self._depths[user] < depth}
        return not level

    def too_deep(self, key: str, at: Span) -> InputError:
        if key in self._reachable(self.values[key], key[0]):
            return InputError(error("schema-syntax", f"the entity `{key};` refers to itself", at))
        message = f"entities nest more than {limits.ENTITY_DEPTH} deep through `{key};`"
        return InputError(error("limit-exceeded", message, at))

    def find_undeclared(self, at: Span, sigil: str) -> InputError | None:
        """The first reference in `at` that needs, at any depth, an entity not yet declared."""
        seen: set[str] = set()
        for match in references(at.text, sigil):
            for key in self._reachable(match[0] + ";", sigil, seen):
                if key not in self.values:
                    span = at.source.span(at.start + match.start(), at.start + match.end() + 1)
                    return self.undeclared(key, span)
        return None

    def undeclared(self, key: str, at: Span) -> InputError:
        kind = "parameter entity" if key[0] == "%" else "entity"
        known = [name + ";" for name in self.values if name[0] == key[0]][:5000]
        message = f"the {kind} `{key};` is not declared{suggest(key + ';', known)}"
        note = "help: declare it, or include the module that does, before its first use"
        return InputError(error("unresolved-reference", message, at, note))

    def _reachable(self, text: str, sigil: str, seen: set[str] | None = None) -> Iterator[str]:
        seen = set() if seen is None else seen
        pending = [text]
        while pending:
            for match in references(pending.pop(), sigil):
                if match[0] not in seen:
                    seen.add(match[0])
                    pending.append(self.values.get(match[0], ""))
                    yield match[0]
