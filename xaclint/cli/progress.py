"""A spinner on a terminal, which appears only once the work has taken a while."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from xaclint.report.text import visible

PATIENCE_SECONDS = 0.7
_FRAME_SECONDS = 0.1


@contextmanager
def progress(activity: str = "working") -> Iterator[Callable[[str], None]]:
    """Gives a function that sets the spinner's text. Nothing may be printed while it spins."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from threading import Event, Thread

    done, latest = Event(), activity

    def tell(text: str) -> None:
        nonlocal latest
        latest = text

    def spin() -> None:
        if done.wait(PATIENCE_SECONDS):
            return
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(visible(latest))) as status:
            while not done.wait(_FRAME_SECONDS):
                status.update(Text(visible(latest)))

    thread = Thread(target=spin, daemon=True)
    thread.start()
    try:
        yield tell
    finally:
        done.set()
        thread.join()
