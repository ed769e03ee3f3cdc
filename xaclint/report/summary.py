"""The closing words of a check."""

import shlex
from collections.abc import Iterator, Sequence

from xaclint.files.wording import count, join, quoted
from xaclint.operations.sets import size
from xaclint.project.results import Checked, Run


def policy_sentences(checked: Checked) -> list[str]:
    """How much is bypassed, and what a partial policy makes possible without saying so."""
    analysis, sentences = checked.analysis, []
    if not analysis.consistent:
        bypassed, undecided = size(analysis.bypassed), size(analysis.undecided)
        text = f"{bypassed:,} of {count(size(analysis.denied), 'denied operation')} can be bypassed"
        text += f", and {undecided:,} more may be" if undecided else ""
        sentences.append(f"{text}." if checked.open else f"{text} (accepted).")
    elif checked.suggestion or checked.unrepairable:
        sentences.append("It is consistent alone, but not together with other roles.")
    if checked.implied:
        unset = count(checked.implied, "unset operation")
        text = f"This policy silently grants {unset}, which allowed steps can imitate"
        command = f"xaclint complete {shlex.quote(checked.source.name)}"
        sentences.append(f"{text}; `{command}` lists them." if analysis.consistent else f"{text}.")
    return sentences


def repair_sentences(checked: Checked) -> list[str]:
    if checked.unrepairable:
        return [f"Not repairable: {each.message}." for each in checked.unrepairable.diagnostics]
    if checked.suggestion is None:
        return []
    from xaclint.report.cost import describe_repair

    chosen = checked.strategy in ("auto", "withdraw")
    return list(describe_repair(checked.suggested_for, checked.suggestion, chosen=chosen))


def closing(run: Run) -> Iterator[str]:
    if run.uncovered:
        yield f"No policy covers {quoted(run.uncovered, most=5)}."
    if run.unread:
        yield _unread_sentence(run.unread)
    parts = [count(n, kind) for kind in ("error", "warning") if (n := run.count(kind))]
    found = f"Found {join(parts)}. " if parts else ""
    if run.accepted:
        found += f"Accepted {count(len(run.accepted), 'finding')}. "
    total = len(run.policies)
    sound = sum(checked.analysis.consistent for checked in run.checked)
    together = ""
    if run.combinations:
        together = f" and {count(len(run.combinations), 'combination')} of them"
    checked_words = f"{count(total, 'policy', 'policies')}{together} checked"
    leaking_together = sum(not checked.analysis.consistent for checked in run.combinations)
    if not total:
        yield f"{found}No policy found: nothing was proved. `xaclint init SCHEMA` starts one."
    elif sound == total and not (run.accepted or leaking_together or run.lacks_combinations):
        yield f"{found}{checked_words}: consistent{_apart_from(run)}."
    else:
        leaking, broken = len(run.checked) - sound, total - len(run.checked)
        states = [f"{leaking:,} with leaks"] if leaking else []
        states += [f"{broken:,} not analysed"] if broken else []
        if leaking_together:
            states.append(f"{count(leaking_together, 'combination')} with leaks")
        if run.lacks_combinations:
            states.append("not all combinations analysed")
        ending = f": {', '.join(states)}" if states else ""
        yield f"{found}{checked_words}{ending}."


def _apart_from(run: Run) -> str:
    subjects = [each.subject for checked in run.checked for each in checked.assumptions]
    if not subjects:
        return ""
    return f", apart from {join(list(dict.fromkeys(subjects)), most=3)}"


def _unread_sentence(names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"No policy uses `{names[0]}`, so it was not read. Name it to check it."
    return f"No policy uses {len(names):,} XSD files, so they were not read. Name one to check it."
