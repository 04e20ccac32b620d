from contextlib import nullcontext
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bicliques as bq
from bicliques import covers, testing
from tests import oracles


def test_the_paper_s_sos3_covers_verify():
    six = [({1}, {4, 5, 6}), ({1, 2}, {5, 6}), ({1, 2, 3}, {6})]
    ten = [
        ({1, 8, 9, 10}, {4, 5}),
        ({1, 2, 10}, {5, 6, 7}),
        ({1, 2, 3, 9, 10}, {6}),
        ({1, 2, 3, 4}, {7, 8, 9, 10}),
    ]
    assert bq.verify(bq.Cover(range(1, 7), six), bq.sosk(6, 3)).depth == 3
    assert bq.verify(bq.Cover(range(1, 11), ten), bq.sosk(10, 3)).depth == 4


def check_verdict(cover, g, expected):
    wrong = oracles.cut_pairs(cover) ^ expected
    with pytest.raises(bq.InvalidCover) if wrong else nullcontext() as caught:
        bq.verify(cover, g)
    assert not wrong or frozenset(caught.value.pair) in wrong


@given(testing.covers(min_nodes=4, max_nodes=4), st.data())
def test_both_directions_agree_with_brute_force(cover, data):
    d = data.draw(testing.disjunctions(min_nodes=4, max_nodes=4))
    graph = data.draw(testing.graphs(min_nodes=4, max_nodes=4))
    check_verdict(cover, d, oracles.conflicts(d.sets))
    check_verdict(cover, graph, oracles.edges(graph))


@pytest.mark.parametrize(
    "d", [bq.sos2(260), bq.sosk(220, 5), bq.grid_triangulation(15, 16, "k1")], ids=repr
)
def test_one_changed_node_of_a_large_cover_is_caught(d):
    cover, expected = bq.find_cover(d), oracles.conflicts(d.sets)
    for seed in range(12):
        rng = np.random.default_rng(seed)
        levels = [list(map(set, level)) for level in cover.bicliques]
        a, b = levels[rng.integers(cover.depth)]
        node = d.nodes[rng.integers(len(d.nodes))]
        if node in a | b:
            a -= {node}
            b -= {node}
        else:
            a.add(node)
        check_verdict(bq.Cover(d.nodes, levels), d, expected)


def test_other_nodes_are_refused():
    with pytest.raises(bq.InvalidCover, match=r"lacks the nodes \{5\}"):
        bq.verify(covers.gray_code(4), bq.sos2(5))


@given(testing.graphs(min_nodes=3, max_nodes=6), st.data())
def test_colouring_gives_a_biclique_or_an_odd_cycle(graph, data):
    graph = bq.graphs.union(graph, bq.Graph([1, 2], [(1, 2)]))
    edges = oracles.edges(graph)
    chosen = data.draw(st.sets(st.sampled_from(list(graph.edges)), min_size=1))
    wanted, found = set(map(frozenset, chosen)), bq.common_biclique(chosen, graph)
    fits = any(wanted <= level for level in oracles.all_bicliques(graph.nodes, edges))
    assert bool(found) == fits
    if fits:
        assert wanted <= set(map(frozenset, product(*found.biclique))) <= edges
    else:
        cycle = found.odd_cycle
        steps = [frozenset((v, cycle[i - 1])) for i, v in enumerate(cycle)]
        assert all(step in wanted or step not in edges for step in steps)
        assert sum(step in wanted for step in steps) % 2 == 1
