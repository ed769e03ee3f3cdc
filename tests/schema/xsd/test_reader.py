import json
from pathlib import Path

import pytest

from tests.oracle.generate import random_case
from tests.oracle.model import valid_operations
from tests.schema.xsd.helpers import children, load, operations
from tests.schema.xsd.twins import xsd_text
from xaclint.files.diagnostics import InputError

CASES = Path(__file__).parents[3] / "fixtures" / "reader-cases"


@pytest.mark.parametrize("name", ["xsd-ambiguous", "xsd-doctype"])
def test_shared_case(name):
    expected = json.loads((CASES / name / "expect.json").read_text())["elements"]
    found = children(load(CASES / name / "main.xsd"))
    assert {key: sorted(keys) for key, keys in found.items()} == expected


def test_shared_case_with_a_missing_include():
    with pytest.raises(InputError, match=r"main\.xsd:2:1: unresolved-reference .*absent\.xsd"):
        load(CASES / "xsd-missing-include" / "main.xsd")


def test_twins_have_the_valid_operations_of_the_model():
    for seed in range(30):
        dtd = random_case(seed).dtd
        Path("main.xsd").write_text(xsd_text(dtd))
        assert operations(load()) == set(valid_operations(dtd, None)), seed
