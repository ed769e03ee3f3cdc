"""An attack for the terminal: the document, each step as a small diff, and the result."""

from collections.abc import Collection, Iterator
from difflib import unified_diff

from xaclint.analysis.explanation import Explanation
from xaclint.attack.build import Attack
from xaclint.attack.tree import Markup, Node, pieces
from xaclint.files.wording import count
from xaclint.policy.model import Rule
from xaclint.policy.permissions import Permissions
from xaclint.report.text import Line, Screen, diff_lines, marked_up, paint, plain

_DEEPEST_INDENT = 30
_STATUS = {"allow": "is allowed", "deny": "is denied", "unset": "is not granted"}


def render(explanation: Explanation, screen: Screen, *, valid: bool) -> str:
    """`valid` says that a validator has accepted every document of the attack."""
    _, operation, verdict, attack, why_not = explanation
    if attack:
        return paint(_attack(explanation, attack, valid), screen)
    outcome = "may be achievable" if verdict == "maybe" else "cannot be achieved"
    if explanation.status == "invalid":
        outcome = "is not a valid operation"
    stop = "" if why_not.endswith("?") else "."
    return paint([Line(marked_up(f"`{operation}` {outcome}: {why_not}{stop}"))], screen)


def _outline(root: Node, opened: Collection[Markup] = ()) -> list[str]:
    return ["  " * min(depth, _DEEPEST_INDENT) + text for depth, text in pieces(root, {}, opened)]


def changes(before: Node, after: Node) -> list[str]:
    opened = {node.markup for root in (before, after) for node, _ in root.walk() if node.children}
    old, new = _outline(before, opened), _outline(after, opened)
    rows = list(unified_diff(old, new, n=1, lineterm=""))[3:]
    return [" ..." if row.startswith("@@") else row for row in rows]


def _attack(explanation: Explanation, attack: Attack, valid: bool) -> Iterator[Line]:
    permissions, operation, status = (
        explanation.permissions,
        explanation.operation,
        explanation.status,
    )
    title = f"`{operation}` {_STATUS[status]}"
    if status != "allow":
        title += f", but {count(len(attack.steps), 'allowed step')} give the same result"
    yield Line(marked_up(f"{title}.", "bold"))
    yield Line()
    yield plain("Start with this valid document:" if valid else "Start with this document:", "bold")
    yield from diff_lines((f" {row}" for row in _outline(attack.before)), "  | ")
    for number, (step, before, after) in enumerate(attack.moves, 1):
        yield Line()
        yield Line([(f"Step {number}: ", "bold magenta"), (str(step.operation), "bold")])
        yield plain(f"at {step.xpath(before)}", margin="  ")
        yield _rule_line("allowed", permissions, permissions.granting_rule(step.operation))
        yield from diff_lines(changes(before, after), "  | ")
    if status == "allow":
        return
    yield Line()
    yield Line([("Result: ", "bold red"), (f"the same document as after {operation}", "bold")])
    yield plain(f"at {attack.direct.xpath(attack.before)}", margin="  ")
    if status == "deny":
        rule = permissions.denying_rule(operation)
        yield _rule_line("denied", permissions, rule)
        if rule and rule.reason:
            yield plain("reason: " + rule.reason.replace("\n", " "), margin="  ")
    yield from diff_lines(changes(attack.before, attack.after), "  | ")


def _rule_line(word: str, permissions: Permissions, rule: Rule | None) -> Line:
    text = rule.summary if rule else f"default: {permissions.default}"
    text = text if len(text) <= 100 else f"{text[:97]}..."
    span = permissions.policy.span_of(rule)
    return Line([(f"{word} by ", ""), (text, "cyan"), (f" at {span.location}", "")], ("  ", ""))
