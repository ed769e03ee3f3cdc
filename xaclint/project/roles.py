"""The policies of a repository's base, and what they say of one member's files."""

from collections.abc import Sequence
from typing import NamedTuple

from xaclint.files.diagnostics import Diagnostic
from xaclint.files.snapshot import Snapshot
from xaclint.policy.file_patterns import document_patterns, normal_name, other_patterns
from xaclint.policy.members import Members
from xaclint.policy.model import Policy
from xaclint.policy.reader import read_policy
from xaclint.project.discovery import discover
from xaclint.project.rule_files import loose_name
from xaclint.project.workspace import OpenPolicy, Workspace


class Role:
    def __init__(self, opened: OpenPolicy, policy: Policy):
        self.opened = opened
        self.policy = policy
        self.members = Members(word.text for word in policy.members)
        documents = [word.text for word in policy.documents]
        self._documents = document_patterns(documents)
        # Only ASCII, so that a range in brackets stays one.
        self._in_any_case = document_patterns(text.encode().lower().decode() for text in documents)
        self._other_files = other_patterns(word.text for word in policy.other_files)

    def governs(self, name: str) -> bool:
        return self._documents.matches(normal_name(name))

    def nearly_governs(self, name: str) -> bool:
        """Whether it would, on a file system that ignores case."""
        return self._in_any_case.matches(loose_name(name))

    def frees(self, name: str) -> bool:
        return self._other_files.matches(normal_name(name))


class Roles(NamedTuple):
    policies: Sequence[OpenPolicy]
    """All that were found, those of submodules too."""
    every: Sequence[Role]
    held: Sequence[Role]
    doubts: Sequence[Diagnostic]
    """Errors that make it unknown who holds a role, or which files one governs."""


def roles_of(member: str, workspace: Workspace, base: Snapshot) -> Roles:
    found = discover(workspace, scanned_schemas=False)
    doubts = [fault for fault in found.diagnostics if fault.code == "git-failed"]
    every = []
    for opened in found.policies:
        # A submodule's policies are about that repository's files.
        if base.work_tree(opened.source.path) != base.top:
            continue
        policy, faults = read_policy(opened.source)
        if faults and _may_be_a_role(opened):
            doubts += [fault for fault in opened.diagnostics if fault.severity == "error"]
        elif policy:
            every.append(Role(opened, policy))
    held = [role for role in every if role.members.includes(member)]
    return Roles(found.policies, every, held, [each._replace(severity="error") for each in doubts])


def _may_be_a_role(broken: OpenPolicy) -> bool:
    text = broken.source.text.lower()
    return not text or "member" in text or "document" in text
