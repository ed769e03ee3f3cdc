"""The model has room for whatever libxml2 or xmlschema accepts."""

from pathlib import Path
from random import Random

import pytest
from lxml import etree

from tests.schema.xsd.admission import Admission, spelling_out
from tests.schema.xsd.helpers import element, load, read, sequence, text
from tests.schema.xsd.random_xsd import Writer, valid_documents, validators
from xaclint.files.diagnostics import InputError


def outside_the_model(seed, tries=120):
    """How many valid documents a random schema got, and those of them that its model lacks."""
    rng = Random(seed)
    tests = []
    while not tests:
        writer = Writer(rng)
        written = writer.schema()
        tests = validators(written)
    Path("main.xsd").write_text(written)
    try:
        schema = load()
    except InputError:
        # A refusal is no pass, and libxml2 compiles some schemas that are not valid.
        assert [test.__name__ for test in tests] == ["validate"]
        return 0, []
    documents = valid_documents(rng, writer.target, tests, tries)
    missing = []
    for root in documents:
        for model in (schema, spelling_out(schema, root)):
            if not Admission(model).admits(root):
                missing.append(etree.tostring(root).decode())
    return len(documents), missing


def test_random_schemas():
    total = 0
    for seed in range(12):
        count, missing = outside_the_model(seed)
        assert not missing, seed
        total += count
    assert total > 40


@pytest.mark.parametrize("document", ["<r/>", "<r><a/><a/></r>", '<r x="1"><a/></r>', "<a/>"])
def test_the_check_can_fail(document):
    schema = read(element("r", sequence(text("a"))))
    assert Admission(schema).admits(etree.fromstring("<r><a>x</a></r>"))
    assert not Admission(schema).admits(etree.fromstring(document))
