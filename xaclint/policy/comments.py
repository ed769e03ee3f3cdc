"""A policy's comments, and the `# xaclint: ignore[...]` among them."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from xaclint.files import limits
from xaclint.files.diagnostics import Diagnostic, error
from xaclint.files.source import Source, Span
from xaclint.policy.model import Ignore
from xaclint.policy.tree import Node, content_start, walk

_COMMENT = re.compile(r"#[^\r\n]*")
_REST_OF_LINE = re.compile(r"[^\r\n]*")
_DIRECTIVE = re.compile(r"#[ \t]*xaclint(?:[ \t]*:[ \t]*|[ \t]+(?=ignore\[))ignore", re.IGNORECASE)
_WELL_FORMED = re.compile(r"#\s*xaclint:\s*ignore\[(\s*[\w-]+\s*(?:,\s*[\w-]+\s*)*)\]")
_LONE_DASH = re.compile(r"(?<![^\r\n])[ \t]*-[ \t]*(?=[\r\n])")
_CODE = re.compile(r"[\w-]+")


def comments(source: Source, root: Node) -> list[Span]:
    """Every comment, in order. A `#` inside a scalar starts none."""
    text, at = source.text, 0
    found = []
    for start, end in (*_scalar_ranges(text, root), (len(text), len(text))):
        found += [source.span(*each.span()) for each in _COMMENT.finditer(text, at, start)]
        at = end
    return found


def _scalar_ranges(text: str, root: Node) -> Iterator[tuple[int, int]]:
    for node in walk(root):
        if node.kind == "scalar" and not node.target and text.find("#", node.start, node.end) >= 0:
            start = content_start(text, node)
            if node.style in ("|", ">") and (header := _REST_OF_LINE.match(text, start, node.end)):
                start = header.end()
            yield start, node.end


def read_ignores(
    source: Source, root: Node, targets: Sequence[tuple[int, Span]]
) -> tuple[list[Ignore], list[Diagnostic]]:
    """`targets` are what a comment can be on: each one's first offset, and its span."""
    ignores: list[Ignore] = []
    errors: list[Diagnostic] = []
    if not _DIRECTIVE.search(source.text):
        return ignores, errors
    places = _Places(source, comments(source, root), targets)
    for comment in places.comments:
        # Later in a line of its own, the words belong to a rule that was commented out.
        find = _DIRECTIVE.match if places.is_alone(comment) else _DIRECTIVE.search
        if not (directive := find(source.text, comment.start, comment.end)):
            continue
        if not (codes := _WELL_FORMED.match(source.text, directive.start(), comment.end)):
            span = source.span(directive.start(), comment.end)
            note = "help: write `# xaclint: ignore[CODE] why`, with commas between several codes"
            errors.append(error("policy-syntax", "this ignore comment is malformed", span, note))
            continue
        spans = [source.span(*code.span()) for code in _CODE.finditer(source.text, *codes.span(1))]
        reached = places.targets_of(comment) or [None]
        if len(ignores) + len(spans) * len(reached) > limits.POLICY_IGNORES:
            message = f"the policy passes the limit of {limits.POLICY_IGNORES:,} ignored codes"
            errors.append(error("limit-exceeded", message, comment, "help: use a baseline"))
            break
        ignores += [Ignore(span.text, span, target) for target in reached for span in spans]
    return ignores, errors


class _Places:
    """Which lines the comments and their possible targets are on."""

    def __init__(self, source: Source, found: list[Span], targets: Sequence[tuple[int, Span]]):
        self.source = source
        self.comments = found
        ordered = sorted(targets, key=lambda target: target[0])
        self.spans = [span for _, span in ordered]
        self.firsts = [self.line(start) for start, _ in ordered]
        self.lasts = [self.line(span.end) for span in self.spans]
        self.dashes = {self.line(dash.start()) for dash in _LONE_DASH.finditer(source.text)}
        self.below: dict[int, int] = {}
        """For a comment alone on its line, the next line that is not such a comment."""
        for comment in reversed(found):
            if self.is_alone(comment):
                line = self.line(comment.start)
                self.below[line] = self.below.get(line + 1, line + 1)

    def line(self, offset: int) -> int:
        return self.source.position(offset)[0]

    def is_alone(self, comment: Span) -> bool:
        start = self.source.line_starts[self.line(comment.start) - 1]
        return self.source.text[start : comment.start].strip() in ("", "-")

    def targets_of(self, comment: Span) -> Sequence[Span | None]:
        line = self.line(comment.start)
        line = self.below.get(line, line)
        if line in self.dashes:
            line += 1
        return self.spans[bisect_left(self.lasts, line) : bisect_left(self.firsts, line + 1)]
