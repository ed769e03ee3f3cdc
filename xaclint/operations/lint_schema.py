"""Faults of a schema that make a policy mean less than its author thinks."""

from collections.abc import Iterator

from xaclint.files.diagnostics import Diagnostic, warning
from xaclint.files.wording import a, quoted, suggest
from xaclint.operations.grammar import Grammar
from xaclint.schema.instances import awaiting_substitutes


def lint_schema(grammar: Grammar) -> list[Diagnostic]:
    return [
        *_undeclared_children(grammar),
        *_without_instance(grammar),
        *_non_deterministic(grammar),
    ]


def _undeclared_children(grammar: Grammar) -> Iterator[Diagnostic]:
    schema = grammar.schema
    used = set().union(*(production.parts for production in schema.productions.values()))
    undeclared = used - schema.productions.keys()
    if not undeclared:
        return
    users: dict[str, dict[str, None]] = {}
    for key, production in schema.productions.items():
        for part in sorted(undeclared.intersection(production.parts)):
            users.setdefault(part, {})[schema.origins.get(key, key)] = None
    for number, (child, keys) in enumerate(users.items()):
        elements = [schema.elements[key] for key in keys]
        holders = quoted([element.name for element in elements], most=3)
        # Each suggestion compares every name, so a flood of them would take quadratic time.
        hint = suggest(child, grammar.names.values()) if number < 20 else ""
        message = f"`{child}` is a child of {holders} but is not declared, so it can never occur"
        yield warning("undeclared-child", message + hint, elements[0].span)


def _without_instance(grammar: Grammar) -> Iterator[Diagnostic]:
    extension_points = awaiting_substitutes(grammar.schema)
    for key, element in grammar.schema.elements.items():
        is_meant = element.admitted or element.nilled or key in extension_points
        if key not in grammar.names and not is_meant:
            message = f"`{element.name}` has no finite instance, so it can never occur"
            note = "note: each way to fill it needs an undeclared child, or nests without end"
            yield warning("no-finite-instance", message, element.span, note)


def _non_deterministic(grammar: Grammar) -> Iterator[Diagnostic]:
    for element_type in grammar.graph().types.values():
        element, ambiguous = element_type.element, element_type.automaton.ambiguous
        if ambiguous is not None:
            child = element_type.grid.names[ambiguous]
            # A declaration wins over a wildcard, and one stand-in serves for several namespaces.
            children = (grammar.schema.elements[key] for key in element_type.children)
            if any(each.admitted and each.name == child for each in children):
                continue
            message = (
                f"the content model of `{element.name}` is not deterministic: "
                f"{a(child)} can match two places in it"
            )
            note = "note: xaclint analyses it exactly, but validators may refuse it"
            yield warning("non-deterministic", message, element.span, note)
