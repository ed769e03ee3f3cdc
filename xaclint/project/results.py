"""What a check has found."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.files.diagnostics import Diagnostic, InputError
from xaclint.files.source import Source
from xaclint.operations.sets import size
from xaclint.policy.permissions import Permissions
from xaclint.repair.options import Options

if TYPE_CHECKING:
    from xaclint.analysis.bypasses import Bypass
    from xaclint.repair.fix import Fix


class Finding(NamedTuple):
    diagnostic: Diagnostic
    bypass: "Bypass | None" = None
    checked: "Checked | None" = None
    """The policy that a bypass is in."""


class Checked:
    """A policy that could be analysed."""

    def __init__(self, permissions: Permissions):
        self.permissions = permissions
        self.source = permissions.policy.source
        self.analysis = Analysis(permissions.space, permissions.allowed, permissions.denied)
        self.open: list[Bypass] = []
        self.accepted: list[Bypass] = []

    @property
    def implied(self) -> int:
        """How many unset operations allowed steps can imitate."""
        analysis = self.analysis
        return size(analysis.achieved) - size(analysis.allowed) - size(analysis.bypassed)

    def repair(self, options: Options) -> "Fix":
        from xaclint.repair.fix import make_fix
        from xaclint.repair.tolerance import tolerance

        accepted = tolerance(self.accepted, self.open)
        return make_fix(self.permissions, self.analysis, accepted, options)

    @cached_property
    def suggestion(self) -> "Fix | InputError | None":
        """What `xaclint repair` would do, or why it could not. None if nothing needs repair."""
        try:
            return self.repair(Options()) if self.open else None
        except InputError as fault:
            return fault

    @property
    def fix(self) -> "Fix | None":
        return None if isinstance(self.suggestion, InputError) else self.suggestion


class Run(NamedTuple):
    findings: Sequence[Finding]
    """In the order in which they are shown."""
    accepted: Sequence[Finding] = ()
    policies: Sequence[tuple[Source, Checked | None]] = ()
    uncovered: Sequence[str] = ()
    """The names of the schemas that no policy uses."""

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return [finding.diagnostic for finding in self.findings]

    @property
    def checked(self) -> list[Checked]:
        return [checked for _, checked in self.policies if checked]

    def count(self, severity: str) -> int:
        return sum(finding.diagnostic.severity == severity for finding in self.findings)
