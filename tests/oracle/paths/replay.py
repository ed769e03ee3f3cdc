"""Checks an attack under rules with paths and guards, by XPath on its own documents."""

from typing import NamedTuple

from lxml import etree

from tests.oracle import replay as pathless
from tests.oracle.paths.schema import parse_with_defaults, validator


class Change(NamedTuple):
    """Where one step is made. `old` and `new` are the subtrees that it concerns, or None."""

    element: object  # whose children, text or attributes change, in the document before
    old: object
    new: object


def replay(attack, schema, policy, status):
    """Raises AssertionError unless permitted steps imitate a step that has this status."""
    is_valid = validator(schema)

    def written_out(text):
        is_valid(text)
        return etree.tostring(parse_with_defaults(schema, text), encoding="unicode")

    before, after = written_out(attack["before"]), written_out(attack["after"])
    steps = [step | {"document": written_out(step["document"])} for step in attack["steps"]]
    # This shows that each step is the one operation that it claims, and that they end at `after`.
    explicit = attack | {"before": before, "after": after, "steps": steps}
    pathless.replay(explicit, is_allowed=lambda _: True, is_valid=lambda _: True)

    found = policy.status(attack["operation"], _change_between(before, after).element)
    _require(found == status, f"`{attack['operation']}` is {found} there, not {status}", attack)
    current = before
    for number, step in enumerate(steps, 1):
        operation = step["operation"]
        label = f"step {number}, `{operation}`,"
        change = _change_between(current, step["document"])
        found = policy.status(operation, change.element)
        _require(found == "allow", f"{label} is {found} there", attack)
        for guard in policy.guards:
            _require(not _stops(guard, operation, change), f"{label} is stopped by {guard}", attack)
        current = step["document"]


def _require(condition, message, attack):
    if not condition:
        raise AssertionError(f"{message}\n{attack}")


def _change_between(old_text, new_text):
    return _change(etree.fromstring(old_text), etree.fromstring(new_text))


def _change(old, new):
    """Finds the step between two elements that are known to be one step apart.

    The only other readings take an equal sibling, which no path can tell from this one.
    """
    if _own_content(old) != _own_content(new):
        return Change(old, old, new)
    same = 0
    while same < min(len(old), len(new)) and _content(old[same]) == _content(new[same]):
        same += 1
    if len(new) > len(old):
        return Change(old, None, new[same])
    if len(new) < len(old):
        return Change(old, old[same], None)
    if old[same].tag != new[same].tag:
        return Change(old, old[same], new[same])
    return _change(old[same], new[same])


def _own_content(element):
    text = "".join(element.xpath("text()"))
    # White space alone is indentation.
    return element.tag, dict(element.attrib), text if text.strip(" \t\r\n") else ""


def _content(element):
    return _own_content(element), [_content(child) for child in element]


def _stops(guard, operation, change):
    old, new = _matched(guard, change.old), _matched(guard, change.new)
    if operation.split()[0] in ("edit", "set"):
        # The elements stay, so only those count that start or stop matching.
        old, new = old - new, new - old
    return bool(new if guard.kind == "add" else old)


def _matched(guard, subtree):
    """The subtree's elements that the guard matches, by their numbers in document order."""
    if subtree is None:
        return set()
    return {number for number, element in enumerate(subtree.iter()) if guard.matches(element)}
