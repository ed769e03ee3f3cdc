"""The formats of `check`. Each one's module is imported only when it is asked for."""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xaclint.project.results import Run
    from xaclint.report.text import Screen

ENFORCE_FORMATS = ("terminal", "concise", "json", "github", "sarif", "gitlab", "markdown")
FORMATS = (*ENFORCE_FORMATS, "diff", "patch")
PATCHES = frozenset(["diff", "patch"])
"""The formats that are nothing but repairs, and so are worth a full search."""
SHOW_REPAIRS = PATCHES | {"terminal", "sarif", "markdown"}


def renderer(name: str) -> "Callable[[Run, Screen], str | bytes]":
    render: Callable[[Run, Screen], str | bytes]
    match name:
        case "terminal":
            from xaclint.report.terminal import render
        case "concise":
            from xaclint.report.concise import render
        case "json":
            from xaclint.report.data import render
        case "github":
            from xaclint.report.github import render
        case "sarif":
            from xaclint.report.sarif import render
        case "gitlab":
            from xaclint.report.gitlab import render
        case "markdown":
            from xaclint.report.markdown import render
        case "diff":
            from xaclint.report.patch import render
        case "patch":
            from xaclint.report.patch import render_hosted as render
    return render
