import shutil

import pytest

from tests.oracle import generate, model, references
from tests.support import FIXTURES, diagnostics, run, verdicts, write


def completed(policy):
    result = run("complete", policy)
    assert result.code == 0, result.err
    return write(policy.with_name("total.xac.yaml"), result.out)


def test_the_papers_partial_policy_gains_exactly_what_can_be_imitated(here):
    policy = shutil.copytree(FIXTURES / "paper-partial", here / "case") / "policy.xac.yaml"
    total = completed(policy)
    expected = {
        operation: ("allow", "yes") if verdict == "yes" else ("deny", "no")
        for operation, (_, verdict) in verdicts(policy).items()
    }
    assert verdicts(total) == expected
    assert diagnostics(total) == []
    assert "# Implied by {insert: E, in: B} and {delete: E, in: B}" in total.read_text()
    assert "silently grants 5 unset operations" in run("check", policy).out


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("paper-no-extension", "there is no consistent extension"),
        ("consistent-no-extension", "`replace a with c in r` can be imitated"),
    ],
)
def test_says_why_there_is_none(name, words):
    result = run("complete", FIXTURES / name / "policy.xac.yaml")
    assert (result.code, result.out) == (1, "")
    assert words in result.err


def test_equals_the_least_extension_found_by_enumeration(tmp_path):
    compared = 0
    for seed in range(150):
        case = generate.random_case(seed, structured=True, total=False)
        dtd, (marks, roots, *_) = case
        if len(model.marked(marks, "unset")) > 10:
            continue
        least = references.least_extension(model.document_space(dtd, roots), marks)
        policy = case.write(tmp_path)
        if least is None:
            assert run("complete", policy).code == 1
        else:
            assert {op: mark for op, (mark, _) in verdicts(completed(policy)).items()} == least
            compared += 1
    assert compared > 40


def test_whatever_is_printed_for_a_general_schema_passes_check(tmp_path):
    printed = 0
    for seed in range(120):
        policy = generate.random_case(seed).write(tmp_path)
        if run("complete", policy).code == 0:
            total = completed(policy)
            assert run("check", total).code == 0
            assert "unset" not in {mark for mark, _ in verdicts(total).values()}
            printed += 1
    assert printed > 30


def test_a_million_implied_grants_stay_compact(corpus, here):
    schema = corpus / "jats-1.4/JATS-journalpublishing1-4-mathml3.dtd"
    rules = "allow: [{insert: bold, in: p}, {delete: bold, in: p}]"
    write("p.xac.yaml", f"xaclint: 1\nschema: {schema}\nroot: article\n{rules}\n")
    text = run("complete", "p.xac.yaml", "--allow-path", corpus).out
    assert len(text.splitlines()) < 100
    write("p.xac.yaml", text)
    (policy,) = run("check", "--format", "json", "--allow-path", corpus).json["policies"]
    assert policy["consistent"]
    assert policy["operations"]["allowed"] > 1_000_000
