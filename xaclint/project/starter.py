"""A first policy for a schema. It grants only edits and sets, so it is always consistent."""

import json
import re
import textwrap
from collections.abc import Iterator, Sequence

from xaclint.files.wording import join
from xaclint.operations.table import OperationTable
from xaclint.operations.type_graph import TypeGraph
from xaclint.schema.model import Element
from xaclint.schema.stand_ins import FOREIGN_ATTRIBUTE

_MOST_ROOTS = 8
_MOST_SHOWN = 20


def starter(graph: TypeGraph, schema: str, roots: Sequence[str], catalogs: Sequence[str]) -> str:
    declared = (key for key, each in graph.types.items() if not each.element.admitted)
    keys = sorted(declared, key=lambda key: graph.depth[key])
    tables = list(dict.fromkeys(graph.types[key].table for key in keys))
    names = dict.fromkeys(graph.names[key] for key in keys if _has_text(graph.types[key].element))
    texts = list(map(_scalar, names))
    allow = [f"  - {{edit: [{', '.join(texts[:3])}]}}"] if texts else []
    allow += list(_sets(tables))[:1]
    lines = [
        "# Which updates one role may make. Check it with `xaclint check`.",
        "xaclint: 1",
        f"schema: {_scalar(schema)}  # a path from this file, or a public id",
        *([f"catalog: [{', '.join(map(_scalar, catalogs))}]"] if catalogs else []),
        *_root_lines(roots),
        "# For `xaclint enforce`, say which files this is for, and who holds the role:",
        '# documents: "*.xml"',
        '# members: ["*", "!maintainer"]',
        "default: deny  # for whatever no rule mentions",
    ]
    if allow:
        lines += ["allow:", "  # The verbs are edit, set, insert, delete, replace and all.", *allow]
        lines += _movable(tables)
    if len(texts) > 3:
        lines += ["deny:", "  # Wins over allow. The reason is shown when a rule is bypassed."]
        lines += [f"  - edit: {texts[3]}", "    reason: Say here why this is protected."]
    return "\n".join(lines) + "\n"


def _has_text(element: Element) -> bool:
    return element.text is not None and element.text.editable and not element.text.tolerated


def _root_lines(roots: Sequence[str]) -> list[str]:
    """A wrong root would pass the policy for the wrong documents, so a doubt keeps every one."""
    names = list(map(_scalar, roots))
    if len(names) == 1:
        return [f"root: {names[0]}  # the top element of your documents"]
    if len(names) <= _MOST_ROOTS:
        return [f"root: [{', '.join(names)}]  # keep those that stand at the top of your documents"]
    shown = f"The likeliest are {join(names, most=_MOST_SHOWN)}."
    return [
        "# With no root, every global element counts as one. Name your documents' top element.",
        *textwrap.wrap(
            shown,
            100,
            initial_indent="# ",
            subsequent_indent="# ",
            break_on_hyphens=False,
            break_long_words=False,
        ),
        "# root: NAME",
    ]


def _sets(tables: Sequence[OperationTable]) -> Iterator[str]:
    for table in tables:
        for name in table.attributes:
            if not name.startswith(("xmlns", "xsi:", FOREIGN_ATTRIBUTE)):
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
