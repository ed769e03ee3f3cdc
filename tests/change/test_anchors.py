import random
from itertools import pairwise

import pytest

from xaclint.change.anchors import common_pairs


def longest_length(old, new):
    row = [0] * (len(new) + 1)
    for item in old:
        above, row = row, [0]
        for j, other in enumerate(new):
            row.append(above[j] + 1 if item == other else max(above[j + 1], row[j]))
    return row[-1]


def assert_common(pairs, old, new):
    assert all(old[i] == new[j] for i, j in pairs)
    assert all(a[0] < b[0] and a[1] < b[1] for a, b in pairwise(pairs))


@pytest.mark.parametrize("seed", range(10))
def test_short_lists_get_a_longest_common_subsequence(seed):
    rng = random.Random(seed)
    for _ in range(100):
        old, new = (rng.choices("abcd", k=rng.randrange(12)) for _ in range(2))
        pairs = common_pairs(old, new)
        assert_common(pairs, old, new)
        assert len(pairs) == longest_length(old, new)


def test_a_large_block_that_moves_leaves_the_rest_paired():
    old = list(range(3000))
    new = old[1000:] + old[:1000]
    pairs = common_pairs(old, new)
    assert_common(pairs, old, new)
    assert len(pairs) == 2000
