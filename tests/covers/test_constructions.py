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


@pytest.mark.parametrize("pattern", ["union_jack", "k1"])
@pytest.mark.parametrize(
    "sizes", [(4,), (3, 4), (2, 2, 2), (3, 3, 3), (5, 4, 6), (3, 1, 4), (3, 4, 3, 3)]
)
def test_simplex_grids(sizes, pattern):
    sets, d = (
        oracles.simplices(sizes, pattern),
        bq.simplex_grid(*sizes, pattern=pattern),
    )
    assert set(d.sets) == sets and bq.Disjunction(sets).is_pairwise
    planes = len(sizes) * (len(sizes) - 1) // (1 if pattern == "k1" else 2)
    depth = depth_if_valid(covers.simplex_grid(*sizes, pattern=pattern), sets)
    assert depth <= sum(lg(size - 1) for size in sizes) + planes
    for found in map(bq.find_cover, (d, bq.Disjunction(sets))):
        assert depth_if_valid(found, sets) == depth
        assert "search" not in bq.explain(found)


@pytest.mark.parametrize("n", [1, 2, *range(4, 36), 100])
def test_cycles(n):
    sets = oracles.arcs(n, 2)
    assert bq.sos2(n, cyclic=True) == bq.Disjunction(sets)
    depth = depth_if_valid(covers.cycle(n), sets)
    assert depth <= (lg(n - 2) + 1 if n % 2 else lg(n))
    named = [set(map(str, s)) for s in sets]
    assert depth_if_valid(bq.find_cover(bq.Disjunction(named)), named) <= depth


def test_cyclic_sosk():
    for n, k in product(range(3, 11), range(1, 5)):
        d, sets = bq.sosk(n, k, cyclic=True), oracles.arcs(n, k)
        assert d.is_pairwise == bq.Disjunction(sets).is_pairwise
        assert depth_if_valid(bq.find_cover(d), sets) < n
    with pytest.raises(bq.NotPairwise):
        covers.cycle(3)


def test_the_theorems_take_any_sos2_covers():
    axes = [covers.stars(bq.sos2(5)), bq.restrict(covers.gray_code(4), [2, 1, 4, 3])]
    tri, first = bq.grid_triangulation(5, 4, "k1"), {(1, j) for j in range(1, 5)}
    for theorem in (covers.nine_stencil, covers.six_stencil, covers.chromatic):
        assert depth_if_valid(cover := theorem(tri, axes=axes), tri.sets)
        assert cover.bicliques[0].a == first
    assert depth_if_valid(covers.multilinear(5, 4, axes=axes), oracles.cells(5, 4)) == 5
    cover = covers.sosk_blocks(14, 3, blocks=axes[0])
    assert depth_if_valid(cover, oracles.windows(14, 3))
    assert cover.bicliques[0].a == {1, 2, 3}
    with pytest.raises(bq.InvalidCover):
        covers.multilinear(4, 5, axes=axes)


@given(testing.grid_triangulations(max_size=7))
def test_stars_on_a_grid_stick_when_three_apart(tri):
    conflicts = oracles.conflicts(tri.sets)

    def star(w):
        near = [(w[0] + i, w[1] + j) for i, j in product((-1, 1), repeat=2)]
        return [w], [v for v in near if {v, w} in conflicts]

    for u in product(range(3), repeat=2):
        stars = [star(w) for w in tri.nodes if (w[0] % 3, w[1] % 3) == u]
        edges = {frozenset((w, v)) for [w], near in stars for v in near}
        assert edges <= oracles.cut_pairs(bq.stick(stars, tri)) <= conflicts


@pytest.mark.parametrize(("n", "k"), [(7, 1), (19, 2), (26, 3), (30, 4), (5, 4)])
def test_stars_on_a_line_stick_when_3k_apart(n, k):
    nodes, conflicts = range(1, n + 1), oracles.conflicts(oracles.windows(n, k))
    for u in range(1, 3 * k + 1):
        stars = [
            ([w], [v for v in nodes if k <= abs(v - w) < 2 * k])
            for w in nodes[u - 1 :: 3 * k]
        ]
        edges = {frozenset((w, v)) for [w], near in stars for v in near}
        assert edges <= oracles.cut_pairs(bq.stick(stars, bq.sosk(n, k))) <= conflicts


def test_even_degrees_make_a_triangulation_colourable():
    even = 0
    for bits in product((False, True), repeat=9):
        rising = np.reshape(bits, (3, 3))
        conflicts = oracles.conflicts(oracles.triangles(rising))
        degrees = [
            sum(
                {(i, j), (i + a, j + b)} in conflicts
                for a, b in product((-1, 1), repeat=2)
            )
            for i, j in product((2, 3), repeat=2)
        ]
        if not any(degree % 2 for degree in degrees):
            even += 1
            assert covers.chromatic(bq.grid_triangulation(4, 4, rising)).depth <= 6
    assert even == 32


def test_a_start_leaves_only_the_rest_to_find():
    tri, axes = bq.grid_triangulation(5, 5), [covers.stars(bq.sos2(5))] * 2
    start = covers.multilinear(5, 5, axes=axes)
    cover = bq.find_cover(tri, start=start)
    assert depth_if_valid(cover, tri.sets) == start.depth + 1
    assert cover.bicliques[:-1] == start.bicliques
    with pytest.raises(bq.InvalidCover, match="do not conflict"):
        bq.find_cover(bq.sosk(5, 3), start=covers.gray_code(4))


@pytest.mark.parametrize(("n", "k"), [(9, 1), (12, 3), (14, 3), (23, 4)])
def test_sos2_on_blocks_cuts_the_distant_pairs(n, k):
    cut = oracles.cut_pairs(bq.group_by_blocks(covers.gray_code(ceil(n / k)), k, n))
    far, near = (oracles.conflicts(oracles.windows(n, m)) for m in (2 * k, k + 1))
    assert far <= cut <= near
