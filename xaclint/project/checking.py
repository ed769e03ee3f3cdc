"""Checks all that a workspace's paths stand for."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from xaclint.analysis.consistency import Analysis
from xaclint.files.diagnostics import Diagnostic, Severity
from xaclint.files.source import Source
from xaclint.policy.permissions import Permissions
from xaclint.project.discovery import discover
from xaclint.project.ignores import apply_ignores
from xaclint.project.results import Checked, Finding, Run
from xaclint.project.settings import Settings
from xaclint.project.workspace import OpenPolicy, Workspace

if TYPE_CHECKING:
    from xaclint.project.baseline import Baseline


def check(
    workspace: Workspace, baseline: "Baseline | None" = None, *, scanned_schemas: bool = True
) -> Run:
    found = discover(workspace, scanned_schemas=scanned_schemas)
    tally = _Tally(baseline)
    tally.add(map(Finding, found.diagnostics), Settings())
    policies: list[tuple[Source, Checked | None]] = []
    for policy in found.policies:
        checked = Checked(policy.permissions) if policy.permissions else None
        policies.append((policy.source, checked))
        settings = workspace.settings(policy.source.path)
        tally.add(_own_findings(policy, checked, tally), settings)
        tally.add(map(Finding, policy.schema.diagnostics if policy.schema else ()), settings)
    for path, schema, named in found.uncovered:
        diagnostics = (d if named else d._replace(severity="warning") for d in schema.diagnostics)
        tally.add(map(Finding, diagnostics), workspace.settings(path))
    findings = sorted(tally.shown.values(), key=_order)
    for group, accepted in ((findings, False), (tally.accepted, True)):
        for _, bypass, checked in group:
            if bypass and checked:
                (checked.accepted if accepted else checked.open).append(bypass)
    uncovered = [workspace.name_of(each.path) for each in found.uncovered]
    return Run(findings, tally.accepted, policies, uncovered)


def carrier_warnings(permissions: Permissions, analysis: Analysis) -> list[Diagnostic]:
    if not (permissions.deny_rules or permissions.space.emptying):
        return []
    from xaclint.analysis.carriers import find_carriers

    carriers = list(find_carriers(permissions, analysis))
    if not carriers:
        return []
    from xaclint.analysis.messages import describe_carrier

    return [describe_carrier(permissions, carrier) for carrier in carriers]


def bypass_findings(checked: Checked) -> Iterator[Finding]:
    if not checked.analysis.consistent:
        from xaclint.analysis.bypasses import find_bypasses
        from xaclint.analysis.messages import describe_bypass

        for bypass in find_bypasses(checked.permissions, checked.analysis):
            yield Finding(describe_bypass(checked.permissions, bypass), bypass, checked)


def _own_findings(policy: OpenPolicy, checked: Checked | None, tally: "_Tally") -> list[Finding]:
    findings = [Finding(diagnostic) for diagnostic in policy.diagnostics]
    if checked:
        findings += bypass_findings(checked)
        findings += map(Finding, carrier_warnings(checked.permissions, checked.analysis))
        findings, accepted = apply_ignores(checked.permissions.policy, findings)
        tally.accepted += accepted
    return findings


class _Tally:
    """Applies severities and the baseline, and shows what several policies share only once."""

    def __init__(self, baseline: "Baseline | None"):
        self.baseline = baseline
        self.shown: dict[object, Finding] = {}
        self.accepted: list[Finding] = []
        self._seen: set[object] = set()

    def add(self, findings: Iterable[Finding], settings: Settings) -> None:
        for finding in findings:
            diagnostic = finding.diagnostic
            source, start, _ = diagnostic.span
            key = (source.path, start, diagnostic.code, diagnostic.message)
            level = settings.severities.get(diagnostic.code, diagnostic.severity)
            if (key, level) in self._seen and not finding.bypass:
                continue
            self._seen.add((key, level))
            if level == "off":
                self.accepted += [finding] if finding.bypass else []
            elif (left := self.baseline.remainder(finding) if self.baseline else finding) is None:
                self.accepted.append(finding)
            elif level == "error" or key not in self.shown:
                severity: Severity = "error" if level == "error" else "warning"
                self.shown[key] = left._replace(
                    diagnostic=left.diagnostic._replace(severity=severity)
                )


def _order(finding: Finding) -> tuple[str, int]:
    span = finding.diagnostic.span
    return str(span.source.path), span.start
