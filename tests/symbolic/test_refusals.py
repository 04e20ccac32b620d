"""What would give other nodes, edges or levels than were meant is refused."""

import pickle
from itertools import combinations

import pytest
from sympy import (
    Abs,
    Eq,
    Function,
    IndexedBase,
    Lambda,
    Mod,
    Ne,
    Symbol,
    UnevaluatedExpr,
    symbols,
)

import bicliques as bq
from bicliques import SymbolicCover, SymbolicGraph
from bicliques.covers import symbolic

M, N, k, v, w, j = symbols("M N k v w j", integer=True)
D, F = Function("D"), Function("F")
LINE, SQUARE = [(v, 1, N)], [(v, 1, N), (w, 1, N)]
pytestmark = pytest.mark.filterwarnings("error")


def stars(b, last=N):
    return SymbolicCover(LINE, [(j, 1, last)], Eq(v, j), b)


def side(condition):
    """The nodes up to 12 that meet it."""
    cover = SymbolicCover([(v, 0, N)], a=(v > 0) & condition, b=Eq(v, 0))
    return cover.subs({N: 12}).bicliques[0].a


def rebuilt(value):
    exec(bq.source(value), names := {})
    return names.get("cover") or names["constraint"]


def four_stars():
    """They are proved up to N = 4, and are right up to N = 4 + k."""
    return bq.verify(stars(v >= j + k, 4), bq.sosk(N, k), given=N <= 4)


WAYS = {
    "at once": lambda cover, n: cover.subs({N: n, k: 2}),
    "N first": lambda cover, n: cover.subs({N: n}).subs({k: 2}),
    "k first": lambda cover, n: cover.subs({k: 2}).subs({N: n}),
    "through M": lambda cover, n: cover.subs({N: M + 1}).subs({M: n - 1, k: 2}),
    "named": lambda cover, n: cover.named("stars").subs({N: n}).subs({k: 2}),
    "as an operand": lambda cover, n: (cover | cover).subs({N: n}).subs({k: 2}),
    "pickled": lambda cover, n: pickle.loads(pickle.dumps(cover.subs(N, n))).subs(k, 2),
}


@pytest.mark.parametrize("way", WAYS)
def test_outside_its_proof_an_instance_must_verify(way):
    far = {(a, b) for a, b in combinations(range(1, 7), 2) if b - a >= 2}
    assert set(WAYS[way](four_stars(), 6).graph.edges) == far
    with pytest.raises(bq.InvalidCover, match="outside the proof") as caught:
        WAYS[way](four_stars(), 7)
    assert caught.value.pair == (5, 7)


def test_a_theorem_that_has_lapsed_is_neither_shown_nor_used():
    lapsed = four_stars().subs({N: 7})
    assert (lapsed.proved, lapsed.is_proved) == (None, False)
    assert "z3" not in str(bq.proof(lapsed))
    with pytest.raises(bq.InvalidCover):
        bq.verify(lapsed | lapsed, bq.sosk(7, k))
    assert bq.verify(lapsed, bq.sosk(7, k), given=k >= 3).subs({k: 3}).depth == 4


def test_only_the_whole_must_verify():
    whole = four_stars() | stars(v >= j + k)
    proved = bq.verify(whole, bq.sosk(N, k), given=N <= 4)
    assert proved.subs({N: 9, k: 2}).graph == bq.sos2(9).conflict_graph


def test_an_instance_that_cannot_be_checked_is_refused():
    proved = bq.verify(stars(v > N), bq.sosk(N, k), given=(N <= 3) & (k >= 3))
    assert proved.subs({N: 3}).depth == 0
    with pytest.raises(bq.InvalidInput, match="without k"):
        proved.subs({N: 4})


def test_data_outside_the_proof_must_verify():
    c = IndexedBase("c")
    intervals = bq.SymbolicDisjunction(LINE, [(j, 1, N)], (v >= j) & (v <= c[j]))
    rising = (c[v] >= v) & (c[v + 1] >= c[v])
    proved = bq.verify(stars(v > c[j]), intervals, given=rising)
    cover = proved.subs({N: 4, c: [0, 2, 3, 4, 4]})
    assert set(cover.graph.edges) == {(1, 3), (1, 4), (2, 4)}
    with pytest.raises(bq.InvalidCover, match="cuts 2 from 3"):
        proved.subs({N: 4, c: [0, 3, 2, 4, 4]})


def test_a_callable_that_leaves_0_and_1_is_refused():
    square = [(v, 1, 2), (w, 1, 2)]
    a, b = Eq(v, 1) & Eq(w, 1 + D(1, 1)), Eq(v, 2) & Eq(w, 2 - D(1, 1)) & (N > 0)
    proved = bq.verify(SymbolicCover(square, a=a, b=b), bq.grid_triangulation(2, 2, D))
    rising = proved.subs({D: lambda x, y: 1}).subs({N: 1})
    assert list(rising.graph.edges) == [((1, 2), (2, 1))]
    with pytest.raises(bq.InvalidCover, match="outside the proof"):
        proved.subs({D: lambda x, y: 2}).subs({N: 1})


def test_a_ring_of_three_is_no_model():
    assert bq.formulate(symbolic.cycle(N).subs({N: 4})).size.binary == 2
    with pytest.raises(bq.NotPairwise) as caught:
        bq.formulate(symbolic.cycle(N).subs({N: 3}))
    assert caught.value.witness == {1, 2, 3}


@pytest.mark.parametrize("size", [0, -1, 2.5])
@pytest.mark.parametrize(
    "value", [stars(v >= j + Symbol("k")), bq.sosk(N, Symbol("k"))]
)
def test_a_size_is_a_whole_number_from_1(value, size):
    with pytest.raises(bq.InvalidInput, match="k - 1"):
        value.subs({"k": size})


def test_a_number_that_may_be_0_is_a_size_less_1():
    cover = stars(v > j + k - 1).subs({N: 3, k: 1})
    assert cover == bq.Cover([1, 2, 3], [([1], [2, 3]), ([2], [3])])


SLIPS = {"N / 3": N * (1 / 3), "evaluate=False": Mod(2 * Mod(N, 4), 3)}
PLACES = [
    lambda x: stars(v >= j + x),
    lambda x: stars(v > j, x),
    lambda x: bq.sos2(x + 1),
    lambda x: SymbolicGraph(LINE, lambda a, b: b - a >= x),
    lambda x: bq.SymbolicDisjunction(LINE, [(j, 1, N)], Abs(v - j) <= x),
    lambda x: stars(v >= j + k).subs({k: x}),
    lambda x: stars(v >= F(j)).subs({F: Lambda(v, v + x)}),
    lambda x: bq.lift(stars(v > j), LINE, lambda node: node + x),
    lambda x: bq.verify(stars(v > j), bq.sos1(N), given=x >= 1),
]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("remedy", SLIPS)
def test_what_python_or_sympy_changed_is_refused(remedy, place):
    with pytest.raises(bq.InvalidInput, match=remedy):
        place(SLIPS[remedy])


def test_the_remedies_give_what_was_meant():
    assert side(v <= N / 3) == {1, 2, 3, 4}
    assert side(v <= N * 0.25) == {1, 2, 3}
    twice = Mod(2 * Mod(v, 4), 3, evaluate=False)
    assert side(twice >= 2) == {x for x in range(1, 13) if 2 * (x % 4) % 3 >= 2}
    squared = Mod(UnevaluatedExpr(Mod(v, 4) ** 2), 3)
    assert side(squared >= 1) == {x for x in range(1, 13) if (x % 4) ** 2 % 3 >= 1}


def test_a_power_that_subs_put_inside_a_mod_is_read_back():
    cover = stars((v > j) & (Mod(k**2, 3) >= 1)).subs({k: Mod(N, 4)})
    assert rebuilt(cover) == cover
    assert SymbolicCover(cover.nodes, cover.levels, cover.a, cover.b) == cover


@pytest.mark.parametrize(
    ("nodes", "conflict"),
    [
        (LINE, lambda a, b: b - a < 2),
        (LINE, lambda a, b: a - b <= k),
        (LINE, lambda a, b: Ne(a, b) & (b < a + 3)),
        (SQUARE, lambda a, b: b[1] - a[1] < 2),
        (SQUARE, lambda a, b: (Abs(b[0] - a[0]) < 2) & (b[1] - a[1] < 2)),
    ],
)
def test_a_condition_that_was_meant_for_one_order_is_refused(nodes, conflict):
    with pytest.raises(bq.InvalidInput, match=r"add & \(a < b\)"):
        SymbolicGraph(nodes, conflict)


@pytest.mark.parametrize(
    ("nodes", "conflict"),
    [
        (LINE, lambda a, b: a < b),
        (LINE, lambda a, b: b - a >= 2),
        (LINE, lambda a, b: (a < b) & (a + b > a - b)),
        (LINE, lambda a, b: abs(b - a) < 2),
        (LINE, lambda a, b: (b - a < 2) & (a < b)),
        (SQUARE, lambda a, b: (a[0] < b[0]) | (b[1] - a[1] >= 2)),
        (SQUARE, lambda a, b: (a[0] < b[0]) | (b[1] - a[1] > Mod(a[0], 2))),
        (SQUARE, lambda a, b: (a[0] <= b[0]) & (a[1] <= b[1])),
    ],
)
def test_any_other_holds_either_way_round(nodes, conflict):
    graph = SymbolicGraph(nodes, conflict).subs({N: 4})
    pairs = combinations(graph.nodes, 2)
    assert set(graph.edges) == {x for x in pairs if conflict(*x) or conflict(*x[::-1])}


def test_a_condition_that_subs_left_for_one_order_is_written_out():
    graph = SymbolicGraph(LINE, lambda a, b: b - a < k - 5).subs({k: 7})
    assert rebuilt(graph).subs({N: 4}) == bq.sos1(4).conflict_graph
