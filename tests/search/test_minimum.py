import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest
from hypothesis import given

import bicliques as bq
from bicliques import testing
from bicliques.search import minimum
from bicliques.search.bitsets import Conflicts
from bicliques.search.bounds import best_fooling_set
from bicliques.search.exact import Satisfiability
from bicliques.search.hurried import hurried_cover
from tests import oracles


@given(testing.graphs(max_nodes=7))
def test_bounds_and_proofs_agree_with_brute_force(graph):
    least = oracles.minimum_depth(graph.nodes, oracles.edges(graph))
    found = bq.minimum_cover(graph)
    assert bq.lower_bound(graph) <= least
    assert (found.cover.depth, found.lower_bound, found.optimal) == (least, least, True)
    assert oracles.cut_pairs(found.cover) == oracles.edges(graph)
    assert bq.cover_of_depth(graph, least).depth == least
    assert not least or bq.cover_of_depth(graph, least - 1) is None


@given(testing.disjunctions(max_nodes=6))
def test_the_log_bound_counts_leaves_and_not_alternatives(d):
    assert bq.lower_bound(d) <= oracles.minimum_depth(
        d.nodes, oracles.conflicts(d.sets)
    )


@given(testing.graphs(min_nodes=4, max_nodes=7))
def test_symmetry_breaking_loses_no_cover(graph):
    least = oracles.minimum_depth(graph.nodes, oracles.edges(graph))
    conflicts = Conflicts.of(graph.relation)
    for depth, fixed in product({max(1, least - 1), max(1, least)}, (0, 1)):
        question = Satisfiability(
            conflicts, depth, best_fooling_set(conflicts)[:fixed], 0
        )
        assert question.settle(60)
        assert (question.table is not None) == (depth >= least)
        question.close()


def test_sosk_bounds_are_at_most_the_minimum():
    for n, k in product(range(1, 10), repeat=2):
        least = oracles.minimum_depth(
            range(1, n + 1), oracles.conflicts(oracles.windows(n, k))
        )
        assert min(k, n - k) <= bq.lower_bound(bq.sosk(n, k)) <= least


def test_the_program_confirms_the_paper_s_minima():
    assert bq.cover_of_depth(bq.sosk(6, 3), 2) is None
    assert bq.cover_of_depth(bq.sosk(10, 3), 3) is None
    assert bq.cover_of_depth(bq.sosk(10, 3), 4).depth == 4


def test_a_time_out_is_neither_answer():
    with pytest.raises(TimeoutError):
        bq.cover_of_depth(bq.sosk(40, 3), 6, time_limit=0.01)


@pytest.mark.parametrize(
    ("n", "k", "depth"),
    [(8, 3, 3), (9, 3, 4), (13, 3, 5), (22, 3, 5), (11, 4, 4), (15, 4, 5), (16, 4, 6)],
)
def test_proven_minima_of_sosk(n, k, depth):
    found = bq.minimum_cover(bq.sosk(n, k))
    assert (found.cover.depth, found.optimal) == (depth, True)


def test_proven_minima_of_3_by_3_triangulations():
    tables = (np.reshape(bits, (2, 2)) for bits in product((0, 1), repeat=4))
    found = [bq.minimum_cover(bq.grid_triangulation(3, 3, table)) for table in tables]
    assert Counter(one.lower_bound for one in found) == {3: 2, 4: 10, 5: 4}
    assert all(one.optimal for one in found)


def test_without_sat_the_proof_is_by_highs(monkeypatch):
    monkeypatch.setitem(sys.modules, "pysat", None)
    cycle = bq.Graph(range(5), [(v, (v + 1) % 5) for v in range(5)])
    found = bq.minimum_cover(bq.graphs.union(cycle, bq.graphs.relabel(cycle, str)))
    assert (found.cover.depth, found.optimal, found.proof) == (6, True, "HiGHS")


def test_with_no_time_there_is_a_cover_and_no_claim():
    d = bq.Disjunction([*oracles.triangles(np.eye(5)), {(1, 1), "x"}])
    found = bq.minimum_cover(d, time_limit=0)
    assert oracles.cut_pairs(found.cover) == oracles.conflicts(d.sets)
    assert not found.optimal


def test_ctrl_c_returns_the_best_so_far(monkeypatch, capsys):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(minimum.Restarts, "advance", interrupt)
    found = bq.minimum_cover(bq.sosk(60, 5), progress=True)
    assert (found.cover, found.optimal) == (bq.find_cover(bq.sosk(60, 5)), False)
    assert f"depth {found.cover.depth}, lower bound" in capsys.readouterr().err


def dask_pool(workers):
    from distributed import Client

    return Client(n_workers=workers, processes=False, dashboard_address=None)


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor, dask_pool])
def test_seeds_run_on_an_executor(pool, monkeypatch):
    monkeypatch.setattr(minimum._Search, "_prove", lambda *_: None)
    d = bq.sosk(36, 3)
    with pool(2) as made:
        executor = made.get_executor() if pool is dask_pool else made
        found = bq.minimum_cover(d, executor=executor, workers=2)
    assert bq.find_cover(d).depth == 7
    assert (found.cover.depth, found.optimal) == (6, True)


@given(testing.disjunctions(), testing.graphs(), testing.sosks(max_nodes=20))
def test_a_hurried_cover_is_valid(d, graph, line):
    for g in (d.conflict_graph, graph, line.conflict_graph):
        assert oracles.cut_pairs(hurried_cover(g)) == oracles.edges(g)


def test_a_large_search_falls_back_on_the_hurried_cover(monkeypatch):
    monkeypatch.setattr("bicliques.search.minimum._GRACE", -1)
    points = np.random.default_rng(0).random((2100, 2))
    mesh = bq.piecewise_mesh(points, points[:, 0])
    cover = bq.minimum_cover(mesh, time_limit=0).cover
    assert bq.explain(bq.verify(cover, mesh)).startswith("hurried")
    with pytest.raises(bq.NotPairwise, match="not pairwise"):
        bq.formulate(cover)
