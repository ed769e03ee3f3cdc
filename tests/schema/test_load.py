import csv
import json
from pathlib import Path

import pytest

from tests.schema.dtd.support import children, load, refusal
from xaclint.files.diagnostics import InputError

CASES = Path(__file__).parents[2] / "fixtures" / "reader-cases"
# Legal XML that expat cannot read. The error must say why.
UNSUPPORTED = {
    "fifth-edition-name": "fifth edition",
    "external-pe-in-model": "external parameter entity",
}


@pytest.mark.parametrize("case", sorted(p.name for p in CASES.iterdir() if "xsd" not in p.name))
def test_reader_case(case):
    (entry,) = (CASES / case).glob("main.*")
    expected = json.loads((CASES / case / "expect.json").read_bytes())
    if cause := UNSUPPORTED.get(case) or expected.get("error"):
        fault = refusal(load, entry)
        assert cause in f"{fault.span.location} {fault.message} {fault.notes}"
    else:
        schema = load(entry)
        found = {key: sorted(children(schema, key)) for key in schema.elements}
        assert found == expected["elements"]


def test_w3c_conformance_cases(corpus):
    folder = corpus / "xmlconf"
    with (folder / "cases.tsv").open() as table:
        cases = list(csv.DictReader(table, delimiter="\t"))
    read = {"valid": 0, "not-wf": 0, "invalid": 0}
    for case in cases:
        try:
            load(folder / case["path"], folder)
            read[case["type"]] += 1
        except InputError as fault:
            span = fault.diagnostics[0].span
            assert span.source.text and span.end > 0, case
    # Two invalid cases declare an element twice.
    assert read == {"valid": 164, "not-wf": 0, "invalid": 107}
