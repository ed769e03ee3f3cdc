"""The changes from one whole document to another."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from xaclint.change.comparison import Comparer
from xaclint.change.elements import Child
from xaclint.change.grants import operation_between
from xaclint.change.model import Change, SearchBudget, Stop, ungrantable
from xaclint.change.texts import with_changed_mark
from xaclint.change.timelines import staying
from xaclint.files import limits
from xaclint.policy.facts import DOCUMENT
from xaclint.policy.permissions import Permissions
from xaclint.schema.documents.tree import Document

_WORK_FOR_EACH_ELEMENT = 10
_SPARE_WORK = 200_000
_FRAMES_FOR_EACH_LEVEL = 25


class Difference(NamedTuple):
    changes: tuple[Change, ...]
    is_exhaustive: bool = True
    """False if a search was given up, so that permitted steps may exist in spite of a refusal."""


def compare(permissions: Permissions, old: Document, new: Document) -> Difference:
    """Both must have been read with the same `Identities`. Whole validity is not looked at."""
    element_count = len(old.elements) + len(new.elements)
    budget = SearchBudget(_WORK_FOR_EACH_ELEMENT * element_count + _SPARE_WORK)
    comparer = Comparer(permissions, budget)
    changes = tuple(_outside_root(old, new))
    old_root, new_root = comparer.elements.root(old.root), comparer.elements.root(new.root)
    if old_root.tag != new_root.tag:
        return Difference((*changes, ungrantable("root", old.root, new.root)))
    with _room_to_recurse():
        inside = comparer.compare(old_root, new_root, staying(DOCUMENT)).changes
    if inside and not _is_governed(permissions, old_root):
        inside = (ungrantable("root", old.root, new.root),)
    return Difference(changes + inside, not (budget.fell_short or budget.is_spent))


def creation(permissions: Permissions, new: Document) -> Change:
    """`insert R in /`, with what stops it. Whether a rule allows it is left to the caller."""
    comparer = Comparer(permissions, SearchBudget(0))
    root = comparer.elements.root(new.root)
    stop: Stop | None
    if not _is_governed(permissions, root):
        stop = Stop(new.root, obstacle="root")
    elif new.doctype and new.doctype.has_modules:
        # A module could give any entity or attribute a value that a guard is about.
        stop = Stop(new.root, obstacle="unread-entity")
    else:
        with _room_to_recurse():
            stop = comparer.subtrees.stop("add", root, DOCUMENT)
    return Change(operation_between("/", "", root.shown_name), None, new.root, stop=stop)


def deletion(permissions: Permissions, old: Document) -> Change:
    """`delete R in /`, with what stops it. Whether a rule allows it is left to the caller."""
    comparer = Comparer(permissions, SearchBudget(0))
    root = comparer.elements.root(old.root)
    stop: Stop | None = Stop(old.root, obstacle="root")
    if _is_governed(permissions, root):
        with _room_to_recurse():
            stop = comparer.subtrees.stop("remove", root, DOCUMENT)
    return Change(operation_between("/", root.shown_name, ""), old.root, None, stop=stop)


def _is_governed(permissions: Permissions, root: Child) -> bool:
    base = permissions.places.base
    return any(base.names[key] == root.name for key in base.roots)


def _outside_root(old: Document, new: Document) -> Iterator[Change]:
    # `standalone` changes how a document is read only where there is a DOCTYPE.
    changes_standalone = new.doctype is not None and old.standalone != new.standalone
    if old.version != new.version or changes_standalone:
        yield ungrantable("declaration", old.root, new.root)
    if _doctype_tokens(old) != _doctype_tokens(new):
        yield ungrantable("doctype", old.root, new.root)
    if old.instructions != new.instructions:
        change = ungrantable("outer-instructions", old.root, new.root)
        yield with_changed_mark(change, old.instructions, new.instructions)


def _doctype_tokens(document: Document) -> tuple[str, ...]:
    return document.doctype.tokens if document.doctype else ()


@contextmanager
def _room_to_recurse() -> Iterator[None]:
    """The reader has bounded the depth, and few of these calls use the C stack."""
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(usual + _FRAMES_FOR_EACH_LEVEL * limits.CHANGED_DEPTH)
    try:
        yield
    finally:
        sys.setrecursionlimit(usual)
