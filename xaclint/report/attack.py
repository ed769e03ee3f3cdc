"""An attack for the terminal: the document, each step as a small diff, and the result."""

from collections.abc import Collection, Iterator
from difflib import unified_diff

from xaclint.attack.explanation import Explanation
from xaclint.attack.model import Attack
from xaclint.attack.tree import Instance, Markup, pieces
from xaclint.files.wording import count
from xaclint.policy.permissions import Permissions, Ruling
from xaclint.report.text import Line, Screen, diff_lines, marked_up, paint, plain
from xaclint.report.why_not import why_not

_DEEPEST_INDENT = 30
_LONGEST_RULE = 100
_STATUS = {"allow": "is allowed", "deny": "is denied", "unset": "is not granted"}


def render(explanation: Explanation, screen: Screen, *, valid: bool) -> str:
    """`valid` says that a validator has accepted every document of the attack."""
    if explanation.attack:
        return paint(_attack(explanation.permissions, explanation.attack, valid), screen)
    if explanation.ruling is None:
        outcome = "is not a valid operation"
    elif explanation.verdict == "maybe":
        outcome = "may be achievable"
    else:
        outcome = "cannot be achieved"
    sentence = f"`{explanation.operation}` {outcome}: {why_not(explanation)}"
    if not sentence.endswith("?"):
        sentence += "."
    return paint([Line(marked_up(sentence))], screen)


def _outline(root: Instance, opened: Collection[Markup] = ()) -> list[str]:
    if root.is_top and not root.children:
        return ["(no file)"]
    return ["  " * min(depth, _DEEPEST_INDENT) + text for depth, text in pieces(root, {}, opened)]


def changes(before: Instance, after: Instance) -> list[str]:
    """The rows of a diff between two documents."""
    # An element that has children in either document takes two lines in both.
    opened: set[Markup] = set()
    for root in (before, after):
        opened.update(instance.markup for instance, _ in root.walk() if instance.children)
    diff = unified_diff(_outline(before, opened), _outline(after, opened), n=1, lineterm="")
    rows = list(diff)[3:]
    return [" ..." if row.startswith("@@") else row for row in rows]


def _attack(permissions: Permissions, attack: Attack, valid: bool) -> Iterator[Line]:
    ruling = permissions.decide(attack.direct.step)
    title = f"`{attack.direct.operation}` {_STATUS[ruling.status]}"
    if ruling.status != "allow":
        title += f", but {count(len(attack.steps), 'allowed step')} give the same result"
    yield Line(marked_up(f"{title}.", "bold"))
    yield Line()
    yield plain("Start with this valid document:" if valid else "Start with this document:", "bold")
    yield from diff_lines((f" {row}" for row in _outline(attack.before)), "  | ")
    for number, (update, before, after) in enumerate(attack.moves, 1):
        yield Line()
        yield Line([(f"Step {number}: ", "bold magenta"), (str(update.operation), "bold")])
        yield plain(f"at {update.xpath(before)}", margin="  ")
        yield _rule_line("allowed", permissions, permissions.decide(update.step))
        yield from diff_lines(changes(before, after), "  | ")
    if ruling.status != "allow":
        yield from _result(permissions, attack, ruling)


def _result(permissions: Permissions, attack: Attack, ruling: Ruling) -> Iterator[Line]:
    same = f"the same document as after {attack.direct.operation}"
    yield Line()
    yield Line([("Result: ", "bold red"), (same, "bold")])
    yield plain(f"at {attack.direct.xpath(attack.before)}", margin="  ")
    if ruling.status == "deny":
        yield _rule_line("denied", permissions, ruling)
    if ruling.rule and ruling.rule.reason:
        yield plain("reason: " + ruling.rule.reason.replace("\n", " "), margin="  ")
    yield from diff_lines(changes(attack.before, attack.after), "  | ")


def _rule_line(word: str, permissions: Permissions, ruling: Ruling) -> Line:
    text = ruling.rule.summary if ruling.rule else f"default: {permissions.default}"
    if len(text) > _LONGEST_RULE:
        text = f"{text[: _LONGEST_RULE - 3]}..."
    span = permissions.policy.span_of(ruling.rule)
    return Line([(f"{word} by ", ""), (text, "cyan"), (f" at {span.location}", "")], ("  ", ""))
