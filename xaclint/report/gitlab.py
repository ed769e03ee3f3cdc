"""GitLab's Code Quality report."""

from collections.abc import Sequence

from xaclint.files.diagnostics import Diagnostic
from xaclint.project.results import Run
from xaclint.report.data import dumps
from xaclint.report.identity import fingerprints, hosted_path
from xaclint.report.messages import describe_all
from xaclint.report.text import Screen

_SEVERITIES = {"error": "critical", "warning": "minor"}


def render(run: Run, screen: Screen) -> str:
    return render_diagnostics(describe_all(run.findings))


def render_diagnostics(diagnostics: Sequence[Diagnostic]) -> str:
    return dumps(
        [
            {
                "description": each.message,
                "check_name": each.code,
                "fingerprint": fingerprint,
                "severity": _SEVERITIES[each.severity],
                "location": {
                    "path": hosted_path(each.span),
                    "lines": {"begin": each.span.location.line, "end": each.span.location.end_line},
                },
            }
            for each, fingerprint in zip(diagnostics, fingerprints(diagnostics), strict=True)
        ]
    )
