"""Random trials of `compare` against the brute-force model. A miss is an AssertionError."""

import random
from pathlib import Path
from typing import NamedTuple

from tests.oracle.paths.generate import random_path_case
from tests.oracle.paths.policy import read_policy
from tests.oracle.paths.random_versions import edited, reworded
from tests.oracle.paths.versions import BUDGET, Version, gained_since, written_space
from xaclint.project.comparing import compare
from xaclint.project.workspace import Workspace

# How many edits the policy and the schema get, by the seed.
EDITS = ((1, 0), (0, 1), (2, 0), (0, 2), (1, 1))


class Outcome(NamedTuple):
    verdict: str
    has_changed_schema: bool
    found: int
    """The operations that the model finds gained or lost."""
    unconfirmed: list
    """Those that only `compare` reports."""


def compared(old, new, folder):
    """None if either policy has a mistake."""
    paths = []
    for name, case in (("old", old), ("new", new)):
        (folder / name).mkdir(exist_ok=True)
        paths.append(case.write(folder / name))
    return compared_files(paths, folder)


def compared_files(paths, folder):
    def opener(paths, files):
        return Workspace(paths, working_folder=Path(folder), use_cache=False, files=files)

    policies = compare(paths, None, folder, opener).policies
    return policies[0] if policies else None


def names_of(gains, permissions):
    tables = permissions.graph.tables
    return {
        str(op) for name, mask in gains.operations.items() for op in tables[name].operations(mask)
    }


def pair_trial(seed, folder, budget=BUDGET):
    """Compares a case with an edited copy, and then with a reworded one."""
    rng = random.Random(seed)
    old = random_path_case(seed, guards=seed % 3 > 0)
    policy_edits, schema_edits = EDITS[seed % len(EDITS)]
    result = None
    while result is None:
        new = edited(rng, old, policy=policy_edits, schema=schema_edits)
        result = compared(old, new, folder)

    before, after = (Version(case.schema, read_policy(case.policy_text)) for case in (old, new))
    new_space = written_space(after, before, budget)
    old_space = new_space if old.schema == new.schema else written_space(before, after, budget)
    difference = result.difference
    found, unconfirmed = 0, []
    for word, expected, reported in (
        (
            "gained",
            gained_since(before, after, new_space),
            names_of(difference.gained, difference.new),
        ),
        ("lost", gained_since(after, before, old_space), names_of(difference.lost, difference.old)),
    ):
        assert expected <= reported, f"{sorted(expected - reported)} should be {word}"
        found += len(expected)
        unconfirmed += [f"{word} {operation}" for operation in sorted(reported - expected)]
    return Outcome(result.verdict, old.schema != new.schema, found, unconfirmed)


def rewording_trial(seed, folder):
    rng = random.Random(seed)
    old = random_path_case(seed, guards=seed % 3 > 0)
    result = None
    while result is None:
        result = compared(old, reworded(rng, old), folder)
    assert result.verdict == "same"
