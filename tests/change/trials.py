"""Random pairs of documents, judged by the engine and by the brute-force model."""

from pathlib import Path
from typing import NamedTuple

from tests.oracle.paths.changes import Editor, way_between
from tests.oracle.paths.documents import to_xml
from tests.oracle.paths.generate import random_path_case
from tests.oracle.paths.policy import read_policy
from tests.oracle.paths.random_pairs import random_pairs
from tests.support import permissions_of
from xaclint.project.judging import Version, judge
from xaclint.report.changes import account, describe_refusal
from xaclint.schema.validation import Validator

PAIRS_FOR_EACH_POLICY = 25
SHORT_SEARCH = 25  # documents, for a pair that the engine refuses
LONG_SEARCH = 20_000  # for a pair that it permits


class Outcome(NamedTuple):
    is_reached: bool
    is_permitted: bool
    story: str


def pair_trial(seed, folder):
    """Judges pairs under one policy, consistent or not. A false permit is an AssertionError."""
    case = random_path_case(seed, guards=seed % 2 == 1)
    permissions = permissions_of(case.write(folder))
    validator = Validator(permissions.grammar.schema)
    editor = Editor(case.schema, read_policy(case.policy_text))
    outcomes = []
    for old, new, is_reached in random_pairs(seed, editor, PAIRS_FOR_EACH_POLICY):
        versions = [Version(Path("d.xml"), to_xml(each).encode()) for each in (old, new)]
        judgement = judge(permissions, *versions, validator)
        story = "\n".join(
            [f"seed {seed}", case.schema.text, case.policy_text, to_xml(old), to_xml(new)]
        )
        assert judgement.changes, story
        assert not judgement.faults, (story, judgement.faults)
        assert _worded(judgement), story
        if judgement.permitted and not is_reached:
            # The engine's steps only narrow the search. The model judges each one for itself.
            hint = [str(change.operation) for change in judgement.changes]
            is_reached = way_between(editor, old, new, LONG_SEARCH, hint) is not None
        if not is_reached:
            budget = LONG_SEARCH if judgement.permitted else SHORT_SEARCH
            is_reached = way_between(editor, old, new, budget) is not None
        assert is_reached or not judgement.permitted, f"a false permit:\n{story}"
        outcomes.append(Outcome(is_reached, judgement.permitted, story))
    return outcomes


def _worded(judgement):
    if judgement.permitted:
        return account(judgement)
    return [describe_refusal(judgement, each) for each in judgement.changes if not each.permitted]
