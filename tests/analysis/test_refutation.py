"""A proof that there is no cycle must never meet a cycle."""

import random
from contextlib import suppress

import pytest

from xaclint.analysis.abstraction import Precision, refute
from xaclint.analysis.question import Question, pose
from xaclint.analysis.search import search
from xaclint.operations.automaton import Automaton
from xaclint.operations.budget import Budget, BudgetSpentError
from xaclint.operations.expression import Expression
from xaclint.operations.grid import Grid

GRID = Grid("abcxy")
PRECISIONS = [
    Precision(0),
    Precision(1),
    Precision(2),
    Precision(1, by_state=True),
    Precision(0, ends=1),
    Precision(1, ends=2),
]


def tangled_model(chance):
    """Rival rows of positions that share a few children, as in `(x, a?, b+) | (b | c)*`."""

    def position():
        names = frozenset(chance.sample("aabbccxy", chance.choice([1, 1, 2])))
        low, high = chance.choice([(1, 1), (0, 1), (0, 1), (1, None), (0, None)])
        return Expression("repeat", (Expression("names", names=names),), low=low, high=high)

    def row():
        return Expression("sequence", tuple(position() for _ in range(chance.randint(1, 4))))

    return Automaton(Expression("choice", tuple(row() for _ in range(chance.randint(1, 3)))), GRID)


def relay(chance, automaton):
    """Steps that each take away what the last put in, and the step that would undo them all."""
    pairs = list(GRID.pairs(automaton.pairs))
    steps = [chance.choice(pairs)]
    for _ in range(chance.randint(1, 3)):
        steps.append(chance.choice([pair for pair in pairs if pair[0] == steps[-1][1]]))
    closing = (steps[-1][1], steps[0][0])
    return sorted(set(steps)), closing if closing in pairs else steps[-1]


def on_every_child(automaton, allowed, closing):
    """The question that `pose` would ask if it left no child out."""
    groups = sorted(automaton.group_of.items())
    moves = tuple({v: row[g] for v, g in groups if g in row} for row in automaton.moves)
    return Question(moves, automaton.accepting, tuple(allowed), (closing,))


@pytest.mark.parametrize("first_seed", range(0, 400, 100))
def test_refute_never_succeeds_where_search_finds_a_walk(first_seed):
    cycles = refutations = 0
    for seed in range(first_seed, first_seed + 100):
        chance = random.Random(seed)
        automaton = tangled_model(chance)
        if not automaton.pairs:
            continue
        allowed, closing = relay(chance, automaton)
        cycle = search(on_every_child(automaton, allowed, closing), 150, Budget(10**7))
        question = pose(automaton, allowed, [closing])
        refuted = False
        for precision in PRECISIONS:
            with suppress(BudgetSpentError):
                refuted |= refute(question, precision, Budget(20_000))
        assert not (cycle and refuted), seed
        cycles += bool(cycle)
        refutations += refuted
    assert cycles > 30
    assert refutations > 0
