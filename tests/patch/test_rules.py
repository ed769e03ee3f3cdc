import random

import pytest

from tests.patch.support import DTD, graph_of, operations, sample
from xaclint.operations.sets import intersect, subtract, unite
from xaclint.patch.rules import RuleText, compress

NAMES = [f"e{number:02}" for number in range(24)]
WIDE = "".join(
    f"<!ELEMENT {name} (#PCDATA|{'|'.join(NAMES[at % 3 :])})*><!ATTLIST {name} id CDATA #IMPLIED>"
    for at, name in enumerate(NAMES)
)


def texts(wanted, spare=None, dtd=DTD):
    return [str(rule) for rule in compress(graph_of(dtd), wanted, spare or {})]


def test_nothing_needs_no_rule():
    assert texts({}) == []


def test_a_small_case_stays_explicit():
    assert texts(operations("delete talk in track")) == ["{delete: talk, in: track}"]
    assert texts(operations("delete talk in track"), graph_of().valid) == [
        "{delete: talk, in: track}"
    ]


def test_names_are_grouped():
    wanted = [f"insert {n} in {p}" for n in ("poster", "paper") for p in ("track", "archive")]
    assert texts(operations(*wanted, "edit title", "edit link")) == [
        "{insert: [paper, poster], in: [archive, track]}",
        "{edit: [link, title]}",
    ]


def test_spare_operations_join_rules():
    wanted = operations(
        "insert paper in track", "insert poster in track", "insert paper in archive"
    )
    assert len(texts(wanted)) == 2
    assert len(texts(wanted, operations("insert poster in archive"))) == 1


@pytest.mark.parametrize(
    "rule",
    [
        RuleText("all"),
        RuleText("all", ("e01", "e02")),
        RuleText("set", ("id",)),
        RuleText("delete", ("e03", "e07")),
        RuleText("replace", ("e03",)),
        RuleText("replace", replacements=("e03",)),
        RuleText("replace", parents=("e03",)),
        RuleText("edit", exceptions=(RuleText("edit", ("e03",)),)),
        RuleText("insert", ("e05",), exceptions=(RuleText("insert", parents=("e03",)),)),
        RuleText("all", ("e01",), exceptions=(RuleText("delete", ("e04",), ("e01",)),)),
    ],
    ids=str,
)
def test_a_short_rule_is_found_again(rule):
    graph = graph_of(WIDE)
    assert compress(graph, rule.operations(graph), {}) == [rule]


def random_rule(rng):
    def some():
        return tuple(rng.sample(NAMES, rng.choice([1, 3, 12, 22])))

    verb = rng.choice(["insert", "delete", "replace", "replace", "edit", "all"])
    parents = some() if verb not in ("edit", "all") and rng.random() < 0.6 else ()
    return RuleText(
        verb, some(), parents, some() if verb == "replace" and rng.random() < 0.6 else ()
    )


def check_names(graph, rule):
    bare = rule._replace(exceptions=())
    for field in ("names", "parents", "replacements"):
        for name in getattr(rule, field):
            assert bare._replace(**{field: (name,)}).operations(graph)
    for exception in rule.exceptions:
        assert intersect(exception.operations(graph), bare.operations(graph))
        check_names(graph, exception)


@pytest.mark.parametrize("seed", range(60))
def test_rules_are_exact_and_every_name_counts(seed):
    rng = random.Random(seed)
    graph = graph_of(WIDE if seed % 3 else DTD)
    if seed % 3:
        a, b, c, spare = (random_rule(rng).operations(graph) for _ in range(4))
        wanted = subtract(unite([a, b]), c)
        wanted = subtract(graph.valid, wanted) if seed % 2 else wanted
    else:
        wanted, spare = (sample(rng, graph, graph.valid, rng.random()) for _ in range(2))
    rules = compress(graph, wanted, spare)
    covered = unite(rule.operations(graph) for rule in rules)
    assert not subtract(wanted, covered)
    assert not subtract(covered, unite([wanted, spare]))
    assert compress(graph, dict(reversed(wanted.items())), spare) == rules
    for rule in rules:
        check_names(graph, rule)
