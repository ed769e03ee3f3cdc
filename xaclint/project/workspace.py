"""Opens policies and schemas, each inside its own project, and each schema only once."""

import os
import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from xaclint.files.access import Access
from xaclint.files.diagnostics import Diagnostic, InputError, UsageError
from xaclint.files.filesystem import DISK, FileSystem
from xaclint.files.resolve import Resolver, local_path
from xaclint.files.source import Source, Span, display_path, normal_path
from xaclint.files.uri import is_public_id
from xaclint.operations.grammar import Grammar
from xaclint.operations.lint_schema import lint_schema
from xaclint.policy.binding import bind
from xaclint.policy.model import Policy
from xaclint.policy.permissions import Permissions
from xaclint.policy.reader import read_policy
from xaclint.policy.spelled import grammar_for
from xaclint.project.settings import Settings, read_settings
from xaclint.schema.load import load_schema

POLICY_ENDINGS = (".xac.yaml", ".xac.yml")


def is_identifier(schema: str, working_folder: Path) -> bool:
    """Whether an argument is a public id or a URI, and not a path."""
    looks_so = is_public_id(schema) or re.match(r"[A-Za-z][\w+.-]+:", schema)
    return bool(looks_so) and not os.path.lexists(working_folder / schema)


def _without_parent_steps(path: Path, files: FileSystem) -> Path:
    """Keeps links in a path, unless a `..` makes its meaning depend on them."""
    if ".." not in path.parts:
        return path
    last = len(path.parts) - path.parts[::-1].index("..")
    return files.real_path(Path(*path.parts[:last])).joinpath(*path.parts[last:])


class OpenSchema(NamedTuple):
    grammar: Grammar | None
    diagnostics: Sequence[Diagnostic]
    files: frozenset[Path]
    """Every file that it reads or looks for, catalogs included."""


class OpenPolicy(NamedTuple):
    source: Source
    diagnostics: Sequence[Diagnostic]
    """The policy's own."""
    schema: OpenSchema | None = None
    permissions: Permissions | None = None
    """None when the policy or its schema has errors."""

    def require(self) -> Permissions:
        if self.permissions is None:
            found = [*self.diagnostics, *(self.schema.diagnostics if self.schema else ())]
            raise InputError(*(each for each in found if each.severity == "error"))
        return self.permissions


class Workspace:
    """The files that the user named. Relative paths start at `working_folder`, as do all names.

    `files` is the disk, or a `Snapshot` of a commit or of the index.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        catalogs: Sequence[Path] = (),
        allowed: Sequence[Path] = (),
        *,
        working_folder: Path,
        use_cache: bool = True,
        files: FileSystem = DISK,
    ):
        self.working_folder = working_folder
        self.catalogs = [working_folder / path for path in catalogs]
        self.allowed = [working_folder / path for path in allowed]
        self.files = files = files.with_untracked([*self.catalogs, *self.allowed])
        for given in (*paths, *catalogs, *allowed):
            path = working_folder / given
            if not files.has_entry(path):
                raise UsageError(f"`{self.name_of(path)}` {files.absence(path)}")
        self.paths = [_without_parent_steps(working_folder / path, files) for path in paths]
        self.use_cache = use_cache
        self.folders = [path if files.is_folder(path) else path.parent for path in self.paths]
        self.policy = cache(self._open_policy)
        self.access = cache(self._access_from)
        self._own_settings = cache(lambda folder: read_settings(folder, self.access(folder)))
        self._schemas: dict[object, OpenSchema] = {}

    def name_of(self, path: Path) -> str:
        return display_path(path, self.working_folder)

    def permissions(self) -> Permissions:
        """Of the one policy that the user named."""
        return self.only_policy().require()

    def only_policy(self) -> OpenPolicy:
        (path,) = self.paths
        return self.named_policy(path)

    def named_policy(self, path: Path) -> OpenPolicy:
        return self.policy(self._file_of_kind(path, "policy"))

    def grammar(self, identifier: str | None = None) -> Grammar:
        """Of the one schema that the user named: by its path, or by an identifier for catalogs."""
        if identifier:
            folder = self.working_folder
            at = self.access(folder).unread(folder).span()
            schema = self._schema(folder / "-", identifier, at, [])
        else:
            (path,) = self.paths
            schema = self.schema(self._file_of_kind(path, "schema"))
        if schema.grammar is None:
            raise InputError(*schema.diagnostics)
        return schema.grammar

    def _file_of_kind(self, path: Path, kind: str) -> Path:
        wrong = (".dtd", ".xsd") if kind == "policy" else (".yaml", ".yml")
        if self.files.is_folder(path) or path.suffix.lower() in wrong:
            raise UsageError(f"`{self.name_of(path)}` is not a {kind} file")
        return path

    def _access_from(self, folder: Path) -> Access:
        """The project is the folder's git work tree, or else the folders that the user gave."""
        top = self.files.work_tree(folder)
        project = [top] if top else [self.working_folder, *self.folders]
        return Access(project, self.allowed, self.working_folder, self.files)

    def _settings_down_to(self, path: Path) -> Iterator[Settings]:
        access = self.access(path.parent)
        for folder in reversed(path.parents):
            if access.in_project(folder) and (settings := self._own_settings(folder)):
                yield settings

    def settings(self, path: Path) -> Settings:
        """The nearest settings above a file. They are never merged with others."""
        return [Settings(), *self._settings_down_to(path)][-1]

    def is_excluded(self, path: Path) -> bool:
        return any(settings.excludes(path) for settings in self._settings_down_to(path))

    def _open_policy(self, path: Path) -> OpenPolicy:
        access = self.access(path.parent)
        try:
            source = access.read_yaml(path)
        except InputError as fault:
            return OpenPolicy(access.unread(path), fault.diagnostics)
        policy, faults = read_policy(source)
        if policy is None:
            return OpenPolicy(source, faults)
        schema = self._schema_of(policy)
        if schema.grammar is None:
            return OpenPolicy(source, faults, schema)
        try:
            permissions, more = bind(policy, grammar_for(policy, schema.grammar))
        except InputError as fault:
            permissions, more = None, list(fault.diagnostics)
        broken = any(fault.severity == "error" for fault in faults)
        return OpenPolicy(source, [*faults, *more], schema, None if broken else permissions)

    def _schema_of(self, policy: Policy) -> OpenSchema:
        path = policy.source.path
        folder = self.files.real_path(path.parent)
        catalogs = [
            (local_path(name.text, folder, self.files), name.span) for name in policy.catalogs
        ]
        return self._schema(path, policy.schema.text, policy.schema.span, catalogs)

    def schema(self, path: Path) -> OpenSchema:
        return self._schema(path, path.name, None, [])

    def _schema(
        self, user: Path, reference: str, at: Span | None, catalogs: list[tuple[Path, Span]]
    ) -> OpenSchema:
        # From a linked folder, `..` must lead where it does for the same file under its own name.
        folder, access = self.files.real_path(user.parent), self.access(user.parent)
        catalogs = [*catalogs, *self.settings(user).catalogs]
        resolver = Resolver(access, self.catalogs, catalogs)
        try:
            entry = resolver.locate_entry(reference, folder, at)
            # A schema that a catalog found is also read through the catalogs above the policy.
            as_named = entry == normal_path(folder / reference)
            named = tuple(self.files.real_path(path) for path, _ in catalogs)
            key = (entry, named, access.project, as_named or folder)
            if key not in self._schemas:
                self._schemas[key] = self._load(
                    resolver.open_entry(reference, folder, at), resolver
                )
            return self._schemas[key]
        except InputError as fault:
            from xaclint.files.nearby import Missing, with_leads

            explained = with_leads(fault, access, Missing(folder / user.name, reference, reference))
            return OpenSchema(None, explained.diagnostics, frozenset(resolver.touched))

    def _load(self, entry: Source, resolver: Resolver) -> OpenSchema:
        try:
            grammar = Grammar(load_schema(entry, resolver, cache=self.use_cache))
            return OpenSchema(grammar, lint_schema(grammar), frozenset(resolver.touched))
        except InputError as fault:
            return OpenSchema(None, fault.diagnostics, frozenset(resolver.touched))
