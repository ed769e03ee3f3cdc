"""From the paths that the user gave to the policies and schemas that they stand for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from xaclint.files.catalog import NAMESPACE, read_catalog
from xaclint.files.diagnostics import Diagnostic, InputError, UsageError
from xaclint.policy.sniff import looks_like_policy
from xaclint.project.workspace import POLICY_ENDINGS, OpenPolicy, OpenSchema, Workspace

_YAML = (".yaml", ".yml")
_SCHEMAS = (".dtd", ".xsd")
_MODULES = (".mod", ".ent")
_INSTALLED = {"node_modules", "site-packages"}


class Uncovered(NamedTuple):
    """A schema that no policy uses."""

    path: Path
    schema: OpenSchema
    named: bool


class Found(NamedTuple):
    policies: list[OpenPolicy]
    uncovered: list[Uncovered]
    unread: list[Path]
    """The XSDs that a scan found and no policy uses. Building one can take seconds."""
    diagnostics: list[Diagnostic]


class _Files(NamedTuple):
    policies: list[Path]
    schemas: list[Path]


def discover(
    workspace: Workspace,
    *,
    scanned_schemas: bool = True,
    paths: Sequence[Path] = (),
    progress: Callable[[str], None] = lambda _: None,
) -> Found:
    """Without `scanned_schemas`, a schema that a scan finds and no policy uses is passed over.

    `paths` are looked at in place of those that the user gave.
    """
    real_path = workspace.files.real_path
    faults: list[Diagnostic] = []
    policy_paths: list[Path] = []
    others: dict[Path, bool] = {}
    scanned: dict[Path, _Files] = {}
    for path in paths or workspace.paths:
        if workspace.files.is_folder(path):
            progress(f"looking for policies in {workspace.name_of(path)}")
            files = scanned[path] = _scan(workspace, path, faults)
            policy_paths += files.policies
            others.update((each, False) for each in files.schemas if each not in others)
        elif is_named_policy(workspace, path):
            policy_paths.append(path)
        else:
            others[path] = True

    policies: dict[Path, OpenPolicy] = {}
    for path in policy_paths:
        progress(f"reading {workspace.name_of(path)} and its schema")
        policies[path] = workspace.policy(path)

    project = _Project(workspace, scanned)
    covered = _files_of(policies.values())
    loose: dict[Path, bool] = {}
    unread: list[Path] = []
    for path, named in others.items():
        if not named and real_path(path) in covered:
            continue
        progress(f"looking for the policies that use {workspace.name_of(path)}")
        users = project.policies_using(path)
        policies.update((user.source.path, user) for user in users)
        if users or not (named or scanned_schemas):
            continue
        if named:
            loose.update(dict.fromkeys(project.entries_for(path), True))
        elif _is_xsd(path):
            unread.append(path)
        else:
            loose.setdefault(path, False)

    faults += project.faults
    uncovered = _outermost(workspace, loose, progress)
    read = frozenset().union(*(each.schema.files for each in uncovered))
    unread = sorted(path for path in unread if real_path(path) not in read)
    return Found([policies[path] for path in sorted(policies)], uncovered, unread, faults)


def _is_xsd(path: Path) -> bool:
    return path.suffix.lower() == ".xsd"


def _scan(workspace: Workspace, folder: Path, faults: list[Diagnostic]) -> _Files:
    from xaclint.project.listing import list_files

    files = _Files([], [])
    # A folder that the user names is wanted, even if the settings exclude it.
    heed_excludes = not workspace.is_excluded(folder)
    unseen: list[Diagnostic] = []
    paths = list_files(folder, workspace.access(folder), unseen)
    for fault in unseen:
        if not (heed_excludes and workspace.is_excluded(fault.span.source.path)):
            faults.append(fault)
    for path in paths:
        name = path.name.lower()
        installed = not _INSTALLED.isdisjoint(set(path.parts) - set(folder.parts))
        if heed_excludes and workspace.is_excluded(path):
            continue
        if name.endswith(POLICY_ENDINGS):
            files.policies.append(path)
        elif name.endswith(_SCHEMAS) and not installed:
            files.schemas.append(path)
        elif name.endswith(_YAML) and not installed:
            try:
                if looks_like_policy(workspace.access(path.parent).read(path)):
                    files.policies.append(path)
            except InputError as fault:
                note = ("note: so it is not known whether this file is a policy",)
                faults += (d._replace(severity="warning", notes=note) for d in fault.diagnostics)
    return files


def is_named_policy(workspace: Workspace, path: Path) -> bool:
    name = path.name.lower()
    if name.endswith(POLICY_ENDINGS):
        return True
    try:
        return not name.endswith(_SCHEMAS) and looks_like_policy(
            workspace.access(path.parent).read(path)
        )
    except InputError:
        return name.endswith(_YAML)


def _files_of(policies: Iterable[OpenPolicy]) -> frozenset[Path]:
    return frozenset().union(*{policy.schema.files for policy in policies if policy.schema})


class _Project:
    """The rest of the project, which is searched only when a schema's policies must be found."""

    def __init__(self, workspace: Workspace, scanned: Mapping[Path, _Files]):
        self.workspace = workspace
        self.scanned = scanned
        self.faults: list[Diagnostic] = []

    @cached_property
    def files(self) -> _Files:
        work_tree = self.workspace.files.work_tree
        folders = {work_tree(folder) or folder for folder in self.workspace.folders}
        working = self.workspace.working_folder
        if any(folder.is_relative_to(working) and not work_tree(folder) for folder in folders):
            folders.add(working)
        tops = [folder for folder in sorted(folders) if folders.isdisjoint(folder.parents)]
        scans = [self.scanned.get(top) or self._scan(top) for top in tops]
        return _Files(
            [path for scan in scans for path in scan.policies],
            [path for scan in scans for path in scan.schemas],
        )

    def _scan(self, top: Path) -> _Files:
        faults: list[Diagnostic] = []
        files = _scan(self.workspace, top, faults)
        # A policy that could not be seen may use the schema. Other faults were not asked about.
        self.faults += [fault for fault in faults if fault.code == "uncertain-scan"]
        return files

    def policies_using(self, path: Path) -> list[OpenPolicy]:
        """A policy too broken to say what it uses counts when it mentions the file."""
        real = self.workspace.files.real_path(path)
        return [
            policy
            for policy in map(self.workspace.policy, self.files.policies)
            if (real in policy.schema.files if policy.schema else path.name in policy.source.text)
        ]

    def entries_for(self, path: Path) -> list[Path]:
        """The schemas to read for a named file: itself, unless it is a module or a catalog."""
        name = path.name.lower()
        if name.endswith(_SCHEMAS) or self._is_document(path):
            return [path]
        real = self.workspace.files.real_path(path)
        candidates = [each for each in self.files.schemas if self._is_worth_reading(each, path)]
        users = [each for each in candidates if real in self.workspace.schema(each).files]
        if users or name.endswith(_MODULES):
            return users or [path]
        if self._is_catalog(path):
            return []
        hint = "; a policy starts with `xaclint: 1`" if name.endswith(_YAML) else ""
        shown = self.workspace.name_of(path)
        raise UsageError(f"`{shown}` is neither a policy nor a schema{hint}")

    def _is_worth_reading(self, schema: Path, named: Path) -> bool:
        """Whether to read a schema to see if it uses a file. An XSD must spell the file's name."""
        if not _is_xsd(schema):
            return True
        try:
            return named.name in self.workspace.access(schema.parent).read_xml(schema).text
        except InputError:
            return False

    def _is_catalog(self, path: Path) -> bool:
        """A catalog's faults are reported here, since no schema that is read will show them."""
        try:
            source = self.workspace.access(path.parent).read_xml(path)
        except InputError:
            return False
        if NAMESPACE not in source.text:
            return False
        try:
            return read_catalog(source) is not None
        except InputError as fault:
            self.faults += fault.diagnostics
            return True

    def _is_document(self, path: Path) -> bool:
        """Whether it has a DOCTYPE, which a catalog or a module's comment may have too."""
        if path.name.lower().endswith(_MODULES):
            return False
        try:
            text = self.workspace.access(path.parent).read_xml(path).text
        except InputError:
            return path.suffix.lower() == ".xml"
        return text.lstrip().startswith("<") and "<!DOCTYPE" in text and NAMESPACE not in text


def _outermost(
    workspace: Workspace, loose: dict[Path, bool], progress: Callable[[str], None]
) -> list[Uncovered]:
    """Leaves out what is only a part of another schema, since parts rarely stand alone."""
    real_path = workspace.files.real_path
    found: list[Uncovered] = []
    for path, named in sorted(loose.items(), key=lambda item: (not item[1], item[0])):
        if named or not any(real_path(path) in each.schema.files for each in found):
            progress(f"reading {workspace.name_of(path)}")
            schema = workspace.schema(path)
            found = [e for e in found if e.named or real_path(e.path) not in schema.files]
            found.append(Uncovered(path, schema, named))
    return sorted(found, key=lambda each: each.path)
