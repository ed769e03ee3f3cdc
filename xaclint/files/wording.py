"""Small pieces of English shared by messages."""

from collections.abc import Iterable, Sequence


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def a(name: str) -> str:
    """A quoted name after its article, as far as spelling tells."""
    return f"{'an' if name[:1].lower() in 'aeio' else 'a'} `{name}`"


def join(items: Sequence[str], word: str = "and", most: int = 0) -> str:
    """`a, b and c`, cut to `a, b and 7 more` past `most` items."""
    if most and len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most:,} more"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {word} {items[-1]}"


def quoted(names: Iterable[object], word: str = "and", most: int = 0) -> str:
    return join([f"`{name}`" for name in names], word, most)


def suggest(word: str, known: Iterable[str]) -> str:
    """A "did you mean" to append to a message, or nothing when no name is close."""
    from difflib import get_close_matches

    folded = {name.casefold(): name for name in sorted(known)}
    wanted = word.casefold()
    if wanted in folded:
        return f"; did you mean `{folded[wanted]}`? Names are case-sensitive"
    local = wanted.rpartition(":")[2]
    close = [name for name in folded if name.rpartition(":")[2] == local]
    close = close or get_close_matches(wanted[:100], folded, n=1)
    return f"; did you mean {quoted(map(folded.get, close), 'or', most=3)}?" if close else ""
