"""How a repair is to be found."""

from collections.abc import Callable
from typing import Literal, NamedTuple

Strategy = Literal["auto", "minimum", "seal", "setcover", "naive", "grant"]
STRATEGIES: tuple[Strategy, ...] = ("auto", "minimum", "seal", "setcover", "naive", "grant")


class Options(NamedTuple):
    strategy: Strategy = "auto"
    justifications: int = 4
    effort: int = 4
    progress: Callable[[str], None] = lambda _: None
    """Told what is being worked on."""
