"""`verify` on covers for every size."""

import os
import pickle
import signal
from itertools import product

import pytest
import sympy
import z3
from hypothesis import given
from hypothesis import strategies as st
from sympy import Eq, Mod, ceiling, floor, log

import bicliques as bq
from bicliques import SymbolicCover, SymbolicGraph
from bicliques.covers import symbolic
from tests import oracles
from tests.slips import bisection, blocks, gray, jack, stencil
from tests.tools import in_its_own_process, uncited

M, N, k, v, w, x, y, j = sympy.symbols("M N k v w x y j", integer=True)
D = sympy.Function("D")
LINE, GRAY = bq.sosk(N, k), symbolic.gray_code(N)
STARS = SymbolicCover([(v, 1, N)], [(j, 1, N)], Eq(v, j), v >= j + k)
NEAR = SymbolicCover(
    [(v, 1, N)], [(j, 1, N)], Eq(v, j), (v >= j + k) & (v <= j + 2 * k)
)
CLOSED = {
    "gray_code": (GRAY, bq.sos2(N)),
    "sosk_blocks": (symbolic.sosk_blocks(N, k), LINE),
    "union_jack": (symbolic.union_jack(M, N), bq.grid_triangulation(M, N)),
    "nine_stencil": (symbolic.nine_stencil(M, N, D), bq.grid_triangulation(M, N, D)),
}


def at(value, sizes):
    return value.subs({x: n for x, n in sizes.items() if x in value.free_symbols})


@pytest.mark.parametrize("name", CLOSED)
def test_each_closed_form_is_proved_without_the_paper_s_word(name):
    cover, graph = CLOSED[name]
    checked = bq.verify(uncited(cover), graph)
    assert cover.proved is None
    assert checked.proved.subs({N: 2**30, M: 2**30, k: 2**30})
    assert bool(checked.proved.subs({N: 2**40, M: 5, k: 5})) == (name != "gray_code")
    assert ("2**30" in str(bq.proof(checked))) == (name == "gray_code")
    assert "solver" in str(bq.proof(checked))
    assert pickle.loads(pickle.dumps(checked)).proved == checked.proved


def test_an_operand_s_bound_is_handed_on():
    gray = bq.verify(uncited(GRAY), bq.sos2(N))
    doubled = bq.verify(bq.reflect_double(gray), bq.sos2(2 * N - 1))
    assert doubled.proved.subs({N: 2**30})
    assert not doubled.proved.subs({N: 2**30 + 1})


def test_an_operand_counts_only_where_it_was_proved():
    short = SymbolicCover([(v, 1, N)], [(j, 1, 5)], Eq(v, j), v >= j + 2)
    checked = bq.verify(short, bq.sos2(N), given=N <= 7)
    assert not checked.proved.subs({N: 8})
    with pytest.raises(bq.InvalidCover) as caught:
        bq.verify(checked | checked, bq.sos2(N))
    assert (caught.value.sizes, caught.value.pair) == ({N: 8}, (6, 8))


MUTANTS = [
    (bisection, {}),
    *((gray, {name: 1}) for name in ("low", "top", "high")),
    *((gray, {name: -1}) for name in ("low", "top", "high")),
    (gray, {"shift": 0}),
    (gray, {"levels": 2}),
    *((blocks, {name: by}) for name in ("near", "far", "modulo") for by in (-1, 1)),
    (blocks, {"far": -2}),
    (blocks, {"stars": 1}),
    (stencil, {"modulo": (2, 3)}),
    (stencil, {"modulo": (3, 1)}),
    (stencil, {"modulo": (4, 3)}),
    (stencil, {"rises": 0}),
    (stencil, {"corner": sympy.Max}),
    *((lambda r=r: jack(*r), {}) for r in [(0, 0, 1, 1), (1, 0, 1, 1), (0, 1, 1, 0)]),
]


def brute_force_fails(cover, graph, sizes):
    try:
        made = cover.subs(sizes)
    except bq.InvalidInput:
        return True
    return oracles.cut_pairs(made) != oracles.conflicts(graph.subs(sizes).sets)


@pytest.mark.parametrize(("make", "slip"), MUTANTS)
def test_a_mutant_is_refuted_just_if_brute_force_rejects_it(make, slip):
    cover, graph = make(**slip)
    sizes = sorted(graph.free_symbols, key=str)
    ranges = [range(1, 5 if M in sizes or size == k else 13) for size in sizes]
    data = [
        lambda x, y: 1,
        lambda x, y: x % 2,
        lambda x, y: (x * x + y * x + y) % 3 // 2,
    ]
    failing = [
        (sum(values), *values)
        for values in product(*ranges)
        for extra in ([{D: d} for d in data] if make is stencil else [{}])
        if brute_force_fails(
            cover, graph, dict(zip(sizes, values, strict=True)) | extra
        )
    ]
    try:
        bq.verify(cover, graph)
    except bq.InvalidCover as error:
        found = [error.sizes[size] for size in sizes]
        assert brute_force_fails(cover, graph, error.sizes)
        least = min(failing)
        assert (sum(found), *found) == least or (
            make is stencil and sum(found) <= least[0]
        )
    else:
        assert not failing


def test_a_slip_far_out_is_refuted_at_its_least_size():
    b = GRAY.b & ~(Eq(j, 14) & Eq(v, 10240))
    with pytest.raises(bq.InvalidCover) as caught:
        bq.verify(SymbolicCover(GRAY.nodes, GRAY.levels, GRAY.a, b), bq.sos2(N))
    assert caught.value.sizes == {N: 10240}
    assert 10240 in caught.value.pair


def test_what_cannot_be_decided_says_why():
    odd = SymbolicCover([(v, 1, N)], [(j, 1, N)], Eq(v, j), v >= j + sympy.factorial(k))
    apart = SymbolicGraph([(v, 1, N)], lambda a, b: b - a >= sympy.factorial(k))
    with pytest.raises(bq.Undecided, match="factorial"):
        bq.verify(odd, apart)
    with pytest.raises(bq.Undecided, match="time_limit"):
        bq.verify(*fermat(), time_limit=0.5)


def fermat():
    """It is right just if no cube is the sum of two."""
    cover = SymbolicCover([(v, 1, 2)], a=Eq(v, 1), b=Eq(v, 2) & Eq(M**3 + N**3, k**3))
    return cover, SymbolicGraph([(v, 1, 2)], lambda a, b: sympy.false)


@in_its_own_process
def test_ctrl_c_stops_the_solver(monkeypatch):
    check = z3.Solver.check

    def after_ctrl_c(solver):
        os.kill(os.getpid(), signal.SIGINT)
        return check(solver)

    monkeypatch.setattr(z3.Solver, "check", after_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        bq.verify(*fermat(), time_limit=600)


COMBINATORS = {
    "product": lambda a, b, _: bq.product(a, b),
    "union": lambda a, b, _: bq.union(a, b),
    "reflect_double": lambda a, *_: bq.reflect_double(a),
    "group_by_blocks": lambda a, _, width: bq.group_by_blocks(a, width),
}
OPERANDS = st.sampled_from([GRAY, STARS, NEAR, GRAY | NEAR, bq.reflect_double(STARS)])


@pytest.mark.parametrize("name", COMBINATORS)
@given(OPERANDS, OPERANDS, st.integers(1, 7), st.integers(1, 3))
def test_subs_commutes_with_a_combinator(name, a, b, n, width):
    sizes, combine = {N: n, k: width}, COMBINATORS[name]
    made = combine(a, b, k)
    assert at(made, sizes) == combine(at(a, sizes), at(b, sizes), width)
    assert at(made, sizes).depth <= sympy.S(made.depth).subs(sizes)


@given(st.integers(1, 20), st.integers(1, 3), st.integers(0, 2))
def test_subs_commutes_with_stick(n, width, more):
    modulo, sizes = 3 * width + more, {N: n, k: width}
    stars = {i: ({i}, range(i + width, min(n, i + 2 * width) + 1)) for i in range(1, n)}
    line = bq.sosk(n, width)
    each = [
        bq.stick([stars[i] for i in stars if i % modulo == r % modulo], within=line)
        for r in range(1, modulo + 1)
    ]
    made = bq.stick(NEAR, within=LINE, modulo=3 * k + more)
    assert made.subs(sizes) == bq.union(*each)


@given(st.integers(1, 6), st.integers(2, 4), st.integers(2, 4))
def test_a_symbolic_constraint_is_the_ordinary_one_at_each_size(n, m, width):
    sizes = {N: n + 1, M: m, k: width}
    makers = {bq.sos1: [N], bq.sos2: [N], bq.sosk: [N, k], bq.grid: [M, N]}
    for make, given_sizes in (makers | {bq.grid_triangulation: [M, N]}).items():
        general, plain = make(*given_sizes), make(*map(sizes.get, given_sizes))
        assert at(general, sizes) == plain
        first = plain.nodes[0]
        for other in plain.nodes[-3:]:
            expected = frozenset((first, other)) in oracles.conflicts(plain.sets)
            assert bool(general.has_edge(first, other).subs(sizes)) == expected


def test_sympy_does_not_simplify_a_condition():
    a = Eq(Mod(2 * Mod(v, 3), k), 4)
    cover = SymbolicCover([(v, 1, 6)], a=a, b=Eq(v, 6)).subs({k: 5})
    assert cover.bicliques == (bq.Biclique({2, 5}, {6}),)


def test_a_logarithm_is_exact():
    last = ceiling(log(N, 2))
    assert (
        len(SymbolicCover([(v, 1, last)], a=v < 2, b=v > 2).subs({N: 2**31 + 1}).nodes)
        == 32
    )


def test_what_is_too_large_is_refused_before_it_is_listed():
    triangle = SymbolicCover([(v, 1, N), (w, 1, v)], a=Eq(v, 1), b=v > 2)
    for cover, sizes in (STARS, {N: 10**7, k: 2}), (triangle, {N: 10**6}):
        with pytest.raises(bq.TooLarge):
            cover.subs(sizes)


def test_conditions_are_printed_as_they_are_evaluated():
    def shown(a, levels=((j, 1, 5),), size=N):
        return bq.latex(SymbolicCover([(v, 1, size)], levels, a, v > size), width=600)

    assert r"(v \bmod 4) \geq j" in shown(Mod(v, 4) >= j)
    assert r"\lfloor (v - 1)/2^{j - 1} \rfloor" in shown(
        Eq(floor((v - 1) / 2 ** (j - 1)), 1)
    )
    assert r"v \equiv j \pmod{5}" in shown(Eq(Mod(j - v, 5), 0))
    assert r"\text{50}{\%}" in shown(v < 2, size=sympy.Symbol("50%"))
    assert r"J &=" not in shown(v < 2, size=sympy.Symbol("J"))
    z = sympy.Symbol("z", integer=True)
    assert "z_{z}" not in shown(v < z, [(z, 1, 3)])
    assert r"x \leq 1" in bq.latex([x <= 1, Eq(x + y, 2)]).replace("&", "")


def test_a_proof_opens_with_its_theorem_and_repeats_no_step():
    text = " ".join(str(bq.proof(bq.verify(*blocks(), given=k <= N))).split())
    assert text.startswith("Theorem")
    assert all(words in text for words in ("k <= N", "sosk(N, k)", "Lemma 6", "solver"))
    assert len(bq.proof(bq.covers.multilinear(4, 4)).steps) == 1
    three = bq.Cover([1, 2, 3], [({1}, {3})])
    assert len(bq.proof(bq.reflect_double(three) * bq.reflect_double(three)).steps) == 3
