"""Tells a policy from the other YAML files of a repository."""

import re
from pathlib import Path

from xaclint.files.decoding import decode_yaml
from xaclint.files.diagnostics import InputError
from xaclint.files.source import Source

# The key in UTF-8, UTF-16 and UTF-32. With no zeros at its ends, a spelling fits both byte orders.
_SPELLINGS = tuple(gap.join(b"x a c l i n t".split()) for gap in (b"", b"\0", b"\0\0\0"))
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_VERSION_FIELD = rf"""["']?xaclint["']?[ \t]*:\s*["']?{_NUMBER}["']?[ \t]*(?:[#,}}\r\n]|\Z)"""
# Space, comments, directives and `---`: all that may come before a document's content.
_PREAMBLE = r"(?:\s|\ufeff|[#%][^\r\n]*|---)*+"
_FLOW_TOKENS = (
    rf"(?<![^\s,{{])(?P<field>{_VERSION_FIELD})",
    r"(?P<opening>[\[{])",
    r"(?P<closing>[\]}])",
    # Quoted text and comments are matched so that the brackets in them are passed over.
    r'"[^"\n]*"',
    r"(?<!\S)#[^\r\n]*",
)


def looks_like_policy(data: bytes) -> bool:
    """Whether the top-level `xaclint` key holds a number, even if the rest cannot be read."""
    if not any(spelling in data for spelling in _SPELLINGS):
        return False
    # Most files are turned away above, without the time that it takes to import the parser.
    from xaclint.policy.tree import fields, parse

    source = _decode(data)
    root, errors = parse(source)
    version = None
    if root and root.kind == "map":
        version = fields(root).get("xaclint")
    if version and re.fullmatch(_NUMBER, version.value.text):
        return True
    # A policy with a slip in it must get its error, and not be passed over in silence.
    is_plain_text = root is not None and root.kind == "scalar"
    if version or errors or is_plain_text:
        return _has_version_field(source.text)
    return False


def _decode(data: bytes) -> Source:
    try:
        return decode_yaml(Path(), data)
    except InputError:
        # This is enough to find an ASCII key, whatever the encoding.
        text = data.replace(b"\0", b"").decode("ascii", "ignore")
        return Source(Path(), text)


def _has_version_field(text: str) -> bool:
    """Finds the key by layout alone: at the margin, or directly inside the outermost braces."""
    preamble = re.match(_PREAMBLE, text)
    assert preamble
    start = preamble.end()
    if text.startswith("{", start):
        return _has_version_in_braces(text, start)
    if re.match(_VERSION_FIELD, text[start:]):
        return True
    # The whole document may be indented, as far as its first line is.
    before = text[:start]
    margin = before.removeprefix(before.rstrip(" \t"))
    return bool(re.search(rf"[\r\n](?:{margin})?{_VERSION_FIELD}", text))


def _has_version_in_braces(text: str, start: int) -> bool:
    depth = 0
    for token in re.compile("|".join(_FLOW_TOKENS)).finditer(text, start):
        if token["field"]:
            if depth == 1:
                return True
            # The field's pattern takes in the character that ends it.
            if token["field"].endswith("}"):
                depth -= 1
        elif token["opening"]:
            depth += 1
        elif token["closing"]:
            depth -= 1
    return False
