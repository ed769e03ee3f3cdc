"""A report for a step summary or a review comment: each attack, its picture, and the patch."""

import re
from collections.abc import Iterable, Iterator

from xaclint.analysis.bypasses import Bypass
from xaclint.attack.build import build_attack
from xaclint.files.diagnostics import Diagnostic, InputError
from xaclint.patch.diff import display_diff
from xaclint.project.results import Checked, Finding, Run
from xaclint.report.attack import changes
from xaclint.report.bypass import as_role
from xaclint.report.identity import patched_path
from xaclint.report.mermaid import mermaid
from xaclint.report.messages import describe
from xaclint.report.picture import route_picture
from xaclint.report.summary import closing, policy_sentences, repair_sentences
from xaclint.report.text import Screen, visible

# A GitHub step summary holds 1 MiB.
_MOST_BYTES = 900_000
_MOST_BLOCK_CHARACTERS = 50_000
_MOST_ATTACKS = 50


def render(run: Run, screen: Screen) -> str:
    """Repairs are set aside first, so that if something must be cut, it is a later finding."""
    head = "\n\n".join(["## xaclint", *map(prose, closing(run))])
    repairs = _fitting((text for c in run.checked if (text := _policy(c))), _MOST_BYTES // 2)
    sections = (_finding(f, attack=n < _MOST_ATTACKS) for n, f in enumerate(run.findings))
    room = _MOST_BYTES - sum(len(text.encode()) for text in (head, *repairs))
    return "\n\n".join([head, *_fitting(sections, room), *repairs]) + "\n"


def render_enforcement(sentences: Iterable[str], diagnostics: Iterable[Diagnostic]) -> str:
    head = _fitting(map(prose, sentences), _MOST_BYTES // 4, "enforce")
    sections = ("\n\n".join(_diagnostic(each)) for each in diagnostics)
    body = _fitting(sections, _MOST_BYTES * 3 // 4, "enforce")
    return "\n\n".join(["## xaclint enforce", *head, *body]) + "\n"


def _fitting(sections: Iterator[str], room: int, command: str = "check") -> list[str]:
    kept: list[str] = []
    for section in sections:
        room -= len(section.encode()) + 2
        if room < 0:
            return [
                *kept,
                f"The rest is too long to show here. `xaclint {command}` prints all of it.",
            ]
        kept.append(section)
    return kept


def _diagnostic(diagnostic: Diagnostic) -> list[str]:
    place = escape(str(diagnostic.span.location))
    parts = [
        f"### {diagnostic.severity}: `{diagnostic.code}` at {place}",
        prose(diagnostic.message),
    ]
    items = [f"{prose(r.message)} ({escape(str(r.span.location))})" for r in diagnostic.related]
    items += map(prose, diagnostic.notes)
    if items:
        parts.append("\n".join(f"- {item}" for item in items))
    return parts


def _finding(finding: Finding, *, attack: bool) -> str:
    parts = _diagnostic(describe(finding))
    bypass, checked = finding.bypass, finding.checked
    if attack and bypass and checked:
        parts.append(
            _block("mermaid", mermaid(route_picture(checked.analysis.graph, bypass.example)))
        )
        if bypass.code != "possible-bypass":
            parts += _attack(checked, bypass)
    return "\n\n".join(parts)


def _attack(checked: Checked, bypass: Bypass) -> list[str]:
    denied, route = bypass.example.step, bypass.example.route
    try:
        attack = build_attack(checked.analysis, denied, route)
    except InputError as fault:
        return [prose(f"No example: {fault.diagnostics[0].message}.")]
    rows = []
    for number, (step, before, after) in enumerate(attack.moves, 1):
        role = as_role(checked, step.step)
        rows += [f"@@ step {number}: {step.operation} at {step.xpath(before)}{role} @@"]
        rows += changes(before, after)
    rows += [f"@@ the same result as the denied {denied} @@"]
    return [_block("diff", "\n".join([*rows, *changes(attack.before, attack.after)]))]


def _policy(checked: Checked) -> str:
    sentences = [*policy_sentences(checked), *repair_sentences(checked)]
    if not sentences:
        return ""
    parts = [f"### {escape(checked.source.name)}", *map(prose, sentences)]
    if checked.suggestion:
        diff = display_diff(checked.suggestion.patch, patched_path(checked.source))
        parts.append(_block("diff", diff))
    return "\n\n".join(parts)


def _block(language: str, text: str) -> str:
    if len(text) > _MOST_BLOCK_CHARACTERS:
        return f"This {language} is too long to show here."
    rows = (row.removesuffix("\r").split("\t") for row in text.removesuffix("\n").split("\n"))
    text = "\n".join("\t".join(map(visible, row)) for row in rows)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text}\n{fence}"


def prose(text: str) -> str:
    """Keeps the backticks around plain names, and escapes all the rest."""
    parts = re.split(r"(?<!`)(`[\w .:/*-]+`)(?!`)", text)
    return "".join(part if n % 2 else escape(part) for n, part in enumerate(parts))


def escape(text: str) -> str:
    """Entities also stop what GitHub would turn into links, mentions and emoji."""
    markup = r"[\\`*_\[\]<>&|~#$@!]|:(?=[^\s\d])|(?<=www)\.|^[-+=]"
    return re.sub(markup, lambda found: f"&#{ord(found[0])};", visible(text))
