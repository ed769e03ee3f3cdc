"""The patterns of `documents` and `other-files`: those of .gitignore, from a repository's top."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from xaclint.policy.patterns import (
    ANYTHING,
    SLASH,
    Characters,
    Pattern,
    PatternList,
    Piece,
    exactly,
)

_IN_NAME = Characters((("/", "/"),), negated=True)
_ANY_FOLDERS = (Piece(optional=2), ANYTHING, SLASH)
_TOKEN = re.compile(r"\\.|\[[!^]?+.[^\]]*\]|\*+|.", re.DOTALL)
_RANGE = re.compile(r"(.)(?:-(.))?", re.DOTALL)
_EXTENSION = re.compile(r".\.[^.]*[^.0-9][^.]*\Z")


class PatternError(Exception):
    def __init__(self, cause: str, cure: str):
        super().__init__(cause, cure)
        self.cause = cause
        self.cure = cure


def document_patterns(texts: Iterable[str]) -> PatternList:
    """Here a name with an extension is a file's, and never a folder's.

    Otherwise `a.xml` and `b.xml` would both govern `a.xml/b.xml`, and all roles would overlap.
    """
    return PatternList([parse_pattern(text, may_be_folder=not _is_file(text)) for text in texts])


def other_patterns(texts: Iterable[str]) -> PatternList:
    return PatternList([parse_pattern(text) for text in texts])


def _is_file(text: str) -> bool:
    return bool(_EXTENSION.search(text.removeprefix("!").rpartition("/")[2]))


def normal_name(name: str) -> str:
    """A file's name with its accents composed, since file systems differ in that."""
    return unicodedata.normalize("NFC", name)


def parse_pattern(text: str, *, may_be_folder: bool = True) -> Pattern:
    """Raises `PatternError`."""
    body = re.sub(r"^(?:\./+)+", "/", normal_name(text).removeprefix("!"))
    is_folder = body.endswith("/")
    is_anchored = "/" in body.removesuffix("/")
    parts = body.removeprefix("/").removesuffix("/").split("/")
    if {"", ".", ".."} & set(parts):
        cure = 'start at the top of the repository, as in `docs/*.xml`; `"*"` is every file'
        raise PatternError("no file's path has an empty part, `.` or `..`", cure)
    pieces: list[Piece] = [] if is_anchored else list(_ANY_FOLDERS)
    for part in parts[:-1]:
        pieces += _ANY_FOLDERS if part == "**" else (*_name_pieces(part), SLASH)
    pieces += _name_pieces(parts[-1])
    if is_folder:
        pieces += (SLASH, ANYTHING)
    elif may_be_folder:
        pieces += (Piece(optional=2), SLASH, ANYTHING)
    return Pattern(tuple(pieces), negated=text.startswith("!"))


def _name_pieces(part: str) -> Iterator[Piece]:
    for token in _TOKEN.findall(part):
        if token == "[":
            raise PatternError("a `[` is not closed", "write `\\[` for the bracket itself")
        if token == "\\" or (token[0] == "\\" and token[1].isalnum()):
            cause = "a backslash only makes the next sign plain text"
            raise PatternError(cause, "put `/` between folders, on Windows too")
        if token[0] == "*":
            yield Piece(_IN_NAME, repeats=True)
        elif token == "?":
            yield Piece(_IN_NAME)
        elif token[0] == "[":
            yield Piece(_listed(token[1:-1]))
        else:
            yield Piece(exactly(token[-1]))


def _listed(text: str) -> Characters:
    """What stands between brackets. It never holds a slash."""
    if "[:" in text or "\\" in text:
        cause = "brackets here hold no backslash and no class such as `[:digit:]`"
        raise PatternError(cause, "list characters and ranges, as in `[a-z0-9_]`")
    if text[0] in "!^":
        return Characters((*_ranges(text[1:]), ("/", "/")), negated=True)
    ranges = []
    for first, last in _ranges(text):
        if first <= "/" <= last:
            ranges += [(first, "."), ("0", last)]
        else:
            ranges.append((first, last))
    return Characters(tuple(ranges))


def _ranges(text: str) -> list[tuple[str, str]]:
    return [(first, last or first) for first, last in _RANGE.findall(text)]
