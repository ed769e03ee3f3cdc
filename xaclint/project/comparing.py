"""Pairs each policy with its earlier version, and finds what it has gained and lost."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from xaclint.difference.versions import Difference, Version, difference, granting_nothing
from xaclint.files.diagnostics import Diagnostic, InputError, UsageError
from xaclint.files.filesystem import DISK, FileSystem
from xaclint.files.source import Source, Span, display_path
from xaclint.operations.budget import BudgetSpentError
from xaclint.policy.binding import too_many_places
from xaclint.project.choosing import chosen_files
from xaclint.project.discovery import discover, is_named_policy
from xaclint.project.workspace import OpenPolicy, Workspace

Verdict = Literal["same", "narrower", "wider", "incomparable"]
History = Literal["kept", "added", "removed", "mended"]
"""`mended` is for a policy whose old version has errors, and so is taken to grant nothing."""
Opener = Callable[[Sequence[Path], FileSystem], Workspace]


class Compared(NamedTuple):
    source: Source
    """The new version, unless the policy is gone."""
    history: History
    difference: Difference
    old_sources: frozenset[Source]
    """The files that only the old version reads."""

    @property
    def has_gains(self) -> bool:
        return bool(self.difference.gained.groups)

    @property
    def verdict(self) -> Verdict:
        has_losses = bool(self.difference.lost.groups)
        if self.has_gains:
            return "incomparable" if has_losses else "wider"
        return "narrower" if has_losses else "same"

    def is_old(self, span: Span) -> bool:
        return span.source in self.old_sources


class Comparison(NamedTuple):
    policies: list[Compared]
    diagnostics: list[Diagnostic]
    """What kept a policy from being found or compared."""
    base: str | None = None

    @property
    def is_complete(self) -> bool:
        return not any(each.severity == "error" for each in self.diagnostics)

    @property
    def has_gains(self) -> bool:
        return any(each.has_gains for each in self.policies)


def compare(
    paths: Sequence[Path], base: str | None, working_folder: Path, opener: Opener
) -> Comparison:
    """Two policies, or with `base`, the policies of these paths then and now."""
    if base is not None:
        return _since(base, paths or [Path()], working_folder, opener)
    if len(paths) != 2:
        raise UsageError("give two policies, the old and the new, or else `--base REV`")
    workspace = opener(paths, DISK)
    old, new = (workspace.named_policy(path) for path in workspace.paths)
    if faults := [*_errors(old), *_errors(new)]:
        return Comparison([], list(dict.fromkeys(faults)))
    return _compare_all([(old, new)], Comparison([], []))


def _since(base: str, paths: Sequence[Path], working_folder: Path, opener: Opener) -> Comparison:
    snapshot = chosen_files(paths, working_folder, revision=base)

    def held_by(files: FileSystem) -> list[Path]:
        return [path for path in paths if files.has_entry(working_folder / path)]

    for path in set(paths).difference(held_by(snapshot), held_by(DISK)):
        name = display_path(path, working_folder)
        raise UsageError(f"`{name}` does not exist, neither now nor in `{base}`")
    then, now = opener(held_by(snapshot), snapshot), opener(held_by(DISK), DISK)
    found = [discover(each, scanned_schemas=False) for each in (then, now)]
    policy_paths = sorted({policy.source.path for each in found for policy in each.policies})
    pairs = [(_policy_at(then, path), _policy_at(now, path)) for path in policy_paths]
    faults = list(dict.fromkeys(found[1].diagnostics))
    return _compare_all(pairs, Comparison([], faults, base))


def _policy_at(workspace: Workspace, path: Path) -> OpenPolicy | None:
    """Even one that discovery passes over, since a change of the settings removes no policy."""
    if workspace.files.has_entry(path) and is_named_policy(workspace, path):
        return workspace.policy(path)
    return None


def _compare_all(
    pairs: Iterable[tuple[OpenPolicy | None, OpenPolicy | None]], comparison: Comparison
) -> Comparison:
    for old, new in pairs:
        try:
            if compared := _compare_pair(old, new):
                comparison.policies.append(compared)
        except InputError as fault:
            fresh = [each for each in fault.diagnostics if each not in comparison.diagnostics]
            comparison.diagnostics.extend(fresh)
    return comparison


def _compare_pair(old: OpenPolicy | None, new: OpenPolicy | None) -> Compared | None:
    """None for a policy that had errors and is gone. Raises `InputError`."""
    before = _version(old) if old and old.permissions else None
    history: History = "kept"
    if new:
        after = _version(new)
        if before is None:
            before, history = granting_nothing(after), "mended" if old else "added"
    elif before:
        after, history = granting_nothing(before), "removed"
    else:
        return None
    policy = after.permissions.policy
    try:
        found = difference(before, after)
    except BudgetSpentError as limit:
        raise InputError(too_many_places(policy, limit)) from None
    old_sources = _sources(before) if history == "removed" else _sources(before) - _sources(after)
    return Compared(policy.source, history, found, old_sources)


def _version(opened: OpenPolicy) -> Version:
    permissions = opened.require()
    assert opened.schema
    assert opened.schema.grammar
    return Version(permissions, opened.schema.grammar)


def _sources(version: Version) -> frozenset[Source]:
    return frozenset([version.permissions.policy.source, *version.grammar.schema.sources])


def _errors(opened: OpenPolicy) -> Sequence[Diagnostic]:
    try:
        opened.require()
    except InputError as fault:
        return fault.diagnostics
    return ()
