"""Random trials of the command line against the model of paths and guards.

Each trial writes one case into `folder`, and raises AssertionError where the two disagree.
"""

import json
from typing import NamedTuple

from tests.oracle.paths import model
from tests.oracle.paths.documents import to_xml
from tests.oracle.paths.generate import random_path_case
from tests.oracle.paths.policy import read_policy
from tests.oracle.paths.replay import replay
from tests.support import run


class Line(NamedTuple):
    """A line of `xaclint ops`."""

    operation: str
    status: str
    verdict: str
    example: str | None = None


def path_trial(seed, folder, guards=False):
    """Compares `ops`, `check` and `explain` with the model. Tells whether any `maybe` is left."""
    case = random_path_case(seed, guards)
    path = case.write(folder)
    policy = read_policy(case.policy_text)
    lines = _listed_operations(path)
    verdicts = {(line.operation, line.status): line.verdict for line in lines}

    space = model.document_space(case.schema, policy)
    for (operation, status), pair in model.achieved(space, policy).items():
        verdict = verdicts.get((operation, status))
        assert verdict, f"`{operation}` is not listed as {status}"
        if pair and verdict == "no":
            missed = json.dumps(model.attack(space, policy, operation, pair), indent=2)
            raise AssertionError(f"`{operation}` is achieved where it is {status}:\n{missed}")

    leaks = any(line.status == "deny" and line.verdict != "no" for line in lines)
    checked = run("check", path, "--format", "concise")
    assert checked.code == (1 if leaks else 0), checked

    for line in lines:
        if line.verdict == "yes":
            at = ("--at", line.example) if line.example else ()
            explained = run("explain", path, line.operation, "--format", "json", *at)
            assert explained.code == 0, (line, explained)
            assert explained.json["operation"] == line.operation, (line, explained)
            replay(explained.json, case.schema, policy, line.status)
    return "maybe" in verdicts.values()


def _listed_operations(path):
    listed = run("ops", path)
    assert listed.code == 0, listed
    lines = [Line(*text.split("\t")) for text in listed.out.splitlines()]
    for line in lines:
        statuses = [other.status for other in lines if other.operation == line.operation]
        assert statuses.count(line.status) == 1, f"{line} is listed twice"
        assert bool(line.example) == (len(statuses) > 1), f"{line} has the wrong columns"
        assert line.verdict in ("yes", "maybe", "no"), line
    return lines


def repair_trial(seed, folder, strategy, guards=False):
    """Checks that a repair leaves no bypass and, unless it is `grant`, permits no new step."""
    case = random_path_case(seed, guards)
    path = case.write(folder)
    original = read_policy(case.policy_text)
    repaired = run("repair", path, "--write", "--strategy", strategy)
    text = path.read_text()
    if repaired.code != 0:
        is_unstable = strategy == "grant" and "on an ancestor" in repaired.err
        assert is_unstable or any("keep" in rule for rule in original.allow), repaired
        assert repaired.code == 1, repaired
        assert "unrepairable" in repaired.out + repaired.err, repaired
        assert text == case.policy_text, f"a refused repair changed the file:\n{text}"
        return
    checked = run("check", path, "--format", "concise")
    assert checked.code == 0, (checked, text)

    patched = read_policy(text)
    space = model.document_space(case.schema, patched, original)
    _assert_none(model.bypassed(space, patched), "is still bypassed", space, text)
    if strategy != "grant":
        _assert_none(model.gained(space, original, patched), "is newly permitted", space, text)


def complete_trial(seed, folder, guards=False):
    """Checks the policy that `complete` prints. Tells whether it printed one."""
    case = random_path_case(seed, guards)
    completed = run("complete", case.write(folder))
    text = completed.out
    if completed.code != 0:
        assert completed.code == 1, completed
        assert not text, completed
        return False

    original, total = read_policy(case.policy_text), read_policy(text)
    space = model.document_space(case.schema, total, original)
    unset = {operation for operation, status in model.achieved(space, total) if status == "unset"}
    assert not unset, f"{sorted(unset)} are unset in:\n{text}"
    _assert_none(model.bypassed(space, total), "is bypassed", space, text)
    _assert_none(model.gained(space, total, original), "is no longer permitted", space, text)
    return True


def _assert_none(found, complaint, space, policy_text):
    """Fails with the first of the model's findings, which map operations to two documents."""
    for operation, pair in found.items():
        before, after = (to_xml(space.documents[number]) for number in pair)
        raise AssertionError(f"`{operation}` {complaint}:\n{before}\n{after}\n{policy_text}")
