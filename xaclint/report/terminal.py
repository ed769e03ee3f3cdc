"""The report that people read: each diagnostic, then each policy's repair, then a summary."""

import shlex
from collections.abc import Iterable, Iterator

from xaclint.files.diagnostics import Diagnostic
from xaclint.project.results import Checked, Finding, Run
from xaclint.report.messages import describe
from xaclint.report.summary import closing, policy_sentences, repair_sentences
from xaclint.report.text import Line, Screen, command_lines, diff_lines, marked_up, paint, prose

_LONGEST_PATCH = 40


def render(run: Run, screen: Screen) -> str:
    lines = list(_diagnostics(map(_with_fix, run.findings), screen))
    for checked in run.checked:
        lines += _policy(checked, screen.width)
    *notes, last = closing(run)
    good = run.policies and not run.accepted and not run.findings
    lines += [Line(marked_up(note)) for note in notes]
    lines.append(Line(marked_up(last, "bold green" if good else "bold")))
    return paint(lines, screen)


def render_diagnostics(diagnostics: Iterable[Diagnostic], screen: Screen) -> str:
    return paint(list(_diagnostics(diagnostics, screen))[:-1], screen)


def _diagnostics(diagnostics: Iterable[Diagnostic], screen: Screen) -> Iterator[Line]:
    for diagnostic in diagnostics:
        from xaclint.report.excerpts import diagnostic_lines

        yield from diagnostic_lines(diagnostic, screen.width)
        yield Line()


def _with_fix(finding: Finding) -> Diagnostic:
    """Says what the suggested repair does about the route shown."""
    diagnostic = describe(finding)
    bypass, checked = finding.bypass, finding.checked
    if not (bypass and checked and checked.suggestion):
        return diagnostic
    from xaclint.report.cost import describe_fix

    fix = describe_fix(checked.suggestion, bypass)
    if fix is None:
        return diagnostic
    *notes, command = diagnostic.notes
    return diagnostic._replace(notes=(*notes, f"fix: {fix}", command))


def _policy(checked: Checked, width: int | None) -> Iterator[Line]:
    if not (sentences := policy_sentences(checked)):
        return
    name = checked.source.name
    yield Line([(f"{name}: ", "bold"), *marked_up(" ".join(sentences))])
    yield from (prose(f"  {text}") for text in repair_sentences(checked))
    if checked.suggestion:
        from xaclint.patch.diff import display_diff

        rows = display_diff(checked.suggestion.patch).removesuffix("\n").split("\n")
        # A patch for a combination is found only if all of its roles are seen.
        roles = [role for measure in checked.suggestion.measures for role in measure.roles]
        command = shlex.join(["xaclint", "repair", *dict.fromkeys([name, *roles])])
        if len(rows) <= _LONGEST_PATCH:
            yield Line()
            yield from diff_lines((row.removesuffix("\r") for row in rows), "  | ")
            yield Line()
        else:
            yield prose(f"  Its patch has {len(rows):,} lines: `{command}`")
        yield from command_lines(("To apply it: ", "bold"), f"{command} --write", ("  ", ""), width)
    yield Line()
