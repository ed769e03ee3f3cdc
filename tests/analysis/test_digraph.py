"""The graphs of bits, against networkx."""

import random

import networkx
import pytest

from xaclint.analysis import digraph
from xaclint.operations.bits import mask_of, members

SEEDS = range(40)


def random_graph(seed):
    """The same graph as rows of bits and for networkx."""
    chance = random.Random(seed)
    size, density = chance.choice([1, 4, 9, 40]), chance.choice([0.03, 0.15, 0.9])
    reference = networkx.DiGraph()
    reference.add_nodes_from(range(size))
    pairs = ((a, b) for a in range(size) for b in range(size))
    reference.add_edges_from(pair for pair in pairs if chance.random() < density)
    return [mask_of(reference[vertex]) for vertex in reference], reference


@pytest.mark.parametrize("seed", SEEDS)
def test_closure_transpose_and_restriction(seed):
    rows, reference = random_graph(seed)
    closure = networkx.transitive_closure(reference, reflexive=False)
    assert set(digraph.edges(digraph.closure(rows))) == set(closure.edges)
    assert set(digraph.edges(digraph.transpose(rows))) == set(reference.reverse().edges)
    even = range(0, len(rows), 2)
    restricted = digraph.restrict(rows, mask_of(even))
    assert set(digraph.edges(restricted)) == set(reference.subgraph(even).edges)


@pytest.mark.parametrize("seed", SEEDS)
def test_cycles(seed):
    rows, reference = random_graph(seed)
    reach = digraph.closure(rows)
    parts = map(reference.subgraph, networkx.strongly_connected_components(reference))
    cycling = [part for part in parts if part.edges]
    assert set(digraph.components(reach)) - {0} == set(map(mask_of, cycling))
    assert set(members(digraph.on_cycles(reach))) == {v for part in cycling for v in part}
    on_cycles = {edge for part in cycling for edge in part.edges}
    assert set(digraph.edges(digraph.cycle_edges(rows))) == on_cycles


@pytest.mark.parametrize("seed", SEEDS)
def test_shortest_paths(seed):
    rows, reference = random_graph(seed)
    lengths = dict(networkx.all_pairs_shortest_path_length(reference))
    for source in reference:
        for target in reference:
            path = digraph.shortest_path(rows, source, target)
            rests = [lengths[first].get(target) for first in reference[source]]
            assert len(path) == min((1 + rest for rest in rests if rest is not None), default=0)
            if path:
                assert networkx.is_path(reference, [source, *(end for _, end in path)])
                assert path[-1][1] == target
