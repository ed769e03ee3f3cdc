import pytest

from tests.oracle.paths import model
from tests.oracle.paths.changes import Editor, way_between
from tests.oracle.paths.documents import to_xml
from tests.oracle.paths.generate import random_path_case
from tests.oracle.paths.policy import read_policy
from tests.oracle.paths.random_pairs import random_pairs
from tests.oracle.paths.schema import validator


def editor_for(seed):
    case = random_path_case(seed, guards=seed % 2 == 1)
    return Editor(case.schema, read_policy(case.policy_text))


@pytest.mark.parametrize("seed", range(8))
def test_it_judges_each_step_as_the_model_of_a_space_does(seed):
    editor = editor_for(seed)
    space = model.document_space(editor.schema, editor.policy, budget=10)
    judged = list(zip(space.moves, model.judge(space, editor.policy), strict=True))
    for move, each in judged[:: len(judged) // 60 + 1]:
        source, target = next(iter(move.sources)), next(iter(move.targets))
        old, new = space.documents[source], space.documents[target]
        steps = editor.steps(old, editor.stock_of(new), longest=20)
        verdicts = {
            s.is_permitted for s in steps if (s.operation, s.result) == (move.operation, new)
        }
        assert (source in each.sources and target in each.targets) in verdicts


@pytest.mark.parametrize("seed", range(4))
def test_pairs_are_valid_and_the_search_finds_those_that_are_joined(seed):
    editor = editor_for(seed)
    is_valid = validator(editor.schema)
    for old, new, is_reached in random_pairs(seed, editor, 12):
        assert is_valid(to_xml(old))
        assert is_valid(to_xml(new))
        assert not is_reached or way_between(editor, old, new, 2000)
