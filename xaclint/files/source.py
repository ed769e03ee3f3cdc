"""Decoded text and positions in it."""

import os
import re
from bisect import bisect_right
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

_LINE_BREAK = re.compile(r"\r\n?|\n")


class Source:
    """A file's text, with its line ends as written and its byte-order mark kept apart."""

    def __init__(
        self,
        path: Path,
        text: str = "",
        encoding: str = "utf-8",
        bom: bytes = b"",
        *,
        working_folder: Path | None = None,
    ):
        self.path = normal_path(path)
        self.working_folder = working_folder
        """Where the user stands, and so where `name` starts. None if no user will see the name."""
        self.text = text
        self.encoding = encoding
        self.bom = bom

    def __repr__(self) -> str:
        return f"Source({self.name!r})"

    @cached_property
    def name(self) -> str:
        return display_path(self.path, self.working_folder)

    @property
    def real_name(self) -> str:
        """The name of the same file, with every symlink followed."""
        if self.working_folder is None:
            return self.name
        return display_path(Path(os.path.realpath(self.path)), self.working_folder)

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in _LINE_BREAK.finditer(self.text))]

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def offset(self, line: int, column: int) -> int:
        start = self.line_starts[min(max(line, 1), len(self.line_starts)) - 1]
        return min(start + column - 1, len(self.text))

    def line(self, number: int) -> str:
        starts = self.line_starts
        end = starts[number] if number < len(starts) else len(self.text)
        return self.text[starts[number - 1] : end].rstrip("\r\n")

    def span(self, start: int = 0, end: int | None = None) -> "Span":
        return Span(self, start, start if end is None else end)

    def with_text(self, text: str) -> "Source":
        return Source(self.path, text, self.encoding, self.bom, working_folder=self.working_folder)

    def encode(self) -> bytes:
        return self.bom + self.text.encode(self.encoding)


class Location(NamedTuple):
    """A place as users see it: from 1, in code points, with the end excluded."""

    path: str
    line: int
    column: int
    end_line: int
    end_column: int

    def __str__(self) -> str:
        return f"{self.path}:{self.line}:{self.column}"


class Span(NamedTuple):
    """A range of code points in `source.text`."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def location(self) -> Location:
        source = self.source
        return Location(source.name, *source.position(self.start), *source.position(self.end))


def normal_path(path: Path | str) -> Path:
    """The path with each `..` resolved on its text, whatever symlinks lie on the way."""
    return Path(os.path.normpath(path))


def system_name(text: str) -> str:
    """A file name from a file's text, as Python spells it under the current locale.

    A locale that lacks one of its characters, as ASCII may, gets the bytes of UTF-8.
    """
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return os.fsdecode(text.encode("utf-8", "surrogatepass"))
    return text


def display_path(path: Path, working_folder: Path | None) -> str:
    """A path as seen from the working folder, if there is one, with forward slashes."""
    if working_folder is None:
        return path.as_posix()
    try:
        return os.path.relpath(working_folder / path, working_folder).replace(os.sep, "/")
    except ValueError:  # another drive
        return path.as_posix()
