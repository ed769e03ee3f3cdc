"""What the declared entities refer to: expat neither bounds that nor names what is missing."""

import re
from collections.abc import Callable, Iterator

from xaclint.files import advice, limits
from xaclint.files.diagnostics import InputError, error
from xaclint.files.source import Span
from xaclint.files.wording import suggest

_REFERENCES = {sigil: re.compile(sigil + r"""[^\s#%&;<>"'()|,]++(?=;)""") for sigil in "%&"}


def references(text: str, sigil: str) -> Iterator[re.Match[str]]:
    return _REFERENCES[sigil].finditer(text)


class Entities:
    """Each entity is keyed as it is referred to, less the semicolon: `%name` or `&name`."""

    def __init__(self) -> None:
        self.values = dict.fromkeys(("&lt", "&gt", "&amp", "&apos", "&quot"), "")
        self.places: dict[str, Callable[[], Span]] = {}
        self._checked: set[str] = set()
        self._users: dict[str, list[str]] = {}
        self._depths: dict[str, int] = {}
        self._sizes: dict[str, int] = {}
        self._references = 0

    def declare(self, key: str, value: str, where: Callable[[], Span]) -> None:
        """Records an entity, unless expanding it would exhaust expat's stack or the limits."""
        self.values[key], self.places[key] = value, where
        if key[0] in value and (excess := self._measure(key, value)):
            code, message = excess
            notes = advice.ENTITIES if code == "limit-exceeded" else ()
            raise InputError(error(code, message, where(), *notes))

    def _measure(self, key: str, value: str) -> tuple[str, str] | None:
        self._references += value.count(key[0])
        if self._references > limits.ENTITY_REFERENCES:
            most = limits.ENTITY_REFERENCES
            return "limit-exceeded", f"entities' values hold more than {most:,} references"
        used = _REFERENCES[key[0]].findall(value)
        sizes = (self._sizes.get(name) or len(self.values.get(name, "")) for name in used)
        self._sizes[key] = len(value) + sum(sizes)
        if self._sizes[key] > limits.EXPANDED_BYTES:
            most = limits.EXPANDED_BYTES >> 20
            return "limit-exceeded", f"the entity `{key};` expands to more than {most} MiB"
        if not used or self._deepen(key, set(used)) < limits.ENTITY_DEPTH:
            return None
        if key in self._reachable(value, key[0]):
            return "schema-syntax", f"the entity `{key};` refers to itself"
        return "limit-exceeded", f"entities nest more than {limits.ENTITY_DEPTH} deep at `{key};`"

    def _deepen(self, key: str, used: set[str]) -> int:
        """The longest chain of references through `key`, which others may have used already."""
        for name in used:
            self._users.setdefault(name, []).append(key)
        depth = max(self._depths.get(name, 0) for name in used)
        level = {key}
        while level and depth < limits.ENTITY_DEPTH:
            depth += 1
            self._depths.update(dict.fromkeys(level, depth))
            users = (user for name in level for user in self._users.get(name, ()))
            level = {user for user in users if self._depths[user] <= depth}
        return depth

    def check_default(self, attribute: Span) -> None:
        """Expat drops an undeclared entity from a default, written here or in a `%reference;`."""
        text = attribute.text
        if "&" in text and (fault := self.find_undeclared(attribute, "&")):
            raise fault
        if text[:1] == "%" and text not in self._checked:
            self._checked.add(text)
            value = self.values.get(text[:-1], "")
            # Whole declarations may rightly refer to entities that come later.
            for key in self._reachable("" if "<" in value else value, "&"):
                if key not in self.values:
                    raise self.undeclared(key, attribute)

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
        # Comparing names is slow, so their number and length are bounded.
        known = [name + ";" for name in self.values if name[0] == key[0] and len(name) < 50][:3000]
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
