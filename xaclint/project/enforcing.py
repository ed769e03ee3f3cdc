"""Holds changes to policies, once the policies themselves have passed their check."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from xaclint.files import limits
from xaclint.files.diagnostics import UsageError
from xaclint.files.source import Source
from xaclint.project import checking
from xaclint.project.accepting import Baselines
from xaclint.project.judging import Judgement, Version, judge
from xaclint.project.results import Finding, Run
from xaclint.project.workspace import Workspace

if TYPE_CHECKING:
    from xaclint.project.file_rulings import OtherFile


class Enforcement(NamedTuple):
    roles: Sequence[Source]
    """The policies that apply."""
    findings: Sequence[Finding] = ()
    """The errors that keep them from being enforced, such as leaks."""
    documents: Sequence[Judgement] = ()
    could_run: bool = True
    """False if a policy could not even be analysed."""
    member: str | None = None
    """Whose change it is, if it is one in a repository."""
    other_files: "Sequence[OtherFile]" = ()

    @property
    def permitted(self) -> bool:
        if self.findings or not (self.roles and self.could_run):
            return False
        if any(file.refusal for file in self.other_files):
            return False
        return all(document.permitted for document in self.documents)


def enforce_on_files(
    workspace: Workspace, baselines: Baselines, old: Path, new: Path
) -> Enforcement:
    """Judges two files by the one policy that the workspace names."""
    policy = workspace.only_policy()
    versions = _read(workspace, old), _read(workspace, new)
    run = checking.check(workspace, baselines)
    if errors := blocking_findings(run):
        return Enforcement([policy.source], errors, could_run=bool(run.checked))
    if not any(checked.source is policy.source for checked in run.checked):
        raise UsageError(f"`{policy.source.name}` was not checked, so it is not enforced")
    return Enforcement([policy.source], documents=[judge(policy.require(), *versions)])


def blocking_findings(run: Run) -> list[Finding]:
    """Accepted changes could add up to a denied one through a leak, unless someone accepts that."""
    return [finding for finding in run.findings if finding.severity == "error"]


def _read(workspace: Workspace, given: Path) -> Version:
    """The user named the file, so it may be anywhere, and may be a pipe."""
    path = workspace.working_folder / given
    try:
        with path.open("rb") as file:
            # One byte more is enough to tell that it is too large.
            data = file.read(limits.CHANGED_BYTES + 1)
    except OSError as fault:
        raise UsageError(f"`{workspace.name_of(path)}` cannot be read: {fault.strerror}") from None
    return Version(path, data, workspace.working_folder)
