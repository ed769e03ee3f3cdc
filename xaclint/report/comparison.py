"""The reports of `compare`."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from xaclint.difference.tally import Group
from xaclint.files.source import Span
from xaclint.files.wording import count
from xaclint.project.compared import Compared, Comparison
from xaclint.report.causes import cause_text, reach_text
from xaclint.report.text import Line, Screen, marked_up, paint

_HISTORY = {
    "kept": "",
    "added": " The policy is new.",
    "removed": " The policy is gone.",
    "mended": " The old version has errors, so all that is permitted counts as gained, in doubt.",
}
_BY_POLICY = ("allow", "default", "deny", "stand-in", "limit")
_TERMINAL_CAUSES = 9
_MARKDOWN_CAUSES = 40
# A GitHub step summary holds 1 MiB, and the report of `check` shares it.
_MARKDOWN_BYTES = 100_000


class _Row(NamedTuple):
    """One cause of gains or losses."""

    is_gain: bool
    amount: str
    position: str
    cause: str
    example: str = ""


class _Section(NamedTuple):
    title: str
    headline: str
    has_gains: bool
    rows: list[_Row]
    remainder: str


def renderer(name: str) -> Callable[[Comparison, Screen], str]:
    return {"terminal": _terminal, "json": _json, "markdown": _markdown}[name]


def _listed(comparison: Comparison) -> list[Compared]:
    """Those worth a mention, the ones with gains first."""
    if comparison.base is None:
        return comparison.policies
    changed = [c for c in comparison.policies if c.verdict != "same" or c.history != "kept"]
    return sorted([*changed, *comparison.combinations], key=lambda each: not each.has_gains)


def _section(compared: Compared, base: str | None, most: int) -> _Section:
    """Gains get the room first, but for a little that is kept for losses."""
    all_gains, all_losses = compared.difference.gained.groups, compared.difference.lost.groups
    gains = all_gains[: most - min(len(all_losses), most // 4)]
    losses = all_losses[: most - len(gains)]

    def position(span: Span) -> str:
        is_in_base = base is not None and compared.is_old(span)
        return f"{span.location} in the base" if is_in_base else str(span.location)

    rows = []
    for is_gain, reaches, groups in (
        (True, compared.gained_reach, gains),
        (False, compared.lost_reach, losses),
    ):
        sign = "+" if is_gain else "-"
        for reach in reaches:
            text = reach_text(reach, is_gain=is_gain)
            rows.append(_Row(is_gain, sign, position(reach.span), text))
        rows += [_row(compared, group, position, is_gain=is_gain) for group in groups]
    title = compared.holding.description if compared.holding else compared.source.name
    remainder = _remainder(len(all_gains) - len(gains), len(all_losses) - len(losses))
    return _Section(title, _headline(compared), compared.has_gains, rows, remainder)


def _row(
    compared: Compared, group: Group, position: Callable[[Span], str], *, is_gain: bool
) -> _Row:
    cause = cause_text(group, is_gain=is_gain)
    if group.cause.is_doubt:
        cause = f"in doubt: {cause}"
    example = f"`{group.example}` at `{group.at}`"
    if group.is_inside:
        example += ", by what it carries"
    if compared.holding or group.cause.kind not in _BY_POLICY:
        permitting = compared.difference.new if is_gain else compared.difference.old
        allowed_at = permitting.policy.span_of(permitting.decide(group.example).rule)
        example += f" (allowed by {position(allowed_at)})"
    amount = f"{'+' if is_gain else '-'}{group.size:,}"
    return _Row(is_gain, amount, position(group.cause.span), cause, example)


def _headline(compared: Compared) -> str:
    gained, lost = compared.difference.gained.size, compared.difference.lost.size
    text: str = compared.verdict
    if compared.holding:
        text = f"{count(gained, 'operation')} gained that no role gains alone"
    elif gained and lost:
        text += f": {count(gained, 'operation')} gained, {lost:,} lost"
    elif gained or lost:
        text += f": {count(gained or lost, 'operation')} {'gained' if gained else 'lost'}"
    return f"{text}.{_HISTORY[compared.history]}"


def _remainder(gains: int, losses: int) -> str:
    parts = []
    if gains:
        parts.append(f"{count(gains, 'more cause')} of gains")
    if losses:
        parts.append(f"{count(losses, 'more cause')} of losses")
    return f"`--format json` also lists {' and '.join(parts)}." if parts else ""


def _closing(comparison: Comparison) -> str:
    """Empty where the one policy's headline, or the errors, say it all."""
    total = len(comparison.policies)
    if comparison.base is None or not (total or comparison.is_complete):
        return ""
    if not total:
        return "No policy was found, neither now nor in the base."
    text = f"Compared {count(total, 'policy', 'policies')} with `{comparison.base}`"
    if gaining := sum(each.has_gains for each in comparison.policies):
        return f"{text}: {gaining:,} {'gains' if gaining == 1 else 'gain'} something."
    if comparison.combinations:
        return f"{text}: none gains alone, but roles that are held together do."
    if not comparison.is_complete:
        return f"{text}. There is no gain in what could be compared."
    if all(each.verdict == "same" for each in comparison.policies):
        return f"{text}: no change in what is permitted."
    return f"{text}: nothing is gained."


def _terminal(comparison: Comparison, screen: Screen) -> str:
    lines: list[Line] = []
    if comparison.diagnostics:
        from xaclint.report.excerpts import diagnostic_lines

        for diagnostic in comparison.diagnostics:
            lines += [*diagnostic_lines(diagnostic, screen.width), Line()]
    listed = _listed(comparison)
    most = max(_TERMINAL_CAUSES // max(len(listed), 1), 4)
    for compared in listed:
        lines += [*_section_lines(_section(compared, comparison.base, most)), Line()]
    if closing := _closing(comparison):
        lines.append(Line(marked_up(closing, "bold" if comparison.has_gains else "bold green")))
    else:
        del lines[-1:]
    return paint(lines, screen)


def _section_lines(section: _Section) -> Iterator[Line]:
    style = "bold" if section.has_gains else "bold green"
    yield Line(marked_up(f"{section.title}: {section.headline}", style))
    width = max((len(row.amount) for row in section.rows), default=0)
    for row in section.rows:
        margin = f"  {row.amount:>{width}}  "
        pieces = [(f"{row.position}: ", "blue"), *marked_up(row.cause)]
        yield Line(pieces, (margin, "bold red" if row.is_gain else "green"))
        if row.example:
            yield Line(marked_up(f"such as {row.example}"), (" " * len(margin), ""))
    if section.remainder:
        yield Line(marked_up(section.remainder), ("  ", ""))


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
        text = "\n\n".join(_section_blocks(_section(compared, comparison.base, _MARKDOWN_CAUSES)))
        room -= len(text.encode())
        if room < 0:
            parts.append("The rest is too long to show here. `xaclint compare` prints all of it.")
            break
        parts.append(text)
    return "\n\n".join(parts) + "\n"


def _section_blocks(section: _Section) -> Iterator[str]:
    from xaclint.report.markdown import escape, prose

    yield f"### {prose(section.title)}"
    yield section.headline[0].upper() + section.headline[1:]
    table = ["| Operations | Cause | Where | Example |", "| ---: | --- | --- | --- |"]
    for row in section.rows:
        cells = row.amount, prose(row.cause), escape(row.position), prose(row.example)
        table.append(f"| {' | '.join(cells)} |")
    if section.rows:
        yield "\n".join(table)
    if section.remainder:
        yield section.remainder


def _json(comparison: Comparison, screen: Screen) -> str:
    from xaclint.report.comparison_data import compare_data
    from xaclint.report.data import dumps

    return dumps(compare_data(comparison))
