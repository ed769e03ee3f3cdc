"""Patterns of members and files, and the sets of policies that they let one member hold."""

import random
from itertools import product
from pathlib import Path

import pytest

from tests.support import git, write
from xaclint.files.source import Source
from xaclint.policy.file_patterns import document_patterns, other_patterns
from xaclint.policy.holding import Holdings
from xaclint.policy.members import Members
from xaclint.policy.reader import read_policy

PATHS = ["a.xml", "b.xlf", "c1", "d/a.xml", "d/e/a.xml", "e/d/b.xlf", "e/d/e/c1", "[x]/*"]


def read(keys, name="p"):
    return read_policy(Source(Path("/", name), f"xaclint: 1\nschema: s.dtd\n{keys}"))


@pytest.mark.parametrize(
    "pattern",
    [
        *("*", "*.xml", "/*.xml", "d", "d/", "/d", "d/*", "d/*.xml", "d/**", "**/d/e", "d/**/c1"),
        *("?.x[lm][!l]", "c[0-9]", "c1/", "e/*/b.xlf", "\\[x]/\\*", "d[!a]a.xml", "**", "a**l"),
    ],
)
def test_a_pattern_matches_what_git_ignores(here, pattern):
    git("init")
    write(".gitignore", pattern)
    ignored = git("check-ignore", "--stdin", input="\n".join(PATHS), check=False).stdout.split()
    for patterns in (document_patterns([pattern]), other_patterns([pattern])):
        assert list(filter(patterns.matches, PATHS)) == ignored


def test_the_last_pattern_that_matches_decides():
    patterns = document_patterns(["d/", "!a.xml", "d/e/"])
    assert list(filter(patterns.matches, PATHS)) == ["d/e/a.xml", "e/d/b.xlf", "e/d/e/c1"]


def test_a_document_with_an_extension_is_no_folder():
    assert not document_patterns(["*.xml"]).matches("a.xml/b")
    assert document_patterns(["conf.d/"]).matches("conf.d/b")
    assert document_patterns(["v1.0"]).matches("v1.0/b")


def test_members():
    members = Members(["!Old-Bot", "*-bot", "dependabot[bot]", "!test*"])
    names = ["NEW-bot", "old-bot", "test-bot", "Dependabot[bot]", "dependabotb", "bot"]
    assert list(filter(members.includes, names)) == ["NEW-bot", "Dependabot[bot]"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("members: '!bot'", "only leaves out"),
        ("members: a, b", "not one name"),
        ("members: '@org/team'", "not a member's name"),
        ("members: []", "needs a name"),
        ("members: [dependabot[bot]]", '`"dependabot[bot]"`'),
        ("members: ['*', !bot]", '`"!bot"`'),
        ("members:\n- '*'\n- !bot", '`"!bot"`'),
        ("documents: ../a.xml", "`..`"),
        ("documents: /", "empty part"),
        ("documents: docs\\a.xml", "backslash"),
        ("documents: a[.xml", "not closed"),
        ("documents: '*.{xml,xlf}'", "not one pattern"),
        ("other-files: {a: b}", "takes a pattern"),
    ],
)
def test_errors(keys, cause):
    _, (fault,) = read(keys)
    assert cause in " ".join([fault.message, *fault.notes])


def test_combinations_are_those_that_trying_every_short_name_finds():
    names = ["".join(each) for size in range(1, 5) for each in product("abz", repeat=size)]
    parts = ["a", "b", "z", "a.x", "b.x", "z.x", "z.y"]
    paths = ["/".join(each) for size in range(1, 4) for each in product(parts, repeat=size)]
    members = ["a", "b", "ab", "a*", "*a", "*b", "*"]
    documents = ["a.x", "*.x", "/b.x", "a/", "/b", "a/*.x", "*"]
    generator = random.Random(16)

    def some(choices):
        left_out = [f"!{each}" for each in generator.sample(choices[:-1], generator.randrange(2))]
        return generator.sample(choices, generator.randint(1, 2)) + left_out

    total = 0
    for _ in range(60):
        lists = {name: (some(members), some(documents)) for name in "pqrs"}
        who = {name: Members(each[0]).includes for name, each in lists.items()}
        what = {name: document_patterns(each[1]).matches for name, each in lists.items()}
        by_name = {frozenset(role for role in lists if who[role](each)) for each in names}
        by_path = {frozenset(role for role in lists if what[role](each)) for each in paths}
        tried = {one & other for one in by_name for other in by_path if len(one & other) > 1}
        keys = {name: "members: {}\ndocuments: {}".format(*each) for name, each in lists.items()}
        found = []
        for holding in Holdings([read(keys[name], name)[0] for name in lists]).combinations():
            held = {role for role in lists if who[role](holding.member)}
            found.append(frozenset(role for role in held if what[role](holding.document)))
            assert found[-1] == {policy.source.path.name for policy in holding.policies}
        assert len(found) == len(set(found))
        assert tried <= set(found)
        total += len(tried)
    assert total > 100
