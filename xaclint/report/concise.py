"""One line a diagnostic, for editors and grep."""

from xaclint.project.results import Run
from xaclint.report.excerpts import SEVERITY_STYLES
from xaclint.report.messages import describe_all
from xaclint.report.text import Line, Screen, paint


def render(run: Run, screen: Screen) -> str:
    lines = (
        Line(
            [
                (f"{each.span.location}: ", "bold"),
                (each.code, SEVERITY_STYLES[each.severity]),
                (f" {each.message}", ""),
            ],
            wrap=False,
        )
        for each in describe_all(run.findings)
    )
    return paint(lines, screen)
