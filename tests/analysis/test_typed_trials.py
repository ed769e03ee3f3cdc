"""The analysis against a search over whole documents, on XSDs whose elements can change type."""

from pathlib import Path
from random import Random

import pytest

from tests.oracle.typed.model import Steps, validator
from tests.oracle.typed.schemas import LEAVES, random_schema
from tests.support import write
from xaclint.attack.tree import serialize
from xaclint.files.source import Source
from xaclint.policy.binding import bind
from xaclint.policy.reader import read_policy
from xaclint.project.explaining import explain
from xaclint.project.results import Checked
from xaclint.project.workspace import Workspace
from xaclint.schema.model import Spelled

DECLARED = Spelled(frozenset(["r", "f", "s", *LEAVES]), frozenset(["k", "xsi:type"]))
POLICIES = 6


def rule(operation):
    verb, *rest = operation.split()
    keys = [verb, *rest[1::2]]
    return (
        "{" + ", ".join(f"{key}: {name}" for key, name in zip(keys, rest[::2], strict=True)) + "}"
    )


def permissions_for(grammar, allowed):
    text = f"xaclint: 1\nschema: s.xsd\nroot: r\nallow: [{', '.join(map(rule, sorted(allowed)))}]"
    policy, _ = read_policy(Source(Path("p.xac.yaml").absolute(), text))
    permissions, faults = bind(policy, grammar)
    assert permissions, faults
    return permissions


def typed_trial(seed):
    """Checks that nothing is missed. Tells for each attack whether its documents are valid."""
    rng = Random(seed)
    schema = random_schema(rng)
    steps = Steps(schema)
    workspace = Workspace([write("s.xsd", schema.text)], working_folder=Path.cwd(), use_cache=False)
    grammar = workspace.grammar().specialised(DECLARED)
    is_valid = validator(schema)
    validity = []
    for _ in range(POLICIES if steps.operations else 0):
        share = rng.choice((0.15, 0.4, 0.7))
        allowed = {each for each in steps.operations if rng.random() < share}
        allowed = allowed or {rng.choice(steps.operations)}
        permissions = permissions_for(grammar, allowed)
        analysis = Checked(permissions).analysis
        listed = analysis.graph.each(analysis.graph.valid)
        verdicts = {str(step.operation): analysis.verdict(step) for step in listed}
        assert verdicts.keys() >= set(steps.operations)
        achieved = steps.achieved(allowed)
        assert not [each for each in achieved if verdicts[each] == "no"], (seed, allowed)
        proved = sorted(each for each in achieved if verdicts[each] == "yes")
        for operation in rng.sample(proved, min(len(proved), 3)):
            attack = explain(permissions, operation).explanation.attack
            documents = [serialize(each) for each in (*attack.documents, attack.after)]
            assert documents[-2] == documents[-1] != documents[0]
            validity.append((all(map(is_valid, documents)), operation, documents))
    return validity


@pytest.mark.parametrize("seed", range(20))
def test_nothing_is_missed_and_attacks_are_valid(here, seed):
    assert not [attack for valid, *attack in typed_trial(seed) if not valid]
