"""Holds what a member changes in a repository to the roles that its base gives them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from xaclint.change.model import Change
from xaclint.files.diagnostics import Diagnostic, GitError, UsageError, error
from xaclint.files.differences import (
    FileChange,
    FileVersion,
    branch_point,
    changes_between,
    changes_on_disk,
    fetched_commit,
    merged,
    version_in,
)
from xaclint.files.filesystem import TooLarge
from xaclint.files.git import Git
from xaclint.files.objects import Tree
from xaclint.files.snapshot import Snapshot
from xaclint.files.source import Source
from xaclint.operations.names import TOP
from xaclint.operations.operation import Step
from xaclint.policy.holding import Holding
from xaclint.policy.permissions import Permissions, Ruling
from xaclint.project import checking
from xaclint.project.accepting import Baselines
from xaclint.project.enforcing import Enforcement, blocking_findings
from xaclint.project.file_rulings import FileRulings, OtherFile, Refusal
from xaclint.project.judging import Judgement, Version, judge
from xaclint.project.results import Run, fault_finding
from xaclint.project.roles import Role, roles_of
from xaclint.project.rule_files import RuleFiles
from xaclint.project.workspace import Workspace
from xaclint.schema.validation import Validator

_Held = tuple[Source, ...]


class Request(NamedTuple):
    """With neither `head` nor `staged`, the change ends at the work tree."""

    member: str
    working_folder: Path
    base: str = "HEAD"
    head: str | None = None
    staged: bool = False
    baseline: Path | None = None
    catalogs: Sequence[Path] = ()
    allowed: Sequence[Path] = ()
    use_cache: bool = True


def committer(folder: Path) -> str:
    """The name that git would put on a commit. It proves nothing, and serves only in a hook."""
    identity = Git.of_user(folder).run("var", "GIT_AUTHOR_IDENT").line
    return identity.partition(" <")[0]


def enforce_in_git(request: Request) -> Enforcement:
    # In a script, these come from variables that may be unset.
    if not request.member.strip():
        raise UsageError("the member's name is empty")
    if "" in (request.base, request.head):
        raise UsageError("the name of a revision is empty")
    git = Git.of_user(request.working_folder)
    if request.base == "HEAD" and _has_no_commit(git):
        return Enforcement([], member=request.member)
    base = Snapshot(Tree.of_commit(git, fetched_commit(git, request.base)), f"`{request.base}`")
    workspace = Workspace(
        [git.top],
        request.catalogs,
        request.allowed,
        working_folder=request.working_folder,
        use_cache=request.use_cache,
        files=base,
    )
    roles = roles_of(request.member, workspace, base)
    enforcement = Enforcement([role.policy.source for role in roles.held], member=request.member)
    if roles.doubts:
        return enforcement._replace(findings=[*map(fault_finding, roles.doubts)], could_run=False)
    if not roles.held:
        return enforcement

    changes = _changes(git, request)
    named = [*workspace.catalogs, *filter(None, [request.baseline])]
    named = [request.working_folder / path for path in named]
    rule_files = RuleFiles(workspace, git.top, roles.policies, named)
    rulings = FileRulings(roles, rule_files, base.tree, changes)
    refusals = {change: rulings.refusal(change) for change in changes}
    governed = {}
    for change in changes:
        if not refusals[change] and (own := rulings.governing(change.name)):
            governed[change] = own

    holdings = _holdings(request.member, governed)
    opened = [role.opened for role in roles.held]
    run = checking.check_roles(workspace, opened, holdings, Baselines(workspace, request.baseline))
    if errors := blocking_findings(run):
        is_analysed = len(run.checked) == len(opened) and len(run.combinations) == len(holdings)
        return enforcement._replace(findings=errors, could_run=is_analysed)
    return _Judge(run, base.tree, request.working_folder).judge_all(enforcement, governed, refusals)


def _has_no_commit(git: Git) -> bool:
    return git.run("rev-parse", "--verify", "--quiet", "HEAD", success=(0, 1)).code == 1


def _changes(git: Git, request: Request) -> list[FileChange]:
    head = fetched_commit(git, request.head or "HEAD")
    start = branch_point(git, git.commit(request.base), head)
    old = Tree.of_commit(git, start)
    if request.staged:
        return changes_between(old, Tree.of_index(git))
    if request.head:
        return changes_between(old, Tree.of_commit(git, head))
    return list(changes_on_disk(old, start))


def _holdings(member: str, governed: Mapping[FileChange, Sequence[Role]]) -> list[Holding]:
    """Each set of several roles that governs one of the changed files."""
    holdings: dict[_Held, Holding] = {}
    for change, roles in governed.items():
        if len(roles) > 1:
            holding = Holding(tuple(role.policy for role in roles), member, change.name)
            holdings.setdefault(_sources(roles), holding)
    return list(holdings.values())


def _sources(roles: Sequence[Role]) -> _Held:
    return tuple(role.policy.source for role in roles)


class _Judge:
    """Compares documents, each under the roles that govern it, once those have passed `run`."""

    def __init__(self, run: Run, base: Tree, working_folder: Path):
        self._base = base
        self._top = base.git.top
        self._working_folder = working_folder
        self._permissions = {
            checked.sources: checked.permissions for checked in (*run.checked, *run.combinations)
        }
        self._validators: dict[_Held, Validator] = {}

    def judge_all(
        self,
        enforcement: Enforcement,
        governed: Mapping[FileChange, Sequence[Role]],
        refusals: Mapping[FileChange, Refusal | None],
    ) -> Enforcement:
        documents, others = [], []
        for change, refusal in refusals.items():
            source = Source(self._top / change.name, working_folder=self._working_folder)
            if change not in governed:
                others.append(OtherFile(source, refusal))
                continue
            try:
                documents.append(self._judge(change, governed[change]))
            except TooLarge:
                others.append(OtherFile(source, Refusal("too-large")))
        return enforcement._replace(documents=documents, other_files=others)

    def _judge(self, change: FileChange, roles: Sequence[Role]) -> Judgement:
        """Raises `TooLarge`."""
        held = _sources(roles)
        permissions = self._permissions[held]
        if held not in self._validators:
            self._validators[held] = Validator(permissions.grammar.schema)
        old, new = self._read(change.name, change.old), self._read(change.name, change.new)
        judgement = judge(permissions, old, new, self._validators[held])
        if not (old and new):
            changes = [_ruled(permissions, each) for each in judgement.changes]
            return judgement._replace(changes=changes)
        # The author chooses the merge base, and so could edit what the base has locked since.
        if judgement.permitted and (merge := self._merge(change.name, old, new)):
            as_merged = judge(permissions, *merge, self._validators[held])
            if not as_merged.permitted:
                return as_merged._replace(faults=[_only_when_merged(new), *as_merged.faults])
        return judgement

    def _merge(self, name: str, old: Version, new: Version) -> tuple[Version, Version] | None:
        """The base's version and a merge's, if the base has changed it too, with no conflict."""
        current = self._read(name, version_in(self._base, name))
        if current is None or current.data == old.data:
            return None
        data = merged(self._base.git, old.data, current.data, new.data)
        return None if data is None else (current, new._replace(data=data))

    def _read(self, name: str, version: FileVersion | None) -> Version | None:
        if version is None:
            return None
        try:
            return Version(self._top / name, version.read(), self._working_folder)
        except GitError as fault:
            raise GitError(f"`{name}` cannot be read from git: {fault}") from None


def _only_when_merged(version: Version) -> Diagnostic:
    message = "the base has changed this document too, and what a merge would do is not permitted"
    note = "note: lines below are those of the merged document; rebase to see them"
    return error("denied-change", message, version.unread.span(), note)


def _ruled(permissions: Permissions, change: Change) -> Change:
    """A file's creation or deletion, with what the policy says of it."""
    assert change.operation
    ruling = Ruling("unset")
    # There is one such place if the policy spells `/`, and otherwise none.
    for place in permissions.graph.places_named.get(TOP, ()):
        ruling = permissions.decide(Step(change.operation, place))
    # Under `default: allow`, it would mislead to say that the default denies it.
    if ruling == Ruling("deny") and permissions.default == "allow":
        ruling = Ruling("unset")
    return change._replace(ruling=ruling)
