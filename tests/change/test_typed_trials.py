"""`enforce` against a search over whole documents, on XSDs whose elements can change type."""

from itertools import product
from pathlib import Path
from random import Random

import pytest

from tests.analysis.test_typed_trials import DECLARED, permissions_for
from tests.oracle.documents import Node
from tests.oracle.model import reachable
from tests.oracle.paths.steps import moves_between
from tests.oracle.typed.model import as_listed, text_of, valid_documents, validator
from tests.oracle.typed.schemas import LEAVES, random_schema
from tests.support import write
from xaclint.project.judging import Version, judge
from xaclint.project.workspace import Workspace
from xaclint.schema.validation import Validator

POLICIES = 4
PAIRS = 15


def node(name, *children, text=""):
    return Node(name, text, (), children)


def stepping_stones(schema):
    """Further valid documents, through which a way may lead where a wildcard takes anything."""
    leaves = [*map(node, (*LEAVES, "f", "s", "y")), node("a", text="text")]
    roots = []
    for length in (1, 2, 3):
        for children in product(leaves, repeat=length):
            holder = node("s", *children)
            roots += [node("r", holder), node("r", node("f"), holder)]
    is_valid = validator(schema)
    return [] if schema.switch else [root for root in roots if is_valid(text_of(root))]


def typed_trial(seed):
    """For each pair, whether the model reaches it, whether it is permitted, and its texts."""
    rng = Random(seed)
    schema = random_schema(rng)
    ends = valid_documents(schema)
    operations = sorted({as_listed(move.operation) for move in moves_between(ends)})
    documents = list(dict.fromkeys([*ends, *stepping_stones(schema)]))
    moves = moves_between(documents)
    workspace = Workspace([write("s.xsd", schema.text)], working_folder=Path.cwd(), use_cache=False)
    grammar = workspace.grammar().specialised(DECLARED)
    checker = Validator(grammar.schema)
    for _ in range(POLICIES if operations else 0):
        share = rng.choice((0.3, 0.6, 0.85))
        allowed = {each for each in operations if rng.random() < share} or {operations[0]}
        permissions = permissions_for(grammar, allowed)
        granted = [move for move in moves if as_listed(move.operation) in allowed]
        reach = reachable(len(documents), [(list(m.sources), list(m.targets)) for m in granted])
        for _ in range(PAIRS):
            old, new = rng.sample(range(len(ends)), 2)
            texts = text_of(ends[old]), text_of(ends[new])
            versions = [Version(Path("d.xml"), text.encode()) for text in texts]
            is_permitted = judge(permissions, *versions, checker).permitted
            yield bool(reach[old] >> new & 1), is_permitted, texts


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 10, 11, 16])
def test_nothing_is_permitted_that_the_model_does_not_reach(here, seed):
    outcomes = list(typed_trial(seed))
    assert any(is_permitted for _, is_permitted, _ in outcomes)
    assert [texts for reached, permitted, texts in outcomes if permitted and not reached] == []
