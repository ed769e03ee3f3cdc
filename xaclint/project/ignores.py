"""Findings that a `# xaclint: ignore[code]` comment accepts."""

from collections.abc import Sequence

from xaclint.files.diagnostics import Diagnostic, warning
from xaclint.files.source import Span
from xaclint.files.wording import suggest
from xaclint.policy.model import Ignore, Policy
from xaclint.project.codes import CODES
from xaclint.project.results import Finding, fault_finding


def apply_ignores(
    policy: Policy, findings: Sequence[Finding]
) -> tuple[list[Finding], list[Finding]]:
    """The findings that remain, with one for each unused comment, and those that are accepted."""
    remaining: list[Finding] = []
    accepted: list[Finding] = []
    # A comment on a line that holds several rules is on each of them, and one use is enough.
    used: set[Span] = set()
    for finding in findings:
        ignores = [ignore for ignore in policy.ignores if _accepts(policy, ignore, finding)]
        used.update(ignore.span for ignore in ignores)
        if ignores:
            accepted.append(finding)
        else:
            remaining.append(finding)
    for ignore in policy.ignores:
        if ignore.span not in used:
            remaining.append(fault_finding(_unused(ignore)))
    return remaining, accepted


def _accepts(policy: Policy, ignore: Ignore, finding: Finding) -> bool:
    target = ignore.target
    if target is None or ignore.code != finding.code:
        return False
    if policy.default and target == policy.default.span and finding.bypass:
        return finding.bypass.by_default
    return target.start <= finding.span.start < target.end


def _unused(ignore: Ignore) -> Diagnostic:
    if ignore.code not in CODES:
        message = f"unknown code `{ignore.code}`{suggest(ignore.code, CODES)}"
    elif ignore.target is None:
        message = "this comment is on no rule, so it accepts nothing"
    else:
        message = f"no `{ignore.code}` is reported at this rule, so the comment accepts nothing"
    return warning("unused-ignore", message, ignore.span)
