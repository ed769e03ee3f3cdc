"""Lists of patterns for texts, as automata.

One automaton both matches a text and shows which lists can match together, so that `enforce` never
meets a combination of roles that `check` did not think possible.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple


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


class Pattern(NamedTuple):
    pieces: tuple[Piece, ...]
    negated: bool = False


class _Position(NamedTuple):
    pattern: int
    piece: int


State = frozenset[_Position]


class PatternList:
    """A text is in the list if the last pattern that matches it is not negated."""

    def __init__(self, patterns: Sequence[Pattern]):
        self.patterns = tuple(patterns)
        self.start = self._closed(_Position(number, 0) for number in range(len(patterns)))
        self._moves: dict[tuple[State, str], State] = {}

    def matches(self, text: str) -> bool:
        state = self.start
        for character in text:
            state = self.after(state, character)
        return self.accepts(state)

    def accepts(self, state: State) -> bool:
        ended = [position.pattern for position in state if self._piece_at(position) is None]
        return bool(ended) and not self.patterns[max(ended)].negated

    def after(self, state: State, character: str) -> State:
        if (state, character) not in self._moves:
            self._moves[state, character] = self._closed(self._taking(state, character))
        return self._moves[state, character]

    def borders(self, state: State) -> set[int]:
        """The code points that may lead to another state than the one before them does."""
        borders: set[int] = set()
        for piece in filter(None, map(self._piece_at, state)):
            for first, last in piece.characters.ranges:
                borders.update((ord(first), ord(last) + 1))
        return borders

    def _piece_at(self, position: _Position) -> Piece | None:
        pieces = self.patterns[position.pattern].pieces
        return pieces[position.piece] if position.piece < len(pieces) else None

    def _taking(self, state: State, character: str) -> Iterator[_Position]:
        for position in state:
            piece = self._piece_at(position)
            if piece and piece.characters.holds(character):
                yield position if piece.repeats else _Position(position.pattern, position.piece + 1)

    def _closed(self, positions: Iterable[_Position]) -> State:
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
