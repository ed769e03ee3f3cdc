import shutil

import pytest

from tests.oracle import generate
from tests.support import case, diagnostics, leaves, permissions_of, run
from xaclint.analysis.carriers import carriers_of, carrying_steps
from xaclint.operations.sets import unite
from xaclint.project.results import Checked

DTD = "<!ELEMENT r (p*, q?)><!ELEMENT p (span?)><!ELEMENT span (script?)>" + leaves("script", "q")


@pytest.mark.parametrize(
    ("allow", "deny", "example"),
    [
        ("insert: p", "insert: script", "<p><span><script/></span></p>"),
        ("insert: p", "edit: script", "<p><span><script>new</script></span></p>"),
        ("delete: p", "delete: script", "<p><span><script/></span></p>"),
        ("replace: q, with: p", "insert: span", "<p><span/></p>"),
    ],
)
def test_a_subtree_that_holds_what_is_protected(here, allow, deny, example):
    case(DTD, f"allow: [{{{allow}}}]\ndeny: [{{{deny}}}]")
    (only,) = diagnostics()
    assert (only["code"], only["severity"]) == ("carries-denied", "warning")
    assert f"example: {example}" in only["notes"]
    assert (run("check").code, run("check", "--strict").code) == (0, 1)


@pytest.mark.parametrize(
    ("allow", "deny"),
    [
        ("delete: p", "insert: script"),
        ("insert: p", "delete: script"),
        ("insert: q", "edit: script"),
    ],
)
def test_nothing_protected_moves(here, allow, deny):
    case(DTD, f"allow: [{{{allow}}}]\ndeny: [{{{deny}}}]")
    assert diagnostics() == []


def test_a_replace_that_brings_in_a_child_whose_insert_is_denied(here):
    case(DTD, "allow: [{replace: p, with: q}]\ndeny: [{insert: q}]")
    (only,) = diagnostics()
    assert "brings in a `q` all the same" in only["message"]


def test_a_bypassed_rule_gets_its_error_and_no_warning(here):
    case(DTD, "allow: [{insert: p}, {delete: p}]\ndeny: [{insert: script}]")
    assert [each["code"] for each in diagnostics()] == ["reinsert-bypass"]


def test_the_repaired_commenter_is_told_of_scripts(corpus, here):
    for path in (corpus / "xhtml-1.0-strict").iterdir():
        shutil.copyfile(path, path.name)
    assert run("repair", "--write", "--strategy", "withdraw").code == 0
    first, _ = diagnostics()
    assert first["code"] == "carries-denied"
    assert any("<script" in note for note in first["notes"])


def test_the_carrying_steps_are_those_that_carriers_have(tmp_path):
    total = 0
    for seed in range(150):
        permissions = permissions_of(generate.random_case(seed).write(tmp_path))
        analysis = Checked(permissions).analysis
        for rule, denied in permissions.deny_rules:
            known = {}
            while carrier := next(carriers_of(analysis, rule, denied, known), None):
                known = unite([known, analysis.graph.only(carrier.step)])
                total += 1
            assert carrying_steps(analysis, rule, denied) == known, seed
    assert total > 100
