"""The reports of `enforce`."""

from collections.abc import Callable, Iterator

from xaclint.files.diagnostics import Diagnostic
from xaclint.files.wording import count, join, quoted
from xaclint.project.enforcing import Enforcement
from xaclint.project.judging import Judgement
from xaclint.report.changes import account, describe_refusal, operation_text, span_of, xpath_of
from xaclint.report.concise import render_diagnostics as render_concisely
from xaclint.report.data import VERSION, diagnostic_data, dumps, location_data
from xaclint.report.json_types import ChangeData, DocumentData, EnforceReport
from xaclint.report.messages import describe_all
from xaclint.report.text import Line, Screen, marked_up, paint

_MOST_SHOWN = 100


def renderer(name: str) -> Callable[[Enforcement, Screen], str]:
    renderers = {
        "terminal": _terminal,
        "concise": _concise,
        "json": _json,
        "github": _github,
        "sarif": _sarif,
        "gitlab": _gitlab,
        "markdown": _markdown,
    }
    return renderers[name]


def diagnostics_of(enforcement: Enforcement) -> Iterator[Diagnostic]:
    yield from describe_all(enforcement.findings)
    yield from _refused_files(enforcement)
    for judgement in enforcement.documents:
        yield from _document_diagnostics(judgement, None)


def _refused_files(enforcement: Enforcement) -> Iterator[Diagnostic]:
    for file in enforcement.other_files:
        if file.refusal and enforcement.member:
            from xaclint.report.other_files import describe_file

            yield describe_file(enforcement.member, file)


def _document_diagnostics(judgement: Judgement, most: int | None) -> Iterator[Diagnostic]:
    yield from judgement.faults
    refused = [change for change in judgement.changes if not change.permitted]
    for change in refused[:most]:
        yield describe_refusal(judgement, change)


def closing(enforcement: Enforcement) -> Iterator[str]:
    if enforcement.findings:
        errors = count(len(enforcement.findings), "error")
        yield f"Not enforced: the policy has {errors}. Repair or accept what `xaclint check` finds."
    for judgement in enforcement.documents:
        yield _verdict(judgement)
    if enforcement.member and not enforcement.findings:
        yield from _for_member(enforcement)


def _for_member(enforcement: Enforcement) -> Iterator[str]:
    member = f"`{enforcement.member}`"
    if not enforcement.roles:
        yield f"No committed policy has {member} among its `members`, so nothing was judged."
        return
    if free := [file.source.name for file in enforcement.other_files if not file.refusal]:
        yield f"{join(free, most=5)}: permitted by `other-files`."
    roles = quoted(source.name for source in enforcement.roles)
    total = len(enforcement.documents) + len(enforcement.other_files)
    refused = sum(not document.permitted for document in enforcement.documents)
    refused += sum(bool(file.refusal) for file in enforcement.other_files)
    if refused:
        yield f"Refused for {member} under {roles}: {refused:,} of {count(total, 'changed file')}."
    else:
        yield f"Permitted for {member} under {roles}: {count(total, 'changed file')}."


def _verdict(judgement: Judgement) -> str:
    if judgement.permitted:
        return f"{judgement.name}: permitted: {account(judgement)}."
    refused = sum(not change.permitted for change in judgement.changes)
    if not refused:
        return f"{judgement.name}: refused."
    verb = "is" if refused == 1 else "are"
    share = f"{refused:,} of {count(len(judgement.changes), 'change')} {verb} not permitted"
    text = f"{judgement.name}: refused: {share}."
    if not judgement.is_exhaustive:
        text += " Not every reading of the change was tried; smaller commits may pass."
    return text


def _terminal(enforcement: Enforcement, screen: Screen) -> str:
    from xaclint.report.excerpts import diagnostic_lines

    refused_files = list(_refused_files(enforcement))
    shown = describe_all(enforcement.findings) + refused_files[:_MOST_SHOWN]
    hidden = len(refused_files[_MOST_SHOWN:])
    for judgement in enforcement.documents:
        shown += _document_diagnostics(judgement, _MOST_SHOWN)
        hidden += max(sum(not each.permitted for each in judgement.changes) - _MOST_SHOWN, 0)
    lines = []
    for diagnostic in shown:
        lines += [*diagnostic_lines(diagnostic, screen.width), Line()]
    if hidden:
        lines.append(Line(marked_up(f"`--format concise` also lists the other {hidden:,}.")))
    style = "bold green" if enforcement.permitted else "bold"
    lines += [Line(marked_up(sentence, style)) for sentence in closing(enforcement)]
    return paint(lines, screen)


def _concise(enforcement: Enforcement, screen: Screen) -> str:
    return render_concisely(diagnostics_of(enforcement), screen)


def _json(enforcement: Enforcement, screen: Screen) -> str:
    return dumps(enforce_data(enforcement))


def _github(enforcement: Enforcement, screen: Screen) -> str:
    from xaclint.report.github import render_diagnostics

    return render_diagnostics(list(diagnostics_of(enforcement)))


def _sarif(enforcement: Enforcement, screen: Screen) -> str:
    from xaclint.report.sarif import render_diagnostics

    return render_diagnostics(list(diagnostics_of(enforcement)))


def _gitlab(enforcement: Enforcement, screen: Screen) -> str:
    from xaclint.report.gitlab import render_diagnostics

    return render_diagnostics(list(diagnostics_of(enforcement)))


def _markdown(enforcement: Enforcement, screen: Screen) -> str:
    from xaclint.report.markdown import render_enforcement

    return render_enforcement(closing(enforcement), diagnostics_of(enforcement))


def enforce_data(enforcement: Enforcement) -> EnforceReport:
    return {
        "version": VERSION,
        "permitted": enforcement.permitted,
        "roles": [source.name for source in enforcement.roles],
        "diagnostics": list(map(diagnostic_data, diagnostics_of(enforcement))),
        "documents": list(map(_document_data, enforcement.documents)),
        "other_files": [
            {"path": file.source.name, "permitted": not file.refusal}
            for file in enforcement.other_files
        ],
    }


def _document_data(judgement: Judgement) -> DocumentData:
    changes = []
    for change in judgement.changes:
        changes.append(
            ChangeData(
                operation=operation_text(change),
                xpath=xpath_of(judgement, change),
                permitted=change.permitted,
                location=location_data(span_of(judgement, change)),
            )
        )
    return DocumentData(path=judgement.name, permitted=judgement.permitted, changes=changes)
