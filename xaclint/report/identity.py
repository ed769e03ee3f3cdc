"""Paths and fingerprints as code-hosting services want them."""

import hashlib
from collections import Counter
from collections.abc import Iterable

from xaclint.files.access import work_tree
from xaclint.files.diagnostics import Diagnostic
from xaclint.files.source import Span


def repository_path(span: Span) -> str | None:
    """From the top of the repository, or outside git the working folder. None for other files."""
    path, working_folder = span.source.path, span.source.working_folder
    if working_folder is None:
        return None
    top = work_tree(working_folder) or working_folder
    return path.relative_to(top).as_posix() if path.is_relative_to(top) else None


def hosted_path(span: Span) -> str:
    return repository_path(span) or span.source.name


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
