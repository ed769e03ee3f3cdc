"""Pairs each policy with its earlier version, and finds what it has gained and lost."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from xaclint.difference.reach import Governed, further_reach, governed_by
from xaclint.difference.versions import Version, difference, granting_nothing
from xaclint.files.diagnostics import Diagnostic, InputError, UsageError
from xaclint.files.filesystem import DISK, FileSystem, work_tree
from xaclint.files.source import Source, display_path
from xaclint.policy.model import Policy
from xaclint.project.choosing import chosen_files
from xaclint.project.compared import Compared, Comparison, History
from xaclint.project.discovery import discover, is_named_policy
from xaclint.project.workspace import OpenPolicy, Workspace

Opener = Callable[[Sequence[Path], FileSystem], Workspace]


class Pair(NamedTuple):
    """One policy then and now. None where it does not exist."""

    old: OpenPolicy | None
    new: OpenPolicy | None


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
        return Comparison([], [], list(dict.fromkeys(faults)))
    return _compare_all([Pair(old, new)], [Pair(old, new)])


def _since(base: str, paths: Sequence[Path], working_folder: Path, opener: Opener) -> Comparison:
    snapshot = chosen_files(paths, working_folder, revision=base)

    def held_by(files: FileSystem) -> list[Path]:
        return [path for path in paths if files.has_entry(working_folder / path)]

    for path in paths:
        if path not in (*held_by(snapshot), *held_by(DISK)):
            name = display_path(working_folder / path, working_folder)
            raise UsageError(f"`{name}` does not exist, neither now nor in `{base}`")
    then, now = opener(held_by(snapshot), snapshot), opener(held_by(DISK), DISK)
    pairs, faults = _find_pairs(then, now)
    neighbours = pairs
    if any(policy.documents or policy.other_files for policy in _policies(pairs)):
        neighbours = _in_repository(then, now)
    comparison = _compare_all(pairs, [*pairs, *neighbours])._replace(base=base)
    comparison.diagnostics.extend(faults)
    if sum(bool(policy.documents) for policy in _policies(neighbours)) > 1:
        from xaclint.project.comparing_roles import compare_combinations

        compare_combinations(comparison, neighbours)
    return comparison._replace(diagnostics=list(dict.fromkeys(comparison.diagnostics)))


def _find_pairs(
    then: Workspace, now: Workspace, paths: Sequence[Path] = ()
) -> tuple[list[Pair], list[Diagnostic]]:
    """With the faults of today's scan."""
    found = [discover(each, scanned_schemas=False, paths=paths) for each in (then, now)]
    policy_paths = sorted({policy.source.path for each in found for policy in each.policies})
    pairs = [Pair(_policy_at(then, path), _policy_at(now, path)) for path in policy_paths]
    return pairs, found[1].diagnostics


def _policy_at(workspace: Workspace, path: Path) -> OpenPolicy | None:
    """Even one that discovery passes over, since a change of the settings removes no policy."""
    if workspace.files.has_entry(path) and is_named_policy(workspace, path):
        return workspace.policy(path)
    return None


def _in_repository(then: Workspace, now: Workspace) -> list[Pair]:
    """What a role comes to depends on the other roles, even if the user did not ask about those."""
    top = next(filter(None, map(work_tree, (*now.folders, *then.folders))), None)
    pairs, _ = _find_pairs(then, now, [top] if top else [])
    # A submodule's policies are about that repository's files.
    return [pair for pair in pairs if work_tree(_path_of(pair).parent) == top]


def _path_of(pair: Pair) -> Path:
    return next(filter(None, pair)).source.path


def _policies(pairs: Iterable[Iterable[OpenPolicy | None]]) -> list[Policy]:
    """Those that have no errors."""
    opened = [each for pair in pairs for each in pair if each]
    return [each.permissions.policy for each in opened if each.permissions]


def _compare_all(pairs: Iterable[Pair], neighbours: Sequence[Pair]) -> Comparison:
    then = governed_by(_policies([pair.old] for pair in neighbours))
    now = governed_by(_policies([pair.new] for pair in neighbours))
    comparison = Comparison([], [], [])
    for pair in pairs:
        try:
            if compared := _compare_pair(pair, then, now):
                comparison.policies.append(compared)
        except InputError as fault:
            comparison.diagnostics.extend(fault.diagnostics)
    return comparison


def _compare_pair(pair: Pair, then: Governed, now: Governed) -> Compared | None:
    """None for a policy that had errors and is gone. Raises `InputError`."""
    before = version_of(pair.old) if pair.old and pair.old.permissions else None
    history: History = "kept"
    if pair.new:
        after = version_of(pair.new)
        if before is None:
            before = granting_nothing(after)
            history = "mended" if pair.old else "added"
    elif before:
        after = granting_nothing(before)
        history = "removed"
    else:
        return None
    old, new = before.permissions.policy, after.permissions.policy
    old_sources = sources_of(before)
    if history != "removed":
        old_sources -= sources_of(after)
    return Compared(
        new.source,
        history,
        difference(before, after),
        old_sources,
        tuple(further_reach(new, old, now, then)),
        tuple(further_reach(old, new, then, now)),
    )


def version_of(opened: OpenPolicy) -> Version:
    """Raises `InputError`."""
    permissions = opened.require()
    assert opened.schema
    assert opened.schema.grammar
    return Version(permissions, opened.schema.grammar)


def sources_of(version: Version) -> frozenset[Source]:
    return frozenset([version.permissions.policy.source, *version.grammar.schema.sources])


def _errors(opened: OpenPolicy) -> Sequence[Diagnostic]:
    try:
        opened.require()
    except InputError as fault:
        return fault.diagnostics
    return ()
