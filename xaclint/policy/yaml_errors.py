"""The parser's complaints, retold as what was typed and what to type instead."""

import re
from typing import NamedTuple

import yaml

from xaclint.files import limits
from xaclint.files.diagnostics import Diagnostic, error
from xaclint.files.source import Source, Span

PCDATA_HELP = (
    "help: `#PCDATA` starts a YAML comment; an element's text is covered by `edit: ELEMENT`"
)
_UNPRINTABLE = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]"
_WORD = re.compile(r"[^\s,\[\]{}]*")
_ODD_SPACE = re.compile(r"(?<![^\s:,-])[\xa0\u2000-\u200b\u202f\u3000]")
_CONFLICT = re.compile(r"^(?:<{7}|>{7})(?= |\r?$)", re.MULTILINE)
_PATH_WITH_TEST = re.compile(r"(?:[\w*/][\w*/:.-]*(?:\[ *(?:@|not\()[^\]\r\n]*\])+)+[\w*/:.-]*")
_ENTRY_WITH_SIGN = re.compile(r"""(?<=[\s,\[])(?:![^\s,\[\]"']*|[\w.*-]+(?=\[bot\]))(?:\[bot\])?""")
_PATH_REACH = 300
_LONGEST_WORD = 80
_ODD_SPACE_REACH = 200


class _Complaint(NamedTuple):
    """A parser's error, with offsets in the source."""

    problem: str
    at: int
    context: str
    """What the parser was reading, as in "while parsing a flow mapping"."""
    context_start: int


def explain(source: Source, fault: Exception, shift: int, bracket: int | None) -> Diagnostic:
    """The error for what the parser raised.

    The parser's text starts at `shift` in the source. `bracket` is the last one left open.
    """
    # The parser gives a place for every fault but a bad character.
    if not isinstance(fault, yaml.MarkedYAMLError) or fault.problem_mark is None:
        return _bad_character(source)
    if marker := _CONFLICT.search(source.text):
        message = "the file holds a merge conflict marker"
        return _error(message, source.span(*marker.span()), "finish the merge")
    problem = fault.problem or ""
    context = fault.context or ""
    at = min(fault.problem_mark.index + shift, len(source.text))
    if "flow" in context and bracket is not None and source.text[bracket] in "[{":
        context_start = bracket
    elif fault.context_mark:
        context_start = min(fault.context_mark.index + shift, at)
    else:
        context_start = at
    if "nesting depth" in problem:
        return too_deep(source.span(at))
    if unquoted := _unquoted_path(source, at) or _unquoted_entry(source, at):
        return unquoted
    if "alias" in context:
        return unknown_alias(_word(source, context_start))
    complaint = _Complaint(problem, at, context, context_start)
    return (
        _reserved_character(source, at)
        or _misplaced_tab(source, at)
        or _unclosed_bracket(source, complaint)
        or _retold(source, complaint)
    )


def _unquoted_path(source: Source, at: int) -> Diagnostic | None:
    """The error for a path whose test YAML has taken for a list, or whose `*` for an alias."""
    start = max(at - _PATH_REACH, 0)
    for path in _PATH_WITH_TEST.finditer(source.text, start, at + _PATH_REACH):
        if path.start() <= at < path.end():
            message = "YAML reads the brackets of this path as a list"
            if path[0].startswith("*"):
                message = "YAML reads the `*` of this path as an alias"
            quote = "'" if '"' in path[0] else '"'
            return _error(
                message, source.span(*path.span()), f"quote it: `{quote}{path[0]}{quote}`"
            )
    return None


def _unquoted_entry(source: Source, at: int) -> Diagnostic | None:
    """The error for `!name` or `name[bot]` in a list of members or files."""
    start = max(at - _LONGEST_WORD, 0)
    for entry in _ENTRY_WITH_SIGN.finditer(source.text, start, at + _LONGEST_WORD):
        if entry.start() <= at <= entry.end():
            message = "YAML reads the brackets of this name as a list"
            if entry[0].startswith("!"):
                message = "`!` starts a YAML tag, and a policy has none"
            return _error(message, source.span(*entry.span()), f'quote it: `"{entry[0]}"`')
    return None


def unknown_alias(span: Span) -> Diagnostic:
    word = span.text
    if word == "*":
        return _error("a bare `*` starts a YAML alias", span, 'to mean any name, quote it: `"*"`')
    message = f"`{word}` is read as a YAML alias, but no anchor above it has that name"
    return _error(message, span, f'if it is a glob, quote it: `"{word}"`')


def note_odd_spaces(fault: Diagnostic) -> Diagnostic:
    """Adds a note to a syntax error near a space that only looks like YAML's.

    Text that is pasted from a web page often holds them.
    """
    if fault.code != "policy-syntax":
        return fault
    span = fault.span
    source = span.source
    # The parser often stumbles only on the next line.
    fault_line, _ = source.position(span.start)
    line_above = source.offset(fault_line - 1, 1)
    start = max(line_above, span.start - _ODD_SPACE_REACH)
    end = min(span.end + 1, span.start + _ODD_SPACE_REACH)
    found = _ODD_SPACE.search(source.text, start, end)
    if not found:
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


def _reserved_character(source: Source, at: int) -> Diagnostic | None:
    """The error for a character that means something else to YAML."""
    word = _word(source, at)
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
    return None


def _misplaced_tab(source: Source, at: int) -> Diagnostic | None:
    number, _ = source.position(at)
    line_start = source.line_starts[number - 1]
    line = source.line(number)
    indentation = line.removesuffix(line.lstrip(" \t-"))
    if "\t" in indentation and at <= line_start + len(indentation):
        tab = line_start + indentation.index("\t")
        return _error("YAML cannot be indented with tabs", source.span(tab, tab + 1), "use spaces")
    if source.text.startswith("\t", at):
        return _error("YAML does not allow a tab here", source.span(at, at + 1), "use a space")
    return None


def _unclosed_bracket(source: Source, complaint: _Complaint) -> Diagnostic | None:
    if "flow" not in complaint.context:
        return None
    pcdata = source.text.find("#PCDATA", complaint.context_start, complaint.at)
    if pcdata >= 0:
        message = "the rest of this line is a comment, so its brackets are never closed"
        return error("policy-syntax", message, _word(source, pcdata), PCDATA_HELP)
    opening = _character(source, complaint.context_start)
    if opening.text not in ("[", "{") or opening.start >= complaint.at:
        return None
    closing = "]" if opening.text == "[" else "}"
    line, column = source.position(complaint.at)
    message = f"this `{opening.text}` is not closed, or a comma is missing inside it"
    cure = f"YAML expected `,` or `{closing}` by line {line}, column {column}"
    return _error(message, opening, cure)


def _retold(source: Source, complaint: _Complaint) -> Diagnostic:
    """The error for a complaint that is known by its wording, or else that wording itself."""
    problem = complaint.problem
    context = complaint.context
    here = _word(source, complaint.at)
    # "hexdecimal" is the parser's own spelling.
    if "escape" in problem or "hexdecimal" in problem:
        message = "a backslash starts an escape inside double quotes, and this one is not valid"
        return _error(message, here, "use single quotes, or `/` in a path")
    if "quoted scalar" in context:
        quote = _character(source, complaint.context_start)
        return _error("this quote is never closed", quote, "close it")
    if "simple key" in context:
        cure = "write `key: value`, with a space after the colon"
        word = _word(source, complaint.context_start)
        return _error("this line is neither a key nor a list item", word, cure)
    if "mapping values" in problem:
        cure = (
            "quote text that holds `: `, put several keys on one line in `{...}`, and line up keys"
        )
        return _error("YAML does not expect a key here", here, cure)
    message = f"this is not valid YAML: {problem}"
    if "block" in context:
        return _error(message, here, "line it up with the keys or `-` items beside it")
    return error("policy-syntax", message, here)


def _bad_character(source: Source) -> Diagnostic:
    found = re.search(_UNPRINTABLE, source.text)
    if not found:
        # The character is not in the file, so an escape must have spelled it.
        return _error("an escape in double quotes is not valid", source.span(), "use single quotes")
    message = f"YAML does not allow the character U+{ord(found[0]):04X}"
    return _error(message, source.span(*found.span()), "remove it, or check the file's encoding")


def _word(source: Source, at: int) -> Span:
    found = _WORD.match(source.text, at, at + _LONGEST_WORD)
    assert found
    return source.span(at, found.end())


def _character(source: Source, at: int) -> Span:
    return source.span(at, min(at + 1, len(source.text)))


def _error(message: str, span: Span, cure: str) -> Diagnostic:
    return error("policy-syntax", message, span, f"help: {cure}")
