"""Inputs that invite a false proof, and true claims that are awkward to prove."""

import copy
import pickle
import re
from pathlib import Path

import pytest
import sympy
import z3
from sympy import Eq, Lambda, Max, Mod, Ne, Piecewise, Symbol, ceiling, floor, log

import bicliques as bq
from bicliques import SymbolicCover, SymbolicGraph
from bicliques.core import deadline
from bicliques.covers import symbolic as cs
from bicliques.prover import refute
from bicliques.symbolic import cases
from bicliques.symbolic.theorem import Theorem

M, N, k, v, w, x, y, j = sympy.symbols("M N k v w x y j", integer=True)
D = sympy.Function("D")
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True, params=["small sizes first", "the solver alone"])
def with_and_without_small_sizes(request, monkeypatch):
    if request.param == "the solver alone":
        monkeypatch.setattr(cases, "_MOST_SMALL", 0)


def stars(b, last=N):
    return SymbolicCover([(v, 1, last)], [(j, 1, last)], Eq(v, j), b)


def refuted(cover, graph, **options):
    with pytest.raises(bq.InvalidCover) as caught:
        bq.verify(cover, graph, **options)
    return caught.value


def test_only_one_module_makes_a_theorem():
    sources = Path(bq.__file__).parent.rglob("*.py")
    makers = [p.name for p in sources if re.search(r"\bTheorem\(|_Seal", p.read_text())]
    assert makers == ["theorem.py"]
    with pytest.raises(TypeError):
        Theorem(None, bq.sos2(N), None, None)


def test_given_holds_where_one_part_is_true_and_another_undefined():
    given = (k <= 1) | (N / (k - 1) >= 2)
    error = refuted(stars(v >= j + Max(k, 2)), bq.sosk(N, k), given=given)
    assert error.sizes == {N: 2, k: 1}


def test_the_logarithm_of_0_means_the_same_to_subs_and_verify():
    cover = SymbolicCover(
        [(v, 1, ceiling(log(N - 1, 2)) + 2)], [(j, 1, 40)], Eq(v, j), v > j
    )
    graph = bq.sos1(ceiling(log(Max(N - 1, 1), 2)) + 2)
    assert (refuted(cover, graph).sizes, cover.subs({N: 1}).nodes) == ({N: 1}, ())


def by_sign(data=D):
    cover = SymbolicCover([(v, 1, N)], a=data(v) <= 0, b=data(v) >= 1)
    graph = SymbolicGraph([(v, 1, N)], lambda a, b: (data(a) <= 0) & (data(b) > 0))
    return bq.verify(cover, graph)


def test_a_theorem_on_data_is_for_whole_numbers():
    halves = Lambda(x, (x - 1) / 2)
    assert by_sign().subs({D: halves}).proved is None
    assert by_sign().subs({D: Lambda(x, x - k)}).proved == (N >= 1) & (k >= 1)
    assert by_sign().subs({D: lambda x: x - 2}).proved == (N >= 1)
    with pytest.raises(bq.InvalidCover, match="outside the proof"):
        by_sign().subs({D: halves, N: 2})
    with pytest.raises(bq.InvalidInput, match="must be a whole number"):
        by_sign().subs({D: lambda x: x / 2, N: 2})


def test_that_data_is_0_or_1_is_kept_and_stated():
    mesh, square = bq.grid_triangulation(2, 2, D), [(v, 1, 2), (w, 1, 2)]
    a, b = Eq(v, 1) & Eq(w, 1 + D(1, 1)), Eq(v, 2) & Eq(w, 2 - D(1, 1))
    plain = SymbolicGraph(square, mesh.has_edge)
    assert "with D(1, 1) = " in str(refuted(SymbolicCover(square, a=a, b=b), plain))
    again = bq.verify(bq.verify(SymbolicCover(square, a=a, b=b), mesh), plain)
    assert again.proved.has(D) and "0 and 1" in str(bq.proof(again))
    for two in lambda x, y: 2, Lambda((x, y), 2):
        with pytest.raises(bq.InvalidCover, match="outside the proof"):
            again.subs({D: two})
    assert again.subs({D: sympy.Function("E")}).proved.has(sympy.Function("E"))


@pytest.mark.parametrize("rule", [x + y, Mod(x, 3), Mod(x, 2) - 1, Mod(x, 2) / 2])
def test_a_diagonal_is_0_or_1(rule):
    stencil, mesh = cs.nine_stencil(M, N, D), bq.grid_triangulation(M, N, D)
    given = {D: Lambda((x, y), rule)}
    assert bq.verify(stencil, mesh).subs(given).proved is None
    assert "0 and 1" in str(refuted(stencil.subs(given), mesh.subs(given)))
    assert bq.verify(stencil, mesh).subs({D: Lambda((x, y), Mod(x, 2))}).proved


def test_a_copy_is_the_same_cover():
    rest = Mod(2 * Mod(v, 3), 5, evaluate=False)
    cover = SymbolicCover(
        [(v, 1, N)], a=Eq(rest, 4, evaluate=False), b=Eq(Mod(v, 3), 0)
    )
    apart = SymbolicGraph([(v, 1, N)], lambda a, b: Eq(Mod(a, 3), 2) & Eq(Mod(b, 3), 0))
    proved = bq.verify(cover, apart)
    for again in copy.deepcopy(proved), pickle.loads(pickle.dumps(proved)):
        assert (again, again.proved) == (proved, proved.proved)
        assert again.subs({N: 3}).bicliques == (bq.Biclique([2], [3]),)


def test_two_substitutions_give_what_one_does():
    q = floor(N * (2 * k + 2) / M)
    cover = SymbolicCover([(v, 1, 9)], a=v <= q, b=v > q)
    wanted = bq.Cover(range(1, 10), [([1, 2], range(3, 10))])
    assert cover.subs({M: 6}).subs({k: 1, N: 4}) == wanted
    blocks = cs.sosk_blocks(2 * (M + 1) * N, 6)
    assert blocks.subs({M: 1, N: 5}) == cs.sosk_blocks(20, 6).subs({})
    assert blocks.depth.has(ceiling(N * (2 * M + 2) / 6, evaluate=False))


def test_a_theorem_goes_through_subs_with_its_terms():
    short = SymbolicCover([(v, 1, N)], a=Eq(v, 1), b=v >= 3)
    proved = bq.verify(short, bq.sos2(N), given=N <= 3)
    assert proved.subs({N: 3}).depth == 1
    assert proved.subs({N: M / 2}).proved.subs({M: 3}) == sympy.false
    wide = bq.verify(stars(v >= j + k), bq.sosk(N, k)).subs({k: M - 1})
    no_width = wide.subs({M: 1})
    assert no_width.proved is None and "Theorem" not in str(bq.proof(no_width))


def test_an_instance_that_is_not_pairwise_is_marked():
    ring = stars((v >= j + 2) & (v <= j + N - 2))
    proved = bq.verify(ring, bq.sos2(N, cyclic=True))
    assert bq.formulate(proved.subs({N: 4})).size.binary == 2
    with pytest.raises(bq.NotPairwise, match=r"infeasible set \{1, 2, 3\}"):
        bq.formulate(proved.subs({N: 3}))


def test_depth_is_exact():
    def levels(first, last):
        return SymbolicCover([(v, 1, 70)], [(j, first, last)], Eq(v, j + 1), v > j + 1)

    assert levels(0, -floor(log(1 / N, 2)) - 1).depth.subs(N, 8) == 3
    assert levels(1, ceiling(log(N, k))).subs({N: 2**31 + 1, k: 2}).depth == 32
    assert cs.gray_code(2**31 + 2).depth == 32


@pytest.mark.parametrize("name", ["x0", "N_1", "v_1", "x_1"])
def test_data_is_never_taken_for_a_variable_of_ours(name):
    error = refuted(stars((v > j) & (v <= sympy.Function(name)())), bq.sos1(N))
    assert error.sizes[N] == 2


def test_a_declaration_is_an_assumption():
    even, plus = Symbol("E", even=True), Symbol("P", integer=True, positive=True)
    proved = bq.verify(stars(v > j + Mod(even, 2), even), bq.sos1(even))
    moved = proved.subs({even: M})
    assert [bool(moved.proved.subs(M, n)) for n in (3, 4)] == [False, True]
    assert refuted(moved, bq.sos1(M)).sizes == {M: 1}
    assert bq.verify(moved, bq.sos1(M), given=Eq(Mod(M, 2), 0)).subs({M: 4}).depth == 3
    with pytest.raises(bq.InvalidInput, match=r"P cannot be -1.*positive"):
        stars(v > j, plus).subs({plus: M - 2}).subs({M: 1})


def test_so_is_that_of_data_or_of_an_index():
    P = sympy.Function("P", positive=True)
    proved = bq.verify(stars((v > j) & (P(v) >= 1)), bq.sos1(N))
    with pytest.raises(bq.InvalidInput, match="positive"):
        proved.subs({P: lambda x: 0, N: 3})
    with pytest.raises(bq.InvalidInput, match="positive"):
        proved.subs({P: Lambda(x, x - 2)}).subs({N: 3})
    assert proved.subs({P: D}).proved is None
    odd = Symbol("v", odd=True)
    cover = SymbolicCover([(odd, 1, N)], [(j, 1, N)], Eq(odd, j), odd > j)
    assert "odd" in str(refuted(cover, bq.sos1(N)))


@pytest.mark.parametrize("relation", [Eq, Ne, sympy.Gt])
@pytest.mark.parametrize("partial", [Piecewise((1, v < 2)), 1 / (v - 2)])
def test_an_undefined_node_is_refused_under_any_relation(relation, partial):
    cover = SymbolicCover([(v, 1, N)], a=relation(partial, k, evaluate=False), b=v < 0)
    with pytest.raises(bq.InvalidInput, match="cannot be decided at v = 2"):
        cover.subs({N: 2, k: 1})
    no_edge = SymbolicGraph([(v, 1, N)], lambda a, b: sympy.false)
    assert refuted(cover, no_edge).sizes == {N: 2, k: 1}


def digits(last, levels):
    digit = Mod(floor((v - 1) / 2 ** (j - 1)), 2)
    return SymbolicCover([(v, 1, last)], [(j, 1, levels)], Eq(digit, 0), Eq(digit, 1))


def test_awkward_true_claims_are_proved():
    guarded = stars((v > j) & ((v <= 2) | (Mod(v, v - 2) >= 0)))
    assert bq.verify(guarded, bq.sos1(N)).proved == (N >= 1)
    assert guarded.subs({N: 4}).depth == 3
    assert bq.verify(stars(v > j, 2**k), bq.sos1(2**k)).proved == (k >= 1)
    assert bq.verify(digits(2**k, k), bq.sos1(2**k), given=k <= 9).proved.subs(k, 9)
    by_fours = digits(N, 2 * ceiling(log(N, 4))).subs({N: M})
    assert bq.verify(by_fours, bq.sos1(M), given=M <= 500).proved.subs(M, 500)
    gray = cs.gray_code(N)
    padded = SymbolicCover(
        gray.nodes, [(j, 1, Max(1, ceiling(log(N - 1, 2))))], gray.a, gray.b
    )
    assert bq.verify(padded, bq.sos2(N), given=N <= 500).proved.subs(N, 1)
    assert bq.verify(stars((v > j) & (v < N + 2**1024)), bq.sos1(N)).proved == (N >= 1)


def test_a_size_that_is_an_exponent_gets_a_bound_of_its_own():
    proved = bq.verify(digits(2**k, k), bq.sos1(2**k)).proved
    assert proved == (k >= 1) & (k <= 30)


def test_nested_tuples_are_refuted_with_a_hint():
    cube = cs.gray_code(M) * cs.gray_code(N) * cs.gray_code(k)
    assert "flatten=True" in str(refuted(cube, bq.grid(M, N, k)))


def test_z3_s_global_settings_do_not_reach_us():
    z3.set_param("model", False, "rlimit", 10)
    try:
        assert refuted(stars(v >= j + 3), bq.sos2(N)).sizes == {N: 3}
        assert bq.verify(stars(v >= j + 2), bq.sos2(N)).proved == (N >= 1)
    finally:
        z3.reset_params()


def test_a_slip_past_the_small_sizes_is_made_least():
    cover = stars((v >= j + k) & ~(Eq(v, 40) & Eq(j, 17) & (k >= 14)))
    error = refuted(cover, bq.sosk(N, k))
    assert (error.sizes, error.pair) == ({N: 40, k: 14}, (17, 40))


def test_a_fault_that_is_found_is_reported_though_time_runs_out(monkeypatch):
    def no_time_left(refuter, *_):
        raise deadline._Abandoned

    monkeypatch.setattr(refute.Refuter, "_lesser", no_time_left)
    assert refuted(stars((v > j) & Ne(v, 50)), bq.sos1(N), given=N < 99).sizes[N] >= 50


def test_time_runs_out_while_a_claim_is_still_being_stated():
    cover = bq.covers.gray_code(1000) * cs.gray_code(N)
    with pytest.raises(bq.Undecided, match="within 0 s"):
        bq.verify(cover, bq.grid(1000, N), time_limit=0)
