"""The habits of a policy file, for new text to follow."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeVar

from xaclint.files.source import Source
from xaclint.patch.render import Style
from xaclint.policy.tree import Field, YamlNode, content_start, fields

_Habit = TypeVar("_Habit")
_SAMPLED_RULES = 50
_USUAL = Style()


def detect_style(source: Source, root: YamlNode) -> Style:
    top = fields(root)
    # An alias shows nothing of how its content is written.
    sides = [top[name] for name in ("allow", "deny") if name in top and not top[name].value.target]
    block_sides = [side for side in sides if side.value.items and not side.value.is_flow]
    rules = _last_rules(sides)
    names = _names(rules) or [top["schema"].value]
    return Style(
        encoding=source.encoding,
        flow_rules=_prefers_flow(rules),
        list_indent=_list_indent(source, block_sides),
        dash=_dash(source.text, block_sides),
        brace_padding=_brace_padding(source.text, rules),
        quote=_quote(names),
        quote_keys=all(key.style for key, _ in root.pairs),
        quote_names=_always_quoted(names),
    )


def _last_rules(sides: Iterable[Field]) -> list[YamlNode]:
    """The rules at the end of each list, beside which new ones will stand."""
    rules: list[YamlNode] = []
    for side in sides:
        rules += side.value.items[-_SAMPLED_RULES:]
    return [rule for rule in rules if not rule.target]


def _names(rules: Iterable[YamlNode]) -> list[YamlNode]:
    """The scalars in the rules' fields. A reason is prose, and is quoted for other causes."""
    nodes: list[YamlNode] = []
    for rule in rules:
        for key, value in rule.pairs:
            if key.text != "reason":
                nodes += value.items or [value]
    return [node for node in nodes if node.kind == "scalar"]


def _prefers_flow(rules: Sequence[YamlNode]) -> bool:
    # A rule with more than its fields is often a block in a file of one-line rules.
    simple = [rule for rule in rules if fields(rule).keys().isdisjoint(("except", "reason"))]
    sample = simple or rules
    return _commonest([rule.is_flow for rule in sample], _USUAL.flow_rules)


def _list_indent(source: Source, block_sides: Iterable[Field]) -> int:
    indents = []
    for side in block_sides:
        _, key_column = source.position(side.key.start)
        _, dash_column = source.position(content_start(source.text, side.value))
        if dash_column >= key_column:
            indents.append(dash_column - key_column)
    return _commonest(indents, _USUAL.list_indent)


def _dash(text: str, block_sides: Iterable[Field]) -> str:
    dashes = []
    for side in block_sides:
        first_rule = side.value.items[0]
        dash = text[content_start(text, side.value) : first_rule.start]
        if dash.rstrip(" ") == "-":
            dashes.append(dash)
    return _commonest(dashes, _USUAL.dash)


def _brace_padding(text: str, rules: Iterable[YamlNode]) -> str:
    paddings = []
    for rule in rules:
        if rule.is_flow:
            padded = text.startswith("{ ", content_start(text, rule))
            paddings.append(" " if padded else "")
    return _commonest(paddings, _USUAL.brace_padding)


def _quote(names: Iterable[YamlNode]) -> str:
    quotes = [name.style for name in names if name.style in ("'", '"')]
    return _commonest(quotes, _USUAL.quote)


def _always_quoted(names: Sequence[YamlNode]) -> bool:
    # A glob may need its quotes, so only a name with no `*` shows a habit.
    shows_habit = any("*" not in name.text for name in names)
    return shows_habit and all(name.style for name in names)


def _commonest(habits: Iterable[_Habit], fallback: _Habit) -> _Habit:
    counts = Counter(habits)
    return max(counts, key=counts.__getitem__, default=fallback)
