"""The reports of `compare`."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from xaclint.difference.tally import Group
from xaclint.files.source import Span
from xaclint.files.wording import count
from xaclint.project.comparing import Compared, Comparison
from xaclint.report.causes import cause_text
from xaclint.report.json_types import ComparedData, CompareReport, ExampleData
from xaclint.report.text import Line, Screen, marked_up, paint

_HISTORY = {
    "kept": "",
    "added": " The policy is new.",
    "removed": " The policy is gone.",
    "mended": " Its old version has errors, so all that it permits counts as gained, in doubt.",
}
_BY_POLICY = ("allow", "default", "deny", "stand-in", "limit")
_TERMINAL_CAUSES = 9
_MARKDOWN_CAUSES = 40
# A GitHub step summary holds 1 MiB, and the report of `check` shares it.
_MARKDOWN_BYTES = 100_000


class _Entry(NamedTuple):
    """One cause of one policy's gains or losses."""

    compared: Compared
    group: Group
    is_gain: bool

    @property
    def is_doubt(self) -> bool:
        return self.group.cause.is_doubt or self.compared.history == "mended"

    @property
    def amount(self) -> str:
        return f"{'+' if self.is_gain else '-'}{self.group.size:,}"

    @property
    def cause(self) -> str:
        text = cause_text(self.group, is_gain=self.is_gain)
        return f"in doubt: {text}" if self.group.cause.is_doubt else text

    @property
    def allowed_at(self) -> Span:
        """The rule or default that allows the example, in the version that permits it."""
        difference = self.compared.difference
        permissions = difference.new if self.is_gain else difference.old
        return permissions.policy.span_of(permissions.decide(self.group.example).rule)

    def example(self, base: str | None) -> str:
        group = self.group
        text = f"`{group.example}` at `{group.at}`"
        if group.is_inside:
            text += ", by what it carries"
        if group.cause.kind not in _BY_POLICY:
            text += f" (allowed by {self.position(self.allowed_at, base)})"
        return text

    def position(self, span: Span, base: str | None) -> str:
        if base is not None and self.compared.is_old(span):
            return f"{span.location} in the base"
        return str(span.location)


def renderer(name: str) -> Callable[[Comparison, Screen], str]:
    return {"terminal": _terminal, "json": _json, "markdown": _markdown}[name]


def _entries(compared: Compared, most: int | None = None) -> list[_Entry]:
    """Gains get the room first, but for a little that is kept for losses."""
    gains = [_Entry(compared, group, True) for group in compared.difference.gained.groups]
    losses = [_Entry(compared, group, False) for group in compared.difference.lost.groups]
    if most is not None:
        del gains[most - min(len(losses), most // 4) :]
        del losses[most - len(gains) :]
    return gains + losses


def _headline(compared: Compared) -> str:
    gained, lost = compared.difference.gained.size, compared.difference.lost.size
    text: str = compared.verdict
    if gained and lost:
        text += f": {count(gained, 'operation')} gained, {lost:,} lost"
    elif gained or lost:
        text += f": {count(gained or lost, 'operation')} {'gained' if gained else 'lost'}"
    return f"{text}.{_HISTORY[compared.history]}"


def _remainder(compared: Compared, shown: list[_Entry]) -> str:
    shown_gains = sum(entry.is_gain for entry in shown)
    gains = len(compared.difference.gained.groups) - shown_gains
    losses = len(compared.difference.lost.groups) - (len(shown) - shown_gains)
    parts = []
    if gains:
        parts.append(f"{count(gains, 'more cause')} of gains")
    if losses:
        parts.append(f"{count(losses, 'more cause')} of losses")
    return f"`--format json` also lists {' and '.join(parts)}." if parts else ""


def _closing(comparison: Comparison) -> str:
    """Empty where the one policy's headline says it all."""
    total = len(comparison.policies)
    if comparison.base is None or not (total or comparison.is_complete):
        return ""
    if not total:
        return "No policy was found, neither now nor in the base."
    gaining = sum(each.has_gains for each in comparison.policies)
    same = sum(each.verdict == "same" for each in comparison.policies)
    text = f"Compared {count(total, 'policy', 'policies')} with `{comparison.base}`: "
    if same == total:
        return f"{text}no change in what is permitted."
    if not gaining:
        return f"{text}nothing is gained."
    return f"{text}{gaining:,} {'gains' if gaining == 1 else 'gain'} something."


def _listed(comparison: Comparison) -> list[Compared]:
    """The policies worth a mention, those with gains first."""
    if comparison.base is None:
        return comparison.policies
    changed = [c for c in comparison.policies if c.verdict != "same" or c.history != "kept"]
    return sorted(changed, key=lambda compared: not compared.has_gains)


def _terminal(comparison: Comparison, screen: Screen) -> str:
    lines: list[Line] = []
    if comparison.diagnostics:
        from xaclint.report.excerpts import diagnostic_lines

        for diagnostic in comparison.diagnostics:
            lines += [*diagnostic_lines(diagnostic, screen.width), Line()]
    listed = _listed(comparison)
    most = max(_TERMINAL_CAUSES // max(len(listed), 1), 4)
    for compared in listed:
        lines += [*_policy_lines(compared, comparison.base, most), Line()]
    if closing := _closing(comparison):
        lines.append(Line(marked_up(closing, "bold" if comparison.has_gains else "bold green")))
    else:
        del lines[-1:]
    return paint(lines, screen)


def _policy_lines(compared: Compared, base: str | None, most: int) -> Iterator[Line]:
    style = "bold" if compared.has_gains else "bold green"
    yield Line([(f"{compared.source.name}: {_headline(compared)}", style)])
    entries = _entries(compared, most)
    width = max((len(entry.amount) for entry in entries), default=0)
    for entry in entries:
        margin = (f"  {entry.amount:>{width}}  ", "bold red" if entry.is_gain else "green")
        position = entry.position(entry.group.cause.span, base)
        yield Line([(f"{position}: ", "blue"), *marked_up(entry.cause)], margin)
        yield Line(marked_up(f"such as {entry.example(base)}"), (" " * len(margin[0]), ""))
    if remainder := _remainder(compared, entries):
        yield Line(marked_up(remainder), ("  ", ""))


def _markdown(comparison: Comparison, screen: Screen) -> str:
    from xaclint.report.markdown import escape, prose

    parts = ["## What this change grants"]
    if closing := _closing(comparison):
        parts.append(prose(closing))
    if not comparison.is_complete:
        parts.append("Not every policy could be compared:")
    for fault in comparison.diagnostics[:_MARKDOWN_CAUSES]:
        parts.append(f"- {escape(str(fault.span.location))}: {prose(fault.message)}")
    room = _MARKDOWN_BYTES
    for compared in _listed(comparison):
        section = "\n\n".join(_policy_section(compared, comparison.base))
        room -= len(section.encode())
        if room < 0:
            parts.append("The rest is too long to show here. `xaclint compare` prints all of it.")
            break
        parts.append(section)
    return "\n\n".join(parts) + "\n"


def _policy_section(compared: Compared, base: str | None) -> Iterator[str]:
    from xaclint.report.markdown import escape, prose

    yield f"### {escape(compared.source.name)}"
    yield _headline(compared).capitalize()[0] + _headline(compared)[1:]
    entries = _entries(compared, _MARKDOWN_CAUSES)
    rows = ["| Operations | Cause | Where | Example |", "| ---: | --- | --- | --- |"]
    for entry in entries:
        position = escape(entry.position(entry.group.cause.span, base))
        cells = entry.amount, prose(entry.cause), position, prose(entry.example(base))
        rows.append(f"| {' | '.join(cells)} |")
    if entries:
        yield "\n".join(rows)
    if remainder := _remainder(compared, entries):
        yield remainder


def _json(comparison: Comparison, screen: Screen) -> str:
    from xaclint.report.data import dumps

    return dumps(compare_data(comparison))


def compare_data(comparison: Comparison) -> CompareReport:
    from xaclint.report.data import VERSION, diagnostic_data

    return {
        "version": VERSION,
        "policies": list(map(_policy_data, comparison.policies)),
        "diagnostics": list(map(diagnostic_data, comparison.diagnostics)),
    }


def _policy_data(compared: Compared) -> ComparedData:
    return ComparedData(
        path=compared.source.name,
        verdict=compared.verdict,
        gained=compared.difference.gained.size,
        lost=compared.difference.lost.size,
        examples=list(map(_example_data, _entries(compared))),
    )


def _example_data(entry: _Entry) -> ExampleData:
    from xaclint.report.data import location_data

    group = entry.group
    return ExampleData(
        operation=str(group.example),
        at=str(group.at),
        gained=entry.is_gain,
        location=location_data(group.cause.span),
        in_old=entry.compared.is_old(group.cause.span),
        cause=group.cause.kind,
        message=cause_text(group, is_gain=entry.is_gain),
        operations=group.size,
        doubt=entry.is_doubt,
    )
