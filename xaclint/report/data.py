"""Results as plain data: what `--format json` prints and the Python API returns."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from xaclint.files.diagnostics import Diagnostic
from xaclint.files.source import Span
from xaclint.operations.sets import size
from xaclint.project.results import Checked, Finding, Run
from xaclint.report.json_types import (
    CheckReport,
    CombinationData,
    Counts,
    DiagnosticData,
    ExplainReport,
    LocationData,
    RepairData,
    RepairReport,
    StepData,
)
from xaclint.report.messages import describe_all
from xaclint.report.text import Screen

if TYPE_CHECKING:
    from xaclint.attack.explanation import Explanation
    from xaclint.project.repairing import Outcome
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
        "diagnostics": list(map(diagnostic_data, describe_all(run.findings))),
        "policies": [
            {
                "path": source.name,
                "consistent": bool(checked and checked.analysis.consistent),
                "operations": _counts(checked),
                "assumptions": [each.subject for each in checked.assumptions] if checked else [],
            }
            for source, checked in run.policies
        ],
        "combinations": list(map(_combination, run.combinations)),
        "accepted": len(run.accepted),
    }


def _combination(checked: Checked) -> CombinationData:
    assert checked.holding
    return CombinationData(
        policies=[source.name for source in checked.sources],
        member=checked.holding.member,
        document=checked.holding.document,
        consistent=checked.analysis.consistent,
        bypassed=size(checked.analysis.bypassed),
    )


def _counts(checked: Checked | None) -> Counts:
    if checked is None:
        return Counts(valid=0, allowed=0, denied=0, bypassed=0, undecided=0, implied=0, blocked=0)
    analysis = checked.analysis
    return Counts(
        valid=size(analysis.places.base.valid),
        allowed=size(analysis.allowed),
        denied=size(analysis.denied),
        bypassed=size(analysis.bypassed),
        undecided=size(analysis.undecided),
        implied=checked.implied,
        blocked=size(analysis.blocked),
    )


def diagnostic_data(diagnostic: Diagnostic) -> DiagnosticData:
    return {
        "code": diagnostic.code,
        "severity": diagnostic.severity,
        "message": diagnostic.message,
        "location": location_data(diagnostic.span),
        "related": [
            {"message": each.message, "location": location_data(each.span)}
            for each in diagnostic.related
        ],
        "notes": list(diagnostic.notes),
    }


def location_data(span: Span) -> LocationData:
    path, line, column, end_line, end_column = span.location
    return LocationData(
        path=path, line=line, column=column, end_line=end_line, end_column=end_column
    )


def repair_data(outcomes: Iterable["Outcome"], errors: Iterable[Finding]) -> RepairReport:
    return {
        "version": VERSION,
        "policies": [_repair(each) for each in outcomes if not each.faults],
        "diagnostics": list(map(diagnostic_data, describe_all(errors))),
    }


def _repair(outcome: "Outcome") -> RepairData:
    from xaclint.patch.diff import display_diff

    path, repair = outcome.checked.source.name, outcome.repair
    if repair is None:
        asked = outcome.checked.strategy
        strategy = "minimum" if asked in ("auto", "withdraw") else asked
        return RepairData(
            path=path,
            strategy=strategy,
            withdrawn=0,
            narrowed=0,
            granted=0,
            lower_bound=0,
            minimum=True,
            patch="",
        )
    return RepairData(
        path=path,
        strategy=repair.strategy,
        withdrawn=size(repair.lost) + sum(len(each.lost) for each in repair.measures),
        narrowed=size(repair.narrowed),
        granted=size(repair.granted),
        lower_bound=repair.lower_bound,
        minimum=repair.minimum,
        patch=display_diff(repair.patch),
    )


def explain_data(explanation: "Explanation", validity: "Validity | None" = None) -> ExplainReport:
    from xaclint.attack.tree import serialize
    from xaclint.report.phrases import ruling_span
    from xaclint.report.why_not import why_not

    report: ExplainReport = {
        "version": VERSION,
        "operation": str(explanation.operation),
        "verdict": explanation.verdict,
        "reason": why_not(explanation),
        "before": None,
        "after": None,
        "steps": [],
        "valid": validity.valid if validity else None,
        "invalid_reason": validity.reason if validity else None,
    }
    if attack := explanation.attack:
        report["before"] = serialize(attack.before)
        report["after"] = serialize(attack.after)
        for move in attack.moves:
            step = StepData(
                operation=str(move.update.operation),
                xpath=move.update.xpath(move.before),
                rule=location_data(ruling_span(explanation.permissions, move.update.step)),
                document=serialize(move.after),
            )
            report["steps"].append(step)
    return report
