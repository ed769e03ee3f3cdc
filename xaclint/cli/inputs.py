"""The workspace that a command's arguments describe."""

from argparse import Namespace
from pathlib import Path

from xaclint.operations.space import Grammar
from xaclint.project.workspace import Workspace, is_identifier


def workspace(options: Namespace, *paths: Path) -> Workspace:
    use_cache = not options.no_cache
    return Workspace(paths or [Path()], options.catalog, options.allow_path, use_cache=use_cache)


def named_grammar(options: Namespace) -> Grammar:
    if is_identifier(options.schema):
        return workspace(options).grammar(options.schema)
    return workspace(options, Path(options.schema)).grammar()
