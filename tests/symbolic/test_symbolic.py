import contextlib
import pickle
from itertools import product

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Abs, Eq, Max, Mod, Ne, Piecewise, ceiling, floor

import bicliques as bq
from bicliques import SymbolicCover, testing
from bicliques.covers import symbolic
from tests import oracles

M, N, k, v, w, j = sympy.symbols("M N k v w j", integer=True)
GRAY = symbolic.gray_code(N)
STARS = SymbolicCover([(v, 1, N)], [(j, 1, N)], Eq(v, j), v >= j + k)


@given(st.integers(1, 70), st.integers(1, 9))
def test_the_paper_s_lines(n, width):
    gray = GRAY.subs({N: n})
    assert oracles.cut_pairs(gray) == oracles.conflicts(oracles.windows(n, 2))
    assert gray.depth == max(0, n - 2).bit_length()
    blocks = symbolic.sosk_blocks(N, k).subs({N: n, k: width})
    assert oracles.cut_pairs(blocks) == oracles.conflicts(oracles.windows(n, width))
    assert blocks.depth <= max(0, -(-n // width) - 2).bit_length() + 3 * width
    assert symbolic.sosk_blocks(n, width).subs({}) == blocks


@given(st.integers(2, 9), st.integers(2, 9))
def test_the_paper_s_union_jack(m, n):
    rising = [[(x + y) % 2 == 0 for y in range(n - 1)] for x in range(m - 1)]
    cover = symbolic.union_jack(M, N).subs({M: m}).subs({"N": n})
    assert oracles.cut_pairs(cover) == oracles.conflicts(oracles.triangles(rising))


def test_the_statement_is_what_is_checked():
    def stars(d):
        return STARS.subs({N: len(d.nodes), k: len(d.sets[0])})

    testing.check_construction(stars, testing.sosks(max_nodes=9), max_examples=20)


def terms():
    leaves = st.sampled_from([v, w, j, v - 4, 10**19 * w]) | st.integers(-3, 5).map(
        sympy.S
    )
    divisors = st.sampled_from([2, 3, -4, j, 2**j, w])

    def grown(inner):
        return st.one_of(
            st.builds(lambda x, y: x + y, inner, inner),
            st.builds(lambda x, y: x * y, inner, inner),
            st.builds(lambda x, y: x / y, inner, divisors),
            st.builds(Mod, inner, divisors, evaluate=st.just(False)),
            st.builds(Max, inner, inner),
            st.builds(lambda x, y: Piecewise((x, v > j), (y, True)), inner, inner),
            *(inner.map(one) for one in (floor, ceiling, Abs, lambda x: x**2)),
        )

    return st.recursive(leaves, grown, max_leaves=4)


@given(terms(), terms())
def test_arrays_agree_with_sympy_point_by_point(x, y):
    a, b = sympy.Lt(x, y, evaluate=False), sympy.Gt(x, y, evaluate=False)
    cover = SymbolicCover([(v, -2, 3), (w, 1, 2)], [(j, 1, 2)], a, b).subs({})
    nodes = list(product(range(-2, 4), (1, 2)))
    levels = []
    for i in 1, 2:
        at = {
            p: dict(zip((v, w, j), map(sympy.S, (*p, i)), strict=True)) for p in nodes
        }
        gap = {p: (x.xreplace(at[p]).doit() - y.xreplace(at[p]).doit()) for p in nodes}
        levels.append([[p for p in nodes if sign * gap[p] > 0] for sign in (-1, 1)])
    assert cover == bq.Cover(nodes, [level for level in levels if all(level)])


def test_ranges_may_use_earlier_indices_and_any_function():
    corner = SymbolicCover([(v, 1, N), (w, 1, v)], a=Eq((-1) ** v, 1), b=Eq(v, 1))
    assert corner.subs({N: 2}) == bq.Cover(
        [(1, 1), (2, 1), (2, 2)], [([(2, 1), (2, 2)], [(1, 1)])]
    )


def test_union_and_product_keep_their_indices_apart():
    other = SymbolicCover([(w, 0, v)], [(N, 1, j)], w < N, w > N)  # v and j are sizes
    three, sizes = bq.covers.gray_code(3), {N: 6, v: 4, j: 2}
    parts = GRAY.subs({N: 6}), other.subs({v: 4, j: 2})
    for combinator in bq.union, bq.product:
        assert combinator(GRAY, other).subs(sizes) == combinator(*parts)
    assert (three * GRAY * GRAY).subs({N: 6}) == three * parts[0] * parts[0]
    assert GRAY.subs({N: v + j}).subs({v: 4, j: 2}) == parts[0]
    assert symbolic.gray_code(v).subs({v: 6}) == parts[0]


def test_it_is_a_value():
    for cover in GRAY, GRAY * STARS:
        again = pickle.loads(pickle.dumps(cover))
        assert (again, hash(again)) == (cover, hash(cover))
    assert (STARS.free_symbols, STARS.a) == ({N, k}, Eq(v, j))
    with pytest.raises(AttributeError):
        GRAY.form = None


def line(a, b, last=N):
    return SymbolicCover([(v, 1, last)], [(j, 1, 3)], a, b).subs({N: 5})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: line(v <= j, v >= 2), "node 2 is on both sides of the level j = 2"),
        (lambda: bq.formulate(line(sympy.Function("f")(v) > j, v > 4)), "with subs"),
        (lambda: line(Ne(Mod(v, j - 2), 0), v > 9), "at v = 1, j = 2: Mod"),
        (lambda: line(v == j, v > j), "sympy.Eq"),
        (lambda: line("v < j", v > j), "sympy condition"),
        (lambda: line(v < j, v > j, N / 2), "whole numbers"),
        (lambda: line(v < j, v > j, N + j), "cannot depend on j"),
        (lambda: line(v < j, v > sympy.Symbol("j")), "two symbols are called j"),
        (lambda: GRAY.subs({N: 2.5}), "integer=True"),
        (lambda: GRAY.subs({M: 5}), "not among the free symbols"),
        (lambda: GRAY.subs({N: 10**12}), "'nodes' limit"),
        (lambda: bq.prune(GRAY), "with subs"),
    ],
)
def test_a_mistake_is_named(make, message):
    with pytest.raises(bq.BicliquesError, match=message):
        make()


def stars(b):
    return SymbolicCover([(v, 1, N)], [(j, 1, N)], Eq(v, j), b)


def test_a_stick_of_no_levels_has_none():
    some = SymbolicCover([(v, 1, N)], [(j, 1, N - 1)], Eq(v, j), v >= j + 2**j)
    stuck = bq.stick(some, within=bq.sos2(N), modulo=N)
    assert [stuck.subs({N: n}).depth for n in (1, 6)] == [0, 2]


@given(st.integers(1, 12), st.integers(1, 6), st.integers(0, 3))
def test_a_symbolic_stick_goes_by_indices_and_a_plain_one_by_places(n, modulo, first):
    """They differ where an earlier level is empty, and so has no place."""
    cover, no_rule = stars((v >= j + 20) & (j >= first) & Ne(j, 2)), bq.sos1(N)
    levels = {
        i: ({i}, range(i + 20, n + 21)) for i in range(max(first, 1), n + 1) if i != 2
    }
    made = bq.stick(cover, within=no_rule, modulo=modulo).subs({N: n + 20})
    assert oracles.cut_pairs(made) == {
        frozenset((i, u))
        for i in levels
        for h in levels
        if (i - h) % modulo == 0
        for u in levels[h][1]
    }
    plain, listed = cover.subs({N: n + 20}), list(levels)
    wanted = {
        frozenset((i, u))
        for first in range(modulo)
        for i in listed[first::modulo]
        for u in levels[listed[first]][1]
    }
    within = bq.sos1(n + 20)
    assert oracles.cut_pairs(bq.stick(plain, within, modulo=modulo)) == wanted
    assert oracles.edges(bq.graphs.stick(plain, within, modulo=modulo)) == wanted


def test_what_else_a_user_of_sympy_expects():
    c, size = sympy.IndexedBase("c"), sympy.Dummy("N", integer=True)
    by_table = stars(v > c[j])
    wanted = bq.Cover([1, 2, 3], [([1], [3])])
    for table in [None, 2, 3, 3], {1: 2, 2: 3, 3: 3}, lambda i: min(i + 1, 3):
        assert by_table.subs({c: table}).subs(N, 3) == wanted
    with pytest.raises(bq.InvalidInput, match=r"c has no entry \[3\]"):
        by_table.subs({c: [0, 2, 3], N: 3})
    both = symbolic.gray_code(size) * GRAY
    assert both.subs({size: 3, N: 2}).nodes[-1] == (3, 2)
    assert [(x.low, x.high) for x in both.nodes] == [(1, size), (1, N)]
    assert len({x.symbol for x in both.nodes}) == 2
    assert STARS.subs({k: 2}) == stars(v >= j + 2) != stars(v >= j + 3)
    assert line(Eq(sympy.Sum(w, (w, 1, v)), j), v > 4).depth == 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: bq.covers.sosk_blocks(N, k), "covers.symbolic"),
        (lambda: bq.covers.cycle(N), "covers.symbolic"),
        (
            lambda: line(Eq(Mod(v, 0, evaluate=False), 1, evaluate=False), v > 9),
            "no value",
        ),
        (lambda: line(v < 2, v > 2, sympy.sqrt(N - 30)), "not a real number"),
        (lambda: bq.SymbolicGraph([(v, 1, N)], lambda a: a > 1), "take 2 arguments"),
        (
            lambda: bq.SymbolicGraph([(v, 1, N)], lambda a, b: 1 < b - a < 4),
            r"\(1 < x\) &",
        ),
        (lambda: bq.grid_triangulation(M, N, sympy.Lambda(v, v)), "take 2 arguments"),
        (
            lambda: stars(v > sympy.Function("D")(j)).subs({"D": lambda: 1}),
            "1 argument",
        ),
        (lambda: symbolic.union_jack(M, N).subs({M: 10**7, N: 10**7}), "'nodes' limit"),
        (lambda: line(v < 2, v > 2, 2 ** (400 * N)), "'nodes' limit"),
        (lambda: line(v < 2, v > 2, 2 ** (10**9 * N)), "'bits' limit"),
        (lambda: repeated(bq.reflect_double, 30).subs({N: 3, k: 1}), "'nodes' limit"),
    ],
)
def test_more_mistakes_are_named(make, message):
    with pytest.raises(bq.BicliquesError, match=message):
        make()


def test_a_large_graph_is_verified_or_refused():
    apart = bq.SymbolicGraph([(v, 1, N)], lambda a, b: b - a >= 2)
    assert bq.verify(bq.covers.gray_code(1500), apart.subs({N: 1500})).depth == 11
    with pytest.raises(bq.InvalidCover, match="do not conflict"):
        bq.verify(bq.covers.chain(bq.sos1(1500)), apart.subs({N: 1500}))
    with pytest.raises(bq.TooLarge):
        bq.verify(bq.covers.gray_code(10**5), apart.subs({N: 10**5}))


def repeated(step, rounds):
    cover = STARS
    for _ in range(rounds):
        cover = step(cover)
    return cover


@pytest.mark.parametrize(
    ("step", "rounds"),
    [
        (lambda c: (c | STARS).named("x"), 1200),
        (lambda c: bq.group_by_blocks(c, 1), 1200),
        (lambda c: c | STARS, 1200),
        (lambda c: c | c, 60),
        (lambda c: bq.group_by_blocks(c, 1) | c.named("x"), 60),
    ],
)
def test_a_derivation_may_be_long_and_use_a_step_often(step, rounds):
    cover = repeated(step, rounds)
    again = pickle.loads(pickle.dumps(cover.subs({k: 2})))
    assert (again, hash(again)) == (cover.subs({k: 2}), hash(cover.subs({k: 2})))
    assert again.subs({N: 5}) == STARS.subs({N: 5, k: 2})
    assert "stated" in bq.explain(cover) and "Symbolic" in repr(cover)
    assert bq.proof(cover).steps[0].lemma == "Stated"
    with contextlib.suppress(bq.Undecided):  # its keys may be nested too deeply
        assert bq.verify(cover, bq.sosk(N, k), time_limit=1).proved.subs({N: 9, k: 2})
