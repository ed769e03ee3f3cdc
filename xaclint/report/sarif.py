"""SARIF 2.1.0 for code scanning, with attacks as code flows and patches as fixes."""

import os
import re
from typing import Any
from urllib.parse import quote

from xaclint.files.source import Span
from xaclint.patch.model import Patch
from xaclint.project.codes import CODES, Code
from xaclint.project.results import Checked, Finding, Run
from xaclint.report.data import dumps
from xaclint.report.identity import fingerprints, full_text, repository_path
from xaclint.report.text import Screen, visible
from xaclint.version import __version__

Json = dict[str, Any]
_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


def render(run: Run, screen: Screen) -> str:
    fixes = {checked: _fixes(checked) for checked in run.checked}
    results = [
        _result(finding, fingerprint, fixes[finding.checked] if finding.checked else [])
        for finding, fingerprint in zip(run.findings, fingerprints(run.diagnostics), strict=True)
    ]
    driver = {"name": "xaclint", "version": __version__, "rules": list(map(_rule, CODES.values()))}
    only = {"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results}
    return dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [only]})


def _rule(code: Code) -> Json:
    return {
        "id": code.name,
        "shortDescription": {"text": code.summary},
        "fullDescription": {"text": " ".join(code.help.split("\n\n")[0].split())},
        "help": {"text": code.help, "markdown": code.help},
        "defaultConfiguration": {"level": code.severity},
    }


def _result(finding: Finding, fingerprint: str, fixes: list[Json]) -> Json:
    diagnostic = finding.diagnostic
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
            {"id": number, **_location(each.span, each.message)}
            for number, each in enumerate(diagnostic.related, 1)
        ]
    if steps := [_location(r.span, r.message) for r in diagnostic.related if r.step]:
        flow = [{"location": step} for step in steps]
        result["codeFlows"] = [{"threadFlows": [{"locations": flow}]}]
    if fixes:
        result["fixes"] = fixes
    return result


def _fixes(checked: Checked) -> list[Json]:
    if checked.fix is None:
        return []
    replacements = _replacements(checked.fix.patch)
    change = {"artifactLocation": _artifact(checked.source.span()), "replacements": replacements}
    description = _message(f"Close every route in this policy ({checked.fix.strategy} repair)")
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
    """In a SARIF message `[text](target)` is a link and `{0}` a placeholder."""
    text = "\n".join(map(visible, lines))
    if "](" in text:
        text = re.sub(r"[\\\[\]]", r"\\\g<0>", text)
    return {"text": re.sub(r"\{(\d+)\}", r"{{\1}}", text)}


def _location(span: Span, message: str = "") -> Json:
    physical = {"artifactLocation": _artifact(span), "region": _region(span)}
    return {"physicalLocation": physical, **({"message": _message(message)} if message else {})}


def _artifact(span: Span) -> Json:
    path = repository_path(span)
    return {"uri": quote(os.fsencode(path)) if path else span.source.path.as_uri()}


def _region(span: Span) -> Json:
    _, line, column, end_line, end_column = span.location
    return {"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column}
