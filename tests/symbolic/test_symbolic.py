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
        (lambda: line(Ne(Mod(v, j - 2), 0), v > 9), "node 1 at the level j = 2"),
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
