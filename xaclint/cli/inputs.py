"""The workspace that a command's arguments describe."""

from argparse import Namespace
from pathlib import Path

from xaclint.cli.progress import progress
from xaclint.files.filesystem import DISK, FileSystem
from xaclint.operations.grammar import Grammar
from xaclint.project.choosing import chosen_files
from xaclint.project.workspace import Workspace, is_identifier


def workspace(options: Namespace, *paths: Path, files: FileSystem = DISK) -> Workspace:
    return Workspace(
        paths or [Path()],
        options.catalog,
        options.allow_path,
        working_folder=options.working_folder,
        use_cache=not options.no_cache,
        files=files,
    )


def versioned_workspace(options: Namespace) -> Workspace:
    """For a command that takes paths, and may judge them as git holds them."""
    files = chosen_files(
        options.paths,
        options.working_folder,
        staged=options.staged,
        tracked=options.tracked,
        revision=options.rev,
    )
    return workspace(options, *options.paths, files=files)


def named_grammar(options: Namespace) -> Grammar:
    with progress(f"reading {options.schema}"):
        if is_identifier(options.schema, options.working_folder):
            return workspace(options).grammar(options.schema)
        return workspace(options, Path(options.schema)).grammar()
