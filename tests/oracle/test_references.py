from pathlib import Path

import pytest

from tests.oracle.generate import random_case
from tests.oracle.model import bypassed, document_space, imitable, marked
from tests.oracle.reader import read_case
from tests.oracle.references import least_extension, minimum_repair

FIXTURES = Path(__file__).parents[2] / "fixtures"
FEWEST = {
    "paper-total": 5,
    "paper-partial": 0,
    "paper-no-extension": 1,
    "conference": 1,
    "starred-choice": 1,
    "optional-pair": 1,
    "optional-apart": 0,
    "one-or-more": 1,
    "repeated-pair": 0,
    "either-list": 0,
    "either-list-cycle": 0,
    "across-slots": 1,
    "recursive": 1,
    "never-occurs": 0,
    "consistent-no-extension": 0,
    "non-deterministic": 1,
    "yaml-words": 1,
}


def load(name):
    dtd, policy = read_case(FIXTURES / name / "policy.xac.yaml")
    return document_space(dtd, policy.roots, budget=300), policy


@pytest.mark.parametrize(("name", "fewest"), FEWEST.items())
def test_minimum_repair_has_the_known_size(name, fewest):
    space, policy = load(name)
    withdrawn = minimum_repair(space, policy.marks, total=policy.total)
    assert len(withdrawn) == fewest
    repaired = policy.marks | dict.fromkeys(withdrawn, "deny" if policy.total else "unset")
    assert not bypassed(space, repaired)


def test_least_extension_of_the_papers_partial_policy():
    space, policy = load("paper-partial")
    rows = (FIXTURES / "paper-partial/expected.tsv").read_text().splitlines()
    expected = {row.split("\t")[0] for row in rows if row.endswith("yes")}
    assert marked(least_extension(space, policy.marks), "allow") == expected


@pytest.mark.parametrize("name", ["consistent-no-extension", "across-slots"])
def test_a_policy_may_have_no_extension(name):
    space, policy = load(name)
    assert least_extension(space, policy.marks) is None


def test_least_extension_is_what_repeated_imitation_grants():
    outcomes = set()
    for seed in range(60):
        dtd, policy = random_case(seed, structured=True, total=False)
        if len(marked(policy.marks, "unset")) > 12:
            continue
        space = document_space(dtd, policy.roots, budget=200)
        granted = marked(policy.marks, "allow")
        while (more := imitable(space, granted)) != granted:
            granted = more
        extension = least_extension(space, policy.marks)
        outcomes.add(extension is None)
        if granted & marked(policy.marks, "deny"):
            assert extension is None
        else:
            assert marked(extension, "allow") == granted
    assert outcomes == {True, False}
