"""Which baseline judges a finding: the one that the user named, or else that of the settings."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from xaclint.files.access import Access
from xaclint.files.diagnostics import InputError, SettingsError, UsageError, error
from xaclint.files.filesystem import DISK, FileSystem
from xaclint.files.source import normal_path
from xaclint.project.baseline import Baseline, parse_baseline
from xaclint.project.codes import CODES
from xaclint.project.results import Finding, Run
from xaclint.project.settings import NamedFile, Settings
from xaclint.project.workspace import Workspace

_CURE = "--write-baseline makes it"


class Baselines:
    """The baselines of one run, each read once, from the same files as the policies."""

    def __init__(self, workspace: Workspace, named: Path | None = None):
        self.workspace = workspace
        self._named = _read_named(named, workspace, workspace.files) if named else None
        self._of_settings: dict[Path, Baseline] = {}

    def of(self, settings: Settings) -> Baseline | None:
        if self._named or settings.baseline is None:
            return self._named
        path = settings.baseline.path
        if path not in self._of_settings:
            self._of_settings[path] = self._read_setting(settings.baseline)
        return self._of_settings[path]

    def remainder(self, finding: Finding, settings: Settings) -> Finding | None:
        """None if the finding is accepted. `settings` are those of the policy that has it."""
        baseline = self.of(settings)
        return baseline.remainder(finding) if baseline else finding

    def _read_setting(self, file: NamedFile) -> Baseline:
        access = self.workspace.access(file.at.source.path.parent)
        if access.permits(file.path) and not access.files.has_entry(file.path):
            message = f"`{access.name_of(file.path)}` {access.files.absence(file.path)}"
            raise SettingsError(error("invalid-settings", message, file.at, f"help: {_CURE}"))
        return _read(file.path, access, self.workspace)


class NewBaselines(Baselines):
    """Accepts all that can be accepted, and keeps it for `updated`."""

    def __init__(self, workspace: Workspace, target: Path | None, start: Path | None):
        """With no `target`, findings go to their settings' baseline. `start` is one to build on."""
        super().__init__(workspace)
        self._findings: dict[Baseline, list[Finding]] = defaultdict(list)
        if target is None:
            return
        path = workspace.working_folder / target
        if _has_content(path):
            self._named = _read_named(target, workspace, DISK)
        else:
            self._named = Baseline(path, [], workspace.files)
        if start and start != target:
            self._named = self._named.joined(_read_named(start, workspace, DISK))

    def _read_setting(self, file: NamedFile) -> Baseline:
        given = self.workspace.access(file.at.source.path.parent)
        # The file will be written on disk, and a repository's settings have chosen it.
        access = Access(given.project, (), given.working_folder)
        if not access.in_project(file.path) or ".git" in _lower_parts(access, file.path):
            message = f"`{access.name_of(file.path)}` is outside the project, so it is not written"
            raise SettingsError(error("outside-project", message, file.at))
        if _has_content(file.path):
            return _read(file.path, access, self.workspace)
        return Baseline(file.path, [], self.workspace.files)

    def remainder(self, finding: Finding, settings: Settings) -> Finding | None:
        baseline = self.of(settings)
        if baseline is None or not CODES[finding.code].acceptable:
            return finding
        self._findings[baseline].append(finding)
        return None

    def updated(self, run: Run) -> Iterator[Baseline]:
        """Each baseline, with the findings of the run in place of its old ones on those files."""
        policies: dict[Baseline, list[Path]] = defaultdict(list)
        for checked in run.checked:
            if baseline := self.of(self.workspace.settings(checked.source.path)):
                policies[baseline].append(checked.source.path)
        baselines = [self._named] if self._named else list(self._of_settings.values())
        if not baselines:
            raise UsageError("--write-baseline needs a file: give it one, or set `baseline`")
        for baseline in baselines:
            yield baseline.updated(self._findings[baseline], policies[baseline])


def _lower_parts(access: Access, path: Path) -> list[str]:
    return [part.lower() for part in access.files.real_path(path).parts]


def _has_content(path: Path) -> bool:
    """A file with content is read before it is written, which spares one that is no baseline."""
    return path.is_symlink() or (path.exists() and path.stat().st_size > 0)


def _read_named(given: Path, workspace: Workspace, files: FileSystem) -> Baseline:
    path = normal_path(workspace.working_folder / given)
    if not files.has_entry(path):
        raise UsageError(f"`{workspace.name_of(path)}` {files.absence(path)}; {_CURE}")
    project = files.work_tree(path) or path.parent
    return _read(path, Access([project], (), workspace.working_folder, files), workspace)


def _read(path: Path, access: Access, workspace: Workspace) -> Baseline:
    try:
        source = access.read_xml(path)
    except InputError as fault:
        raise SettingsError(*fault.diagnostics) from None
    return parse_baseline(source, workspace.files)
