"""What a check has found, as data. `xaclint.report` puts it into words."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.files.diagnostics import Diagnostic, InputError, Severity
from xaclint.files.source import Source, Span
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.operation import Step
from xaclint.operations.sets import Operations, size, subtract
from xaclint.policy.binding import too_many_places
from xaclint.policy.permissions import Permissions
from xaclint.project.assumptions import assumptions_of
from xaclint.repair.options import Options
from xaclint.schema.model import Assumption

if TYPE_CHECKING:
    from xaclint.analysis.bypasses import Bypass
    from xaclint.analysis.carriers import Carrier
    from xaclint.patch.repair import Repair
    from xaclint.policy.holding import Holding


class Checked:
    """A policy with its analysis. Raises `InputError` when that would pass a limit."""

    def __init__(
        self,
        permissions: Permissions,
        holding: "Holding | None" = None,
        known_leaks: Operations | None = None,
    ):
        """For roles that are held together, `known_leaks` are those that one of them has alone."""
        self.permissions = permissions
        self.source = permissions.policy.source
        self.holding = holding
        denied = subtract(permissions.denied, known_leaks) if known_leaks else permissions.denied
        try:
            self.analysis = Analysis(permissions.places, permissions.allowed, denied)
        except BudgetSpentError as limit:
            raise InputError(too_many_places(permissions.policy, limit)) from None
        self.open: list[Bypass] = []
        self.accepted: list[Bypass] = []
        self.strategy = Options().strategy
        """The strategy that was asked for. A repair names the one that it came from."""
        # `suggest_repairs` sets one of these two, if any bypass is open.
        self.suggestion: Repair | None = None
        self.unrepairable: InputError | None = None
        self.suggested_for = self
        """The same policy in the grammar that the suggestion's operations belong to."""

    @property
    def sources(self) -> tuple[Source, ...]:
        """The files of its rules."""
        if self.holding is None:
            return (self.source,)
        return tuple(policy.source for policy in self.holding.policies)

    @cached_property
    def assumptions(self) -> list[Assumption]:
        return assumptions_of(self.permissions.policy, self.analysis)

    @property
    def implied(self) -> int:
        """How many unset operations allowed steps can imitate."""
        analysis = self.analysis
        return size(subtract(subtract(analysis.achieved, analysis.allowed), analysis.denied))


class Growth(NamedTuple):
    """What a finding has that the baseline's record of it has not."""

    kind: Literal["operation", "route", "step"]
    step: Step | None = None


class Finding(NamedTuple):
    """Something to report: a fault in a file, a bypass or a carrier. One of the three is given."""

    code: str
    severity: Severity
    span: Span
    identity: str
    """What the finding is about, free of positions. Baselines store it."""
    fault: Diagnostic | None = None
    bypass: "Bypass | None" = None
    carrier: "Carrier | None" = None
    checked: Checked | None = None
    """The policy that a bypass or a carrier is in."""
    growth: Growth | None = None


def fault_finding(fault: Diagnostic) -> Finding:
    return Finding(fault.code, fault.severity, fault.span, fault.identity or fault.message, fault)


def bypass_finding(checked: Checked, bypass: "Bypass") -> Finding:
    side = "allow" if bypass.by_default else "deny"
    identity = f"{side} {bypass.rule.summary}"
    if checked.holding:
        # Larger combinations repeat a smaller one's leak, and are told by the same words.
        permissions = checked.permissions
        rules = [permissions.decide(step).rule for step in bypass.example.steps]
        names = {permissions.policy.span_of(rule).source.path.name for rule in rules}
        identity += f" by way of {', '.join(sorted(names))}"
    return Finding(bypass.code, "error", bypass.rule.span, identity, bypass=bypass, checked=checked)


def carrier_finding(checked: Checked, carrier: "Carrier") -> Finding:
    span = checked.permissions.policy.span_of(carrier.rule)
    identity = f"deny {carrier.rule.summary}" if carrier.rule else "default"
    return Finding("carries-denied", "warning", span, identity, carrier=carrier, checked=checked)


class Run(NamedTuple):
    findings: Sequence[Finding]
    """In the order in which they are shown."""
    accepted: Sequence[Finding] = ()
    policies: Sequence[tuple[Source, Checked | None]] = ()
    uncovered: Sequence[str] = ()
    """The names of the schemas that were read although no policy uses them."""
    unread: Sequence[str] = ()
    """The names of the XSDs that were not read, since no policy uses them."""
    combinations: Sequence[Checked] = ()
    """The sets of roles that a member can hold together, as far as they could be analysed."""
    lacks_combinations: bool = False
    """Whether there may be others."""

    @property
    def checked(self) -> list[Checked]:
        return [checked for _, checked in self.policies if checked]

    def count(self, severity: Severity) -> int:
        return sum(finding.severity == severity for finding in self.findings)
