import random
import re
from itertools import product

import pytest

from tests.schema.xsd.helpers import assert_instances_validate, operations, read, refusal
from xaclint.schema.xsd.matching import Pattern


def random_pattern(rng, depth):
    if depth == 0:
        return rng.choice(["a", "b", "1", "[ab]", "[^a]", r"\d", r"[^\db]", r"\W", ".", "(?:)"])
    parts = [random_pattern(rng, depth - 1) for _ in range(rng.randint(1, 2))]
    suffix = rng.choice(["", "", "?", "*", "+", "{2}", "{0,2}", "{5,6}"])
    return f"(?:{rng.choice(['', '|']).join(parts)}){suffix}"


def test_agrees_with_re():
    rng = random.Random(0)
    texts = ["".join(letters) for n in range(4) for letters in product("ab1-", repeat=n)]
    for _ in range(100):
        source = random_pattern(rng, 2)
        pattern = Pattern(source)
        assert [t for t in texts if pattern.match(t)] == [
            t for t in texts if re.fullmatch(source, t)
        ]


def test_pattern_that_would_backtrack_without_end():
    kind = '<xs:restriction base="xs:string"><xs:pattern value="(a+)+[bc]"/></xs:restriction>'
    schema = read(
        f'<xs:element name="r" default="{"a" * 200}"><xs:simpleType>{kind}</xs:simpleType>'
        "</xs:element>"
    )
    assert schema.elements["r"].text.values.samples == ("ab", "ac")


def patterned(pattern):
    kind = f'<xs:restriction base="xs:string">\n<xs:pattern value="{pattern}"/></xs:restriction>'
    return f'<xs:element name="r"><xs:simpleType>{kind}</xs:simpleType></xs:element>'


@pytest.mark.parametrize("pattern", [r"[\w-.]+", r"[\d-x]{3}", r"[\p{Lu}-_]{2}\\d-x"])
def test_a_hyphen_after_a_class_stands_for_itself(pattern):
    schema = read(patterned(pattern))
    assert operations(schema) == {"edit r"}
    assert_instances_validate(schema)


@pytest.mark.parametrize("pattern", ["[+--]", "a{2}{3}|b", "{|}"])
def test_a_pattern_that_only_libxml2_reads_loses_no_operation(pattern):
    assert operations(read(patterned(pattern))) == {"edit r"}


@pytest.mark.parametrize("pattern", ["[a-", "(a", "*"])
def test_a_pattern_that_nothing_reads_is_refused_at_its_tag(pattern):
    assert refusal(patterned(pattern)).startswith("main.xsd:3:1: schema-syntax")
