"""The commands that print one thing about one file, or about one code."""

from argparse import Namespace

from xaclint.cli.inputs import named_grammar, workspace
from xaclint.cli.progress import progress
from xaclint.cli.streams import emit, say
from xaclint.files.diagnostics import InputError, UsageError
from xaclint.files.source import display_path
from xaclint.files.wording import quoted, suggest
from xaclint.operations.grammar import Grammar
from xaclint.project.checking import bypass_findings, check_for_element
from xaclint.project.codes import CODES, document
from xaclint.project.results import Checked


def _analysed(options: Namespace, element: str | None) -> Checked:
    with progress(f"reading {options.policy} and its schema") as tell:
        permissions = workspace(options, options.policy).permissions()
        tell(f"checking {options.policy}")
        return check_for_element(permissions, element)


def ops(options: Namespace) -> bool:
    from xaclint.report.ops import render

    analysis = _analysed(options, options.element).analysis
    for text in render(analysis, [options.element] if options.element else analysis.graph.tables):
        emit(text)
    return True


def graph(options: Namespace) -> bool:
    from xaclint.project.graphs import policy_graph
    from xaclint.report.dot import dot
    from xaclint.report.graphml import graphml
    from xaclint.report.mermaid import mermaid
    from xaclint.report.picture import graph_picture

    checked = _analysed(options, options.element)
    drawn = policy_graph(checked, options.element, whole=options.format == "graphml")
    if options.format == "graphml":
        emit(graphml(drawn))
    elif options.format == "dot":
        emit(dot(graph_picture(drawn)))
    else:
        emit(mermaid(graph_picture(drawn)))
    return True


def complete(options: Namespace) -> bool:
    from xaclint.project import completing
    from xaclint.report.messages import describe_all

    checked = _analysed(options, None)
    if leaks := describe_all(bypass_findings(checked)):
        note = "note: granting more closes no route, so there is no consistent extension"
        raise InputError(*(leak._replace(notes=(note, *leak.notes)) for leak in leaks))
    emit(checked.source.with_text(completing.complete(checked)).encode())
    return True


def normalize(options: Namespace) -> bool:
    from xaclint.schema.printer import print_dtd

    emit(print_dtd(named_grammar(options).schema))
    return True


def init(options: Namespace) -> bool:
    from xaclint.project.starter import starter

    grammar = named_grammar(options)
    catalogs = [display_path(path, options.working_folder) for path in options.catalog]
    with progress("looking for the root"):
        roots = _roots(grammar, options)
        text = starter(grammar.graph(roots), options.schema, roots, catalogs)
    emit(text)
    if len(roots) > 1:
        doubt = f"note: the root could be {quoted(roots, 'or', most=5)}."
        say([f"{doubt} The policy covers them all; --root chooses one."], options.color)
    return True


def _roots(grammar: Grammar, options: Namespace) -> list[str]:
    if not options.root:
        from xaclint.project.roots import likely_roots

        if roots := likely_roots(grammar, options.schema):
            return roots
        raise UsageError(f"`{options.schema}` declares no element that can occur")
    if not grammar.graph([options.root]).roots:
        hint = suggest(options.root, (grammar.names[key] for key in grammar.graph().roots))
        raise UsageError(f"`{options.root}` cannot be the root of a document{hint}")
    return [options.root]


def rule(options: Namespace) -> bool:
    if options.code is None:
        emit("".join(f"{c.name:22}{c.severity:9}{c.summary}\n" for c in CODES.values()))
    elif options.code in CODES:
        emit(document(CODES[options.code]))
    else:
        hint = suggest(options.code, CODES) or "; `xaclint rule` lists them"
        raise UsageError(f"unknown code `{options.code}`{hint}")
    return True


COMMANDS = {
    "ops": ops,
    "graph": graph,
    "complete": complete,
    "normalize": normalize,
    "init": init,
    "rule": rule,
}
