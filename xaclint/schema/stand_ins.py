"""One stand-in name for each combination of a policy's globs that a name can match."""

from collections.abc import Collection, Iterable, Iterator
from itertools import count, islice
from string import ascii_lowercase
from typing import NamedTuple

FOREIGN_ELEMENT = "foreign-element"
FOREIGN_ATTRIBUTE = "foreign-attribute"
MOST_STAND_INS = 256
_MOST_STATES = 20_000
# No name holds this, so in a word it stands for any character that no glob has.
_OTHER = "\0"

_Progress = frozenset[tuple[str, int]]
"""Each glob that may still match, with how many of its characters have."""


class StandIn(NamedTuple):
    name: str
    twin: str | None
    """Another name that matches the same globs. None if they leave room for only a few."""


class TooManyStandInsError(Exception):
    pass


def stand_ins(
    globs: Collection[str], word: str, prefixes: Iterable[str], taken: Collection[str]
) -> dict[frozenset[str], StandIn]:
    """For each set of the globs that some name matches exactly, such a name.

    It holds `word` where the globs leave room for that, may start with one of `prefixes`, and is
    none of `taken`.
    """
    found: dict[frozenset[str], StandIn] = {}
    for pattern in _patterns(globs, prefixes):
        matched = matching(globs, pattern)
        if matched in found:
            continue
        free = (name for name in _names_like(pattern, word, globs) if name not in taken)
        fitting = list(islice((name for name in free if matching(globs, name) == matched), 2))
        if fitting:
            found[matched] = StandIn(fitting[0], fitting[1] if len(fitting) > 1 else None)
        if len(found) > MOST_STAND_INS:
            raise TooManyStandInsError
    return found


def matching(globs: Iterable[str], name: str) -> frozenset[str]:
    """Those of the globs that match the name."""
    progress = _read(_start(globs), name)
    return frozenset(glob for glob, matched in progress if matched == len(glob))


def is_local_name(text: str) -> bool:
    return bool(text) and _may_start(text[0]) and all(map(_may_follow, text[1:]))


def _may_start(character: str) -> bool:
    return character.isalpha() or character == "_"


def _may_follow(character: str) -> bool:
    return character.isalnum() or character in "_-." or character > "\u00b6"


def _patterns(globs: Collection[str], prefixes: Iterable[str]) -> list[str]:
    """A shortest word to each state of the globs' joint automaton. Those with `_OTHER` go first."""
    letters = sorted(filter(_may_follow, set("".join(globs))))
    first_letters = [_OTHER, *filter(_may_start, letters)]
    beginnings = ["", *(f"{prefix}:" for prefix in prefixes)]
    pending = []
    for beginning in beginnings:
        for letter in first_letters:
            pending.append((beginning + letter, _read(_start(globs), beginning + letter)))
    words: dict[tuple[_Progress, bool], str] = {}
    for word, progress in pending:
        state = (progress, _OTHER in word)
        if state in words:
            continue
        words[state] = word
        if len(words) > _MOST_STATES:
            raise TooManyStandInsError
        for letter in (_OTHER, *letters):
            pending.append((word + letter, _read(progress, letter)))
    return sorted(words.values(), key=lambda word: _OTHER not in word)


def _names_like(pattern: str, word: str, globs: Collection[str]) -> Iterator[str]:
    """Real names in place of a pattern, the most telling first."""
    if _OTHER not in pattern:
        yield pattern
        return
    in_globs = set("".join(globs))
    candidates = (*ascii_lowercase[::-1], "_"), map(chr, count(0x4E00))
    unused = next(letter for each in candidates for letter in each if letter not in in_globs)
    for filler in (word, f"{word}-2", f"{unused}-{word}", f"{unused}-{word}-2"):
        yield pattern.replace(_OTHER, filler, 1).replace(_OTHER, unused)
    for length in count(1):
        yield pattern.replace(_OTHER, unused * length)


def _start(globs: Iterable[str]) -> _Progress:
    return _past_stars((glob, 0) for glob in globs)


def _read(progress: _Progress, text: str) -> _Progress:
    for character in text:
        onward = []
        for glob, matched in progress:
            expected = glob[matched : matched + 1]
            if expected == "*":
                onward.append((glob, matched))
            elif expected == character:
                onward.append((glob, matched + 1))
        progress = _past_stars(onward)
    return progress


def _past_stars(positions: Iterable[tuple[str, int]]) -> _Progress:
    """A star may also match nothing."""
    reached = set()
    for glob, matched in positions:
        reached.add((glob, matched))
        while glob.startswith("*", matched):
            matched += 1
            reached.add((glob, matched))
    return frozenset(reached)
