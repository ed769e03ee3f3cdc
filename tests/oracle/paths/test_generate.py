import re

import pytest

from tests.oracle.dtd import names_in
from tests.oracle.paths import model
from tests.oracle.paths.documents import to_xml
from tests.oracle.paths.generate import random_path_case
from tests.oracle.paths.policy import read_policy
from tests.oracle.paths.replay import replay
from tests.oracle.paths.schema import validator


def test_a_seed_always_gives_the_same_case():
    assert random_path_case(7, guards=True) == random_path_case(7, guards=True)
    assert random_path_case(7) != random_path_case(8)


def test_cases_are_varied():
    cases = [random_path_case(seed, guards=seed % 2 == 1) for seed in range(100)]
    assert [bool(read_policy(case.policy_text).guards) for case in cases] == [False, True] * 50
    assert {read_policy(case.policy_text).default for case in cases} == {"allow", "deny", "unset"}
    types = [item for case in cases for item in case.schema.types.items()]
    assert any(key in names_in(element.model) for key, element in types)
    assert any({"a", "a.2"} <= case.schema.types.keys() for case in cases)
    text = "".join(case.policy_text for case in cases)
    features = ["in: /r", r"\w//\w", "!=", r"not\(", r"@x\*", "under: \\[", "except:", "keep: true"]
    assert [feature for feature in features if not re.search(feature, text)] == []


@pytest.mark.parametrize("guards", [False, True])
def test_about_half_leak_by_attacks_that_replay(guards):
    leaking = 0
    for seed in range(30):
        case = random_path_case(seed, guards)
        policy = read_policy(case.policy_text)
        space = model.document_space(case.schema, policy, budget=40)
        is_valid = validator(case.schema)
        assert all(is_valid(to_xml(document)) for document in space.documents[::10])
        bypassed = model.bypassed(space, policy)
        leaking += bool(bypassed)
        for operation, pair in list(bypassed.items())[:2]:
            replay(model.attack(space, policy, operation, pair), case.schema, policy, "deny")
    assert 9 <= leaking <= 21
