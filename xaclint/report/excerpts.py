"""A diagnostic for the terminal: its message, the source lines that it labels, and its notes."""

from collections.abc import Iterator
from typing import NamedTuple

from xaclint.files.diagnostics import Diagnostic
from xaclint.files.source import Span
from xaclint.report.text import Line, cells, command_lines, marked_up, visible

SEVERITY_STYLES = {"error": "bold red", "warning": "bold yellow"}
_GUTTER = "bold blue"
_WIDEST_EXCERPT = 160


class _Label(NamedTuple):
    span: Span
    text: str
    mark: str
    style: str


def diagnostic_lines(diagnostic: Diagnostic, width: int | None) -> Iterator[Line]:
    code, severity, message, span, label, related, notes, _ = diagnostic
    style = SEVERITY_STYLES[severity]
    yield Line([(f"{severity}[{code}]", style), (": ", "bold"), *marked_up(message, "bold")])
    labels = [_Label(span, label, "^", style)]
    labels += [_Label(r.span, r.message, "-", "magenta" if r.step else "blue") for r in related]
    if not label and len(labels) > 1 and labels[1].span == span:
        labels[:2] = [labels[0]._replace(text=labels[1].text)]
    digits = max(2, *(len(str(each.span.location.line)) for each in labels))
    previous = None
    for each in labels:
        if previous is None or previous.source.path != each.span.source.path:
            yield Line([(str(each.span.location), "")], (f"{'':{digits}}--> ", _GUTTER), wrap=False)
        yield from _excerpt(each, digits, width, again=each.span == previous)
        previous = each.span
    for note in notes:
        yield from _note(note, digits, width)


def _note(note: str, digits: int, width: int | None) -> Iterator[Line]:
    kind, _, text = note.partition(": ")
    lead = (f"{kind}: ", "bold green" if kind == "fix" else "bold")
    margin = (f"{'':{digits}} = ", _GUTTER)
    if kind == "help" and text.startswith("xaclint "):
        yield from command_lines(lead, text, margin, width)
    else:
        yield Line([lead, *marked_up(text.replace("\n", " "))], margin)


def _excerpt(label: _Label, digits: int, width: int | None, *, again: bool) -> Iterator[Line]:
    _, number, column, last, end = label.span.location
    blank = (f"{'':{digits}} | ", _GUTTER)
    text = label.span.source.line(number)
    if not text.strip():
        if label.text:
            yield Line([(label.text, label.style)], blank)
        return
    room = max((width or _WIDEST_EXCERPT) - len(blank[0]), 12)
    end = end - 1 if last == number else len(text.rstrip())
    before, inside, after = _window(text[: column - 1], text[column - 1 : end], text[end:], room)
    if not again:
        source = [((before + inside + after).rstrip(), "")]
        yield Line(source, (f"{number:{digits}} | ", _GUTTER), wrap=False)
    indent = " " * cells(before)
    marks = indent + label.mark * max(cells(inside), 1)
    if width is None or not label.text or len(marks) + 1 + cells(label.text) <= room:
        yield Line([(f"{marks} {label.text}".rstrip(), label.style)], blank, wrap=False)
        return
    if not again:
        yield Line([(marks, label.style)], blank, wrap=False)
    yield Line([(label.text, label.style)], (blank[0] + indent[: room // 4], _GUTTER))


def _window(before: str, inside: str, after: str, room: int) -> tuple[str, str, str]:
    """As much of a line as fits, around the start of its labelled part."""
    parts = (before[-room - 1 :], inside[: room + 1], after[: room + 1])
    before, inside, after = (visible(part.replace("\t", "    ")) for part in parts)
    if cells(before + inside) > room and cells(before) > room // 4:
        before = "..." + _fit(before[::-1], room // 4)[::-1]
    if cells(before + inside) > room:
        return before, _fit(inside, room - cells(before) - 3) + "...", ""
    if cells(before + inside + after) > room:
        left = room - cells(before + inside)
        return before, inside, _fit(after, left - 3) + "..." if left >= 3 else ""
    return before, inside, after


def _fit(text: str, room: int) -> str:
    text = text[: max(room, 0)]
    while cells(text) > room and text:
        text = text[:-1]
    return text
