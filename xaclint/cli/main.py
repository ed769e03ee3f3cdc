"""Runs one command, and turns whatever stops it into a message and an exit code."""

import gc
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from xaclint.cli.arguments import parser
from xaclint.cli.streams import complain, say
from xaclint.files.diagnostics import InputError, SettingsError, UsageError

OK, FINDINGS, TROUBLE = 0, 1, 2
_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        options, rest = parser(arguments).parse_known_args(arguments)
        if rest:
            # Only a command's own parser can take paths both before and after its flags.
            own = arguments[arguments.index(options.command) + 1 :]
            options = options.parser.parse_intermixed_args(
                own, type(options)(command=options.command)
            )
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else TROUBLE
    if options.command != "rule":  # it reads no file, so it works even in a deleted folder
        options.working_folder = Path.cwd()
    try:
        return OK if _command(options.command)(options) else FINDINGS
    except InputError as fault:
        complain(fault.diagnostics, options.color)
        return TROUBLE if isinstance(fault, SettingsError) else FINDINGS
    except UsageError as fault:
        say([f"xaclint: error: {fault}"], options.color)
        return TROUBLE


def _command(name: str) -> Callable[[Namespace], bool]:
    """A command's function, which tells whether all is well. Only its own module is imported."""
    command: Callable[[Namespace], bool]
    match name:
        case "check":
            from xaclint.cli.check import check as command
        case "repair":
            from xaclint.cli.repair import repair as command
        case "enforce":
            from xaclint.cli.enforce import enforce as command
        case "compare":
            from xaclint.cli.compare import compare as command
        case "explain":
            from xaclint.cli.explain import explain as command
        case _:
            from xaclint.cli.printing import COMMANDS

            command = COMMANDS[name]
    return command


def run() -> NoReturn:
    """The console script."""
    _leave_ascii_locale()
    # Schemas are many small objects and no garbage, so collecting as often as usual wastes time.
    gc.set_threshold(200_000, 50, 100)
    code = guarded()
    gc.freeze()
    if code >= TROUBLE:
        # Python would try once more to write what is left in the buffer, and complain aloud.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(code)


def _leave_ascii_locale() -> None:
    """Starts Python again in UTF-8 mode, so that arguments and file names keep their letters."""
    if sys.getfilesystemencoding() == "ascii" and not sys.flags.utf8_mode:
        with suppress(OSError, ValueError):
            os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def guarded() -> int:
    try:
        code = main()
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except Exception as fault:
        if os.environ.get("XACLINT_DEBUG"):
            raise
        with suppress(OSError):
            say([f"xaclint: error: {_describe(fault)}"], "never")
        return TROUBLE
    return code


def _describe(fault: Exception) -> str:
    if isinstance(fault, MemoryError):
        return "out of memory"
    if isinstance(fault, OSError):
        return str(fault)
    return f"internal error, nothing was proved: {fault!r}. XACLINT_DEBUG=1 shows where."
