import shutil
from pathlib import Path

import pytest

from tests.corpus import LEAKING
from tests.oracle import generate, model, references
from tests.patch.support import replacing
from tests.support import CASES, FIXTURES, case, diagnostics, git, leaves, run, verdicts, write
from xaclint.files.source import Source
from xaclint.patch import drafts
from xaclint.repair.options import STRATEGIES

FEWEST = {
    "total-10": 25,
    "total-14": 53,
    "total-18": 81,
    "total-20": 167,
    "total-40": 107,
    "partial-12": 11,
    "partial-20": 19,
}
STAR = "<!ELEMENT r (a | b)*>" + leaves("a", "b")


def repaired(*arguments):
    result = run("repair", "--format", "json", *arguments)
    assert result.code == 0, result.err
    (policy,) = result.json["policies"]
    return policy


def allowed(policy):
    return {operation for operation, (mark, _) in verdicts(policy).items() if mark == "allow"}


def copy_here(folder):
    shutil.copytree(folder, "copy", copy_function=shutil.copyfile)
    for path in (Path("copy"), *Path("copy").rglob("*/")):
        path.chmod(0o755)
    git("init")
    return Path("copy")


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", CASES)
def test_the_patch_applies_and_then_check_passes(here, name, strategy):
    leaks = run("check", copy_here(FIXTURES / name)).code
    result = run("repair", "--strategy", strategy)
    assert (result.code, bool(result.out)) == (0, bool(leaks))
    if leaks:
        git("apply", input=result.out)
    assert run("check").code == 0


@pytest.mark.parametrize("name", LEAKING)
def test_real_policies_get_a_short_patch_that_applies(corpus, here, name):
    policy = copy_here((corpus / name).parent) / Path(name).name
    patch = run("repair", policy).out
    assert 0 < len(patch.splitlines()) < 150
    git("apply", input=patch)
    assert run("check", policy).code == 0


@pytest.mark.parametrize(("name", "fewest"), FEWEST.items())
def test_minimum_is_proved_on_wide_choices(name, fewest):
    policy = FIXTURES / f"repair-cases/{name}.xac.yaml"
    exact = repaired(policy, "--strategy", "minimum")
    assert (exact["withdrawn"], exact["lower_bound"], exact["minimum"]) == (fewest, fewest, True)
    hasty = repaired(policy, "--strategy", "minimum", "--effort", "0")
    cover = repaired(policy, "--strategy", "setcover")
    assert hasty["lower_bound"] <= fewest <= hasty["withdrawn"] <= cover["withdrawn"]
    assert hasty["minimum"] == (hasty["lower_bound"] == hasty["withdrawn"])


@pytest.mark.parametrize("structured", [True, False])
def test_minimum_equals_enumeration(tmp_path, structured):
    compared = 0
    for seed in range(150 if structured else 60):
        random_case = generate.random_case(seed, structured=structured)
        dtd, policy = random_case
        path = random_case.write(tmp_path)
        if len(model.marked(policy.marks, "allow")) > 14 or run("check", path).code == 0:
            continue
        space = model.document_space(dtd, policy.roots)
        fewest = len(references.minimum_repair(space, policy.marks, total=policy.total))
        exact = repaired(path, "--strategy", "minimum")
        assert (exact["withdrawn"], exact["minimum"]) == (fewest, True), seed
        compared += 1
    assert compared > 10


@pytest.mark.parametrize("strategy", ["naive", "setcover", "minimum", "seal"])
def test_a_repair_withdraws_just_what_it_says(tmp_path, strategy):
    for seed in range(60):
        policy = generate.random_case(seed).write(tmp_path)
        before = allowed(policy)
        withdrawn = repaired(policy, "--strategy", strategy, "--write")["withdrawn"]
        after = allowed(policy)
        assert after <= before
        assert len(before - after) == withdrawn
        assert run("check", policy, "--format", "json").code == 0


def test_a_delete_goes_before_an_insert_unless_the_patch_is_then_longer(here):
    policy = case(STAR, "allow:\n  - {insert: a}\n  - {delete: a}\ndeny:\n  - {edit: a}\n")
    repaired("--write")
    assert allowed(policy) == {"insert a in r"}
    case(STAR, 'allow:\n  - {insert: a}\n  - {delete: "*"}\ndeny:\n  - {edit: a}\n')
    repaired("--write")
    assert allowed(policy) == {"delete a in r", "delete b in r"}


@pytest.mark.parametrize("strategy", ["auto", "naive", "setcover", "minimum", "seal"])
def test_a_kept_rule_is_never_touched(here, strategy):
    rules = "allow:\n  - {insert: a}\n  - {delete: a, keep: true}\ndeny:\n  - {edit: a}\n"
    policy = case(STAR, rules)
    repaired("--write", "--strategy", strategy)
    assert allowed(policy) == {"delete a in r"}


@pytest.mark.parametrize("strategy", ["naive", "setcover", "minimum", "seal"])
def test_what_kept_rules_add_up_to_stays_in_a_total_policy(here, strategy):
    rules = """
        default: allow
        allow:
          - {replace: a, with: b, keep: true}
          - {delete: b, keep: true}
        deny: [{edit: a}]
    """
    policy = case(STAR, rules)
    repaired("--write", "--strategy", strategy)
    assert {"replace a with b in r", "delete b in r", "delete a in r"} <= allowed(policy)
    assert run("check").code == 0


def test_kept_rules_that_form_a_route_are_named(here):
    rules = (
        "allow:\n  - {insert: a, keep: true}\n  - {delete: a, keep: true}\ndeny:\n  - {edit: a}\n"
    )
    case(STAR, rules)
    result = run("repair", "--format", "json")
    (conflict,) = result.json["diagnostics"]
    assert (result.code, conflict["code"], conflict["location"]["line"]) == (1, "unrepairable", 7)
    assert [each["location"]["line"] for each in conflict["related"]] == [4, 5]
    assert "Not repairable" in run("check").out


def test_grant_widens_access_and_says_so(here):
    policy = copy_here(FIXTURES / "conference") / "policy.xac.yaml"
    before = allowed(policy)
    assert "widens access" in run("repair", "--strategy", "grant", "--write").err
    assert len(allowed(policy) - before) == 7
    assert before < allowed(policy)


def test_withdraw_seals_when_the_minimum_is_unreadable_and_names_the_cost(corpus):
    policy = corpus / "docbook-4.5/writer.xac.yaml"
    result = run("repair", policy, "--format", "json", "--strategy", "withdraw")
    (chosen,) = result.json["policies"]
    assert (chosen["strategy"], chosen["lower_bound"], chosen["minimum"]) == ("seal", 527988, False)
    assert "would pass 50 lines" in result.err
    assert "That is most of the role: `{edit: [holder, year]}`" in result.err


@pytest.mark.parametrize("damage", [lambda text: text, lambda text: text + "  - {"])
def test_a_patch_that_fails_its_check_is_never_shown(here, monkeypatch, damage):
    policy = copy_here(FIXTURES / "conference") / "policy.xac.yaml"
    text = policy.read_text()
    patch = replacing(Source(policy, text), damage(text))
    monkeypatch.setattr(drafts, "rewrite", lambda *_, **__: patch)
    for arguments in ([], ["--write"]):
        result = run("repair", *arguments)
        assert (result.code, result.out, policy.read_text()) == (1, "", text)
        assert "failed its check" in result.err


def test_a_second_write_changes_nothing(here):
    policy = copy_here(FIXTURES / "paper-total") / "policy.xac.yaml"
    assert run("repair", "--write").out == ""
    written = policy.stat()
    assert run("repair", "--write") == (0, "", "Nothing to repair.\n")
    assert policy.stat().st_mtime_ns == written.st_mtime_ns


def test_utf_16_needs_write(here):
    policy = copy_here(FIXTURES / "one-or-more") / "policy.xac.yaml"
    policy.write_bytes(policy.read_text().encode("utf-16"))
    result = run("repair")
    assert (result.code, result.out) == (1, "")
    assert "--write" in result.err
    assert run("repair", "--write").code == 0
    assert "delete" not in policy.read_text("utf-16")


def test_a_broken_policy_fails_the_run_but_the_others_get_their_patches(here):
    copy_here(FIXTURES / "one-or-more")
    write("broken.xac.yaml", "xaclint: 1\nschema: [")
    result = run("repair")
    assert result.code == 1
    assert "policy-syntax" in result.err
    git("apply", input=result.out)
    assert [each["code"] for each in diagnostics("copy")] == ["carries-denied"]


def test_a_policy_and_a_link_to_it_are_patched_once(here):
    folder = copy_here(FIXTURES / "one-or-more")
    (folder / "link.xac.yaml").symlink_to("policy.xac.yaml")
    git("apply", input=run("repair").out)
    assert run("check").code == 0
    assert (folder / "link.xac.yaml").is_symlink()
