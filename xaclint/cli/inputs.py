"""The workspace that a command's arguments describe."""

from argparse import Namespace
from pathlib import Path

from xaclint.project.workspace import Workspace


def workspace(options: Namespace, *paths: Path) -> Workspace:
    use_cache = not options.no_cache
    return Workspace(paths or [Path()], options.catalog, options.allow_path, use_cache=use_cache)
