"""An element's own text and marks, and the spot of each child among them."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, zip_longest
from typing import NamedTuple

from xaclint.change.declared import DeclaredType
from xaclint.change.model import Change, Values
from xaclint.change.site import Site
from xaclint.schema.documents.tree import WHITE_SPACE, Mark, Node


class Spot(NamedTuple):
    """Where a child stands in its parent."""

    marks_before: int
    text_before: int


class OwnText(NamedTuple):
    pieces: tuple[str, ...]
    """One before each child, and one after the last."""
    node: Node

    @property
    def joined(self) -> str:
        return "".join(self.pieces)

    def spots(self) -> list[Spot]:
        mark_places = [mark.children_before for mark in self.node.marks]
        offsets = accumulate(map(len, self.pieces[:-1]))
        return [Spot(bisect_right(mark_places, i), offset) for i, offset in enumerate(offsets)]

    def mark_offsets(self) -> list[int]:
        """How much text lies before each mark."""
        starts = list(accumulate(map(len, self.pieces), initial=0))
        offsets = []
        for _, index, text_before in self.node.marks:
            offsets.append(starts[index] + min(text_before, len(self.pieces[index])))
        return offsets


def own_texts(site: Site) -> tuple[OwnText, OwnText]:
    """The old text and the new, without the white space that is only layout."""
    old, new = site.old.node, site.new.node
    has_children = bool(old.children or new.children)
    # Beside real text, a space between two children is what keeps their words apart.
    is_mixed = old.has_text or new.has_text
    return (
        _own_text(old, site.old_type, is_laid_out=has_children and not is_mixed),
        _own_text(new, site.new_type, is_laid_out=has_children and not is_mixed),
    )


def _own_text(node: Node, declared: DeclaredType | None, *, is_laid_out: bool) -> OwnText:
    text = declared.element.text if declared else None
    if declared is None or declared.element.admitted:
        ignores_space = is_laid_out
    else:
        ignores_space = text is None or text.tolerated
    if not ignores_space:
        return OwnText(node.texts, node)
    return OwnText(tuple(piece if piece.strip(WHITE_SPACE) else "" for piece in node.texts), node)


def markup(marks: Sequence[Mark]) -> list[str]:
    return [mark.markup for mark in marks]


def with_changed_mark(change: Change, old: Sequence[Mark], new: Sequence[Mark]) -> Change:
    """Points a change at the first mark that differs, or if they have only moved, at the first."""
    for index, (before, after) in enumerate(zip_longest(markup(old), markup(new))):
        if before == after:
            continue
        if len(new) < len(old):
            return change._replace(values=Values(before, None))
        if len(new) > len(old):
            return change._replace(values=Values(None, after), mark=index)
        return change._replace(values=Values(before, after), mark=index)
    return change._replace(mark=0)
