"""Whether permitted steps lead from one whole document to another, found by trying them."""

import re
from collections import Counter
from functools import cache
from heapq import heappop, heappush
from typing import NamedTuple

from tests.oracle.documents import Node
from tests.oracle.dtd import child_model, names_in
from tests.oracle.paths.documents import Spines
from tests.oracle.paths.schema import name_of
from tests.oracle.paths.xpath import Tag, element_at

TEXTS = ("", "text", "other")
SPARE_CHILDREN = 2  # beyond the longest list in either document


class Step(NamedTuple):
    operation: str
    is_permitted: bool
    result: Node


class Editor:
    """Makes every single step on a document. What it inserts is drawn from a stock of subtrees."""

    def __init__(self, schema, policy):
        self.schema = schema
        self.policy = policy
        self.spines = Spines(schema, [policy])
        self.pattern = cache(self._pattern)
        self.child_keys = cache(self._child_keys)
        self.status = cache(
            lambda operation, lineage: policy.status(operation, element_at(lineage))
        )
        self.guarded = cache(self._guarded)

    def root_key(self, document):
        return next(key for key in self.schema.roots if name_of(key) == document.name)

    def stock_of(self, document):
        """The document's subtrees, by the key of their type."""
        stock = {}
        pending = [(self.root_key(document), document)]
        for key, node in pending:
            stock.setdefault(key, {})[node] = None
            pending += [(self.child_keys(key)[child.name], child) for child in node.children]
        return stock

    def steps(self, document, stock, longest):
        """No step makes a list of more than `longest` children."""
        return self._steps((), self.root_key(document), document, stock, longest)

    def _steps(self, above, key, node, stock, longest):
        lineage = (*above, Tag(node.name, node.attributes))
        yield from self._value_steps(lineage, key, node)
        yield from self._child_steps(lineage, key, node, stock, longest)
        for i, child in enumerate(node.children):
            child_key = self.child_keys(key)[child.name]
            for step in self._steps(lineage, child_key, child, stock, longest):
                children = (*node.children[:i], step.result, *node.children[i + 1 :])
                yield step._replace(result=node._replace(children=children))

    def _value_steps(self, lineage, key, node):
        declared, above = self.schema.types[key], lineage[:-1]
        for text in TEXTS if declared.holds_text else ():
            if text != node.text:
                operation = f"edit {node.name}"
                is_allowed = self.status(operation, lineage) == "allow"
                yield Step(operation, is_allowed, node._replace(text=text))
        for i, attribute in enumerate(declared.attributes):
            operation = f"set {attribute.name} in {node.name}"
            is_allowed = self.status(operation, lineage) == "allow"
            for value in self.spines.values(attribute)[0]:
                changed = (*node.attributes[:i], (attribute.name, value), *node.attributes[i + 1 :])
                new = node._replace(attributes=changed)
                added = self.guarded("add", above, new) - self.guarded("add", above, node)
                removed = self.guarded("remove", above, node) - self.guarded("remove", above, new)
                if new != node:
                    yield Step(operation, is_allowed and not added and not removed, new)

    def _child_steps(self, lineage, key, node, stock, longest):
        children = node.children
        newcomers = []
        for child_key in self.child_keys(key).values():
            _, filler = self.spines.filler(lineage, child_key)
            newcomers += dict.fromkeys([*stock.get(child_key, ()), filler])
        for i in range(len(children) + 1):
            ways = [(None, new) for new in newcomers if len(children) < longest]
            for old in children[i : i + 1]:
                ways += [(old, None), *((old, new) for new in newcomers if new.name != old.name)]
            for old, new in ways:
                changed = (*children[:i], *filter(None, [new]), *children[i + (old is not None) :])
                if self.pattern(key).fullmatch("".join(f"<{child.name}>" for child in changed)):
                    operation = _operation(node, old, new)
                    is_stopped = self.guarded("remove", lineage, old) or self.guarded(
                        "add", lineage, new
                    )
                    is_permitted = self.status(operation, lineage) == "allow" and not is_stopped
                    yield Step(operation, is_permitted, node._replace(children=changed))

    def _guarded(self, kind, above, node):
        """Each guard of this kind that matches in the subtree, with the way down to its match."""
        if node is None or not self.policy.guards:
            return set()
        lineage = (*above, Tag(node.name, node.attributes))
        element = element_at(lineage)
        found = {(g, ()) for g in self.policy.guards if g.kind == kind and g.matches(element)}
        for i, child in enumerate(node.children):
            found |= {(guard, (i, *way)) for guard, way in self.guarded(kind, lineage, child)}
        return found

    def _child_keys(self, key):
        return {name_of(child): child for child in names_in(child_model(self.schema.types, key))}

    def _pattern(self, key):
        return re.compile(_regular_expression(child_model(self.schema.types, key)))


def _operation(parent, old, new):
    if old is None:
        return f"insert {new.name} in {parent.name}"
    if new is None:
        return f"delete {old.name} in {parent.name}"
    return f"replace {old.name} with {new.name} in {parent.name}"


def _regular_expression(particle):
    if particle.name:
        return f"(?:<{name_of(particle.name)}>){particle.suffix}"
    joint = "|" if particle.joint == "|" else ""
    return f"(?:{joint.join(map(_regular_expression, particle.parts))}){particle.suffix}"


def way_between(editor, old, new, budget, hint=None):
    """The operations of permitted steps from `old` to `new`. They are certain.

    None means that there is none, or that looking at `budget` documents found none. A `hint`
    lists operations, and only ways that use no others, `set`s apart, are then tried.
    """
    stock = editor.stock_of(new)
    lists = [node.children for each in (old, new) for _, node in _descendants(each)]
    longest = max(map(len, lists)) + SPARE_CHILDREN
    wanted = _features(new)
    ways = {old: []}
    queue = [(0, 0, old)]
    for _ in range(budget):
        if not queue or new in ways:
            break
        *_, document = heappop(queue)
        for operation, is_permitted, result in editor.steps(document, stock, longest):
            if is_permitted and result not in ways and _follows(hint, ways[document], operation):
                ways[result] = [*ways[document], operation]
                features = _features(result)
                distance = (features - wanted).total() + (wanted - features).total()
                heappush(queue, (distance + len(ways[result]) / 2, len(ways), result))
    return ways.get(new)


def _follows(hint, way, operation):
    if hint is None or operation.startswith("set "):
        return True
    return way.count(operation) < hint.count(operation)


def _descendants(node, path=()):
    path = (*path, node.name)
    yield path, node
    for child in node.children:
        yield from _descendants(child, path)


def _features(document):
    """What tells how near two documents are. It only decides which steps are tried first."""
    features = Counter()
    for path, node in _descendants(document):
        names = tuple(child.name for child in node.children)
        features.update([(path, node), (path, node.text), (path, node.attributes), (path, names)])
    return features
