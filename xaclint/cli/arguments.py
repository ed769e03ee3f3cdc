"""The command line's grammar."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from xaclint.cli.streams import screen
from xaclint.repair.options import STRATEGIES, Options
from xaclint.report.formats import ENFORCE_FORMATS, FORMATS
from xaclint.version import __version__

_EXIT_CODES = """\
exit codes:
  0  every policy is consistent, or its findings are accepted
  1  errors were found
  2  wrong usage, or xaclint could not run"""


def parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    """To start quickly, it knows only the command that the arguments start with, if any."""
    named = [each for each in _COMMANDS if each[0] in arguments[:1]]
    top = argparse.ArgumentParser(
        prog="xaclint",
        description="Proves, repairs and enforces write-access policies for XML documents.",
        epilog=f"example:\n  xaclint check\n\n{_EXIT_CODES}",
        formatter_class=_formatter,
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"xaclint {__version__}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary, example, add_arguments in named or _COMMANDS:
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"example:\n  xaclint {name} {example}",
            formatter_class=_formatter,
            allow_abbrev=False,
        )
        add_arguments(command)
        _common(command, reads=name != "rule")
        command.set_defaults(parser=command)
    return top


def _formatter(prog: str) -> argparse.HelpFormatter:
    # Given no width, argparse imports shutil, and the compression modules with it, on every run.
    width = screen(sys.stdout, "never").width or 80
    return argparse.RawDescriptionHelpFormatter(prog, width=width - 2)


def _common(command: argparse.ArgumentParser, *, reads: bool) -> None:
    add = command.add_argument
    colors = ("auto", "always", "never")
    add(
        "--color",
        choices=colors,
        default="auto",
        help="auto: on a terminal, unless NO_COLOR is set",
    )
    if reads:
        for flag, metavar, text in (
            ("--catalog", "FILE", "an OASIS catalog to consult first"),
            ("--allow-path", "PATH", "a file or folder outside the project that may be read"),
        ):
            add(flag, action="append", type=Path, default=[], metavar=metavar, help=text)
        add("--no-cache", action="store_true", help="do not read or write the cache of XSDs")


def _paths(command: argparse.ArgumentParser, *, snapshots: bool) -> None:
    text = "policies, schemas or folders (default: the current folder)"
    command.add_argument("paths", nargs="*", type=Path, metavar="PATH", help=text)
    text = "accept the findings in FILE (default: the `baseline` setting)"
    command.add_argument("--baseline", type=Path, metavar="FILE", help=text)
    add = command.add_mutually_exclusive_group().add_argument
    add("--tracked", action="store_true", help="see only the files that git tracks")
    if snapshots:
        add("--staged", action="store_true", help="check git's index: what a commit would hold")
        add("--rev", metavar="REV", help="check a commit, without checking it out")
    else:
        command.set_defaults(staged=False, rev=None)


def _policy(command: argparse.ArgumentParser) -> None:
    command.add_argument("policy", type=Path, metavar="POLICY", help="a policy file")


def _schema(command: argparse.ArgumentParser) -> None:
    text = "a DTD, an XSD, an XML file with a DOCTYPE, or a public id or URI that a catalog maps"
    command.add_argument("schema", metavar="SCHEMA", help=text)


def _format(command: argparse.ArgumentParser, *names: str) -> None:
    command.add_argument("--format", choices=names, default=names[0], help=f"default: {names[0]}")


def _check(command: argparse.ArgumentParser) -> None:
    _paths(command, snapshots=True)
    _format(command, *FORMATS)
    _reports(command, FORMATS)
    add = command.add_argument
    text = "accept today's findings by writing them to FILE, or to the baseline in use"
    add("--write-baseline", nargs="?", const=True, type=Path, metavar="FILE", help=text)
    add("--strict", action="store_true", help="fail on warnings too")
    add("--exit-zero", action="store_true", help="exit with 0 even when there are findings")


def _repair(command: argparse.ArgumentParser) -> None:
    _paths(command, snapshots=False)
    _format(command, "diff", "json")
    add, usual = command.add_argument, Options()
    add("--write", action="store_true", help="change the policies instead of printing a patch")
    text = "default: the `strategy` setting, or else auto: guard if it loses less, or withdraw"
    add("--strategy", choices=STRATEGIES, help=text)
    text = "routes that setcover keeps for each bypass (default: %(default)s)"
    add("--justifications", type=_positive, default=usual.justifications, metavar="N", help=text)
    text = "how hard minimum tries; 0 skips the search (default: %(default)s)"
    add("--effort", type=_natural, default=usual.effort, metavar="N", help=text)


def _enforce(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("for two files").add_argument
    add("--policy", type=Path, metavar="POLICY", help="a policy file")
    add("old", nargs="?", type=Path, metavar="OLD", help="the document before the change")
    add("new", nargs="?", type=Path, metavar="NEW", help="the document after it")
    in_git = command.add_argument_group("for a change in git")
    text = "who makes the change (default with --staged: the author's name in git)"
    in_git.add_argument("--as", dest="member", metavar="NAME", help=text)
    text = "the commit whose policies apply (default: HEAD)"
    in_git.add_argument("--base", metavar="REV", help=text)
    add = in_git.add_mutually_exclusive_group().add_argument
    add("--head", metavar="REV", help="the changed commit (default: the work tree)")
    add("--staged", action="store_true", help="judge git's index: what a commit would hold")
    text = "accept the policy's findings in FILE (default: the `baseline` setting)"
    command.add_argument("--baseline", type=Path, metavar="FILE", help=text)
    _format(command, *ENFORCE_FORMATS)
    _reports(command, ENFORCE_FORMATS)


def _compare(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    text = "the old policy and the new; or, with --base, policies, schemas or folders"
    add("paths", nargs="*", type=Path, metavar="PATH", help=text)
    add("--base", metavar="REV", help="compare each policy, and its schema, with this commit's")
    formats = ("terminal", "json", "markdown")
    _format(command, *formats)
    _reports(command, formats)


def _explain(command: argparse.ArgumentParser) -> None:
    _policy(command)
    text = "insert B in A, delete B in A, replace B with C in A, edit A, or set x in A"
    command.add_argument("operation", nargs="+", metavar="OPERATION", help=text)
    text = "the element to explain it on (default: one where it is denied, else unset)"
    command.add_argument("--at", metavar="PATH", help=text)
    text = "another policy that the same member holds; may be repeated"
    command.add_argument(
        "--with", dest="others", action="append", type=Path, default=[], metavar="POLICY", help=text
    )
    _format(command, "terminal", "json", "xquery")
    command.add_argument("--out", type=Path, metavar="DIR", help="write the documents to DIR")


def _ops(command: argparse.ArgumentParser) -> None:
    _policy(command)
    command.add_argument("--in", dest="element", metavar="ELEMENT", help="only this element")


def _graph(command: argparse.ArgumentParser) -> None:
    _ops(command)
    _format(command, "mermaid", "dot", "graphml")


def _init(command: argparse.ArgumentParser) -> None:
    _schema(command)
    command.add_argument("--root", metavar="ELEMENT", help="the documents' root (default: a guess)")


def _rule(command: argparse.ArgumentParser) -> None:
    command.add_argument("code", nargs="?", metavar="CODE", help="without one, list them all")


def _reports(command: argparse.ArgumentParser, formats: Sequence[str]) -> None:
    def report(text: str) -> tuple[str, Path]:
        name, _, path = text.partition("=")
        if name not in formats or not path:
            raise argparse.ArgumentTypeError(f"write FORMAT=FILE, with one of {', '.join(formats)}")
        return name, Path(path)

    add, text = command.add_argument, "also write a report to a file; may be repeated"
    add("--report", action="append", type=report, default=[], metavar="FORMAT=FILE", help=text)


def _natural(text: str, least: int = 0) -> int:
    if not text.isdecimal() or not least <= int(text) < 10**9:
        raise argparse.ArgumentTypeError(f"give a whole number, {least} or more")
    return int(text)


def _positive(text: str) -> int:
    return _natural(text, 1)


_COMMANDS = (
    ("check", "report the leaks in policies", "policies/ --report sarif=xaclint.sarif", _check),
    ("repair", "print a patch that closes the leaks", "| git apply", _repair),
    ("enforce", "hold a change to a policy", "--as release-bot --base origin/main", _enforce),
    ("compare", "say what a change to a policy or schema grants", "--base origin/main", _compare),
    ("explain", "show an attack on real documents", 'author.xac.yaml "edit title"', _explain),
    ("ops", "list each operation and whether it can be done", "author.xac.yaml --in paper", _ops),
    ("complete", "print the least-privilege total policy", "author.xac.yaml", _policy),
    ("graph", "draw where a policy leaks", "author.xac.yaml --format dot | dot -Tsvg", _graph),
    ("normalize", "print a schema as a structured DTD", "conference.dtd", _schema),
    ("init", "print a starter policy", "conference.dtd > author.xac.yaml", _init),
    ("rule", "describe a diagnostic code", "reinsert-bypass", _rule),
)
