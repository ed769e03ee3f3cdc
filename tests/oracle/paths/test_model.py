import random
from pathlib import Path
from textwrap import dedent

import pytest
import yaml

from tests.oracle.dtd import Attribute, Element, Particle, any_of
from tests.oracle.paths import model
from tests.oracle.paths.documents import to_xml
from tests.oracle.paths.generate import random_path_case
from tests.oracle.paths.policy import read_policy
from tests.oracle.paths.replay import replay
from tests.oracle.paths.schema import Schema
from tests.oracle.reader import read_dtd

CASES = Path(__file__).parents[3] / "fixtures" / "path-cases"


def table(schema, policy):
    found = model.achieved(model.document_space(schema, policy), policy)
    return sorted(
        f"{op}\t{status}\t{'yes' if pair else 'no'}" for (op, status), pair in found.items()
    )


@pytest.mark.parametrize("name", sorted(folder.name for folder in CASES.iterdir()))
def test_gives_the_known_answers(name):
    text = (CASES / name / "policy.xac.yaml").read_text()
    schema = Schema(read_dtd(CASES / name / "schema.dtd"), (yaml.safe_load(text)["root"],))
    expected = (CASES / name / "expected.tsv").read_text().splitlines()
    assert table(schema, read_policy(text)) == expected


@pytest.fixture
def answers(tmp_path):
    """The model's table for a DTD with the root `r`. Every attack in it is replayed."""

    def answers(dtd, rules):
        (tmp_path / "s.dtd").write_text(dtd)
        schema = Schema(read_dtd(tmp_path / "s.dtd"), ("r",))
        policy = read_policy(dedent(rules))
        space = model.document_space(schema, policy)
        found = model.achieved(space, policy)
        for (operation, status), pair in found.items():
            if pair:
                replay(model.attack(space, policy, operation, pair), schema, policy, status)
        return {key: bool(pair) for key, pair in found.items()}

    return answers


TWO_LEVELS = """
    <!ELEMENT r (a)> <!ATTLIST r x (u|v) "u">
    <!ELEMENT a (b)> <!ATTLIST a y (u|v) "u">
    <!ELEMENT b (#PCDATA)>
"""


@pytest.mark.parametrize(
    ("setting", "leaks"),
    [
        ("{set: [x, y]}", True),
        ("{set: x}", True),
        ("""{set: [x, y], in: ["r[@x='u']", "a[@y='u']"]}""", False),
        ("""{set: y, under: "r[@x='u']"}""", False),
    ],
)
def test_relabelling_ancestors_needs_a_way_back(answers, setting, leaks):
    rules = f"""
        default: deny
        allow:
          - edit: r[@x='v']/a[@y='v']/b
          - {setting}
    """
    assert answers(TWO_LEVELS, rules)["edit b", "deny"] == leaks


def test_one_ancestor_unlocks_the_relabelling_of_another(answers):
    rules = """
        allow: [{set: x}, {set: y, under: "r[@x='v']"}, {edit: "r[@x='u']/a[@y='v']/b"}]
        deny: [{edit: "a[@y='u']/b"}]
    """
    found = answers(TWO_LEVELS, rules)
    assert found["edit b", "deny"]
    assert found["set y in a", "unset"]


def test_a_set_that_changes_no_test_passes_the_guards(answers):
    dtd = "<!ELEMENT r EMPTY> <!ATTLIST r x CDATA #REQUIRED y (u|v) #REQUIRED>"
    rules = """
        default: allow
        never: [{add: ["r[@x='u']", "r[@y='u']"], remove: ["r[@x='u']", "r[@y='u']"]}]
    """
    assert answers(dtd, rules) == {("set x in r", "allow"): True, ("set y in r", "allow"): False}


def test_each_path_of_a_guard_counts_alone(answers):
    dtd = "<!ELEMENT r EMPTY> <!ATTLIST r x (u|v) #REQUIRED>"
    listed = """{default: allow, never: [{add: ["r[@x='u']", "r[@x='v']"]}]}"""
    assert not answers(dtd, listed)["set x in r", "allow"]
    assert answers(dtd, "{default: allow, never: [{add: 'r[@x]'}]}")["set x in r", "allow"]


def test_a_guard_on_a_set_looks_below_the_element(answers):
    rules = """{default: allow, never: [{remove: ["r[@x='u']//b", "r[@x='v']//b"]}]}"""
    found = answers(TWO_LEVELS, rules)
    assert not found["set x in r", "allow"]
    assert found["set y in a", "allow"]


@pytest.mark.parametrize(
    ("guards", "leaks"),
    [
        ("{add: c}", True),
        ("{add: c}, {remove: d}", False),
        ("""{add: c}, {remove: d, except: "d[@x='v']"}""", True),
        ("{add: c}, {remove: d, under: e}", True),
    ],
)
def test_rebuilding_picks_a_sibling_that_passes_the_guards(answers, guards, leaks):
    dtd = """
        <!ELEMENT r (a?, e?)> <!ELEMENT a (b, s)> <!ELEMENT b (#PCDATA)> <!ELEMENT s (c | d)>
        <!ELEMENT c EMPTY> <!ELEMENT d EMPTY> <!ATTLIST d x (u|v) "u"> <!ELEMENT e (d)>
    """
    rules = f"{{default: deny, allow: [{{insert: a}}, {{delete: a}}], never: [{guards}]}}"
    assert answers(dtd, rules)["edit b", "deny"] == leaks


def test_steps_may_cross_slots(answers):
    dtd = "<!ELEMENT r (a?, b?)> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY>"
    found = answers(dtd, "{default: deny, allow: [{delete: a, in: /r}, {insert: b}]}")
    assert found["replace a with b in r", "deny"]
    assert not found["replace b with a in r", "deny"]


def test_two_types_of_one_name_are_told_apart():
    text = Element("mixed", any_of(()))
    types = {
        "r": Element("children", Particle(parts=(Particle("a"), Particle("b", suffix="?")))),
        "b": Element("children", Particle(parts=(Particle("a.2"),))),
        "a": text,
        "a.2": Element("EMPTY", attributes=(Attribute("x", "CDATA", "#IMPLIED"),)),
    }
    policy = read_policy("{default: deny, allow: [{all: r}]}")
    assert table(Schema(types, ("r",), "xsd"), policy) == [
        "delete b in r\tallow\tyes",
        "edit a\tdeny\tno",
        "insert b in r\tallow\tyes",
        "set x in a\tdeny\tyes",
    ]


def test_gains_are_steps_that_a_rule_or_a_guard_stopped():
    schema = Schema(read_dtd(CASES / "pending-only" / "schema.dtd"), ("track",))
    wide = read_policy("{allow: [{all: track}, {edit: title}]}")
    narrow = read_policy("{allow: [{all: track}], never: [{add: accept}]}")
    space = model.document_space(schema, wide, narrow)
    assert model.gained(space, narrow, wide).keys() == {"edit title", "insert paper in track"}
    assert not model.gained(space, wide, narrow)


@pytest.mark.parametrize("seed", range(12))
def test_the_replay_agrees_on_which_steps_are_permitted(seed):
    case = random_path_case(seed, guards=True)
    policy = read_policy(case.policy_text)
    space = model.document_space(case.schema, policy, budget=20)
    judged = list(zip(space.moves, model.judge(space, policy), strict=True))
    rng = random.Random(seed)
    for move, each in rng.sample(judged, min(len(judged), 60)):
        source, target = rng.choice(list(move.sources)), rng.choice(list(move.targets))
        before, after = to_xml(space.documents[source]), to_xml(space.documents[target])
        attack = {"version": 1, "operation": move.operation, "before": before, "after": after}
        attack["steps"] = [{"operation": move.operation, "document": after}]
        if source in each.sources and target in each.targets:
            replay(attack, case.schema, policy, each.status)
        else:
            with pytest.raises(AssertionError, match=r"step 1, .* is (deny|unset|stopped)"):
                replay(attack, case.schema, policy, each.status)
