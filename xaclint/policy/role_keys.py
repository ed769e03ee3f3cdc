"""Reads the keys that say who holds a policy, and for which files."""

from xaclint.files import limits
from xaclint.policy.model import Word
from xaclint.policy.tree import Field
from xaclint.policy.values import ValueReader, brief

_SEVERAL = "help: several go in brackets, each in quotes: "


def read_file_patterns(reader: ValueReader, field: Field | None) -> tuple[Word, ...]:
    """The sound patterns under `documents` or `other-files`."""
    if field is None:
        return ()
    from xaclint.policy.file_patterns import PatternError, parse_pattern

    patterns = []
    for word in _entries(reader, field, "a pattern of files"):
        try:
            parse_pattern(word.text)
        except PatternError as fault:
            message = f"`{brief(word.text)}` is not a pattern of files: {fault.cause}"
            reader.report(word.span, message, f"help: {fault.cure}")
            continue
        if ", " in word.text or ("{" in word.text and "," in word.text):
            message = f"`{brief(word.text)}` is not one pattern"
            reader.report(word.span, message, _SEVERAL + '`["*.xml", "*.xlf"]`')
        patterns.append(word)
    return tuple(patterns)


def read_members(reader: ValueReader, field: Field | None) -> tuple[Word, ...]:
    members = _entries(reader, field, "a name")
    for word in members:
        name = word.text.removeprefix("!")
        # A name that fits nobody would leave the one who was meant with no role, and so unchecked.
        if "," in name:
            message = f"`{brief(word.text)}` is not one name"
            reader.report(word.span, message, _SEVERAL + '`["renovate[bot]", "release-bot"]`')
        elif name.startswith(("@", " ", "!")) or not name:
            note = "help: write a name as `--as` gets it, with no `@`; teams are not looked up"
            reader.report(word.span, f"`{brief(word.text)}` is not a member's name", note)
    return members


def _entries(reader: ValueReader, field: Field | None, noun: str) -> tuple[Word, ...]:
    if field is None:
        return ()
    faults_before = reader.fault_count
    words = []
    for word in reader.texts(field, noun):
        if len(word.text) > limits.PATTERN_CHARACTERS:
            message = f"this is longer than the limit of {limits.PATTERN_CHARACTERS:,} characters"
            reader.report(word.span, message)
        else:
            words.append(word)
    if reader.fault_count == faults_before and all(word.text.startswith("!") for word in words):
        message = f"`{field.key.text}` only leaves out, so it stands for nothing"
        reader.report(field.key, message, 'help: start the list with `"*"` to mean all the others')
    return tuple(words)
