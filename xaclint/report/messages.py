"""Findings as diagnostics."""

from collections.abc import Iterable

from xaclint.files.diagnostics import Diagnostic
from xaclint.project.results import Finding


def describe(finding: Finding) -> Diagnostic:
    # Most runs have neither a bypass nor a carrier, and should not pay for their modules.
    if finding.bypass and finding.checked:
        from xaclint.report.bypass import describe_bypass

        diagnostic = describe_bypass(finding.checked, finding.bypass, finding.growth)
    elif finding.carrier and finding.checked:
        from xaclint.report.carrier import describe_carrier

        checked = finding.checked
        diagnostic = describe_carrier(checked.permissions, checked.analysis, finding.carrier)
        if finding.growth:
            note = "note: the baseline accepted less than this: this carrier is new"
            diagnostic = diagnostic._replace(notes=(note, *diagnostic.notes))
    else:
        assert finding.fault
        diagnostic = finding.fault
    return diagnostic._replace(severity=finding.severity, identity=finding.identity)


def describe_all(findings: Iterable[Finding]) -> list[Diagnostic]:
    return list(map(describe, findings))
