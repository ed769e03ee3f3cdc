import random
import re
from itertools import product

from tests.schema.xsd.helpers import read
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
