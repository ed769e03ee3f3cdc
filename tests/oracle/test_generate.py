import pytest

from tests.oracle.documents import plain_instances
from tests.oracle.dtd import dtd_text, names_in
from tests.oracle.generate import ATTRIBUTE_KINDS, UNDECLARED, random_case
from tests.oracle.reader import read_case


def test_a_seed_always_gives_the_same_case():
    assert random_case(7) == random_case(7) != random_case(8)


@pytest.mark.parametrize("structured", [False, True])
def test_the_files_say_what_the_data_says(tmp_path, structured):
    for seed in range(40):
        case = random_case(seed, structured=structured)
        dtd, policy = read_case(case.write(tmp_path))
        assert (dtd_text(dtd), policy) == (dtd_text(case.dtd), case.policy)


def test_general_cases_are_varied():
    cases = [random_case(seed) for seed in range(150)]
    elements = [(name, element) for case in cases for name, element in case.dtd.items()]
    assert {element.kind for _, element in elements} == {"EMPTY", "ANY", "mixed", "children"}
    assert len({a[1:] for _, e in elements for a in e.attributes}) == len(ATTRIBUTE_KINDS)
    assert any(name in names_in(element.model) for name, element in elements)
    assert any(UNDECLARED in names_in(element.model) for _, element in elements)
    assert any(len(plain_instances(case.dtd)) < len(case.dtd) for case in cases)
    assert {case.policy.default for case in cases} == {None, "allow", "deny"}
    assert {len(case.policy.roots or ()) for case in cases} == {0, 1, 2}
    mentions = [names_in(case.dtd["r"].model) for case in cases]
    assert sum(len(set(names)) < len(names) for names in mentions) > 75


def test_structured_dtds_repeat_no_name_and_never_recur():
    for seed in range(100):
        dtd = random_case(seed, structured=True).dtd
        for place, element in enumerate(dtd.values()):
            names = names_in(element.model)
            assert len(set(names)) == len(names)
            assert set(names) <= set(list(dtd)[place + 1 :])
