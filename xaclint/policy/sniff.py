"""Tells a policy from the other YAML files of a repository."""

import re
from pathlib import Path

from xaclint.files.decoding import decode_yaml
from xaclint.files.diagnostics import InputError
from xaclint.files.source import Source

# Each wide spelling leaves off the zeros at its ends, so that it fits both byte orders.
_SPELLINGS = tuple(gap.join(b"x a c l i n t".split()) for gap in (b"", b"\0", b"\0\0\0"))
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_ENTRY = rf"""["']?xaclint["']?[ \t]*:\s*["']?{_NUMBER}["']?[ \t]*(?:[#,}}\r\n]|\Z)"""
_PREAMBLE = r"(?:\s|\ufeff|[#%][^\r\n]*|---)*+"


def looks_like_policy(data: bytes) -> bool:
    """Whether the top-level `xaclint` key holds a number, even if the rest cannot be read."""
    if not any(word in data for word in _SPELLINGS):
        return False
    from xaclint.policy.tree import fields, parse

    source = _decode(data)
    root, errors = parse(source)
    if root and root.kind == "map" and (entry := fields(root).get("xaclint")):
        return bool(re.fullmatch(_NUMBER, entry[1].text)) or _has_entry(source.text)
    return bool(errors or (root and root.kind == "scalar")) and _has_entry(source.text)


def _decode(data: bytes) -> Source:
    try:
        return decode_yaml(Path(), data)
    except InputError:
        # Enough to find an ASCII key, whatever the encoding.
        text = data.replace(b"\0", b"").decode("ascii", "ignore")
        return Source(Path(), text)


def _has_entry(text: str) -> bool:
    """Finds the key by layout alone: at the margin, or directly inside the outermost braces."""
    preamble = re.match(_PREAMBLE, text)
    start = preamble.end() if preamble else 0
    if text.startswith("{", start):
        return _has_flow_entry(text, start)
    before = text[:start]
    margin = before[len(before.rstrip(" \t")) :]
    if re.match(_ENTRY, text[start:]):
        return True
    return bool(re.search(rf"[\r\n](?:{margin})?{_ENTRY}", text))


def _has_flow_entry(text: str, start: int) -> bool:
    depth = 0
    tokens = rf"""(?<![^\s,{{])({_ENTRY})|[\[\]{{}}]|"[^"\n]*"|(?<!\S)#[^\r\n]*"""
    for token in re.compile(tokens).finditer(text, start):
        if token[1] and depth == 1:
            return True
        if token[1] or len(token[0]) == 1:
            depth += (token[0][-1] in "[{") - (token[0][-1] in "]}")
    return False
