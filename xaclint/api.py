"""The public functions. Those of commands with `--format json` return what that prints.

They import the engine when called, so that importing the package costs almost nothing.
"""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from xaclint.files.diagnostics import UsageError
from xaclint.repair.options import STRATEGIES, Options, Strategy
from xaclint.report.json_types import (
    CheckReport,
    CompareReport,
    EnforceReport,
    ExplainReport,
    RepairReport,
)

if TYPE_CHECKING:
    from xaclint.files.filesystem import FileSystem
    from xaclint.project.graphs import DiGraph
    from xaclint.project.workspace import Workspace

StrPath = str | PathLike[str]
Paths = StrPath | Iterable[StrPath]
_USUAL = Options()


def check(
    paths: Paths = ".",
    *,
    staged: bool = False,
    rev: str | None = None,
    tracked: bool = False,
    baseline: StrPath | None = None,
    catalogs: Paths = (),
    allow_paths: Paths = (),
    cache: bool = True,
) -> CheckReport:
    """Checks policies, schemas and folders. Faults in those files are diagnostics in the result.

    `staged` checks git's index, `rev` a commit, and `tracked` only the files that git tracks.
    """
    from xaclint.project import checking
    from xaclint.project.accepting import Baselines
    from xaclint.report.data import check_data

    workspace = _workspace(
        paths, catalogs, allow_paths, cache, staged=staged, tracked=tracked, revision=rev
    )
    accepted = Baselines(workspace, Path(baseline) if baseline else None)
    return check_data(checking.check(workspace, accepted))


def repair(
    paths: Paths = ".",
    *,
    strategy: Strategy | None = None,
    justifications: int = _USUAL.justifications,
    effort: int = _USUAL.effort,
    write: bool = False,
    tracked: bool = False,
    baseline: StrPath | None = None,
    catalogs: Paths = (),
    allow_paths: Paths = (),
    cache: bool = True,
) -> RepairReport:
    """Finds a patch for each policy that leaks, and with `write` applies it."""
    from xaclint.project import checking
    from xaclint.project.accepting import Baselines
    from xaclint.project.repairing import blocking, repair_all
    from xaclint.report.data import repair_data

    if strategy is not None and strategy not in STRATEGIES:
        raise UsageError(f"`strategy` must be one of {', '.join(STRATEGIES)}")
    if justifications < 1 or effort < 0:
        raise UsageError("`justifications` must be 1 or more, and `effort` 0 or more")
    workspace = _workspace(paths, catalogs, allow_paths, cache, tracked=tracked)
    accepted = Baselines(workspace, Path(baseline) if baseline else None)
    run = checking.check(workspace, accepted, scanned_schemas=False)
    options = Options(justifications=justifications, effort=effort)
    results = list(repair_all(workspace, run, options, strategy=strategy, write=write))
    return repair_data(results, blocking(run, results))


def explain(
    policy: StrPath,
    operation: str,
    *,
    at: str | None = None,
    catalogs: Paths = (),
    allow_paths: Paths = (),
    cache: bool = True,
) -> ExplainReport:
    """The documents of an attack on one operation, or why there is none."""
    from xaclint.project import explaining
    from xaclint.report.data import explain_data

    permissions = _workspace(policy, catalogs, allow_paths, cache).permissions()
    found, validity = explaining.explain(permissions, operation, at)
    return explain_data(found, validity)


def enforce(
    policy: StrPath,
    old: StrPath,
    new: StrPath,
    *,
    baseline: StrPath | None = None,
    catalogs: Paths = (),
    allow_paths: Paths = (),
    cache: bool = True,
) -> EnforceReport:
    """Whether a policy permits the change from one document to another, step by step."""
    from xaclint.project.accepting import Baselines
    from xaclint.project.enforcing import enforce_on_files
    from xaclint.report.enforcement import enforce_data

    workspace = _workspace(policy, catalogs, allow_paths, cache)
    accepted = Baselines(workspace, Path(baseline) if baseline else None)
    return enforce_data(enforce_on_files(workspace, accepted, Path(old), Path(new)))


def compare(
    *paths: StrPath,
    base: str | None = None,
    catalogs: Paths = (),
    allow_paths: Paths = (),
    cache: bool = True,
) -> CompareReport:
    """What is gained and lost from an old policy to a new one, or since the commit `base`.

    With `base`, the paths are policies, schemas and folders. A policy that has errors is left out,
    and they are the result's diagnostics.
    """
    from xaclint.project import comparing
    from xaclint.project.workspace import Workspace
    from xaclint.report.comparison_data import compare_data

    folder = Path.cwd()
    listed = _listed(catalogs), _listed(allow_paths)

    def opener(named: Sequence[Path], files: "FileSystem") -> Workspace:
        return Workspace(named, *listed, working_folder=folder, use_cache=cache, files=files)

    return compare_data(comparing.compare(_listed(paths), base, folder, opener))


def graph(
    policy: StrPath,
    element: str | None = None,
    *,
    catalogs: Paths = (),
    allow_paths: Paths = (),
    cache: bool = True,
) -> "DiGraph":
    """The elements with their marks, or one element's steps, as a `networkx.DiGraph`."""
    from xaclint.project.checking import check_for_element
    from xaclint.project.graphs import policy_graph

    permissions = _workspace(policy, catalogs, allow_paths, cache).permissions()
    return policy_graph(check_for_element(permissions, element), element, whole=True)


def normalize(
    schema: StrPath, *, catalogs: Paths = (), allow_paths: Paths = (), cache: bool = True
) -> str:
    """The text of a schema as a structured DTD."""
    from xaclint.schema.printer import print_dtd

    return print_dtd(_workspace(schema, catalogs, allow_paths, cache).grammar().schema)


def _listed(given: Paths) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else [*map(Path, given)]


def _workspace(
    paths: Paths,
    catalogs: Paths,
    allowed: Paths,
    cache: bool,
    *,
    staged: bool = False,
    tracked: bool = False,
    revision: str | None = None,
) -> "Workspace":
    from xaclint.project.choosing import chosen_files
    from xaclint.project.workspace import Workspace

    named, folder = _listed(paths), Path.cwd()
    files = chosen_files(named, folder, staged=staged, tracked=tracked, revision=revision)
    return Workspace(
        named,
        _listed(catalogs),
        _listed(allowed),
        working_folder=folder,
        use_cache=cache,
        files=files,
    )
