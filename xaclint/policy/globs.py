"""Names with `*` in them."""

from collections.abc import Collection, Iterable
from typing import TypeVar

_Known = TypeVar("_Known", bound=str)


def is_glob(pattern: str) -> bool:
    return "*" in pattern


def glob_matches(pattern: str, name: str) -> bool:
    """Matches left to right, where a regular expression could take exponential time."""
    head, *pieces = pattern.split("*")
    if not pieces:
        return name == head
    tail = pieces.pop()
    at = len(head)
    end = len(name) - len(tail)
    if at > end or not name.startswith(head) or not name.endswith(tail):
        return False
    for piece in pieces:
        at = name.find(piece, at, end)
        if at < 0:
            return False
        at += len(piece)
    return True


def expand(patterns: Iterable[str], known: Collection[_Known]) -> set[_Known]:
    """The known names that any of these names and globs stands for."""
    found: set[_Known] = set()
    for pattern in patterns:
        if is_glob(pattern):
            found.update([name for name in known if glob_matches(pattern, name)])
        elif pattern in known:
            found.add(pattern)  # type: ignore[arg-type]  # being known, it is of that kind
    return found
