"""What becomes of each file that a member changes: it is refused, free, or to be compared."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from xaclint.files.differences import FileChange, FileVersion, version_in
from xaclint.files.objects import Tree
from xaclint.files.source import Source
from xaclint.policy.model import Policy
from xaclint.project.named_files import last_part, named_files
from xaclint.project.roles import Role, Roles
from xaclint.project.rule_files import RuleFiles, loose_name

Cause = Literal[
    "not-regular",
    "holds-rules",
    "gone-from-base",
    "lookalike",
    "mode",
    "governed-by-others",
    "nearly-governed",
    "not-covered",
    "named-by-document",
    "too-large",
]


class Refusal(NamedTuple):
    """Why a file may not change, whatever the change is."""

    cause: Cause
    detail: str = ""
    """Words for what the file is, or the name of the other file that the cause is about."""
    policies: Sequence[Policy] = ()


class OtherFile(NamedTuple):
    """A changed file that was not compared as a document."""

    source: Source
    refusal: Refusal | None = None


class FileRulings:
    """Its methods raise `GitError` when a file cannot be read."""

    def __init__(
        self, roles: Roles, rule_files: RuleFiles, base: Tree, changes: Sequence[FileChange]
    ):
        self._roles = roles
        self._rule_files = rule_files
        self._base = base
        self._changes = changes

    def governing(self, name: str) -> list[Role]:
        """The member's roles for a file."""
        return [role for role in self._roles.held if role.governs(name)]

    def refusal(self, change: FileChange) -> Refusal | None:
        name, old, new = change
        # A link or a submodule can put any content under any name, a schema's too.
        if not all(version.is_regular for version in change.versions):
            return Refusal("not-regular")
        if what := self._rule_files.what_is(change):
            return Refusal("holds-rules", what)
        # A merge follows a rename, and would put this change into a file that was not judged.
        if old and new and name not in self._base.entries:
            return Refusal("gone-from-base")
        if not old and (others := self._by_loose_name[loose_name(name)] - {name}):
            return Refusal("lookalike", min(others))
        if not self.governing(name):
            return self._refusal_of_other(name)
        if old and new and old.mode != new.mode:
            return Refusal("mode")
        return None

    def _refusal_of_other(self, name: str) -> Refusal | None:
        """`other-files` frees nothing that a policy governs, even one that the member lacks."""
        if governing := [role.policy for role in self._roles.every if role.governs(name)]:
            return Refusal("governed-by-others", policies=governing)
        if not any(role.frees(name) for role in self._roles.held):
            return Refusal("not-covered", policies=[role.policy for role in self._roles.held])
        for role in self._roles.every:
            if role.nearly_governs(name):
                return Refusal("nearly-governed", policies=[role.policy])
        if document := self._named.get(last_part(name)):
            return Refusal("named-by-document", document)
        return None

    @cached_property
    def _by_loose_name(self) -> dict[str, set[str]]:
        """The files that a merge would leave."""
        names = set(self._base.entries)
        for change in self._changes:
            if change.new:
                names.add(change.name)
            else:
                names.discard(change.name)
        by_loose_name: dict[str, set[str]] = {}
        for name in names:
            by_loose_name.setdefault(loose_name(name), set()).add(name)
        return by_loose_name

    @cached_property
    def _named(self) -> dict[str, str]:
        versions: dict[str, list[FileVersion]] = {}
        for name in self._base.entries:
            versions[name] = list(filter(None, [version_in(self._base, name)]))
        for change in self._changes:
            if change.new:
                versions.setdefault(change.name, []).append(change.new)
        starts = [name for name in versions if self._is_start(name)]
        return named_files(starts, versions)

    def _is_start(self, name: str) -> bool:
        is_catalog = last_part(name) == "catalog.xml"
        return is_catalog or any(role.governs(name) for role in self._roles.every)
