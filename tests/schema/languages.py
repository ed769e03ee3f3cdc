"""Compares content models by their derivatives, sharing no code with the normal form.

An expression is a name, `EPSILON`, or a tuple led by `,`, `|` or `*`. Text is the name `#PCDATA`.
"""

import pyexpat
from functools import cache
from pyexpat import model

EPSILON = (",",)
TEXT = ("*", "#PCDATA")


def declared_models(data, base="", open_module=None):
    """Each element's expression, from expat's own account of the declarations."""
    found = {}

    def attach(parser):
        def include(_, base, system, public):
            path, content = open_module(base, system, public)
            child = parser.ExternalEntityParserCreate(None)
            child.SetBase(path)
            attach(child)
            return child.Parse(content, True)

        parser.ExternalEntityRefHandler = include

    root = pyexpat.ParserCreate()
    root.SetParamEntityParsing(pyexpat.XML_PARAM_ENTITY_PARSING_ALWAYS)
    root.SetBase(base)
    root.ElementDeclHandler = found.__setitem__
    attach(root)
    root.Parse(data, True)
    return {name: _expression(tree, found) for name, tree in found.items()}


def _expression(tree, names):
    kind, quantity, name, children = tree
    parts = [_expression(child, names) for child in children]
    if kind == model.XML_CTYPE_ANY:
        return ("*", ("|", "#PCDATA", *names))
    if kind == model.XML_CTYPE_MIXED:
        return ("*", ("|", "#PCDATA", *parts))
    body = name or ("|" if kind == model.XML_CTYPE_CHOICE else ",", *parts)
    return {
        model.XML_CQUANT_NONE: body,
        model.XML_CQUANT_OPT: ("|", body, EPSILON),
        model.XML_CQUANT_REP: ("*", body),
        model.XML_CQUANT_PLUS: (",", body, ("*", body)),
    }[quantity]


def erase(expression, helpers):
    if isinstance(expression, str):
        return erase(helpers[expression], helpers) if expression in helpers else expression
    return (expression[0], *(erase(part, helpers) for part in expression[1:]))


@cache
def _nullable(expression):
    if isinstance(expression, str):
        return False
    operator, *parts = expression
    return operator == "*" or (any if operator == "|" else all)(map(_nullable, parts))


def _steps(expression, rest, found):
    """Adds what may remain after each first name: Antimirov's partial derivatives."""
    if isinstance(expression, str):
        found.setdefault(expression, []).append(rest)
    elif expression[0] == "|":
        for part in expression[1:]:
            _steps(part, rest, found)
    elif expression[0] == "*":
        _steps(expression[1], (expression, *rest), found)
    else:
        for index, part in enumerate(expression[1:], 2):
            _steps(part, (*expression[index:], *rest), found)
            if not _nullable(part):
                break


def _moves(state):
    found = {}
    for remainder in state.values():
        _steps((",", *remainder), (), found)
    return {name: {tuple(map(id, rest)): rest for rest in rests} for name, rests in found.items()}


def same_language(first, second):
    """Remainders are told apart by identity, which is finite and spares hashing wide choices."""
    pending, seen = [({0: (first,)}, {0: (second,)})], set()
    while pending:
        pair = pending.pop()
        left, right = map(_moves, pair)
        ends = [any(all(map(_nullable, rest)) for rest in state.values()) for state in pair]
        if ends[0] != ends[1] or left.keys() != right.keys():
            return False
        for name in left:
            key = frozenset(left[name]), frozenset(right[name])
            if key not in seen:
                seen.add(key)
                pending.append((left[name], right[name]))
    return True
