"""Results as plain data: what `--format json` prints and the Python API returns."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from xaclint.files.diagnostics import Diagnostic
from xaclint.files.source import Span
from xaclint.operations.sets import size
from xaclint.project.results import Checked, Run
from xaclint.report.json_types import (
    CheckReport,
    Counts,
    DiagnosticData,
    ExplainReport,
    LocationData,
    RepairData,
    RepairReport,
    StepData,
)
from xaclint.report.text import Screen

if TYPE_CHECKING:
    from xaclint.analysis.explanation import Explanation
    from xaclint.project.repairing import Repaired
    from xaclint.schema.validation import Validity

VERSION = 1


def dumps(data: Any) -> str:
    """ASCII only, and with no `##[`, which GitHub's runner would obey in a log."""
    return json.dumps(data, indent=2).replace("##[", "#\\u0023[") + "\n"


def render(run: Run, screen: Screen) -> str:
    return dumps(check_data(run))


def check_data(run: Run) -> CheckReport:
    return {
        "version": VERSION,
        "diagnostics": [_diagnostic(each) for each in run.diagnostics],
        "policies": [
            {
                "path": source.name,
                "consistent": bool(checked and checked.analysis.consistent),
                "operations": _counts(checked),
            }
            for source, checked in run.policies
        ],
        "accepted": len(run.accepted),
    }


def _counts(checked: Checked | None) -> Counts:
    if checked is None:
        return Counts(valid=0, allowed=0, denied=0, bypassed=0, undecided=0, implied=0)
    analysis = checked.analysis
    return Counts(
        valid=analysis.space.size,
        allowed=size(analysis.allowed),
        denied=size(analysis.denied),
        bypassed=size(analysis.bypassed),
        undecided=size(analysis.undecided),
        implied=checked.implied,
    )


def _diagnostic(diagnostic: Diagnostic) -> DiagnosticData:
    return {
        "code": diagnostic.code,
        "severity": diagnostic.severity,
        "message": diagnostic.message,
        "location": _location(diagnostic.span),
        "related": [
            {"message": each.message, "location": _location(each.span)}
            for each in diagnostic.related
        ],
        "notes": list(diagnostic.notes),
    }


def _location(span: Span) -> LocationData:
    path, line, column, end_line, end_column = span.location
    return LocationData(
        path=path, line=line, column=column, end_line=end_line, end_column=end_column
    )


def repair_data(
    results: Iterable["Repaired"], faults: Iterable[Diagnostic], strategy: str
) -> RepairReport:
    return {
        "version": VERSION,
        "policies": [_repair(each, strategy) for each in results if not each.faults],
        "diagnostics": [_diagnostic(each) for each in faults],
    }


def _repair(result: "Repaired", strategy: str) -> RepairData:
    from xaclint.patch.diff import display_diff

    source, fix = result.checked.source, result.fix
    return {
        "path": source.name,
        "strategy": fix.strategy if fix else strategy.replace("auto", "minimum"),
        "withdrawn": size(fix.withdrawn) if fix else 0,
        "granted": size(fix.granted) if fix else 0,
        "lower_bound": fix.lower_bound if fix else 0,
        "minimum": fix.minimum if fix else True,
        "patch": display_diff(fix.patch) if fix else "",
    }


def explain_data(explanation: "Explanation", validity: "Validity | None" = None) -> ExplainReport:
    from xaclint.analysis.messages import grant_span
    from xaclint.attack.tree import serialize

    permissions, operation, verdict, attack, why_not = explanation
    steps: list[StepData] = [
        {
            "operation": str(step.operation),
            "xpath": step.xpath(before),
            "rule": _location(grant_span(permissions, step.operation)),
            "document": serialize(after),
        }
        for step, before, after in (attack.moves if attack else ())
    ]
    return {
        "version": VERSION,
        "operation": str(operation),
        "verdict": verdict,
        "reason": why_not or None,
        "before": serialize(attack.before) if attack else None,
        "after": serialize(attack.after) if attack else None,
        "steps": steps,
        "valid": validity.valid if validity else None,
        "invalid_reason": validity.reason if validity else None,
    }
