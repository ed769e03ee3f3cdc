"""Lists of patterns for texts, as automata.

One automaton both matches a text and shows which lists can match together, so that `enforce` never
meets a combination of roles that `check` did not think possible.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, NewType


class Characters(NamedTuple):
    """A set of characters."""

    ranges: tuple[tuple[str, str], ...] = ()
    """Each with its first and its last."""
    negated: bool = False

    def holds(self, character: str) -> bool:
        return any(first <= character <= last for first, last in self.ranges) != self.negated


def exactly(character: str) -> Characters:
    return Characters(((character, character),))


ANY = Characters(negated=True)


class Piece(NamedTuple):
    """One position in a pattern."""

    characters: Characters = Characters()
    repeats: bool = False
    """Whether it takes any number of those characters, and not just one."""
    optional: int = 0
    """If given, the piece takes nothing itself, and that many after it may be left out together."""


ANYTHING = Piece(ANY, repeats=True)
SLASH = Piece(exactly("/"))


class Pattern(NamedTuple):
    pieces: tuple[Piece, ...]
    negated: bool = False


class _Position(NamedTuple):
    pattern: int
    piece: int


State = NewType("State", int)
"""The number of a set of positions in one list's patterns."""


class PatternList:
    """A text is in the list if the last pattern that matches it is not negated."""

    def __init__(self, patterns: Sequence[Pattern]):
        self.patterns = tuple(patterns)
        self._positions: list[frozenset[_Position]] = []
        self._states: dict[frozenset[_Position], State] = {}
        self.start = self._state(_Position(number, 0) for number in range(len(patterns)))
        self.after = cache(self._find_after)
        self.accepts = cache(self._find_accepts)
        self.borders = cache(self._find_borders)

    def matches(self, text: str) -> bool:
        state = self.start
        for character in text:
            state = self.after(state, character)
        return self.accepts(state)

    def _find_accepts(self, state: State) -> bool:
        ended = [each.pattern for each in self._positions[state] if self._piece_at(each) is None]
        return bool(ended) and not self.patterns[max(ended)].negated

    def _find_after(self, state: State, character: str) -> State:
        return self._state(self._taking(state, character))

    def _find_borders(self, state: State) -> frozenset[int]:
        """The code points that may lead to another state than the one before them does."""
        borders: set[int] = set()
        for piece in filter(None, map(self._piece_at, self._positions[state])):
            for first, last in piece.characters.ranges:
                borders.update((ord(first), ord(last) + 1))
        return frozenset(borders)

    def _state(self, positions: Iterable[_Position]) -> State:
        found = self._deciding(self._closed(positions))
        if found not in self._states:
            self._states[found] = State(len(self._positions))
            self._positions.append(found)
        return self._states[found]

    def _deciding(self, positions: frozenset[_Position]) -> frozenset[_Position]:
        """Once a pattern matches whatever follows, it and earlier ones need no other position."""
        for position in sorted(positions, reverse=True):
            if self.patterns[position.pattern].pieces[position.piece :] == (ANYTHING,):
                later = (each for each in positions if each.pattern > position.pattern)
                return self._closed([position, *later])
        return positions

    def _piece_at(self, position: _Position) -> Piece | None:
        pieces = self.patterns[position.pattern].pieces
        return pieces[position.piece] if position.piece < len(pieces) else None

    def _taking(self, state: State, character: str) -> Iterator[_Position]:
        for position in self._positions[state]:
            piece = self._piece_at(position)
            if piece and piece.characters.holds(character):
                yield position if piece.repeats else _Position(position.pattern, position.piece + 1)

    def _closed(self, positions: Iterable[_Position]) -> frozenset[_Position]:
        """These positions, and those that follow them with no character taken."""
        pending = list(positions)
        found = set()
        while pending:
            position = pending.pop()
            if position in found:
                continue
            found.add(position)
            piece = self._piece_at(position)
            if piece and (piece.repeats or piece.optional):
                pending.append(_Position(position.pattern, position.piece + 1))
                pending.append(_Position(position.pattern, position.piece + 1 + piece.optional))
        return frozenset(found)
