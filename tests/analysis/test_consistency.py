import pytest

from tests.analysis.trials import random_trial, several_slots, sparse_trial
from tests.corpus import COUNTS, validator
from tests.support import CASES, FIXTURES, case, diagnostics, leaves, permissions_of, run, verdicts
from xaclint.analysis import decide


@pytest.mark.parametrize("name", CASES)
def test_ops_prints_the_expected_table(name):
    result = run("ops", FIXTURES / name / "policy.xac.yaml")
    assert (result.code, result.out) == (0, (FIXTURES / name / "expected.tsv").read_text())


@pytest.mark.parametrize("name", CASES)
def test_check_fails_exactly_when_a_denied_operation_is_achieved(name):
    bypassed = (FIXTURES / name / "expected.tsv").read_text().count("\tdeny\tyes")
    result = run("check", FIXTURES / name, "--format", "json")
    (policy,) = result.json["policies"]
    assert policy["operations"]["bypassed"] == bypassed
    assert (policy["consistent"], result.code) == (not bypassed, int(bool(bypassed)))


@pytest.mark.parametrize("name", COUNTS)
def test_counts_on_real_schemas(corpus, name):
    (policy,) = run("check", corpus / name, "--format", "json").json["policies"]
    counts = policy["operations"]
    assert tuple(counts[key] for key in ("valid", "allowed", "denied", "bypassed")) == COUNTS[name]
    assert counts["undecided"] == 0


@pytest.mark.parametrize("structured", [False, True])
@pytest.mark.parametrize("seed", range(100))
def test_agrees_with_the_brute_force_model_and_every_yes_replays(seed, structured, tmp_path):
    assert not random_trial(seed, tmp_path, structured=structured)


@pytest.mark.parametrize("name", ["jats-1.4/production.xac.yaml", "docbook-4.5/writer.xac.yaml"])
def test_sparse_policies_on_real_elements_with_several_slots(corpus, name):
    permissions = permissions_of(corpus / name)
    is_valid = validator(permissions)
    parents = several_slots(permissions.graph)
    assert len(parents) > 20
    assert not any(sparse_trial(permissions.places, parent, 0, is_valid) for parent in parents)


def test_a_declared_element_is_never_taken_for_a_helper(here):
    policy = case("<!ELEMENT r (a, list)><!ELEMENT list (a*)>" + leaves("a"), "root: r")
    assert set(verdicts(policy)) == {"edit a", "insert a in list", "delete a in list"}


def test_a_cycle_across_positions_that_no_list_can_follow_is_refuted(here):
    rules = """
        allow: [{replace: a, with: b}, {replace: b, with: c}, {replace: c, with: a}]
        deny: [{edit: a}]
    """
    policy = case("<!ELEMENT r ((a|b), x, (b|c), x, (c|a))>" + leaves(*"abcx"), rules)
    assert verdicts(policy)["edit a"] == ("deny", "no")


def test_a_cycle_across_slots_rebuilds_a_child(here):
    rules = """
        allow: [{insert: a}, {replace: a, with: b}, {replace: b, with: c}, {delete: c}]
        deny: [{edit: b}]
    """
    policy = case("<!ELEMENT r (a?, b+, c?)>" + leaves(*"abc"), rules)
    assert verdicts(policy)["edit b"] == ("deny", "yes")


def test_children_that_are_treated_alike_share_their_proofs(here):
    names = [f"a{n}" for n in range(30)]
    dtd = f"<!ELEMENT r (({'|'.join(names)})?, b+, c?)>" + leaves(*names, "b", "c")
    rules = 'allow: [{replace: "a*", with: b}, {replace: b, with: c}, {delete: c}]'
    policy = case(dtd, rules)
    found = verdicts(policy)
    assert {found[f"delete {name} in r"] for name in names} == {("unset", "yes")}
    before = run("explain", policy, "delete a17 in r", "--format", "json").json["before"]
    assert before == "<r><a17/><b/></r>"


@pytest.fixture
def no_budget(monkeypatch):
    monkeypatch.setattr(decide, "ELEMENT_WORK", 0)


def test_what_is_not_settled_is_an_error_that_names_the_content_model(no_budget):
    policy = FIXTURES / "either-list/policy.xac.yaml"
    result = run("check", policy, "--format", "json")
    (summary,) = result.json["policies"]
    assert (result.code, summary["consistent"]) == (1, False)
    assert (summary["operations"]["bypassed"], summary["operations"]["undecided"]) == (0, 1)
    (diagnostic,) = diagnostics(policy)
    assert diagnostic["code"] == "possible-bypass"
    assert "content model of `r`" in diagnostic["message"]
    assert diagnostic["related"][-1]["location"]["path"].endswith("schema.dtd")
    assert verdicts(policy)["replace a with b in r"] == ("deny", "maybe")
    explained = run("explain", policy, "replace a with b in r")
    assert explained.code == 1
    assert "may be achievable" in explained.out


def test_a_route_in_doubt_is_closed_but_proves_no_minimum(no_budget):
    (repair,) = run("repair", FIXTURES / "either-list", "--format", "json").json["policies"]
    assert (repair["withdrawn"], repair["lower_bound"], repair["minimum"]) == (1, 0, False)
