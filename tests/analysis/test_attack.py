import shutil
import subprocess
from pathlib import Path

import pytest

from tests.corpus import LEAKING, validator
from tests.oracle import replay, validate
from tests.support import FIXTURES, case, diagnostics, leaves, permissions_of, run, verdicts
from xaclint.attack.explanation import explain
from xaclint.operations.names import Place
from xaclint.operations.operation import Step, parse_operation
from xaclint.report.data import explain_data

REINSERT = "root: r\nallow: [{insert: item}, {delete: item}]"


def replayed(policy, operation):
    """An attack that the independent checker and libxml2 have accepted."""
    attack = run("explain", policy, operation, "--format", "json").json
    marks = verdicts(policy)
    is_valid = validate.dtd_validator(Path(policy).parent / "s.dtd")
    replay.replay(attack, lambda step: marks[step][0] == "allow", is_valid)
    return attack


def test_the_document_is_the_smallest_from_the_root(here):
    dtd = """
        <!ELEMENT r (near | far)>
        <!ELEMENT near (x, x, x, list)>
        <!ELEMENT far (deeper)>
        <!ELEMENT deeper (list)>
        <!ELEMENT list (item*)>
    """
    attack = replayed(case(dtd + leaves("x", "item"), REINSERT), "edit item")
    assert attack["before"] == "<r><far><deeper><list><item>old</item></list></deeper></far></r>"
    assert [step["xpath"] for step in attack["steps"]] == [
        "/r/far[1]/deeper[1]/list[1]/item[1]",
        "/r/far[1]/deeper[1]/list[1]",
    ]


@pytest.mark.parametrize(
    "declarations",
    [
        "<!ATTLIST item id ID #REQUIRED>",
        "<!ATTLIST item to IDREFS #REQUIRED><!ATTLIST r id ID #IMPLIED>",
        "<!ATTLIST item to IDREFS #REQUIRED><!ATTLIST note id ID #REQUIRED>",
        "<!ATTLIST r to IDREF #REQUIRED><!ATTLIST item id ID #IMPLIED>",
        "<!ATTLIST item to IDREF #IMPLIED><!ATTLIST note id ID #IMPLIED>",
        "<!ATTLIST item to IDREF #REQUIRED><!ATTLIST note id ID #IMPLIED>",
        "<!ATTLIST item kind (a | b) 'b' size NMTOKEN #REQUIRED one (only) #IMPLIED>",
        "<!ATTLIST r xmlns:k CDATA #FIXED 'urn:k'><!ATTLIST item k:ref CDATA #REQUIRED>",
        "<!ATTLIST r xmlns CDATA #FIXED 'urn:r'><!ATTLIST item xmlns:k CDATA #IMPLIED>",
        "<!ATTLIST item xml:lang NMTOKEN #REQUIRED quote (a|b) #REQUIRED>",
    ],
)
def test_attributes_ids_and_namespaces_are_valid_in_every_document(here, declarations):
    dtd = "<!ELEMENT r (item*, notes?)><!ELEMENT notes (note+)>" + leaves("item", "note")
    policy = case(dtd + declarations, REINSERT)
    achieved = [
        operation for operation, (_, verdict) in verdicts(policy).items() if verdict == "yes"
    ]
    assert len(achieved) >= 3
    for operation in achieved:
        assert replayed(policy, operation)["operation"] == operation


def test_an_attack_that_needs_one_id_twice_says_so(here):
    dtd = "<!ELEMENT r (a?, b+, c?)><!ATTLIST b id ID #REQUIRED>" + leaves(*"abc")
    policy = case(dtd, "allow: [{replace: a, with: b}, {replace: b, with: c}, {delete: c}]")
    assert "repeat an ID" in run("explain", policy, "delete a in r").err
    assert run("explain", policy, "delete b in r").err == ""


def test_out_writes_documents_that_xmllint_accepts(here):
    policy = FIXTURES / "conference/policy.xac.yaml"
    assert run("explain", policy, "set fee in paper", "--out", "attack").code == 0
    files = sorted(Path("attack").iterdir())
    assert [path.name for path in files] == ["after.xml", "before.xml", "step-1.xml", "step-2.xml"]
    assert files[0].read_text() == files[-1].read_text() != files[1].read_text()
    if shutil.which("xmllint"):
        command = ["xmllint", "--noout", "--dtdvalid", policy.with_name("schema.dtd"), *files]
        assert subprocess.run(command).returncode == 0


@pytest.mark.parametrize(
    ("operation", "code", "words"),
    [
        ("edit title", 0, "is allowed"),
        ("edit em", 0, "is not granted, but 2 allowed steps"),
        ("edit name", 1, "neither `name` nor anything that holds it can be taken out"),
        ("delete title in paper", 1, "`title` is required in `paper`"),
        ("edit titel", 1, "did you mean `title`?"),
        ("rename title", 2, "is not an operation"),
    ],
)
def test_explain_says_how_or_why_not(operation, code, words):
    result = run("explain", FIXTURES / "conference/policy.xac.yaml", operation)
    assert result.code == code
    assert words in result.out + result.err


def test_an_example_that_would_be_enormous_is_refused(here):
    doubling = "".join(f"<!ELEMENT d{n} (d{n + 1}, d{n + 1})>" for n in range(70))
    policy = case(f"<!ELEMENT r (d0, item*)>{doubling}" + leaves("d70", "item"), REINSERT)
    result = run("explain", policy, "edit item")
    assert result.code == 1
    assert "limit-exceeded" in result.err


@pytest.mark.parametrize("name", LEAKING)
def test_each_finding_on_a_real_schema_has_a_valid_attack(corpus, name):
    permissions = permissions_of(corpus / name)
    is_valid = validator(permissions)

    def is_allowed(spelling):
        step = parse_operation(spelling)
        return permissions.decide(Step(step, Place(step.element))).status == "allow"

    operations = {each["message"].split("`")[1] for each in diagnostics(corpus / name)}
    assert operations
    for operation in operations:
        attack = explain_data(explain(permissions, parse_operation(operation)))
        replay.replay(attack, is_allowed, is_valid)
