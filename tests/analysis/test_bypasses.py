from tests.support import FIXTURES, case, diagnostics, found, leaves, run


def test_the_papers_example_shows_all_three_conditions():
    codes = {each["code"] for each in diagnostics(FIXTURES / "paper-total")}
    assert codes == {"reinsert-bypass", "chain-bypass", "cycle-bypass"}


def test_a_finding_points_at_the_deny_rule_each_step_and_the_declaration():
    _, fee = diagnostics(FIXTURES / "conference")
    assert fee["location"] | {"path": ""} == {
        "path": "",
        "line": 16,
        "column": 5,
        "end_line": 16,
        "end_column": 26,
    }
    assert [(each["location"]["line"], each["message"][:28]) for each in fee["related"]] == [
        (7, "step 1: delete paper in trac"),
        (6, "step 2: insert paper in trac"),
        (2, "`track` is valid after each "),
    ]
    assert fee["notes"][-1].endswith('policy.xac.yaml "set fee in paper"')


def test_one_diagnostic_for_each_deny_rule_and_code_with_a_count_of_the_rest(here):
    dtd = "<!ELEMENT r (s, t)><!ELEMENT s (a*)><!ELEMENT t (a*)><!ELEMENT a (b?)>" + leaves("b")
    case(dtd, "allow: [{insert: a}, {delete: a}]\ndeny:\n  - {all: [a, b]}\n")
    (only,) = diagnostics()
    assert only["message"].endswith("(also 2 more operations and 1 more route)")


def test_the_shortest_route_is_the_one_shown(here):
    dtd = "<!ELEMENT r (s, t)><!ELEMENT s (a|b|c)><!ELEMENT t (a|d)>" + leaves(*"abcd")
    rules = """
        allow:
          - {replace: a, with: [b, d]}
          - {replace: b, with: c}
          - {replace: [c, d], with: a}
        deny: [{edit: a}]
    """
    case(dtd, rules)
    (only,) = diagnostics()
    assert only["related"][0]["message"] == "step 1: replace a with d in t"


def test_under_default_deny_each_opening_allow_rule_gets_a_diagnostic(here):
    dtd = "<!ELEMENT r (s, t)><!ELEMENT s (a*)><!ELEMENT t (b*)>" + leaves("a", "b")
    case(dtd, "default: deny\nallow:\n  - {insert: [a, b]}\n  - {delete: a}\n  - {delete: b}\n")
    assert found() == ["6:5 reinsert-bypass", "7:5 reinsert-bypass"]


def test_hundreds_of_bypassed_operations_fit_on_two_screens(corpus):
    report = run("check", corpus / "xhtml-1.0-strict/commenter.xac.yaml").out
    assert "729 of 753" in report
    assert len(report.splitlines()) < 60
