"""Workflow commands that GitHub Actions shows as annotations."""

from collections.abc import Sequence

from xaclint.files.diagnostics import Diagnostic
from xaclint.files.source import Span
from xaclint.project.results import Run
from xaclint.report.identity import full_text, hosted_path, repository_path
from xaclint.report.messages import describe_all
from xaclint.report.text import Screen, visible

_LONGEST_MESSAGE = 4000


def render(run: Run, screen: Screen) -> str:
    return render_diagnostics(describe_all(run.findings))


def render_diagnostics(diagnostics: Sequence[Diagnostic]) -> str:
    lines = [_command(d.severity, d.span, d.code, full_text(d)) for d in diagnostics]
    # A pull request shows annotations only in the files that it changes, which may be just the
    # schema. Notices have a quota of their own, so these crowd out no error.
    for diagnostic in diagnostics:
        source = diagnostic.span.source
        for related in diagnostic.related:
            is_elsewhere = related.span.source.path != source.path
            if is_elsewhere and repository_path(related.span, beside=diagnostic.span):
                origin = f"{hosted_path(diagnostic.span)}:{diagnostic.span.location.line}"
                text = [f"{origin}: {diagnostic.message}", related.message]
                lines.append(_command("notice", related.span, diagnostic.code, text))
    return "".join(lines)


def _command(level: str, span: Span, code: str, text: list[str]) -> str:
    _, line, column, end_line, end_column = span.location
    properties = {"file": hosted_path(span), "line": line, "endLine": end_line}
    if line == end_line:
        properties |= {"col": column, "endColumn": end_column}
    properties["title"] = f"xaclint {code}"
    written = ",".join(f"{key}={_property(str(value))}" for key, value in properties.items())
    return f"::{level} {written}::{_data(chr(10).join(text)[:_LONGEST_MESSAGE])}\n"


def _data(text: str) -> str:
    return visible(text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A"))


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")
