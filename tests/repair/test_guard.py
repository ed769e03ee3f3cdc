"""Repairs that add guards, and the words for what a repair costs."""

import pytest

from tests.analysis.path_trials import repair_trial
from tests.analysis.test_guards import PAPERS, SUBMIT
from tests.corpus import ROLES, write_role
from tests.patch.support import replacing
from tests.support import case, diagnostics, leaves, run, verdicts, write
from xaclint.files.source import Source
from xaclint.patch import guards


def repaired(*arguments):
    (policy,) = run("repair", "--format", "json", *arguments).json["policies"]
    return policy


def added_lines(policy):
    return [line[1:].strip() for line in policy["patch"].splitlines()[2:] if line[0] == "+"]


@pytest.mark.parametrize("seed", range(100, 116))
def test_every_guard_repair_holds(seed, tmp_path):
    repair_trial(seed, tmp_path, "guard", guards=seed % 2 == 1)


@pytest.mark.parametrize(
    ("deny", "expected"),
    [
        ("{edit: [link, pending]}", ["remove: [link, pending]"]),
        ("{insert: link, in: note}", ["add: note/link"]),
        ("{delete: link}", ["remove: link"]),
        ("{all: '*', under: note}", ["remove: note"]),
        ("{edit: link, under: note}", ["remove: link, under: note"]),
        ("{replace: pending, with: accept}", ["remove: pending"]),
        ("{set: fee}", ["add: \"*[@fee!='due']\"", "remove: \"*[@fee!='due']\""]),
    ],
)
def test_guards_follow_from_the_rule(here, deny, expected):
    case(PAPERS, f"{SUBMIT}deny:\n  - {deny}\n")
    policy = repaired("--write")
    _, *entries = added_lines(policy)
    assert [entry.partition(", reason: ")[0].removeprefix("- {") for entry in entries] == expected
    assert all("Upholds deny {" in entry for entry in entries)
    assert (policy["strategy"], policy["withdrawn"], policy["minimum"]) == ("guard", 0, False)
    assert policy["narrowed"] == len(expected)
    assert run("check").code == 0


def test_auto_withdraws_when_a_guard_loses_as_much(here):
    case(PAPERS, SUBMIT + "deny: [{all: decision}]")
    result = run("repair")
    assert "never" not in result.out
    assert "A guard written by hand would keep more. Every `decision` holds `accept`" in result.err


def test_a_required_attribute_is_not_guessed_either(here):
    case(PAPERS.replace('"due"', "#REQUIRED"), SUBMIT + "deny: [{set: fee}]")
    assert "Every `paper` matches `paper[@fee='VALUE']`" in run("repair").err


def test_a_rule_that_the_guard_blocks_goes_with_the_patch(here):
    case(PAPERS, SUBMIT + "deny: [{edit: title}]")
    assert repaired("--strategy", "guard", "--write")["withdrawn"] == 1
    assert [each["code"] for each in diagnostics()] == ["carries-denied"]


def test_a_blocked_rule_goes_without_a_trace_in_the_others(here):
    rules = "allow:\n  - {insert: paper}\n  - {delete: paper}\n  - {delete: '*'}\n"
    policy = case(PAPERS, rules + "deny: [{edit: title}]\n")
    run("repair", "--strategy", "guard", "--write")
    assert "allow:\n  - {insert: paper}\n  - {delete: '*'}\ndeny" in policy.read_text()


def test_what_guards_leave_open_is_withdrawn_in_the_same_patch(here):
    rules = """
        root: track
        allow:
          - {insert: paper}
          - {delete: paper}
          - {replace: pending, with: reject}
          - {replace: reject, with: accept}
        deny:
          - {insert: link}
          - {replace: pending, with: accept}
    """
    policy = case(PAPERS, rules)
    outcome = repaired("--write")
    assert (outcome["strategy"], outcome["withdrawn"]) == ("guard", 1)
    assert run("check").code == 0
    assert verdicts(policy)["delete paper in track"] == ("allow", "yes")


def test_a_guard_may_limit_a_kept_grant_but_not_block_it(here):
    kept = "root: track\nallow: [{insert: paper, keep: true}, {delete: paper, keep: true}]\n"
    case(PAPERS, kept + "deny: [{edit: link}]")
    assert repaired()["strategy"] == "guard"
    case(PAPERS, kept + "deny: [{edit: title}]")
    assert "unrepairable" in run("repair", "--strategy", "guard").err


def test_an_accepted_bypass_stays_open(here):
    denies = (
        "deny:\n  - {edit: title}  # xaclint: ignore[reinsert-bypass] known\n  - {edit: link}\n"
    )
    case(PAPERS, SUBMIT + denies)
    assert (repaired("--write")["withdrawn"], run("check").code) == (0, 0)


def test_a_test_that_the_role_can_undo_is_left_out_of_the_guard(here):
    rules = """
        root: track
        allow: [{insert: paper}, {delete: paper}, {set: fee, in: "paper[@fee='due']"}]
        deny:
          - {edit: link, under: "paper[@fee='paid']"}
    """
    case(PAPERS, rules)
    assert added_lines(repaired("--write"))[1:3] == ["- remove: link", "under: paper"]
    assert run("check").code == 0


def test_only_newly_blocked_grants_count_as_lost(here):
    rules = "root: track\ndefault: allow\ndeny: [{edit: link}]\nnever:\n  - remove: accept\n"
    case(PAPERS, rules)
    policy = repaired()
    assert (policy["withdrawn"], policy["narrowed"]) == (1, 2)


def test_the_setting_keeps_guards_out(here):
    case(PAPERS, SUBMIT + "deny: [{edit: link}]")
    write(".xaclint.toml", 'strategy = "withdraw"')
    assert repaired()["strategy"] == "minimum"
    assert "never" not in run("check").out


def test_a_guard_patch_that_does_more_is_never_shown(here, monkeypatch):
    policy = case(PAPERS, SUBMIT + "deny: [{edit: link}]\n")
    text = policy.read_text()
    damaged = text.replace("{edit: link}", "{edit: note}") + "never: [{remove: link}]\n"
    patch = replacing(Source(policy.resolve(), text), damaged)
    monkeypatch.setattr(guards, "apply_revision", lambda *_: patch)
    assert repaired()["strategy"] == "minimum"


def test_the_cost_tells_what_is_lost_from_what_is_limited(here):
    case(PAPERS, "root: track\ndefault: allow\ndeny: [{edit: link}]\n")
    assert run("repair").err.splitlines()[1:] == [
        "  Repair (guard): add 1 guard, and lose 1 grant.",
        "  No longer possible: `delete link in note`.",
        "  Now limited: a `note` can still be deleted, unless it holds a `link`.",
    ]


def test_a_rule_that_a_repair_adds_gets_no_warning(here):
    dtd = "<!ELEMENT farm (barn*)><!ELEMENT barn (pen | coop)><!ELEMENT pen (stall*)>"
    dtd += "<!ELEMENT coop (stall*)><!ELEMENT stall (brand)>" + leaves("brand")
    case(dtd, "root: farm\ndefault: allow\ndeny:\n  - {edit: brand}\n")
    run("repair", "--write", "--strategy", "seal")
    assert [each["location"]["line"] for each in diagnostics()] == [6]


@pytest.mark.parametrize(
    ("name", "lost"),
    [
        *zip(ROLES, (2, 0, 626), strict=True),
        ("docbook-4.5/writer.xac.yaml", 1899),
        ("svg-1.1/designer.xac.yaml", 390),
        ("jats-1.4/production.xac.yaml", 0),
        ("xhtml-1.0-strict/commenter.xac.yaml", 0),
        ("dita-1.3/contributor.xac.yaml", 0),
    ],
)
def test_real_roles_lose_little_in_a_short_patch(corpus, here, name, lost):
    path = write_role(corpus, name, here) if name in ROLES else corpus / name
    policy = repaired(path, "--allow-path", corpus)
    assert (policy["strategy"], policy["withdrawn"]) == ("guard", lost)
    assert len(added_lines(policy)) <= 5
