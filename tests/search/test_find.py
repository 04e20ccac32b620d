import math
from random import Random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy.spatial import Delaunay

import bicliques as bq
from bicliques import testing
from bicliques.core.steps import tabulated
from bicliques.core.terms import SEARCHED
from bicliques.search.bitsets import Conflicts, to_table
from bicliques.search.greedy import greedy_cover
from tests import oracles


def shuffled(d, seed=0):
    """The same structure, with other labels and its alternatives in another order."""
    rng = Random(seed)
    name = dict(zip(d.nodes, rng.sample(range(10**6), len(d.nodes)), strict=True))
    return bq.Disjunction({name[v] for v in s} for s in rng.sample(d.sets, d.count))


@given(testing.graphs(max_nodes=9))
def test_any_graph_gets_a_cover_with_no_redundant_level(graph):
    cover = bq.find_cover(graph)
    assert cover.nodes == graph.nodes
    assert oracles.cut_pairs(cover) == oracles.edges(graph)
    assert not oracles.has_redundant_level(cover)


def test_any_disjunction_and_triangulation_gets_a_cover():
    testing.check_construction(bq.find_cover)
    testing.check_construction(
        bq.find_cover, testing.grid_triangulations(), max_examples=30
    )


@pytest.mark.parametrize(("n", "k"), [(8, 5), (13, 4), (26, 3), (50, 20), (99, 7)])
def test_sosk_meets_both_formulas(n, k):
    assert bq.find_cover(bq.sosk(n, k)).depth <= min(
        (n - k).bit_length() + k - 2, n - k
    )


@pytest.mark.parametrize(
    ("n", "k"), [(300, 1), (300, 2), (300, 3), (200, 10), (60, 40)]
)
def test_relabelled_sosk_is_recognised(n, k):
    plain, named = shuffled(bq.sosk(n, k)), bq.sosk(n, k)
    cover = bq.find_cover(plain)
    assert "search" not in bq.explain(cover)
    assert cover.depth == bq.find_cover(named).depth
    assert oracles.cut_pairs(cover) == oracles.conflicts(plain.sets)
    assert bq.lower_bound(plain) == bq.lower_bound(named)


def test_a_plain_graph_and_a_plain_grid_are_recognised():
    line = bq.sos2(65).conflict_graph
    assert bq.find_cover(bq.Graph(line.nodes, line.edges)) == bq.covers.gray_code(65)
    sets = [{(10 * i, -j) for i, j in s} for s in bq.grid_triangulation(9, 9).sets]
    assert "chromatic" in bq.explain(bq.find_cover(bq.Disjunction(sets)))


@pytest.mark.parametrize("seed", range(3))
def test_a_random_triangulation_takes_at_most_four_more_levels(seed):
    rising = np.random.default_rng(seed).random((16, 16)) < 0.5
    cover = bq.find_cover(bq.grid_triangulation(17, 17, rising))
    assert cover.depth <= 8 + 4
    assert oracles.cut_pairs(cover) == oracles.conflicts(oracles.triangles(rising))
    assert not oracles.has_redundant_level(cover)


@pytest.mark.parametrize("deadline", [0, math.inf])
def test_a_dense_random_graph_takes_no_more_levels_than_stars(deadline):
    graph = bq.Graph.from_networkx(nx.gnp_random_graph(160, 0.5, seed=0))
    sides = greedy_cover(Conflicts.of(graph.relation), 0, deadline)
    cover = tabulated("search", graph.nodes, to_table(sides, 160), SEARCHED)
    assert oracles.cut_pairs(cover) == oracles.edges(graph)
    assert cover.depth <= bq.covers.stars(graph).depth


def test_a_mesh_takes_at_most_five_more_than_the_logarithm():
    cells = Delaunay(np.random.default_rng(0).random((120, 2))).simplices
    cover = bq.find_cover(bq.Disjunction(cells))
    assert cover.depth <= (len(cells) - 1).bit_length() + 5
    assert oracles.cut_pairs(cover) == oracles.conflicts(cells.tolist())
    again = bq.find_cover(
        bq.Disjunction([[-1.5 + v for v in c] for c in cells.tolist()])
    )
    assert np.array_equal(again.sides, cover.sides)


def test_sparse_and_empty_graphs():
    path = bq.Graph.from_networkx(nx.path_graph(61))
    assert bq.find_cover(path).depth == 30
    assert bq.find_cover(bq.Graph([])) == bq.Cover([])
    assert bq.find_cover(bq.cardinality(100, 10)).depth == 0
