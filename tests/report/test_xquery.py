import shutil

import pytest

from tests.corpus import LEAKING
from tests.oracle import generate
from tests.report.basex import replay_all
from tests.support import (
    CASES,
    FIXTURES,
    case,
    diagnostics,
    leaves,
    permissions_of,
    run,
    verdicts,
    write,
)
from xaclint.attack.explanation import explain
from xaclint.operations.operation import parse_operation
from xaclint.report.xquery import script

pytestmark = pytest.mark.skipif(not shutil.which("basex"), reason="BaseX is not installed")


def scripts(policy, operations=None):
    if operations is None:
        operations = [op for op, (_, verdict) in verdicts(policy).items() if verdict == "yes"]
    permissions = permissions_of(policy)
    attacks = (explain(permissions, parse_operation(each)).attack for each in operations)
    return [script(permissions, attack) for attack in attacks]


def assert_replay(found, folder):
    assert found
    assert replay_all(found, folder) == ["true"] * len(found)


def test_every_yes_of_the_fixtures_and_of_random_cases(tmp_path):
    found = [each for name in CASES for each in scripts(FIXTURES / name / "policy.xac.yaml")]
    for seed in range(20):
        found += scripts(generate.random_case(seed).write(tmp_path))
    assert_replay(found, tmp_path)


def test_prefixes_and_namespace_declarations(here):
    dtd = """
        <!ELEMENT r (k:item | item)*>
        <!ELEMENT k:item (#PCDATA | u:bare)*>
        <!ATTLIST r xmlns CDATA #FIXED "urn:r" xmlns:k CDATA #FIXED "urn:k's">
        <!ATTLIST k:item k:ref CDATA #REQUIRED xml:lang CDATA #IMPLIED xmlns:z CDATA #IMPLIED>
    """
    rules = 'root: r\nallow: [{insert: "*", in: r}, {delete: "*", in: r}]'
    assert_replay(scripts(case(dtd + leaves("item", "u:bare"), rules)), here)


def test_an_xsd_with_a_namespace(here):
    schema = """
        <schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t">
          <element name="r"><complexType><sequence>
            <element name="n" type="int" nillable="true" minOccurs="0" maxOccurs="500"/>
          </sequence></complexType></element>
        </schema>
    """
    write("s.xsd", schema)
    policy = write("p.xac.yaml", "xaclint: 1\nschema: s.xsd\nallow: [{insert: n}, {delete: n}]")
    assert_replay(scripts(policy), here)


def test_the_comparison_can_fail(tmp_path):
    (good,) = scripts(FIXTURES / "conference/policy.xac.yaml", ["set fee in paper"])
    assert replay_all([good.replace("{ 'paid' }", "{ 'due' }")], tmp_path) == ["false"]


def test_each_finding_on_the_real_schemas(corpus, tmp_path):
    found = []
    for name in LEAKING:
        operations = {each["message"].split("`")[1] for each in diagnostics(corpus / name)}
        found += scripts(corpus / name, sorted(operations))
    assert_replay(found, tmp_path)


def test_a_detour_sets_and_removes_attributes(tmp_path):
    cases = {"relabel": "edit target", "relabel-unlocks-set": "set owner in doc"}
    scripts = []
    for name, operation in cases.items():
        policy = FIXTURES / "path-cases" / name / "policy.xac.yaml"
        scripts.append(run("explain", policy, operation, "--format", "xquery").out)
    assert replay_all(scripts, tmp_path) == ["true", "true"]
