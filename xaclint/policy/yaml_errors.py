"""The parser's complaints, retold as what was typed and what to type instead."""

import re

import yaml

from xaclint.files import limits
from xaclint.files.diagnostics import Diagnostic, error
from xaclint.files.source import Source, Span

TEXT_HELP = "help: `#PCDATA` starts a YAML comment; an element's text is covered by `edit: ELEMENT`"
_UNPRINTABLE = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]"
_WORD = re.compile(r"[^\s,\[\]{}]*")
_ODD_SPACE = re.compile(r"(?<![^\s:,-])[\xa0\u2000-\u200b\u202f\u3000]")
_CONFLICT = re.compile(r"^(?:<{7}|>{7})(?= |\r?$)", re.MULTILINE)


def explain(source: Source, fault: Exception, shift: int, bracket: int | None) -> Diagnostic:
    """The parser's text starts at `shift` in the source. `bracket` is the last one left open."""
    if not isinstance(fault, yaml.MarkedYAMLError) or fault.problem_mark is None:
        return _unprintable(source)
    at = min(fault.problem_mark.index + shift, len(source.text))
    opened = min(fault.context_mark.index + shift, at) if fault.context_mark else at
    context = fault.context or ""
    if marker := _CONFLICT.search(source.text):
        message = "the file holds a merge conflict marker"
        return _error(message, source.span(*marker.span()), "finish the merge")
    if "nesting depth" in (fault.problem or ""):
        return too_deep(source.span(at))
    if "flow" in context and bracket is not None and source.text[bracket] in "[{":
        opened = bracket
    if "alias" in context:
        return unknown_alias(_word(source, opened))
    return _misread(source, at) or _general(source, fault.problem or "", context, at, opened)


def unknown_alias(span: Span) -> Diagnostic:
    word = span.text
    if word == "*":
        return _error("a bare `*` starts a YAML alias", span, 'to mean any name, quote it: `"*"`')
    message = f"`{word}` is read as a YAML alias, but no anchor above it has that name"
    return _error(message, span, f'if it is a glob, quote it: `"{word}"`')


def note_odd_spaces(fault: Diagnostic) -> Diagnostic:
    """Text pasted from a web page holds spaces that only look like YAML's."""
    source, start, end = fault.span
    # The parser often stumbles only on the next line.
    above = source.offset(source.position(start)[0] - 1, 1)
    found = _ODD_SPACE.search(source.text, max(above, start - 200), min(end + 1, start + 200))
    if fault.code != "policy-syntax" or not found:
        return fault
    line, column = source.position(found.start())
    odd = f"U+{ord(found[0]):04X} at line {line}, column {column}"
    return fault._replace(notes=(f"help: replace {odd} with an ordinary space", *fault.notes))


def too_deep(span: Span) -> Diagnostic:
    message = f"the YAML nests deeper than the limit of {limits.YAML_DEPTH} levels"
    note = "help: a policy needs only a few; flatten its lists, `except`s and aliases"
    return error("limit-exceeded", message, span, note)


def too_large(span: Span) -> Diagnostic:
    message = f"the policy passes the limit of {limits.YAML_NODES:,} YAML values"
    note = "help: an alias counts as all that it repeats; use fewer, or use globs"
    return error("limit-exceeded", message, span, note)


def too_many_errors(last: Diagnostic) -> Diagnostic:
    message = f"reading stops here, at the limit of {limits.POLICY_ERRORS:,} errors"
    return error("limit-exceeded", message, last.span, "help: mend these, then run again")


def _misread(source: Source, at: int) -> Diagnostic | None:
    """The error for a character that means something else to YAML."""
    word = _word(source, at)
    number, column = source.position(at)
    line = source.line(number)
    if word.text.startswith("@"):
        cure = f"name an attribute without it: `set: {word.text[1:] or 'NAME'}`"
        return _error("YAML does not let a value start with `@`", word, cure)
    if word.text.startswith("%"):
        cure = "a policy cannot use a DTD's entities; list the names, or quote other text"
        return _error("YAML does not let a value start with `%`", word, cure)
    if word.text.startswith("```"):
        return _error("this line is a Markdown code fence, not YAML", word, "remove it")
    if word.text.startswith("`"):
        return _error("YAML does not let a value start with a backtick", word, "quote the value")
    indent = len(line) - len(line.lstrip(" \t-"))
    if "\t" in line[:indent] and column <= indent + 1:
        tab = at - column + 1 + line.index("\t")
        return _error("YAML cannot be indented with tabs", source.span(tab, tab + 1), "use spaces")
    if source.text.startswith("\t", at):
        return _error("YAML does not allow a tab here", source.span(at, at + 1), "use a space")
    return None


def _general(source: Source, problem: str, context: str, at: int, opened: int) -> Diagnostic:
    here, opening = _word(source, at), source.span(opened, min(opened + 1, len(source.text)))
    if "flow" in context:
        if (lost := source.text.find("#PCDATA", opened, at)) >= 0:
            message = "the rest of this line is a comment, so its brackets are never closed"
            return error("policy-syntax", message, _word(source, lost), TEXT_HELP)
        if opening.text in ("[", "{") and opened < at:
            closing = "]" if opening.text == "[" else "}"
            line, column = source.position(at)
            message = f"this `{opening.text}` is not closed, or a comma is missing inside it"
            cure = f"YAML expected `,` or `{closing}` by line {line}, column {column}"
            return _error(message, opening, cure)
    if "escape" in problem or "hexdecimal" in problem:
        message = "a backslash starts an escape inside double quotes, and this one is not valid"
        return _error(message, here, "use single quotes, or `/` in a path")
    if "quoted scalar" in context:
        return _error("this quote is never closed", opening, "close it")
    if "simple key" in context:
        cure = "write `key: value`, with a space after the colon"
        return _error("this line is neither a key nor a list item", _word(source, opened), cure)
    if "mapping values" in problem:
        cure = (
            "quote text that holds `: `, put several keys on one line in `{...}`, and line up keys"
        )
        return _error("YAML does not expect a key here", here, cure)
    notes = ["help: line it up with the keys or `-` items beside it"] if "block" in context else []
    return error("policy-syntax", f"this is not valid YAML: {problem}", here, *notes)


def _unprintable(source: Source) -> Diagnostic:
    found = re.search(_UNPRINTABLE, source.text)
    if not found:
        return _error("an escape in double quotes is not valid", source.span(), "use single quotes")
    message = f"YAML does not allow the character U+{ord(found[0]):04X}"
    return _error(message, source.span(*found.span()), "remove it, or check the file's encoding")


def _word(source: Source, at: int) -> Span:
    found = _WORD.match(source.text, at, at + 80)
    return source.span(at, found.end() if found else at)


def _error(message: str, span: Span, cure: str) -> Diagnostic:
    return error("policy-syntax", message, span, f"help: {cure}")
