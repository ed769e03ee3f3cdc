"""`xaclint enforce`."""

import sys
from argparse import Namespace

from xaclint.cli.inputs import workspace
from xaclint.cli.progress import progress
from xaclint.cli.streams import emit, save, say, screen
from xaclint.files.diagnostics import UsageError
from xaclint.project.accepting import Baselines
from xaclint.project.enforcing import Enforcement, enforce_on_files
from xaclint.report.enforcement import closing, renderer
from xaclint.report.text import Screen

_FORMS = "give `--policy POLICY OLD NEW` for two files, or `--as NAME` for a change in git"


def enforce(options: Namespace) -> bool:
    with progress("comparing the documents"):
        enforcement = _on_files(options) if options.policy else _in_git(options)
        report = renderer(options.format)(enforcement, screen(sys.stdout, options.color))
        files = [(path, renderer(name)(enforcement, Screen())) for name, path in options.report]
    for path, text in files:
        save(path, text, options.working_folder)
    emit(report)
    if not enforcement.could_run:
        raise UsageError("the policy has errors, so nothing was judged")
    says_no_role = options.format != "terminal" and not enforcement.roles
    if options.format in ("concise", "github") or says_no_role:
        say(closing(enforcement), options.color)
    # Someone with no role is not held to anything. Only `permitted` says that a role applied.
    return enforcement.permitted or not enforcement.roles


def _on_files(options: Namespace) -> Enforcement:
    for_git = (options.member, options.base, options.head)
    if options.new is None or options.staged or any(each is not None for each in for_git):
        raise UsageError(_FORMS)
    opened = workspace(options, options.policy)
    return enforce_on_files(opened, Baselines(opened, options.baseline), options.old, options.new)


def _in_git(options: Namespace) -> Enforcement:
    from xaclint.project.enforcing_git import Request, committer, enforce_in_git

    member = options.member
    if options.old or (member is None and not options.staged):
        raise UsageError(_FORMS)
    request = Request(
        committer(options.working_folder) if member is None else member,
        options.working_folder,
        base="HEAD" if options.base is None else options.base,
        head=options.head,
        staged=options.staged,
        baseline=options.baseline,
        catalogs=options.catalog,
        allowed=options.allow_path,
        use_cache=not options.no_cache,
    )
    return enforce_in_git(request)
