"""The patterns that libxml2 and xmlschema read differently, and a reading that covers both."""

import re

from xaclint.schema.xsd.matching import Pattern

_LONGEST_TRANSLATION = 100_000
_CHARACTER = r"[^\\\[\]-]"
_ESCAPE = r"\\p\{[\w-]+\}|\\[^pP]"
_CLASS_PARTS = rf"(?:-(?!\\))?(?:{_CHARACTER}-{_CHARACTER}|{_CHARACTER}|{_ESCAPE})++"
# The two differ on `\P`, subtraction and stray hyphens in a class, which this does not match.
_PLAIN_CLASS = re.compile(rf"\[(?:\^{_CLASS_PARTS}|(?!\^){_CLASS_PARTS}-?)\]")
_CLASS = r"\[(?:\\.|[^\]\\])*+\]"
_WRITTEN_TOKEN = re.compile(rf"\\[pP]\{{[^}}]*\}}|\\.|{_CLASS}|\)[*+{{]|.", re.DOTALL)
_TRANSLATED_TOKEN = re.compile(rf"\(\?:|\{{[\d,]+\}}|[)|?*+]|(\\.|{_CLASS}|.)", re.DOTALL)


def widest_reading(pattern: object, written: str) -> str | None:
    """A pattern in Python's syntax for all that either validator admits, if one is known."""
    # The patterns of built-in types are xmlschema's own, and `datatypes.py` has their like.
    if not isinstance(pattern, Pattern) or not pattern.as_written:
        return None
    if len(pattern.pattern) > _LONGEST_TRANSLATION:
        return None
    tokens = _WRITTEN_TOKEN.findall(written)
    if any(token[0] == "[" and not _PLAIN_CLASS.fullmatch(token) for token in tokens):
        return None
    if _misleads_libxml2(tokens):
        return _in_any_order(pattern.pattern)
    return pattern.pattern


def _misleads_libxml2(tokens: list[str]) -> bool:
    """Whether libxml2 may leave a repeat by a wrong way, and so admit too much."""
    has_count = "{" in tokens or "){" in tokens
    if has_count:
        return "(" in tokens or "|" in tokens
    depth = 0
    has_choice = has_repeated_group = False
    for token in tokens:
        if token == "(":
            depth += 1
        elif token == "|" and depth == 0:
            has_choice = True
        elif token[0] == ")":
            depth -= 1
            if token != ")" and depth > 0:
                return True
            has_repeated_group = has_repeated_group or token != ")"
    return has_choice and has_repeated_group


def _in_any_order(translation: str) -> str:
    """Any number of the characters that a pattern can match."""
    body = translation.removeprefix("^").removesuffix(r"$(?!\n\Z)")
    atoms = dict.fromkeys(filter(None, _TRANSLATED_TOKEN.findall(body)))
    return f"(?:{'|'.join(atoms)})*"
