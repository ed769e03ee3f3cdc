import itertools
import random
import re

import pytest

from xaclint.operations.automaton import Automaton
from xaclint.operations.expression import Expression
from xaclint.operations.grid import Grid

GRID = Grid("abc")
WORDS = ["".join(word) for n in range(8) for word in itertools.product("abc", repeat=n)]


def random_expression(chance, depth):
    """With the same language as a Python pattern."""
    if not depth:
        names = chance.sample("abc", chance.choice([1, 1, 2]))
        return Expression("names", names=frozenset(names)), f"[{''.join(names)}]"
    kind = chance.choice(["sequence", "choice", "repeat"])
    parts = [random_expression(chance, chance.randrange(depth)) for _ in range(2)]
    if kind == "repeat":
        low, high = chance.choice([(0, 1), (0, None), (1, None), (2, None), (1, 2), (2, 2)])
        pattern = f"(?:{parts[0][1]}){{{low},{high or ''}}}"
        return Expression(kind, (parts[0][0],), low=low, high=high), pattern
    pattern = ("|" if kind == "choice" else "").join(text for _, text in parts)
    return Expression(kind, tuple(part for part, _ in parts)), f"(?:{pattern})"


@pytest.mark.parametrize("seed", range(60))
def test_language_and_pairs_match_a_regular_expression_engine(seed):
    expression, pattern = random_expression(random.Random(seed), 3)
    automaton = Automaton(expression, GRID)
    valid = {word for word in WORDS if re.fullmatch(pattern, word)}
    assert {word for word in WORDS if automaton.accepts(map(GRID.vertex.get, word))} == valid
    pairs = {
        pair
        for word in valid
        for at, old in enumerate(word)
        for new in ("", *"abc")
        if new != old and word[:at] + new + word[at + 1 :] in valid
        for pair in ((old, new), (new, old))
    }
    assert {(GRID.names[a], GRID.names[b]) for a, b in GRID.pairs(automaton.pairs)} == pairs
