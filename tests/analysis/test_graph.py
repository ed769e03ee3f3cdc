import random

import pytest

from xaclint.analysis import graph


def random_rows(seed):
    chance = random.Random(seed)
    size, density = chance.choice([1, 4, 9, 40]), chance.choice([0.03, 0.15, 0.9])
    return [sum((chance.random() < density) << v for v in range(size)) for _ in range(size)]


def distances(rows, source):
    found, layer = {}, {source}
    for length in range(1, len(rows) + 1):
        layer = {w for v in layer for w in range(len(rows)) if rows[v] >> w & 1} - found.keys()
        found |= dict.fromkeys(layer, length)
    return found


@pytest.mark.parametrize("seed", range(40))
def test_closure_paths_and_transpose_match_their_definitions(seed):
    rows = random_rows(seed)
    edges, reach = set(graph.edges(rows)), graph.closure(rows)
    assert set(graph.edges(graph.transpose(rows))) == {(b, a) for a, b in edges}
    for source in range(len(rows)):
        expected = distances(rows, source)
        assert reach[source] == sum(1 << vertex for vertex in expected)
        for target in range(len(rows)):
            path = graph.shortest_path(rows, source, target) or []
            assert len(path) == expected.get(target, 0)
            assert set(path) <= edges
