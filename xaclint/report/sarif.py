"""SARIF 2.1.0 for code scanning, with attacks as code flows and patches as fixes."""

import os
import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from xaclint.files.diagnostics import Diagnostic
from xaclint.files.source import Span
from xaclint.patch.model import Patch
from xaclint.project.codes import CODES, Code
from xaclint.project.results import Checked, Run
from xaclint.report.data import dumps
from xaclint.report.identity import fingerprints, full_text, repository_path
from xaclint.report.messages import describe_all
from xaclint.report.text import Screen, visible
from xaclint.version import __version__

Json = dict[str, Any]
_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


def render(run: Run, screen: Screen) -> str:
    fixes = {checked.source: _fixes(checked) for checked in run.checked}
    results = []
    diagnostics = describe_all(run.findings)
    described = zip(run.findings, diagnostics, fingerprints(diagnostics), strict=True)
    for finding, diagnostic, fingerprint in described:
        result = _result(diagnostic, fingerprint)
        # One patch closes all of a policy's bypasses. On each, it would grow with their square.
        if finding.bypass and fixes.get(finding.span.source):
            result["fixes"] = fixes.pop(finding.span.source)
        results.append(result)
    return _log(results)


def render_diagnostics(diagnostics: Sequence[Diagnostic]) -> str:
    return _log(list(map(_result, diagnostics, fingerprints(diagnostics))))


def _log(results: list[Json]) -> str:
    rules = [_rule(code) for code in CODES.values()]
    driver = {"name": "xaclint", "version": __version__, "rules": rules}
    sarif_run = {"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results}
    return dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [sarif_run]})


def _rule(code: Code) -> Json:
    first_paragraph, _, _ = code.help.partition("\n\n")
    return {
        "id": code.name,
        "shortDescription": {"text": code.summary},
        "fullDescription": {"text": " ".join(first_paragraph.split())},
        "help": {"text": code.help, "markdown": code.help},
        "defaultConfiguration": {"level": code.severity},
    }


def _result(diagnostic: Diagnostic, fingerprint: str) -> Json:
    result: Json = {
        "ruleId": diagnostic.code,
        "ruleIndex": list(CODES).index(diagnostic.code),
        "level": diagnostic.severity,
        "message": _message(*full_text(diagnostic)),
        "locations": [_location(diagnostic.span)],
        "partialFingerprints": {"xaclint/v1": fingerprint},
    }
    if diagnostic.related:
        result["relatedLocations"] = [
            {"id": number, **_location(each.span, each.message, diagnostic.span)}
            for number, each in enumerate(diagnostic.related, 1)
        ]
    steps = [each for each in diagnostic.related if each.step]
    if steps:
        flow = [{"location": _location(step.span, step.message, diagnostic.span)} for step in steps]
        result["codeFlows"] = [{"threadFlows": [{"locations": flow}]}]
    return result


def _fixes(checked: Checked) -> list[Json]:
    if checked.suggestion is None:
        return []
    replacements = _replacements(checked.suggestion.patch)
    change = {"artifactLocation": _artifact(checked.source.span()), "replacements": replacements}
    description = _message(
        f"Close every route in this policy ({checked.suggestion.strategy} repair)"
    )
    return [{"description": description, "artifactChanges": [change]}]


def _replacements(patch: Patch) -> list[Json]:
    source = patch.source
    line_starts = [*source.line_starts, len(source.text)]
    replacements = []
    for each in patch.replacements():
        deleted = source.span(line_starts[each.line], line_starts[each.end_line])
        inserted = {"text": "".join(each.added)}
        replacements.append({"deletedRegion": _region(deleted), "insertedContent": inserted})
    return replacements


def _message(*lines: str) -> Json:
    """A message, escaped so that `[text](target)` is no link and `{0}` no placeholder."""
    text = "\n".join(map(visible, lines))
    if "](" in text:
        text = re.sub(r"[\\\[\]]", r"\\\g<0>", text)
    return {"text": re.sub(r"\{(\d+)\}", r"{{\1}}", text)}


def _location(span: Span, message: str = "", beside: Span | None = None) -> Json:
    physical = {"artifactLocation": _artifact(span, beside), "region": _region(span)}
    location = {"physicalLocation": physical}
    if message:
        location["message"] = _message(message)
    return location


def _artifact(span: Span, beside: Span | None = None) -> Json:
    path = repository_path(span, beside)
    if not path:
        # A file outside the repository has no relative path that a code host could follow.
        return {"uri": span.source.path.as_uri()}
    return {"uri": quote(os.fsencode(path))}


def _region(span: Span) -> Json:
    location = span.location
    return {
        "startLine": location.line,
        "startColumn": location.column,
        "endLine": location.end_line,
        "endColumn": location.end_column,
    }
