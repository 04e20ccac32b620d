from itertools import product
from math import ceil, log2

import numpy as np
import pytest
from hypothesis import given

import bicliques as bq
from bicliques import covers, testing
from tests import oracles


def lg(count):
    return ceil(log2(max(1, count)))


def depth_if_valid(cover, sets):
    assert set(cover.nodes) == set().union(*sets)
    assert oracles.cut_pairs(cover) == oracles.conflicts(sets)
    return cover.depth


@given(testing.disjunctions())
def test_stars(d):
    assert depth_if_valid(covers.stars(d), d.sets) < len(d.nodes)


@pytest.mark.parametrize("n", range(1, 36))
def test_gray_code(n):
    assert depth_if_valid(covers.gray_code(n), oracles.windows(n, 2)) == lg(n - 1)


@given(testing.gray_codes())
def test_any_gray_code(code):
    n = len(code) + 1
    assert depth_if_valid(covers.gray_code(n, code), oracles.windows(n, 2)) <= len(
        code[0]
    )


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (["00", "11", "10"], "no Gray code"),
        (["00", "01", "00"], "repeats"),
        (["00", "01"], "needs 3"),
        (["00", "01", "21"], "binary digits"),
    ],
)
def test_a_bad_code_is_refused(code, message):
    with pytest.raises(bq.InvalidInput, match=message):
        covers.gray_code(4, code)


@pytest.mark.parametrize("n", range(1, 28))
def test_sosk(n):
    for k in range(1, n + 2):
        sets = oracles.windows(n, k)
        assert depth_if_valid(covers.sosk_halves(n, k), sets) <= ceil(n / 2)
        blocks = depth_if_valid(covers.sosk_blocks(n, k), sets)
        assert blocks <= lg(ceil(n / k) - 1) + 3 * k
        bisection = depth_if_valid(covers.sosk_bisection(n, k), sets)
        assert bisection <= lg(len(sets)) + max(0, k - 2)


@pytest.mark.parametrize("sizes", [(1,), (6,), (1, 4), (2, 2), (5, 4), (3, 2, 4)])
def test_multilinear(sizes):
    depth = depth_if_valid(covers.multilinear(*sizes), oracles.cells(*sizes))
    assert depth == sum(lg(size - 1) for size in sizes)


@given(testing.grid_triangulations(max_size=7))
def test_stencils(tri):
    sets, axes = oracles.triangles(tri.diagonals), sum(lg(m - 1) for m in tri.shape)
    assert depth_if_valid(covers.nine_stencil(tri), sets) <= axes + 9
    assert depth_if_valid(covers.six_stencil(tri), sets) <= axes + 6


def test_chromatic_on_every_triangulation_of_a_4_by_4_grid():
    colourable = 0
    for bits in product((False, True), repeat=9):
        rising = np.reshape(bits, (3, 3))
        try:
            cover = covers.chromatic(bq.grid_triangulation(4, 4, rising))
        except bq.NotColourable as error:
            assert len(error.cycle) >= 3
        else:
            assert depth_if_valid(cover, oracles.triangles(rising)) <= 4 + 2
            colourable += 1
    assert colourable == 132


@pytest.mark.parametrize(("m", "n"), [(2, 2), (2, 5), (3, 3), (4, 7), (9, 9), (12, 5)])
def test_union_jack_takes_one_more_level_and_k1_two(m, n):
    for name, extra in (("union_jack", 1), ("k1", 1 if m == n == 2 else 2)):
        tri = bq.grid_triangulation(m, n, name)
        for cover in (covers.chromatic(tri), bq.find_cover(tri)):
            depth = depth_if_valid(cover, oracles.triangles(tri.diagonals))
            assert depth == lg(m - 1) + lg(n - 1) + extra


def test_a_chain_takes_lg_d_levels():
    sets = [{1}, {2, 3}, {3, 4, 5}, {6, 7}, {7, 8}]
    assert depth_if_valid(covers.chain(bq.Disjunction(sets)), sets) == 3
    with pytest.raises(bq.InvalidInput, match="no chain"):
        covers.chain(bq.sosk(6, 3))
