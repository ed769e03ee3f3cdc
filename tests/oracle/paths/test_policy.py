import pytest
from lxml import etree

from tests.oracle.paths.policy import read_policy
from tests.oracle.paths.xpath import attribute_tests, matches

DOCUMENT = etree.fromstring(
    "<r id='1'><a id='2' x='u'><ab id='3' x='*a'><a id='4' onclick=''/></ab></a><b id='5'/></r>"
)


def ids(holds):
    return "".join(element.get("id") for element in DOCUMENT.iter() if holds(element))


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("a", "24"),
        ("//a", "24"),
        ("/a", ""),
        ("/r/a", "2"),
        ("r/ab", ""),
        ("r//ab", "3"),
        ("a//a", "4"),
        ("a*", "234"),
        ("/*/*b", "5"),
        ("*[@on*]", "4"),
        ("*[@x='*a']", "3"),
        ('*[@*="u"]', "2"),
        ("*[@x!='u']", "3"),
        ("*[not(@x='u')]", "1345"),
        ("a*[@x][not(@x!='u')]//*", "34"),
    ],
)
def test_a_path_matches_as_a_pattern_does(path, expected):
    assert ids(lambda element: matches(path, element)) == expected


def test_finds_the_tests_in_a_path():
    found = attribute_tests("""a[@x!='@y']/b[not(@on*)][@z="v"]""")
    assert list(found) == [("x", "@y"), ("on*", None), ("z", "v")]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("{insert: c}", "12345"),
        ("{delete: c}", ""),
        ("{edit: '*'}", ""),
        ("{insert: [d, 'c*'], in: [b, ab/a]}", "45"),
        ("{all: '*', under: ab}", "34"),
        ("{all: a, under: [b, ab]}", "4"),
        ("{all: '*', except: [{insert: c, under: /r/a}]}", "15"),
        ("{all: '*', except: [{all: a, except: [{all: 'a[@x]'}]}]}", "1235"),
    ],
)
def test_where_a_rule_covers_an_insert(rule, expected):
    policy = read_policy(f"allow: [{rule}]")
    assert ids(lambda e: policy.status(f"insert c in {e.tag}", e) == "allow") == expected


def test_deny_wins_over_allow_and_both_over_the_default():
    policy = read_policy("{allow: [{edit: 'a*'}], deny: [{edit: ab}]}")
    statuses = [policy.status(f"edit {element.tag}", element) for element in DOCUMENT.iter()]
    assert statuses == ["unset", "allow", "deny", "allow", "unset"]


def test_a_guard_is_limited_by_under_and_except():
    policy = read_policy("never: [{add: '*', under: a, except: [ab, '*[@onclick]']}]")
    (guard,) = policy.guards
    assert ids(guard.matches) == "2"
