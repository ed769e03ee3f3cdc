"""Guesses which elements stand at the top of a schema's documents."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import NamedTuple

import networkx as nx

from xaclint.operations.grammar import Grammar
from xaclint.schema.model import Element, Production, Schema


class _Standing(NamedTuple):
    """Where a global element stands among the others."""

    reach: int
    """How many names can occur in it, its own included."""
    is_outermost: bool
    """Whether it can hold in turn every candidate that can hold it."""


def likely_roots(grammar: Grammar, reference: str) -> list[str]:
    """One name if the schema leaves little doubt, and else every candidate, the likeliest first."""
    candidates = _own_global_elements(grammar)
    if not candidates:
        return []
    holding = _holding(grammar)
    standing = _standings(holding, candidates)
    most = max(each.reach for each in standing.values())
    large = [name for name in candidates if 2 * standing[name].reach > most]

    title = _title(reference)
    words = {name: _word(candidates[name]) for name in large}
    if in_title := [name for name, word in words.items() if len(word) > 2 and word in title]:
        return [max(in_title, key=lambda name: len(words[name]))]

    likely = [name for name in large if standing[name].is_outermost]
    entry = grammar.schema.sources[0]
    likely = [name for name in likely if candidates[name].span.source is entry] or likely
    if len(likely) == 1:
        return likely

    outermost = [name for name in candidates if standing[name].is_outermost]
    containers = [name for name in outermost if standing[name].reach > 1]
    parent_counts = Counter(child for parent, child in holding.edges if parent != child)
    return sorted(
        containers or outermost, key=lambda name: (-standing[name].reach, parent_counts[name])
    )


def _title(reference: str) -> str:
    is_identifier = "//" in reference
    return reference.lower() if is_identifier else PurePath(reference).stem.lower()


def _word(element: Element) -> str:
    """In a DTD a prefix marks a guest, such as `mml:math`, so it stays and matches no title."""
    if element.namespace is None:
        return element.name.lower()
    return element.name.rpartition(":")[2].lower()


def _own_global_elements(grammar: Grammar) -> dict[str, Element]:
    """Those in the namespace of the file that was named, or all if it only imports."""
    schema = grammar.schema
    elements = [schema.elements[key] for key in grammar.names if schema.elements[key].top_level]
    own = [element for element in elements if element.namespace == schema.namespace]
    return {element.name: element for element in own or elements}


def _holding(grammar: Grammar) -> "nx.DiGraph[str]":
    """Which name can hold which. A wildcard or `ANY` says nothing of that, and is left out."""
    schema = grammar.schema
    holding: nx.DiGraph[str] = nx.DiGraph()
    for key, name in grammar.names.items():
        holding.add_node(name)
        if schema.elements[key].admitted or (schema.dtd_models or {}).get(key) == ("ANY",):
            continue
        children = set(grammar.children[key])
        if schema.openings:
            children.intersection_update(_named_children(schema, key))
        holding.add_edges_from((name, grammar.names[child]) for child in children)
    return holding


def _named_children(schema: Schema, key: str) -> Iterator[str]:
    pending, seen = [key], {key}
    for current in pending:
        for part in _named_parts(schema, schema.productions[current]):
            if part in schema.elements:
                yield part
            elif part not in seen:
                seen.add(part)
                pending.append(part)


def _named_parts(schema: Schema, production: Production) -> list[str]:
    """The parts, less a wildcard's helper and the global elements that are offered with it."""
    wildcards = schema.openings.wildcards if schema.openings else {}
    own = [wildcards[part] for part in production.parts if part in wildcards]
    parts = [part for part in production.parts if part not in wildcards]
    if production.kind != "choice" or not own:
        return parts

    def is_offered(part: str) -> bool:
        element = schema.elements.get(part)
        if element is None or not element.top_level:
            return False
        return any(wildcard.admits_namespace(element.namespace or "") for wildcard in own)

    return [part for part in parts if not is_offered(part)]


def _standings(
    holding: "nx.DiGraph[str]", candidates: Mapping[str, Element]
) -> dict[str, _Standing]:
    # Names that can all hold one another are one component, and have one standing.
    components = nx.condensation(holding)
    component_of = components.graph["mapping"]
    order = list(nx.topological_sort(components))
    bits = {name: 1 << number for number, name in enumerate(holding)}
    below: dict[int, int] = {}
    for component in reversed(order):
        below[component] = sum(bits[name] for name in components.nodes[component]["members"])
        for inner in components.successors(component):
            below[component] |= below[inner]
    with_candidate = {component_of[name] for name in candidates}
    held: set[int] = set()
    for component in order:
        if component in with_candidate or component in held:
            held.update(components.successors(component))
    return {
        name: _Standing(below[component_of[name]].bit_count(), component_of[name] not in held)
        for name in candidates
    }
