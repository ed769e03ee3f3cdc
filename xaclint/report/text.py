"""Styled lines, and the one place where they become bytes for a terminal.

Text is never parsed as markup, and control characters are made visible, so nothing that a user
wrote can act on the terminal.
"""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

Piece = tuple[str, str]
"""Text and its rich style."""

_UNSAFE = "[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"


class Line(NamedTuple):
    pieces: Sequence[Piece] = ()
    margin: Piece = ("", "")
    """Stands before the pieces. Wrapped rows repeat a gutter, and are indented past all else."""
    wrap: bool = True


class Screen(NamedTuple):
    color: bool = False
    width: int | None = None
    """None in a pipe, where a line stays whole so that it can be searched and copied."""


def plain(text: str, style: str = "", margin: str = "") -> Line:
    return Line([(text, style)], (margin, ""))


def visible(text: str) -> str:
    """One line, with each control character written as an escape."""
    if text.isprintable():
        return text
    return re.sub(_UNSAFE, lambda found: ascii(found[0])[1:-1], text)


def cells(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def paint(lines: Iterable[Line], screen: Screen) -> str:
    rows = [_inert(row) for line in lines for row in _rows(line, screen.width)]
    if screen.color:
        from rich.color import ColorSystem
        from rich.style import Style

        def styled(text: str, style: str) -> str:
            return Style.parse(style or "none").render(text, color_system=ColorSystem.STANDARD)

        texts = ["".join(styled(*piece) for piece in row) for row in rows]
    else:
        texts = ["".join(text for text, _ in row) for row in rows]
    return "".join(f"{text}\n" for text in texts)


def _inert(row: list[Piece]) -> list[Piece]:
    """GitHub's runner obeys `##[` anywhere in a line of a log, and `::` at its start."""
    if os.environ.get("GITHUB_ACTIONS") == "true":
        row = [(text.replace("##[", "##\\["), style) for text, style in row]
    starts_command = "".join(text for text, _ in row).lstrip().startswith("::")
    return [("\\", ""), *row] if starts_command else row


def _rows(line: Line, width: int | None) -> Iterator[list[Piece]]:
    pieces = [(visible(text), style) for text, style in line.pieces]
    indent = cells(line.margin[0])
    if not (width and line.wrap) or indent + sum(cells(text) for text, _ in pieces) <= width:
        yield [line.margin, *pieces]
        return
    from rich.console import Console
    from rich.text import Text

    margin = line.margin
    console = Console(width=max(width - indent, 10))
    for row in Text.assemble(*pieces).wrap(console, console.width):
        row.rstrip()
        yield [margin, *((s.text, str(s.style or "")) for s in row.render(console))]
        margin = margin if "|" in margin[0] else (" " * indent, "")


def command_lines(lead: Piece, command: str, margin: Piece, width: int | None) -> Iterator[Line]:
    """A shell command that can still be copied: broken with backslashes, and never in a path."""
    indent = " " * cells(margin[0])
    pieces, used = [lead], cells(margin[0] + lead[0])
    for word in re.findall(r"""(?:'[^']*'|"'"|\S)+""", command):
        if width and len(pieces) > 1 and used + cells(word) + 3 > width:
            yield Line([*pieces, (" \\", "")], margin, wrap=False)
            pieces, used, margin = [("  ", "")], len(indent) + 2, (indent, "")
        pieces.append((f" {word}" if len(pieces) > 1 else word, ""))
        used += cells(pieces[-1][0])
    yield Line(pieces, margin, wrap=False)


def marked_up(text: str, style: str = "") -> list[Piece]:
    """Prose in which what stands between backticks is set off."""
    parts = re.split(r"(`[^`]*`)", text)
    return [(part, f"{style} cyan" if n % 2 else style) for n, part in enumerate(parts) if part]


def prose(text: str) -> Line:
    """A sentence, wrapped under its own indentation or bullet."""
    body = text.lstrip(" ").removeprefix("- ")
    return Line(marked_up(body), (text[: len(text) - len(body)], ""))


def diff_lines(rows: Iterable[str], margin: str) -> Iterator[Line]:
    styles = {"+": "green", "-": "red", "@": "cyan"}
    for row in rows:
        style = "bold" if row.startswith(("+++ ", "--- ")) else styles.get(row[:1], "")
        yield Line([(row.expandtabs(4), style)], (margin, "dim"))
