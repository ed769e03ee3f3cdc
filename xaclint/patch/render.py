"""New YAML text, in a given style."""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

WIDTH = 100
Value: TypeAlias = "str | Comment | Sequence[Value] | Mapping[str, Value]"

_PLAIN_IN_FLOW = re.compile(r"[^\W\d](?:[\w.-]|[ :](?=[\w`]))*")
_PLAIN_IN_BLOCK = re.compile(r"[^\W\d](?:[^ :]|:(?=[^ ])| (?=[^ #]))*")
# Text to us, but not to the editors and linters that read the same file.
_KEYWORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
_LONE_SPACE = re.compile(r"(?<=[^ ]) (?=[^ ])")


class Comment:
    """Stands among the items of a list, on lines of its own."""

    def __init__(self, text: str):
        self.text = text


class Style(NamedTuple):
    encoding: str = "utf-8"
    flow_rules: bool = True
    list_indent: int = 2
    """From a key to the dashes under it."""
    dash: str = "- "
    brace_padding: str = ""
    quote: str = '"'
    quote_keys: bool = False
    quote_names: bool = False


def flow_words(value: Value, style: Style) -> list[str]:
    """A value in flow style, cut wherever a line may end."""
    if isinstance(value, str):
        return _LONE_SPACE.split(_scalar(value, style, _PLAIN_IN_FLOW))
    if isinstance(value, Comment):
        return []
    if isinstance(value, Mapping):
        entries = [entry_words(key, each, style) for key, each in value.items()]
        opening, closing = "{" + style.brace_padding, style.brace_padding + "}"
    else:
        entries = [flow_words(each, style) for each in value]
        opening, closing = "[", "]"
    words = join_words(entries) or [""]
    words[0] = opening + words[0]
    words[-1] += closing
    return words


def entry_words(key: str, value: Value, style: Style) -> list[str]:
    first, *rest = flow_words(value, style)
    return [f"{_key(key, style)} {first}", *rest]


def join_words(entries: Iterable[list[str]]) -> list[str]:
    words: list[str] = []
    for entry in filter(None, entries):
        if words:
            words[-1] += ","
        words += entry
    return words


def fill(words: Sequence[str], lead: str, indent: int) -> list[str]:
    """Lines that start with `lead` and go on at `indent`."""
    lines = [lead + words[0]]
    for word in words[1:]:
        if len(lines[-1]) + len(word) < WIDTH:
            lines[-1] += " " + word
        else:
            lines.append(" " * indent + word)
    return lines


def block_entry(key: str, value: Value, column: int, style: Style) -> list[str]:
    """The lines of one key of a block map."""
    lead = " " * column + _key(key, style)
    if isinstance(value, str):
        words = _LONE_SPACE.split(_scalar(value, style, _PLAIN_IN_BLOCK))
        return fill(words, lead + " ", column + 2)
    if isinstance(value, Sequence) and not all(isinstance(each, str) for each in value):
        return [lead, *block_items(value, column + style.list_indent, style)]
    return fill(flow_words(value, style), lead + " ", column + 2)


def block_items(values: Iterable[Value], column: int, style: Style) -> list[str]:
    """The lines of a block list's items, with their dashes at `column`."""
    return [line for value in values for line in _block_item(value, column, style)]


def _block_item(value: Value, column: int, style: Style) -> list[str]:
    if isinstance(value, Comment):
        return comment_lines(value, column, style)
    lead = " " * column + style.dash
    lines = fill(flow_words(value, style), lead, len(lead) + 2)
    if isinstance(value, Mapping) and (len(lines) > 1 or "except" in value or not style.flow_rules):
        lines = [x for key, each in value.items() for x in block_entry(key, each, len(lead), style)]
        lines[0] = lead + lines[0].lstrip()
    return lines


def comment_lines(comment: Comment, column: int, style: Style) -> list[str]:
    text = "".join(_escape(each, style) for each in " ".join(comment.text.split()))
    width = max(WIDTH - column - len("# "), WIDTH // 2)
    lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    # A line that started with our own name could be read as an ignore comment.
    lines = [re.sub(r"(?i)^xaclint(?=\s*:?\s*ignore)", r"`\g<0>`", line) for line in lines]
    return [f"{' ' * column}# {line}" for line in lines]


def _key(key: str, style: Style) -> str:
    return f"{style.quote}{key}{style.quote}:" if style.quote_keys else f"{key}:"


def _scalar(text: str, style: Style, plain: re.Pattern[str]) -> str:
    if _can_hold(text, style):
        if not style.quote_names and plain.fullmatch(text) and text.lower() not in _KEYWORDS:
            return text
        if style.quote == "'":
            return "'" + text.replace("'", "''") + "'"
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(_escape(each, style) for each in text) + '"'


def _escape(character: str, style: Style) -> str:
    if _can_hold(character, style):
        return character
    code = ord(character)
    if 0xD800 <= code <= 0xDFFF:  # half of a pair, which YAML has no way to write
        code = 0xFFFD
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"


def _can_hold(text: str, style: Style) -> bool:
    encoding = style.encoding
    return (
        text.isprintable() and text.encode(encoding, "replace").decode(encoding, "replace") == text
    )
