"""Paths and fingerprints as code-hosting services want them."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from xaclint.files.access import Access
from xaclint.files.diagnostics import Diagnostic, InputError
from xaclint.files.filesystem import real_path, work_tree
from xaclint.files.source import Source, Span


def repository_of(path: Path, working_folder: Path) -> Path | None:
    """The folder from which a code host names a file: its repository, or else the working folder.

    Seen from its superproject, a submodule is a folder of that repository.
    """
    top = work_tree(path)
    if top is None:
        return working_folder if path.is_relative_to(working_folder) else None
    while not working_folder.is_relative_to(top) and (outer := _superproject(top)):
        top = outer
    return top


def _superproject(top: Path) -> Path | None:
    outer = work_tree(top.parent)
    if outer is None or outer == top:
        return None
    try:
        modules = os.fsdecode(Access([outer]).read(outer / ".gitmodules"))
    except InputError:
        return None
    name = re.escape(top.relative_to(outer).as_posix())
    return outer if re.search(rf'^\s*path\s*=\s*"?{name}/?"?\s*$', modules, re.MULTILINE) else None


def repository_path(span: Span, beside: Span | None = None) -> str | None:
    """From the top of the file's repository. None if it has none, or not that of `beside`."""
    path, working_folder = span.source.path, span.source.working_folder
    if working_folder is None:
        return None
    top = repository_of(path, working_folder)
    if top is None or (beside and top != repository_of(beside.source.path, working_folder)):
        return None
    return path.relative_to(top).as_posix()


def hosted_path(span: Span) -> str:
    return repository_path(span) or span.source.name


def patched_path(source: Source) -> str | None:
    """The name for a diff that applies at the top of the repository. git follows no link."""
    file = Source(real_path(source.path), working_folder=source.working_folder)
    return repository_path(file.span())


def fingerprints(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """One for each diagnostic, all different, and none depending on a line number."""
    seen: Counter[tuple[str, ...]] = Counter()
    result = []
    for each in diagnostics:
        key = (hosted_path(each.span), each.code, each.identity or each.message)
        seen[key] += 1
        result.append(hashlib.sha256(ascii((*key, seen[key])).encode()).hexdigest()[:32])
    return result


def full_text(diagnostic: Diagnostic) -> list[str]:
    """The lines of a diagnostic, for formats that show no source."""
    steps = [each.message for each in diagnostic.related if each.step]
    return [diagnostic.message, *steps, *diagnostic.notes]
