"""Who holds a role."""

from collections.abc import Iterable
from functools import cached_property

from xaclint.policy.globs import glob_matches, is_glob
from xaclint.policy.patterns import ANYTHING, Pattern, PatternList, Piece, exactly


class Members:
    """Names and `*` globs, less those after a `!`, wherever in the list they stand."""

    def __init__(self, texts: Iterable[str]):
        self.names: set[str] = set()
        self.left_out: set[str] = set()
        self._globs: list[str] = []
        self._globs_left_out: list[str] = []
        for text in map(folded, texts):
            name = text.removeprefix("!")
            if is_glob(name):
                (self._globs if name == text else self._globs_left_out).append(name)
            else:
                (self.names if name == text else self.left_out).add(name)

    def includes(self, name: str) -> bool:
        name = folded(name)
        if name in self.left_out or _fits_any(self._globs_left_out, name):
            return False
        return name in self.names or _fits_any(self._globs, name)

    @cached_property
    def by_glob(self) -> PatternList:
        """The members among those whom the list does not name."""
        patterns = [Pattern(_pieces(glob)) for glob in self._globs]
        patterns += [Pattern(_pieces(glob), negated=True) for glob in self._globs_left_out]
        return PatternList(patterns)


def folded(name: str) -> str:
    """Case is ignored. Full folding would go further, and give `ß` the roles of `ss`."""
    return name.strip().lower()


def _fits_any(globs: list[str], name: str) -> bool:
    return any(glob_matches(glob, name) for glob in globs)


def _pieces(glob: str) -> tuple[Piece, ...]:
    return tuple(ANYTHING if each == "*" else Piece(exactly(each)) for each in glob)
