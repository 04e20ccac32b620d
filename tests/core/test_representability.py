from itertools import combinations, product

import pytest
from hypothesis import given

import bicliques as bq
from bicliques import testing
from tests import oracles


def check_against(d, sets):
    expected = oracles.minimal_infeasible_sets(sets)
    assert set(d.sets) == set(map(frozenset, sets))
    assert oracles.edges(d.conflict_graph) == oracles.conflicts(sets)
    assert set(d.minimal_infeasible_sets()) == expected
    assert len(d.minimal_infeasible_sets()) == len(expected)
    assert d.rank == max(map(len, expected), default=0)
    assert d.is_pairwise == d.is_representable(2) == (d.rank <= 2)
    for members in oracles.subsets(d.nodes):
        assert d.is_feasible(members) == oracles.is_feasible(members, sets)


@given(testing.disjunctions())
def test_any_disjunction(d):
    check_against(d, d.sets)


@pytest.mark.parametrize(("n", "k"), list(product(range(1, 7), repeat=2)))
def test_sosk_and_cardinality(n, k):
    check_against(bq.sosk(n, k), oracles.windows(n, k))
    check_against(bq.cardinality(n, k), list(combinations(range(1, n + 1), min(k, n))))


@pytest.mark.parametrize("sizes", [(1,), (4,), (1, 3), (2, 2), (3, 3), (2, 2, 3)])
def test_grids(sizes):
    check_against(bq.grid(*sizes), oracles.cells(*sizes))


@given(testing.grid_triangulations(max_size=3))
def test_triangulations(tri):
    check_against(tri, oracles.triangles(tri.diagonals))


def test_cardinality_has_its_rank_by_formula():
    d = bq.cardinality(100, 50)
    assert (d.rank, d.is_representable(50), d.is_representable(51)) == (51, False, True)


@given(testing.disjunctions())
def test_the_basic_scheme_has_as_many_ways_as_the_rank(d):
    scheme = bq.verify(bq.Scheme.basic(d), d)
    assert scheme.ways == d.rank
    for members in oracles.subsets(d.nodes):
        allowed = all(oracles.is_feasible(members, level) for level in scheme.levels)
        assert allowed == oracles.is_feasible(members, d.sets)


@given(testing.covers())
def test_covers_are_two_way_schemes(cover):
    scheme = bq.Scheme.from_cover(cover)
    assert bq.Scheme(cover.nodes, scheme.levels).to_cover() == cover


def test_a_wrong_scheme_is_refused_with_a_witness():
    triangle = bq.Disjunction([{1, 2}, {2, 3}, {1, 3}])
    for levels, witness in (([], {1, 2, 3}), ([({1, 2}, {2, 3})], {1, 3})):
        with pytest.raises(bq.InvalidScheme) as caught:
            bq.verify(bq.Scheme([1, 2, 3], levels), triangle)
        assert caught.value.witness == witness
    with pytest.raises(bq.InvalidInput, match="3 branches"):
        bq.Scheme.basic(triangle).to_cover()


@given(testing.disjunctions())
def test_pairwise_means_the_maximal_independent_sets(d):
    conflicts = oracles.conflicts(d.sets)
    free = [s for s in oracles.subsets(d.nodes) if not any(e <= s for e in conflicts)]
    maximal = {s for s in free if not any(s < other for other in free)}
    assert d.is_pairwise == (maximal == set(d.sets))


def test_a_cover_that_is_no_model_gives_no_scheme():
    cover = bq.find_cover(bq.cardinality(4, 2))
    with pytest.raises(bq.NotPairwise, match="despite"):
        bq.Scheme.from_cover(cover)
    assert bq.Scheme.from_cover(cover.despite(None)).depth == 0
