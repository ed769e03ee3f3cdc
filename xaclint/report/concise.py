"""One line a diagnostic, for editors and grep."""

from collections.abc import Iterable

from xaclint.files.diagnostics import Diagnostic
from xaclint.project.results import Run
from xaclint.report.excerpts import SEVERITY_STYLES
from xaclint.report.messages import describe_all
from xaclint.report.text import Line, Screen, paint


def render(run: Run, screen: Screen) -> str:
    return render_diagnostics(describe_all(run.findings), screen)


def render_diagnostics(diagnostics: Iterable[Diagnostic], screen: Screen) -> str:
    lines = (
        Line(
            [
                (f"{each.span.location}: ", "bold"),
                (each.code, SEVERITY_STYLES[each.severity]),
                (f" {each.message}", ""),
            ],
            wrap=False,
        )
        for each in diagnostics
    )
    return paint(lines, screen)
