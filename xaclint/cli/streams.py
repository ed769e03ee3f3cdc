"""Standard output for results, standard error for all else, and files that the user asked for."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from xaclint.files.diagnostics import Diagnostic, UsageError
from xaclint.files.source import display_path
from xaclint.report.text import Screen, paint, prose


def screen(stream: TextIO, color: str) -> Screen:
    terminal = stream.isatty()
    columns = os.environ.get("COLUMNS", "")
    width = int(columns) if columns.isdecimal() else 0
    if terminal and not width:
        with suppress(OSError):  # on Windows, NUL is a terminal with no size
            width = os.get_terminal_size(stream.fileno()).columns
    capable = os.environ.get("FORCE_COLOR") or (terminal and os.environ.get("TERM") != "dumb")
    automatic = color == "auto" and capable and not os.environ.get("NO_COLOR")
    return Screen(bool(color == "always" or automatic), width or None)


def emit(result: str | bytes, stream: TextIO | None = None) -> None:
    buffer = (stream or sys.stdout).buffer
    data = memoryview(_encoded(result))
    # An unbuffered stream may take only a part at a time.
    while data:
        data = data[buffer.write(data) or 0 :]
    buffer.flush()


def _encoded(result: str | bytes) -> bytes:
    """Always UTF-8 with bare line feeds, so that the same input gives the same bytes."""
    return result.encode("utf-8", "backslashreplace") if isinstance(result, str) else result


def say(sentences: Iterable[str], color: str) -> None:
    emit(paint(map(prose, sentences), screen(sys.stderr, color)), sys.stderr)


def complain(diagnostics: Iterable[Diagnostic], color: str) -> None:
    from xaclint.report.terminal import render_diagnostics

    emit(render_diagnostics(diagnostics, screen(sys.stderr, color)), sys.stderr)


def save(path: Path, result: str | bytes, working_folder: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(_encoded(result))
    except OSError as fault:
        name = display_path(path, working_folder)
        raise UsageError(f"cannot write `{name}`: {fault.strerror}") from None
