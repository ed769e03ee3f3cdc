"""A policy's comments, and the `# xaclint: ignore[...]` among them."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xaclint.files import limits
from xaclint.files.diagnostics import Diagnostic, error
from xaclint.files.source import Source, Span
from xaclint.policy.model import Ignore
from xaclint.policy.tree import YamlNode, content_start, walk

_COMMENT = re.compile(r"#[^\r\n]*")
_REST_OF_LINE = re.compile(r"[^\r\n]*")
# Looser than the right spelling, so that a near miss is an error and not an ordinary comment.
_DIRECTIVE = re.compile(r"#[ \t]*xaclint(?:[ \t]*:[ \t]*|[ \t]+(?=ignore\[))ignore", re.IGNORECASE)
_WELL_FORMED = re.compile(r"#\s*xaclint:\s*ignore\[(?P<codes>\s*[\w-]+\s*(?:,\s*[\w-]+\s*)*)\]")
_LONE_DASH = re.compile(r"(?<![^\r\n])[ \t]*-[ \t]*(?=[\r\n])")
_CODE = re.compile(r"[\w-]+")


class IgnoreTarget(NamedTuple):
    """What an ignore comment can be on: a rule, or the value of `default`."""

    start: int
    """An offset on its first line. For `default` that is the key's, which `span` leaves out."""
    span: Span


def comments(source: Source, root: YamlNode) -> list[Span]:
    """Every comment, in order. A `#` inside a scalar starts none."""
    found = []
    for start, end in _between_scalars(source.text, root):
        for comment in _COMMENT.finditer(source.text, start, end):
            found.append(source.span(comment.start(), comment.end()))
    return found


def _between_scalars(text: str, root: YamlNode) -> Iterator[tuple[int, int]]:
    """The ranges of the text that are left without the scalars that hold a `#`."""
    start = 0
    for node in walk(root):
        if node.kind == "scalar" and not node.target and text.find("#", node.start, node.end) >= 0:
            yield start, _text_start(text, node)
            start = node.end
    yield start, len(text)


def _text_start(text: str, scalar: YamlNode) -> int:
    start = content_start(text, scalar)
    if not scalar.is_block_scalar:
        return start
    # A comment may follow the `|` or `>` on its line.
    header = _REST_OF_LINE.match(text, start, scalar.end)
    assert header
    return header.end()


def read_ignores(
    source: Source, root: YamlNode, targets: Sequence[IgnoreTarget]
) -> tuple[list[Ignore], list[Diagnostic]]:
    """An `Ignore` for each code of each ignore comment on each target, and the errors in them."""
    ignores: list[Ignore] = []
    errors: list[Diagnostic] = []
    if not _DIRECTIVE.search(source.text):
        return ignores, errors
    all_comments = comments(source, root)
    index = _TargetIndex(source, all_comments, targets)
    for comment in all_comments:
        directive = _directive_in(comment)
        if directive is None:
            continue
        codes = _codes_in(directive)
        if not codes:
            message = "this ignore comment is malformed"
            note = "help: write `# xaclint: ignore[CODE] why`, with commas between several codes"
            errors.append(error("policy-syntax", message, directive, note))
            continue
        # A comment on nothing is kept too, so that it can be reported.
        reached = index.targets_of(comment) or [None]
        if len(ignores) + len(codes) * len(reached) > limits.POLICY_IGNORES:
            message = f"the policy passes the limit of {limits.POLICY_IGNORES:,} ignored codes"
            errors.append(error("limit-exceeded", message, comment, "help: use a baseline"))
            break
        for target in reached:
            ignores += [Ignore(code.text, code, target) for code in codes]
    return ignores, errors


def _directive_in(comment: Span) -> Span | None:
    """The rest of a comment from where it speaks to xaclint, if it does."""
    source = comment.source
    if _is_alone(comment):
        # Later in a line of its own, the words belong to a rule that was commented out.
        found = _DIRECTIVE.match(source.text, comment.start, comment.end)
    else:
        found = _DIRECTIVE.search(source.text, comment.start, comment.end)
    if found is None:
        return None
    return source.span(found.start(), comment.end)


def _codes_in(directive: Span) -> list[Span]:
    """The codes that a directive lists. A malformed one lists none."""
    source = directive.source
    found = _WELL_FORMED.match(source.text, directive.start, directive.end)
    if found is None:
        return []
    codes = _CODE.finditer(source.text, found.start("codes"), found.end("codes"))
    return [source.span(code.start(), code.end()) for code in codes]


def _is_alone(comment: Span) -> bool:
    """Whether a comment has its line to itself, but for a list's dash."""
    source = comment.source
    line_start = source.line_starts[_line(source, comment.start) - 1]
    return source.text[line_start : comment.start].strip() in ("", "-")


def _line(source: Source, offset: int) -> int:
    line, _ = source.position(offset)
    return line


class _TargetIndex:
    """Finds the targets that a comment is on, by their lines."""

    def __init__(self, source: Source, all_comments: list[Span], targets: Sequence[IgnoreTarget]):
        ordered = sorted(targets, key=lambda target: target.start)
        self.spans = [target.span for target in ordered]
        self.first_lines = [_line(source, target.start) for target in ordered]
        self.last_lines = [_line(source, target.span.end) for target in ordered]
        dashes = _LONE_DASH.finditer(source.text)
        self.lone_dash_lines = {_line(source, dash.start()) for dash in dashes}
        self.line_below: dict[int, int] = {}
        """For a comment alone on its line, the next line that is not such a comment."""
        for comment in reversed(all_comments):
            if _is_alone(comment):
                line = _line(source, comment.start)
                self.line_below[line] = self.line_below.get(line + 1, line + 1)

    def targets_of(self, comment: Span) -> Sequence[Span | None]:
        """The targets on a comment's line or, if it is alone there, on the line below."""
        line = _line(comment.source, comment.start)
        line = self.line_below.get(line, line)
        # A rule may start on the line after its dash.
        if line in self.lone_dash_lines:
            line += 1
        ended_above = bisect_left(self.last_lines, line)
        started = bisect_right(self.first_lines, line)
        return self.spans[ended_above:started]
