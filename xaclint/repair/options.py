"""How a repair is to be found."""

from collections.abc import Callable
from typing import Literal, NamedTuple, get_args

Strategy = Literal["auto", "guard", "withdraw", "minimum", "seal", "setcover", "naive", "grant"]
STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)


class Options(NamedTuple):
    strategy: Strategy = "auto"
    justifications: int = 4
    effort: int = 4
    hurried: bool = False
    """Whether to keep the search short, for a suggestion that nobody has asked for."""
    progress: Callable[[str], None] = lambda _: None
    """Told what is being worked on."""
