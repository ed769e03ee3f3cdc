"""Small pieces of English shared by messages."""

from collections.abc import Iterable, Sequence

_LONGEST_COMPARED = 100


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
    names = sorted(set(known))
    local = _local(word)
    # A name that lacks only its prefix is likelier than one in another case.
    if prefixed := [name for name in names if _local(name) == local]:
        return f"; did you mean {quoted(prefixed, 'or', most=3)}?"
    recased = [name for name in names if name.casefold() == word.casefold()]
    recased = recased or [name for name in names if _local(name).casefold() == local.casefold()]
    if recased:
        return f"; did you mean {quoted(recased, 'or', most=3)}? Names are case-sensitive"
    close = _misspelt(word[:_LONGEST_COMPARED], names)
    return f"; did you mean {quoted(close, 'or', most=3)}?" if close else ""


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _misspelt(word: str, names: list[str]) -> list[str]:
    """The names that share the local name of which `word` is likeliest to be a slip."""
    from difflib import get_close_matches

    by_local: dict[str, list[str]] = {}
    for name in names:
        by_local.setdefault(_local(name).casefold(), []).append(name)
    wanted = _local(word).casefold()
    shortlist = get_close_matches(wanted, by_local, n=10, cutoff=0.5)
    for local in sorted(shortlist, key=lambda local: _slips(wanted, local)):
        if _is_plausible(wanted, local):
            return [name for name in by_local[local] if _has_prefix_of(word, name)] or by_local[
                local
            ]
    return []


def _has_prefix_of(word: str, name: str) -> bool:
    return ":" in word and word.rpartition(":")[0] == name.rpartition(":")[0]


def _is_plausible(word: str, name: str) -> bool:
    """Whether the two differ by a slip in every six letters, or only in how they end."""
    shorter, longer = sorted((word, name), key=len)
    if len(longer) > 2 and _slips(word, name) <= 1 + (len(longer) - 1) // 6:
        return True
    # As in `denied` for `deny`, and `paragraph` for `para`.
    has_other_ending = longer.startswith(shorter[:-1]) and longer.endswith(("ied", "ies", "ing"))
    return len(shorter) > 3 and (has_other_ending or longer.startswith(shorter))


def _slips(first: str, second: str) -> int:
    """How many letters must be added, dropped, changed or swapped to make one word the other."""
    rows = [list(range(len(second) + 1))]
    for i, letter in enumerate(first, 1):
        above, row = rows[-1], [i]
        for j, other in enumerate(second, 1):
            cost = min(above[j] + 1, row[-1] + 1, above[j - 1] + (letter != other))
            if i > 1 and j > 1 and (first[i - 2], letter) == (other, second[j - 2]):
                cost = min(cost, rows[-2][j - 2] + 1)
            row.append(cost)
        rows.append(row)
    return rows[-1][-1]
