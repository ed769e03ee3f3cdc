"""The commands that print one thing about one file, or about one code."""

from argparse import Namespace

from xaclint.analysis.consistency import Analysis
from xaclint.cli.inputs import named_grammar, workspace
from xaclint.cli.streams import emit
from xaclint.files.diagnostics import UsageError
from xaclint.files.source import display_path
from xaclint.files.wording import suggest
from xaclint.policy.permissions import Permissions
from xaclint.policy.reasons import why_absent
from xaclint.project.codes import CODES, document
from xaclint.project.results import Checked


def _analysed(options: Namespace) -> tuple[Permissions, Analysis]:
    permissions = workspace(options, options.policy).permissions()
    space = permissions.space
    if options.element is not None and (reason := why_absent(space, options.element)):
        hint = "" if reason.element else suggest(options.element, space.tables)
        raise UsageError(reason.text + hint)
    return permissions, Checked(permissions).analysis


def ops(options: Namespace) -> bool:
    from xaclint.report.ops import render

    _, analysis = _analysed(options)
    for text in render(analysis, [options.element] if options.element else analysis.space.valid):
        emit(text)
    return True


def graph(options: Namespace) -> bool:
    from xaclint.analysis.bypasses import find_bypasses
    from xaclint.report.dot import dot
    from xaclint.report.mermaid import mermaid
    from xaclint.report.picture import element_picture, schema_picture

    permissions, analysis = _analysed(options)
    if options.element:
        picture = element_picture(analysis, options.element)
    else:
        picture = schema_picture(analysis, find_bypasses(permissions, analysis))
    emit(dot(picture) if options.format == "dot" else mermaid(picture))
    return True


def complete(options: Namespace) -> bool:
    from xaclint.project import completing

    permissions = workspace(options, options.policy).permissions()
    emit(permissions.policy.source.with_text(completing.complete(permissions)).encode())
    return True


def normalize(options: Namespace) -> bool:
    from xaclint.schema.printer import print_dtd

    emit(print_dtd(named_grammar(options).schema))
    return True


def init(options: Namespace) -> bool:
    from xaclint.project.starter import likely_root, starter

    grammar = named_grammar(options)
    root, schema = options.root or likely_root(grammar, options.schema), options.schema
    if root is None:
        raise UsageError(f"`{schema}` declares no element that can occur")
    if not grammar.space([root]).roots:
        hint = suggest(root, (grammar.names[key] for key in grammar.space().roots))
        raise UsageError(f"`{root}` cannot be the root of a document{hint}")
    catalogs = [display_path(path, options.working_folder) for path in options.catalog]
    emit(starter(grammar.space([root]), schema, root, catalogs))
    return True


def rule(options: Namespace) -> bool:
    if options.code is None:
        emit("".join(f"{c.name:22}{c.severity:9}{c.summary}\n" for c in CODES.values()))
    elif options.code in CODES:
        emit(document(CODES[options.code]))
    else:
        hint = suggest(options.code, CODES) or "; `xaclint rule` lists them"
        raise UsageError(f"unknown code `{options.code}`{hint}")
    return True
