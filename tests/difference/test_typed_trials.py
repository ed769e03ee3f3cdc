"""`compare` against real validators, on XSDs whose elements can change type."""

from itertools import product
from pathlib import Path
from random import Random

from tests.difference.trials import compared_files, names_of
from tests.oracle.typed.model import Steps, as_listed, text_of, validator
from tests.oracle.typed.schemas import random_schema
from tests.support import write


def with_other_parts(rng, schema):
    """The schema with one line from another of its kind: its root's model, or one type of `s`."""
    while True:
        other = random_schema(rng)
        if other.switch == schema.switch:
            break
    lines = schema.text.split("\n")
    number = rng.choice((0, 3, 4, 5))
    lines[number] = other.text.split("\n")[number]
    return schema._replace(text="\n".join(lines))


def typed_trial(seed):
    """From a document that both schemas accept, each step to one that the old refuses is gained."""
    rng = Random(seed)
    old = random_schema(rng)
    new = with_other_parts(rng, old)
    paths = []
    for folder, schema in (("old", old), ("new", new)):
        write(f"{folder}/s.xsd", schema.text)
        text = "xaclint: 1\nschema: s.xsd\nroot: r\ndefault: allow"
        paths.append(write(f"{folder}/p.xac.yaml", text).absolute())
    result = compared_files(paths, Path.cwd())
    if old == new:
        assert result.verdict == "same"
    steps = Steps(new)
    was_valid = list(map(validator(old), map(text_of, steps.documents)))
    expected = set()
    for move in steps.moves:
        starts_valid = any(was_valid[source] for source in move.sources)
        if starts_valid and not all(was_valid[target] for target in move.targets):
            expected.add(as_listed(move.operation))
    # Where the policy spells no name, any that a wildcard leaves undeclared may be the stand-in.
    reported = names_of(result.difference.gained, result.difference.new)
    missed = [each for each in expected if reported.isdisjoint(spellings(each))]
    assert not missed, seed
    return len(expected)


def spellings(operation):
    options = [
        [word, "foreign-element"] if len(word) == 1 else [word] for word in operation.split()
    ]
    return map(" ".join, product(*options))


def test_no_step_is_missed_that_a_validator_shows(here):
    assert sum(map(typed_trial, range(8))) > 0
