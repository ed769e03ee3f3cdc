"""The habits of a policy file, for new text to follow."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeVar

from xaclint.files.source import Source
from xaclint.patch.render import Style
from xaclint.policy.tree import Node, content_start, fields

_Habit = TypeVar("_Habit")
_SAMPLED_RULES = 50


def detect_style(source: Source, root: Node) -> Style:
    text, usual = source.text, Style()
    top = fields(root)
    sides = [top[side] for side in ("allow", "deny") if side in top and not top[side][1].target]
    rules = [rule for _, side in sides for rule in side.items[-_SAMPLED_RULES:] if not rule.target]
    values = [value for rule in rules for key, value in rule.pairs if key.text != "reason"]
    scalars = [each for value in values for each in value.items or [value] if each.kind == "scalar"]
    scalars = scalars or [top["schema"][1]]
    dashes = [
        (key, content_start(text, side), side.items[0].start)
        for key, side in sides
        if side.items and not side.style
    ]
    indents = (source.position(at)[1] - source.position(key.start)[1] for key, at, _ in dashes)
    gaps = (text[at:item] for _, at, item in dashes)
    braces = (content_start(text, rule) for rule in rules if rule.style)
    # A rule with more than its fields is often a block in a file of one-line rules.
    simple = [rule for rule in rules if not {"except", "reason"} & fields(rule).keys()]
    return Style(
        source.encoding,
        _commonest((bool(rule.style) for rule in simple or rules), usual.flow_rules),
        _commonest((indent for indent in indents if indent >= 0), usual.list_indent),
        _commonest((gap for gap in gaps if gap.rstrip(" ") == "-"), usual.dash),
        _commonest((" " * text.startswith("{ ", at) for at in braces), usual.brace_padding),
        _commonest((each.style for each in scalars if each.style in ("'", '"')), usual.quote),
        all(key.style for key, _ in root.pairs),
        all(each.style for each in scalars) and any("*" not in each.text for each in scalars),
    )


def _commonest(habits: Iterable[_Habit], fallback: _Habit) -> _Habit:
    counts = Counter(habits)
    return max(counts, key=counts.__getitem__, default=fallback)
