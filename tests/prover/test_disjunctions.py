"""Constraints for every size, against brute force from their alternatives."""

import random
from itertools import combinations

import pytest
from sympy import Eq, Function, Min, true

import bicliques as bq
from bicliques import SymbolicCover, SymbolicDisjunction, disjunctions, graphs
from bicliques.covers import symbolic
from bicliques.symbolic import cases
from tests.stated import LINE, M, N, i, j, k, ring, triangles, v, windows

F = Function("F")


def is_pairwise(sets, nodes):
    def fits(some):
        return any(set(some) <= one for one in sets)

    every = (x for size in (1, 3, 4) for x in combinations(nodes, size))
    return all(fits(x) or not all(map(fits, combinations(x, 2))) for x in every)


@pytest.mark.parametrize("seed", range(12))
def test_a_random_disjunction_is_proved_just_if_it_is_pairwise(seed, monkeypatch):
    monkeypatch.setattr(cases, "_MOST_SMALL", 0)
    rng = random.Random(seed)
    offsets, step = (
        [0, *rng.sample(range(1, 5), rng.randint(1, 2))],
        rng.choice([1, 1, 2]),
    )
    holds = Eq(v, step * i)
    for offset in offsets:
        holds |= Eq(v, step * i + offset)
    stated = SymbolicDisjunction(LINE, [(i, -4, N)], holds)

    def sets(n):
        each = ({step * x + y for y in offsets} for x in range(-4, n + 1))
        return [found for one in each if (found := one & set(range(1, n + 1)))]

    stars = SymbolicCover(LINE, [(j, 1, N)], Eq(v, j), stated.has_edge(j, v))
    wrong = [n for n in range(1, 13) if not is_pairwise(sets(n), range(1, n + 1))]
    if not wrong:
        assert bq.verify(stars, stated).is_proved
        assert stated.subs({N: 9}) == bq.Disjunction(sets(9))
        return
    with pytest.raises((bq.NotPairwise, bq.InvalidCover)) as caught:
        bq.verify(stars, stated)
    assert caught.value.sizes == {N: wrong[0]}


def test_a_ring_of_three_is_not_pairwise():
    with pytest.raises(bq.NotPairwise) as caught:
        bq.verify(symbolic.cycle(N), ring())
    assert (caught.value.sizes, caught.value.witness) == ({N: 3}, {1, 2, 3})
    assert bq.verify(symbolic.cycle(N), ring(), given=N >= 4).is_proved
    named = bq.verify(symbolic.cycle(N), bq.sos2(N, cyclic=True))
    with pytest.raises(bq.NotPairwise, match="not pairwise"):
        bq.formulate(named.subs({N: 3}))
    assert "any pairwise constraint" in str(bq.proof(named))


def test_stated_constraints_are_the_named_ones():
    assert bq.verify(symbolic.sosk_blocks(N, k), windows(k)).is_proved
    assert bq.verify(symbolic.k1(M + 1, N + 1), triangles(true)).is_proved
    assert triangles(true).subs({M: 2, N: 3}) == bq.grid_triangulation(3, 4, "k1")
    assert windows(k).conflict_graph.subs({N: 7, k: 3}) == bq.sosk(7, 3).conflict_graph
    cube = bq.simplex_grid(M, N, k, pattern="k1")
    plain = bq.simplex_grid(2, 3, 2, pattern="k1").conflict_graph
    for pair in combinations(plain.nodes, 2):
        assert bool(cube.has_edge(*pair).subs({M: 2, N: 3, k: 2})) == plain.has_edge(
            *pair
        )


def test_a_result_on_any_rising_intervals():
    intervals = SymbolicDisjunction(LINE, [(i, 1, N)], (v >= i) & (v <= F(i)))
    stars = SymbolicCover(LINE, [(j, 1, N)], Eq(v, j), v > F(j))
    proved = bq.verify(stars, intervals, given=(F(v) >= v) & (F(v + 1) >= F(v)))
    assert proved.subs({N: 6, F: lambda x: x + 2}).graph == bq.sosk(6, 3).conflict_graph
    with pytest.raises(bq.InvalidCover, match="outside the proof"):
        proved.subs({N: 6, F: lambda x: 6 if x == 1 else x})
    with pytest.raises(bq.InvalidCover):
        bq.verify(stars, intervals, given=F(v) >= v)
    with pytest.raises(bq.InvalidInput, match="no sizes and data meet"):
        bq.verify(stars, intervals, given=(F(v) >= v) & (F(v) < 1))


COMPOSED = {
    "product": lambda on, d, n: on.product(d, bq.sos1(2)),
    "blocks": lambda on, d, n: on.group_by_blocks(d, 2, 2 * n - 1),
    "restrict": lambda on, d, n: on.restrict(d, line(Min(n, 4), n)),
    "lift": lambda on, d, n: on.lift(d, line(2 * n, n), lambda x: x % n + 1),
    "both": lambda on, d, n: (getattr(on, "union", None) or on.intersection)(
        d, bq.sosk(n + 2, 2)
    ),
}


def line(last, n):
    return range(1, last + 1) if isinstance(n, int) else [(v, 1, last)]


@pytest.mark.parametrize("name", COMPOSED)
@pytest.mark.parametrize("on", [graphs, disjunctions])
def test_constraints_compose_as_their_instances_do(on, name):
    whole = COMPOSED[name](on, windows(3), N)
    assert isinstance(whole, SymbolicDisjunction) == (on is disjunctions)
    made = whole.subs({N: 5})
    assert made == COMPOSED[name](on, bq.sosk(5, 3), 5)
    plain, at_5 = getattr(made, "conflict_graph", made), whole.subs({N: M})
    for pair in list(combinations(plain.nodes, 2))[::3]:
        assert bool(at_5.has_edge(*pair).subs(M, 5)) == plain.has_edge(*pair)


def test_an_annulus_is_blocks_of_a_cycle():
    annulus = disjunctions.group_by_blocks(ring(), 2).named("the annulus")
    cover = bq.group_by_blocks(symbolic.cycle(N), 2)
    assert "the annulus" in str(bq.proof(bq.verify(cover, annulus, given=N >= 4)))
    with pytest.raises(bq.NotPairwise):
        bq.verify(cover, annulus)
    doubled = graphs.reflect_double(bq.sos2(N))
    assert bq.verify(symbolic.gray_code(2 * N - 1), doubled).is_proved
