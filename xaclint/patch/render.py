"""Writes new YAML text in a given style."""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

WIDTH = 100
INDENT = 2
"""How far the further lines of a long value are indented."""
Value: TypeAlias = "str | Comment | Sequence[Value] | Mapping[str, Value]"

# Text that needs no quotes. Inside brackets and braces, more characters mean something to YAML.
_PLAIN_IN_FLOW = re.compile(r"/?[^\W\d](?:[\w./-]|[ :](?=[\w`]))*")
_PLAIN_IN_BLOCK = re.compile(r"/?[^\W\d](?:[^ :]|:(?=[^ ])| (?=[^ #]))*")
# These are text to us, but not to the editors and linters that read the same file.
_KEYWORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
# YAML reads a line break in a scalar as one space, so a line may end only at a lone one.
_LONE_SPACE = re.compile(r"(?<=[^ ]) (?=[^ ])")


class Comment:
    """A comment among the items of a list, on lines of its own."""

    def __init__(self, text: str):
        self.text = text


class Style(NamedTuple):
    """How a file writes its YAML."""

    encoding: str = "utf-8"
    flow_rules: bool = True
    """Whether a rule is written on one line, in braces."""
    list_indent: int = 2
    """The columns from a key to the dashes under it."""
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
        members = [field_words(key, each, style) for key, each in value.items()]
        return _enclosed("{" + style.brace_padding, members, style.brace_padding + "}")
    members = [flow_words(each, style) for each in value]
    return _enclosed("[", members, "]")


def _enclosed(opening: str, members: Iterable[list[str]], closing: str) -> list[str]:
    words = join_words(members) or [""]
    words[0] = opening + words[0]
    words[-1] += closing
    return words


def field_words(key: str, value: Value, style: Style) -> list[str]:
    """One key and its value in flow style. The key stays on the line where the value starts."""
    first, *rest = flow_words(value, style)
    return [f"{_key(key, style)} {first}", *rest]


def join_words(members: Iterable[list[str]]) -> list[str]:
    """The words of several members of a list or map, with commas between the members."""
    words: list[str] = []
    for member in members:
        if words and member:
            words[-1] += ","
        words += member
    return words


def fill(words: Sequence[str], lead: str, indent: int) -> list[str]:
    """Fills lines with words. The first starts with `lead`, and the others at `indent`."""
    lines = [lead + words[0]]
    for word in words[1:]:
        if len(lines[-1]) + len(word) < WIDTH:
            lines[-1] += " " + word
        else:
            lines.append(" " * indent + word)
    return lines


def block_field(key: str, value: Value, column: int, style: Style) -> list[str]:
    """The lines of one key of a block map, with its value."""
    lead = " " * column + _key(key, style)
    if isinstance(value, str):
        words = _LONE_SPACE.split(_scalar(value, style, _PLAIN_IN_BLOCK))
    elif isinstance(value, Sequence) and not all(isinstance(each, str) for each in value):
        # Rules go one below the other, while names stay in brackets.
        return [lead, *block_items(value, column + style.list_indent, style)]
    else:
        words = flow_words(value, style)
    return fill(words, lead + " ", column + INDENT)


def block_items(values: Iterable[Value], column: int, style: Style) -> list[str]:
    """The lines of a block list's items, with their dashes at `column`."""
    lines = []
    for value in values:
        lines += _block_item(value, column, style)
    return lines


def _block_item(value: Value, column: int, style: Style) -> list[str]:
    if isinstance(value, Comment):
        return comment_lines(value, column, style)
    lead = " " * column + style.dash
    flow_lines = fill(flow_words(value, style), lead, len(lead) + INDENT)
    if not isinstance(value, Mapping):
        return flow_lines
    # Only a short and simple rule reads well in braces.
    if style.flow_rules and len(flow_lines) == 1 and "except" not in value:
        return flow_lines
    lines = []
    for key, each in value.items():
        lines += block_field(key, each, len(lead), style)
    lines[0] = lead + lines[0].lstrip()
    return lines


def comment_lines(comment: Comment, column: int, style: Style) -> list[str]:
    """The lines of a comment, each with its `#` at `column`."""
    text = _escaped(" ".join(comment.text.split()), style)
    width = max(WIDTH - column - len("# "), WIDTH // 2)
    lines = []
    for line in textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False):
        # A line that started with our own name could be read as an ignore comment.
        harmless = re.sub(r"(?i)^xaclint(?=\s*:?\s*ignore)", r"`\g<0>`", line)
        lines.append(" " * column + "# " + harmless)
    return lines


def _key(key: str, style: Style) -> str:
    if style.quote_keys:
        return f"{style.quote}{key}{style.quote}:"
    return f"{key}:"


def _scalar(text: str, style: Style, plain: re.Pattern[str]) -> str:
    """A scalar, in quotes unless it matches `plain` and the file does without them."""
    # Only double quotes allow escapes.
    if not _can_hold(text, style):
        return _double_quoted(text, style)
    needs_quotes = not plain.fullmatch(text) or text.lower() in _KEYWORDS
    if not needs_quotes and not style.quote_names:
        return text
    if style.quote == "'":
        return "'" + text.replace("'", "''") + "'"
    return _double_quoted(text, style)


def _double_quoted(text: str, style: Style) -> str:
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + _escaped(text, style) + '"'


def _escaped(text: str, style: Style) -> str:
    """The text with an escape for each character that the file cannot hold."""
    return "".join(_escape(character, style) for character in text)


def _escape(character: str, style: Style) -> str:
    if _can_hold(character, style):
        return character
    code = ord(character)
    if 0xD800 <= code <= 0xDFFF:  # half of a pair, which YAML has no way to write
        code = 0xFFFD
    if code <= 0xFFFF:
        return f"\\u{code:04X}"
    return f"\\U{code:08X}"


def _can_hold(text: str, style: Style) -> bool:
    """Whether the text can stand in the file as it is: visible, and within its encoding."""
    if not text.isprintable():
        return False
    encoded = text.encode(style.encoding, "replace")
    return encoded.decode(style.encoding, "replace") == text
