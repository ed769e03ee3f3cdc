"""A first policy for a schema. It grants only edits and sets, so it is always consistent."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from xaclint.operations.grammar import Grammar
from xaclint.operations.names import Key
from xaclint.operations.table import OperationTable
from xaclint.operations.type_graph import TypeGraph

_MOST_CANDIDATES = 100


def likely_root(grammar: Grammar, reference: str) -> str | None:
    """An element that holds much: best one in the schema's name, else one that little holds."""
    graph = grammar.graph()
    title = reference.lower()
    if "//" not in title:
        title = PurePath(title).stem

    def rank(key: Key) -> tuple[int, int]:
        name = graph.names[key].lower()
        letters_in_title = len(name) if len(name) > 2 and name in title else 0
        return -letters_in_title, len(set(graph.parents[key]) - {key})

    candidates = sorted(graph.roots, key=rank)[:_MOST_CANDIDATES]
    reach = {key: len(graph.below([key])) for key in candidates}
    large = [key for key in candidates if 2 * reach[key] > max(reach.values())]
    if not large:
        return None
    return graph.names[min(large, key=lambda key: (rank(key), -reach[key]))]


def starter(graph: TypeGraph, schema: str, root: str, catalogs: Sequence[str]) -> str:
    keys = sorted(graph.types, key=lambda key: graph.depth[key])
    tables = list(dict.fromkeys(graph.types[key].table for key in keys))
    texts = [_scalar(table.name) for table in tables if table.valid & table.edit]
    allow = [f"  - {{edit: [{', '.join(texts[:3])}]}}"] if texts else []
    allow += list(_sets(tables))[:1]
    lines = [
        "# Which updates one role may make. Check it with `xaclint check`.",
        "xaclint: 1",
        f"schema: {_scalar(schema)}  # a path from this file, or a public id",
        *([f"catalog: [{', '.join(map(_scalar, catalogs))}]"] if catalogs else []),
        f"root: {_scalar(root)}  # the top element of your documents",
        "default: deny  # for whatever no rule mentions",
    ]
    if allow:
        lines += ["allow:", "  # The verbs are edit, set, insert, delete, replace and all.", *allow]
        lines += _movable(tables)
    if len(texts) > 3:
        lines += ["deny:", "  # Wins over allow. The reason is shown when a rule is bypassed."]
        lines += [f"  - edit: {texts[3]}", "    reason: Say here why this is protected."]
    return "\n".join(lines) + "\n"


def _sets(tables: Sequence[OperationTable]) -> Iterator[str]:
    for table in tables:
        for name in table.attributes:
            if not name.startswith(("xmlns", "xsi:")):
                yield f"  - {{set: {_scalar(name)}, in: {_scalar(table.name)}}}"


def _movable(tables: Sequence[OperationTable]) -> list[str]:
    for table in tables:
        if table.grid.inserted(table.pairs(table.valid)):
            child, parent = _scalar(table.first(table.valid).name), _scalar(table.name)
            return [
                f"  # Allow both of these, and a role can rewrite all that is inside {child}:",
                f"  # - {{insert: {child}, in: {parent}}}",
                f"  # - {{delete: {child}, in: {parent}}}",
            ]
    return []


def _scalar(text: str) -> str:
    plain = re.fullmatch(r"[\w./][\w./-]*", text)
    return text if plain else json.dumps(text, ensure_ascii=not text.isprintable())
