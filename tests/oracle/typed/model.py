"""Every small document that a validator accepts, and what allowed steps achieve among them."""

from itertools import product

import xmlschema
from lxml import etree

from tests.oracle.documents import Node
from tests.oracle.model import reachable
from tests.oracle.paths.documents import to_xml
from tests.oracle.paths.steps import moves_between
from tests.oracle.typed.schemas import LEAVES, TYPES

XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
UNDECLARED = ("y", "z")


def validator(schema):
    """A test of a document's text. Only xmlschema knows `alternative`."""
    if schema.switch == "k":
        return xmlschema.XMLSchema11(schema.text).is_valid
    compiled = etree.XMLSchema(etree.fromstring(schema.text))
    return lambda text: compiled.validate(etree.fromstring(text))


def text_of(root):
    return to_xml(root).replace("<r", f"<r {XSI}", 1)


def _node(name, children=(), attributes=(), text=""):
    return Node(name, text, attributes, tuple(children))


def valid_documents(schema):
    """Roots with up to two children, of which at most one has content."""
    leaves = [*map(_node, LEAVES), _node("a", text="text")]
    lists = [[], *([leaf] for leaf in leaves), *map(list, product(leaves, repeat=2))]
    if schema.switch:
        tags = [((schema.switch, name),) for name in TYPES]
        bare = [_node("f")]
        filled = [_node("s", children, tag) for children in lists for tag in tags]
    else:
        bare = [_node(name) for name in ("f", "s", *UNDECLARED)]
        lists += [[_node(name)] for name in UNDECLARED]
        filled = [_node("s", children) for children in lists]
        filled += [_node(name, [leaf]) for name in UNDECLARED for leaf in leaves]
    candidates = [[], *([child] for child in bare + filled)]
    for one, other in product(bare, bare + filled):
        candidates += [[one, other], [other, one]]
    is_valid = validator(schema)
    roots = dict.fromkeys(_node("r", children) for children in candidates)
    return [root for root in roots if is_valid(text_of(root))]


def as_listed(operation):
    """The operation as a policy has it that spells no undeclared name."""
    words = operation.split()
    return " ".join("foreign-element" if word in UNDECLARED else word for word in words)


class Steps:
    def __init__(self, schema):
        self.documents = valid_documents(schema)
        self.moves = moves_between(self.documents)
        self.operations = sorted({as_listed(move.operation) for move in self.moves})

    def achieved(self, allowed):
        """The operations whose result the allowed ones give on some document."""
        permitted = [move for move in self.moves if as_listed(move.operation) in allowed]
        edges = [(list(move.sources), list(move.targets)) for move in permitted]
        reach = reachable(len(self.documents), edges)
        found = set()
        for move in self.moves:
            results = sum(1 << target for target in move.targets)
            if any(reach[source] & results for source in move.sources):
                found.add(as_listed(move.operation))
        return found
