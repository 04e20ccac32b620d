"""Induction, `lift` and `restrict` for every size, and each way to cheat with them."""

import pickle
import random
from itertools import combinations, product

import pytest
from sympy import (
    Eq,
    Function,
    Lambda,
    Min,
    Mod,
    Ne,
    Piecewise,
    ceiling,
    log,
)

import bicliques as bq
from bicliques import SymbolicCover, covers
from bicliques.covers import symbolic
from bicliques.symbolic import cases
from tests.stated import HALF, LINE, M, N, doubled, j, k, reflected, v, w

PARITY = SymbolicCover(LINE, a=Eq(Mod(v, 2), 1), b=Eq(Mod(v, 2), 0))
STAR = SymbolicCover(LINE, a=Eq(v, N), b=v < N)
REFUSED = bq.InvalidCover, bq.Undecided


@pytest.fixture(autouse=True)
def by_the_solver_alone(monkeypatch):
    """A trial at small sizes would hide a claim that is missing."""
    monkeypatch.setattr(cases, "_MOST_SMALL", 0)


def cut_pairs(cover):
    return {frozenset(pair) for a, b in cover.bicliques for pair in product(a, b)}


def is_right(cover, gap, sizes=range(1, 20)):
    """By brute force, for nodes that conflict when they are `gap` or more apart."""
    for n in sizes:
        try:
            made = cover.subs({N: n})
        except bq.InvalidInput:
            return False
        every = combinations(nodes := range(1, n + 1), 2)
        apart = {frozenset((a, b)) for a, b in every if b - a >= gap}
        if list(made.nodes) != list(nodes) or cut_pairs(made) != apart:
            return False
    return True


def test_the_recursion_for_sos2_needs_no_bound_and_no_citation():
    gray = bq.verify(reflected(), bq.sos2(N))
    assert gray.proved == (N >= 1) and gray.is_proved and "proved for" in repr(gray)
    assert is_right(gray, 2) and "Proposition 5" not in str(bq.proof(gray))
    depths = [gray.subs({N: n}).depth for n in range(2, 40)]
    assert depths == [covers.gray_code(n).depth for n in range(2, 40)]
    again = pickle.loads(pickle.dumps(gray))
    assert again == gray and bq.verify(again * again, bq.grid(N, N)).is_proved
    assert bq.verify(gray.subs({N: 2 * M + 1}), bq.sos2(2 * M + 1)).proved == (M >= 1)


@pytest.mark.parametrize("seed", range(14))
def test_no_mutant_that_brute_force_rejects_is_proved(seed):
    def slip():
        return rng.choice([0, 0, 0, 0, 1, -1])

    rng = random.Random(seed)
    half, key = ceiling((N + slip()) / 2) + slip(), (slip(), slip())

    def halved(smaller):
        less = smaller.subs({N: half})
        return PARITY | bq.lift(
            less, LINE, lambda x: ceiling((x + key[0]) / 2) + key[1]
        )

    digits = bq.by_induction(bq.sos1(N), halved, until=1 + slip() >= N)
    mirror = HALF + slip()
    gray = reflected(lambda x: doubled(x, mirror), until=2 + slip() >= N, depth=None)
    for cover, gap in (digits, 1), (gray, 2):
        try:
            is_proved = bq.verify(cover, bq.sosk(N, gap)).is_proved
        except REFUSED:
            is_proved = False
        assert is_proved == is_right(cover, gap)


def one_less(smaller, size=N - 1):
    return bq.restrict(smaller.subs({N: size}), [(v, 1, N - 1)]) | STAR


def stars(step=one_less, **options):
    return bq.by_induction(bq.sos1(N), step, **{"until": N <= 1} | options)


def test_a_step_that_stalls_at_one_large_size_is_refused():
    assert bq.verify(stars(depth=N - 1), bq.sos1(N)).is_proved
    stalls = Piecewise((N, Eq(N, 700)), (N - 1, True))
    with pytest.raises(bq.InvalidCover, match="must fall") as caught:
        bq.verify(stars(lambda x: one_less(x, stalls)), bq.sos1(N))
    assert caught.value.sizes == {N: 700}


FALSE = {
    "circular": lambda: stars(lambda smaller: smaller),
    "rising": lambda: stars(lambda x: bq.restrict(x.subs({N: N + 1}), LINE)),
    "down to 0": lambda: stars(until=N <= 0),
    "straight to 0": lambda: stars(lambda x: one_less(x, N // (N + 1))),
    "half of a pair restricted away": lambda: (
        bq.restrict(bq.verify(stars(), bq.sos1(N)), [(v, 1, N - 1)])
        | SymbolicCover(LINE, a=v < 0, b=v < 0)
    ),
    "one undefined side": lambda: (
        stars() | SymbolicCover(LINE, a=v < 0, b=1 / (v - 9) > 5)
    ),
    "blocks of half a node": lambda: bq.group_by_blocks(
        symbolic.binary_code(2 * N), Piecewise((N / 18, Eq(N, 9)), (1, True)), N
    ),
    "a wrong base": lambda: stars(until=N <= 2),
    "too small a depth": lambda: stars(depth=N - 2),
    "a depth that fails late": lambda: stars(depth=Min(N - 1, 40)),
    "an undefined until": lambda: stars(until=(N <= 1) | (1 / (N - 9) > 5)),
    "a fractional size": lambda: stars(
        lambda x: one_less(x, N - Mod(N, 9) / 18 - 1 / (N + 1))
    ),
    "nodes that are not there": lambda: stars(
        lambda x: bq.restrict(x.subs({N: N - 1}), LINE) | STAR
    ),
    "a fractional key": lambda: bq.lift(
        symbolic.binary_code(2 * N), LINE, lambda x: 3 * x / 2
    ),
    "a key out of range": lambda: bq.lift(
        symbolic.binary_code(N), LINE, lambda x: x + 1
    ),
    "an undefined key": lambda: bq.lift(
        symbolic.binary_code(N), LINE, lambda x: Piecewise((x, Ne(x, 17)))
    ),
}


@pytest.mark.parametrize("name", FALSE)
def test_what_is_false_is_refuted(name):
    with pytest.raises(bq.InvalidCover):
        bq.verify(FALSE[name](), bq.sos1(N))


def test_the_order_of_the_nodes_is_part_of_the_claim():
    def backwards(smaller):
        stated = SymbolicCover([(v, 1, 1)], a=v < 0, b=v < 0)
        return bq.restrict(stated | one_less(smaller), LINE)

    assert bq.verify(stars(backwards), bq.sos1(N)).is_proved
    square = bq.SymbolicGraph([(v, 1, 2)], lambda a, b: (a < b) & (N > 0))
    turned = bq.Cover([2, 1], [([1], [2])])
    cover = bq.by_induction(
        square, lambda x: x.subs({N: N - 1}), until=N <= 1, base=turned
    )
    with pytest.raises(bq.Undecided, match="order"):
        bq.verify(cover, square)


def test_the_smaller_cover_stays_in_its_step():
    kept = []
    stars(lambda smaller: kept.append(smaller) or one_less(smaller))
    for misuse in (
        lambda: bq.verify(kept[0], bq.sos1(N)),
        lambda: stars(base=kept[0]),
        lambda: stars(lambda _: one_less(kept[0])),
        lambda: stars(lambda outer: stars(lambda inner: one_less(outer))),
        lambda: stars(lambda x: bq.stick(one_less(x), within=bq.sos1(N))),
    ):
        with pytest.raises(bq.InvalidInput, match="smaller cover"):
            misuse()


def test_an_induction_within_an_induction_may_call_its_size_n_too():
    inner = stars().subs({N: N - 1})
    outer = stars(lambda smaller: one_less(smaller) | inner)
    assert bq.verify(outer, bq.sos1(N)).is_proved and is_right(outer, 1, range(1, 8))


def test_smaller_sizes_must_meet_what_is_given():
    gap = SymbolicCover(LINE, a=Eq(v, N) & Ne(N, 3), b=v < N)
    wrong_at_3 = stars(lambda x: x.subs({N: N - 1}) | gap)
    with pytest.raises(REFUSED):
        bq.verify(wrong_at_3, bq.sos1(N), given=N >= 5)
    assert bq.verify(wrong_at_3, bq.sos1(N), given=N <= 2).proved == (N >= 1) & (N <= 2)
    assert bq.verify(stars(), bq.sos1(N), given=N >= 5).is_proved
    with pytest.raises(REFUSED):
        bq.verify(bq.verify(wrong_at_3, bq.sos1(N), given=N <= 2) | gap, bq.sos1(N))


def test_data_that_the_step_changes_must_keep_its_assumptions():
    F = Function("F")
    graph = bq.SymbolicGraph(
        [(v, 1, 2)], lambda a, b: (a < b) & (N > 0) & (F(0) > -(10**6))
    )
    base = SymbolicCover([(v, 1, 2)], a=Eq(v, 1) & (F(0) > 0), b=Eq(v, 2))

    def shifted(by):
        values = {N: N - 1, F: Lambda(w, F(w) + by)}
        return bq.by_induction(graph, lambda x: x.subs(values), until=N <= 1, base=base)

    assert bq.verify(shifted(1), graph, given=F(0) > 0).is_proved
    with pytest.raises(REFUSED):
        bq.verify(shifted(-1), graph, given=F(0) > 0)


def test_a_key_that_means_something_else_on_numbers_is_refused():
    with pytest.raises(bq.InvalidInput, match="Piecewise"):
        bq.lift(symbolic.binary_code(N), LINE, lambda x: 1 if x == 3 else 2)


CLOSED = {
    "binary_code": (symbolic.binary_code(N), bq.sos1(N), lambda n: bq.sos1(n)),
    "cycle": (
        symbolic.cycle(N),
        bq.sos2(N, cyclic=True),
        lambda n: bq.sos2(n, cyclic=True),
    ),
    "k1": (
        symbolic.k1(N, N + 2),
        bq.grid_triangulation(N, N + 2, "k1"),
        lambda n: bq.grid_triangulation(n, n + 2, "k1"),
    ),
    "sosk_halves": (symbolic.sosk_halves(N, 4), bq.sosk(N, 4), lambda n: bq.sosk(n, 4)),
}


@pytest.mark.parametrize("name", CLOSED)
def test_each_closed_form_is_proved_from_its_parts(name):
    cover, graph, at = CLOSED[name]
    assert not cover.is_proved and bq.verify(cover, graph).proved == (N >= 1)
    for n in range(1, 14):
        made = bq.verify(cover.subs({N: n}), at(n).conflict_graph)
        assert made.depth <= cover.depth.subs(N, n)


def test_the_closed_forms_have_the_ordinary_ones_levels():
    assert bq.verify(symbolic.sosk_halves(N, k), bq.sosk(N, k)).is_proved
    for n in range(4, 30):
        assert symbolic.cycle(N).subs({N: n}).depth == covers.cycle(n).depth
        assert symbolic.sosk_halves(N, 3).subs({N: n}) == covers.sosk_halves(n, 3)
    # These are the digits that `latex` prints for the recursion.
    digit = Mod(ceiling(v / 2 ** (j - 1)), 2)
    digits = SymbolicCover(
        LINE, [(j, 1, ceiling(log(N, 2)))], Eq(digit, 1), Eq(digit, 0)
    )
    assert r"\lceil v/2^{j - 1} \rceil" in bq.latex(symbolic.binary_code(N))
    for n in [*range(1, 35), 1000]:
        assert symbolic.binary_code(N).subs({N: n}) == digits.subs({N: n})
