"""Drops the comments that spoke only of what a patch removes, lest they justify what follows."""

import re
from collections.abc import Collection, Iterable

from xaclint.patch.layout import Layout
from xaclint.patch.splice import Splicer
from xaclint.policy.rules import RULE_KEYS
from xaclint.policy.tree import YamlNode, walk

# A rule that has been commented out is kept for its own sake, and explains no other.
_COMMENTED_OUT = re.compile(rf"#+\s*(?:-\s*)?\{{?\s*(?:{'|'.join(RULE_KEYS)})\s*:\s")
_WORD = re.compile(r"[^\W_]{3,}")
_COMMON_WORDS = {"with", "under", "reason", "except", "keep", "all", "true", "false"}


def drop_stranded_comments(layout: Layout, removed: Collection[int]) -> None:
    """For the members of a list or map, by index, that go and are not written anew."""
    splicer = layout.splicer
    for index in removed:
        member = layout.members[index]
        first_line = splicer.line(member.start)
        for line in range(first_line + 1, splicer.line(member.end)):
            if _prose_on(splicer, line):
                splicer.drop_line(line)
        if splicer.yaml_on(first_line).start != member.start:
            continue
        heading = _heading(splicer, first_line, splicer.column(member.start))
        comment = " ".join(_prose_on(splicer, line) for line in heading)
        if heading and _is_only_about(comment, layout, index, removed):
            for line in heading:
                splicer.drop_line(line)


def _prose_on(splicer: Splicer, line: int) -> str:
    """A comment that has the line to itself, unless it is a rule. Else the empty text."""
    comment = splicer.lone_comment(line)
    if comment is None or _COMMENTED_OUT.match(comment.text):
        return ""
    return comment.text


def _heading(splicer: Splicer, line: int, column: int) -> list[int]:
    """The lines of the comment just above a member that starts at this line and column."""
    lines: list[int] = []
    for above in range(line - 1, 0, -1):
        comment = splicer.lone_comment(above)
        # A comment that is indented further is the end of the member before.
        if not (comment and _prose_on(splicer, above)) or splicer.column(comment.start) > column:
            return lines
        lines.append(above)
    # The comment at the very top is the file's, and may name its encoding.
    return []


def _is_only_about(comment: str, layout: Layout, index: int, removed: Collection[int]) -> bool:
    """Whether the comment over the member at `index` has nothing to say of any that stays."""
    staying = [each for each in _paragraph(layout, index) if each not in removed]
    if not staying:
        return True
    items = layout.node.items
    line_of = layout.splicer.line
    if line_of(layout.members[staying[0]].start) == line_of(layout.members[index].end):
        return False
    if layout.node.kind != "list":
        return True
    # It may head them all, as `# authors` does. It does not if it names what only this one has.
    said = _WORD.findall(comment.casefold())

    def names_any(words: Iterable[str]) -> bool:
        return any(each.startswith(word) for word in words for each in said)

    own = _words_of([items[index]])
    others = _words_of(items[each] for each in staying)
    return names_any(own - others) and not names_any(others - own)


def _paragraph(layout: Layout, first: int) -> range:
    """The members from `first` on, until a blank line or a comment comes between two."""
    members, line_of = layout.members, layout.splicer.line
    end = first + 1
    while end < len(members) and line_of(members[end].start) <= line_of(members[end - 1].end) + 1:
        end += 1
    return range(first, end)


def _words_of(items: Iterable[YamlNode]) -> set[str]:
    """The verbs and names in some items, without the words of their reasons."""
    words = set()
    for item in items:
        is_reason = False
        for node in walk(item):
            if node.kind == "scalar" and not is_reason:
                words.update(_WORD.findall(node.text.casefold()))
            is_reason = node.kind == "scalar" and node.text == "reason"
    return words - _COMMON_WORDS
