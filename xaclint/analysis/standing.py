"""Where an element stands, and where `set`s of tested attributes can take it."""

from typing import NamedTuple

from xaclint.policy.facts import DOCUMENT, Facts


class Change(NamedTuple):
    """What one `set` of a tested attribute would make of an element, permitted or not."""

    attribute: str
    after: Facts
    to_default: bool
    """Whether it leaves the attribute as it is when nothing is written."""


class Standing(NamedTuple):
    """All that matters about where an element stands, when attributes may change."""

    facts: Facts
    joined: frozenset[Facts]
    """The contexts that `set`s on it and its ancestors can bring it to, and back from."""
    sets: frozenset[str] = frozenset()
    """The tested attributes whose `set` can be achieved, in one step or in several."""
    changes: frozenset[Change] = frozenset()
    """Given only under guards, which decide by them what a changed copy can imitate."""


ABOVE_THE_ROOT = Standing(DOCUMENT, frozenset([DOCUMENT]))
