"""The results of `compare`, as data."""

from typing import Literal, NamedTuple

from xaclint.difference.reach import Reach
from xaclint.difference.versions import Difference
from xaclint.files.diagnostics import Diagnostic
from xaclint.files.source import Source, Span
from xaclint.policy.holding import Holding

Verdict = Literal["same", "narrower", "wider", "incomparable"]
History = Literal["kept", "added", "removed", "mended"]
"""`mended` is for an old version that has errors, and so is taken to grant nothing."""


class Compared(NamedTuple):
    """Two versions of a policy, or of the roles that one member holds for one file."""

    source: Source
    """The new version, unless the policy is gone."""
    history: History
    difference: Difference
    old_sources: frozenset[Source]
    """The files that only the old version reads."""
    gained_reach: tuple[Reach, ...] = ()
    lost_reach: tuple[Reach, ...] = ()
    holding: Holding | None = None
    """For roles that are held together, the new ones."""

    @property
    def has_gains(self) -> bool:
        return bool(self.difference.gained.groups or self.gained_reach)

    @property
    def verdict(self) -> Verdict:
        has_losses = bool(self.difference.lost.groups or self.lost_reach)
        if self.has_gains:
            return "incomparable" if has_losses else "wider"
        return "narrower" if has_losses else "same"

    def is_old(self, span: Span) -> bool:
        return span.source in self.old_sources


class Comparison(NamedTuple):
    policies: list[Compared]
    combinations: list[Compared]
    """Those with gains that none of their roles shows alone, and just these gains."""
    diagnostics: list[Diagnostic]
    """What kept a policy from being found or compared."""
    base: str | None = None

    @property
    def is_complete(self) -> bool:
        return not any(each.severity == "error" for each in self.diagnostics)

    @property
    def has_gains(self) -> bool:
        return any(each.has_gains for each in (*self.policies, *self.combinations))
