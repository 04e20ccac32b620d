"""A user's own formulation: what it can do, and what `verify` makes of it."""

import subprocess
import sys
from fractions import Fraction
from math import ceil, log2

import pytest
import sympy
from hypothesis import assume
from hypothesis import strategies as st
from sympy import Eq, IndexedBase, Rational, Symbol

import bicliques as bq
from bicliques import testing
from bicliques.formulations.methods import METHODS
from tests import oracles
from tests.models.add import libraries

lam, z = IndexedBase("lambda"), IndexedBase("z", integer=True)
LINES = st.integers(2, 9).map(bq.sos2)


def logarithmic(d, slip=None):
    """SOS2 by a Gray code, with at most one slip."""
    n = len(d.nodes)
    code = [i if slip == "not Gray" else i ^ i >> 1 for i in range(n - 1)]
    depth = ceil(log2(n - 1)) - (slip == "a bit too few" and n > 4)
    total = sum(lam[v] for v in d.nodes if v < n or slip != "a short sum")
    rows = [total <= 1 if slip == "sum at most 1" else Eq(total, 1)] * (
        slip != "no sum"
    )
    rows += [lam[v] >= 0 for v in d.nodes if v != 2 or slip != "a missing bound"]
    for j in range(depth):
        shift = slip == "a shifted index"
        bits = {
            v: {c >> j & 1 for c in code[max(0, v - 2 + shift) : v + shift]}
            for v in d.nodes
        }
        ones, zeros = (sum(lam[v] for v in d.nodes if bits[v] == {x}) for x in (1, 0))
        room = {"1e-9 loose": 1e-9, "1e-9 tight": -1e-9 * z[j]}.get(slip, 0)
        rows += [ones <= z[j] + room, z[j] >= 0, z[j] <= (slip != "a fixed binary") * 1]
        if slip != "a missing row" or j < 2:
            rows.append(zeros <= (z[j] if slip == "a flipped binary" else 1 - z[j]))
    whole = [z[j] for j in range(slip == "left continuous", depth)]
    return bq.Formulation.from_sympy(rows, {v: lam[v] for v in d.nodes}, whole)


SLIPS = [
    *("not Gray", "a bit too few", "a short sum", "sum at most 1", "no sum"),
    *("a missing bound", "a shifted index", "1e-9 loose", "1e-9 tight"),
    *("a fixed binary", "a missing row", "a flipped binary", "left continuous"),
]


def test_a_right_one_passes():
    testing.check_formulation(logarithmic, LINES, ideal=True)


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_caught_with_a_point_that_shows_it(slip):
    with pytest.raises(testing.Counterexample) as caught:
        testing.check_formulation(lambda d: logarithmic(d, slip), LINES)
    d, f = caught.value.example, logarithmic(caught.value.example, slip)
    assert len(d.nodes) <= 6
    with pytest.raises(bq.InvalidFormulation) as caught:
        bq.verify(f, d)
    point, values = caught.value.witness, caught.value.values
    feasible = min(point.values()) >= 0 and sum(point.values()) == 1
    feasible &= oracles.is_feasible([v for v in point if point[v]], d.sets)
    assert feasible == (values is None)
    if values and "1e-9" not in slip:
        exact = {x: Rational(value) for x, value in values.items()}
        assert all(row.xreplace(exact) for row in f.to_sympy())


@pytest.mark.parametrize("method", METHODS)
def test_our_own_methods_are_correct(method):
    def construct(d):
        assume(method in bq.methods(d))
        return bq.formulate(d, method)

    ideal = method not in ("convex_combination", "multiway")
    testing.check_formulation(construct, ideal=ideal, max_examples=30)


def test_what_is_not_ideal_is_a_counterexample_if_asked():
    with pytest.raises(testing.Counterexample, match="not ideal"):
        testing.check_formulation(
            lambda d: bq.formulate(d, "convex_combination"), LINES, ideal=True
        )


a, b, c = sympy.symbols("a b c", nonnegative=True)
y = Symbol("y", integer=True)


def halves(gap):
    """All of one alternative, but for a gap in the middle."""
    rows = [Eq(a + b, 1), y >= 0, y <= 1, 2 * a <= 1 + y, 2 * a >= (1 + gap) * y]
    return bq.Formulation.from_sympy(rows, {"a": a, "b": b})


def test_a_face_may_be_split_but_must_be_filled():
    both = bq.Disjunction(["ab"])
    assert bq.verify(whole := halves(0), both) is whole
    with pytest.raises(bq.InvalidFormulation, match="cuts off") as caught:
        bq.verify(halves(Rational(1, 10**30)), both)
    assert 0 < caught.value.witness["a"] - Fraction(1, 2) < Fraction(1, 10**30)


def test_what_cannot_be_decided_never_passes():
    f = bq.Formulation.from_sympy([Eq(a, 1), y >= a], {1: a})
    with pytest.raises(bq.TooLarge, match="y has no bound"):
        bq.verify(f, bq.sos1(1))
    with pytest.raises(bq.TooLarge, match=r"sos1\(1\) is undecided"):
        testing.check_formulation(lambda _: f, st.just(bq.sos1(1)))
    with pytest.raises(bq.TooLarge, match="'branching' limit"):
        bq.verify(bq.formulate(bq.sos2(5000)), bq.sos2(5000))


def signed():
    """SOS1 on three nodes, by an integer in -1..1 and a free variable."""
    free, p, q = Symbol("t"), *sympy.symbols("p q", integer=True)
    rows = [Eq(a + b + c, 1), Eq(free, c - a), Eq(y, free), y >= -1, y <= 1]
    rows += [Eq(p, 3 + b), p >= 3, p <= 4, Eq(q, c)]
    return bq.Formulation.from_sympy(rows, {1: a, 2: b, 3: c})


def test_it_works_wherever_a_formulation_does(tmp_path):
    f, ours = logarithmic(bq.sos2(5)), bq.formulate(bq.sos2(5))
    assert (f.size, bool(bq.is_ideal(f))) == (ours.size, True)
    assert bq.fixed_by(f, {z[1]: 0}) == bq.fixed_by(f, {2: 0}) == {4, 5}
    assert bq.fixed_by(bq.verify(signed(), bq.sos1(3)), {y: -1}) == {2, 3}
    assert Eq(sum(IndexedBase("w")[v] for v in f.nodes), 1) in f.to_sympy(
        {"lambda": "w"}
    )
    again = bq.Formulation.from_sympy(f.to_sympy(), {v: lam[v] for v in f.nodes})
    assert (again.system.rows.merged(), hash(f)) == (
        f.system.rows.merged(),
        hash(logarithmic(bq.sos2(5))),
    )
    f.write(tmp_path / "own.lp")
    (model := oracles.quiet_model()).readModel(str(tmp_path / "own.lp"))
    assert {"lambda_1", "z_0"} <= set(model.getLp().col_names_)


@pytest.mark.parametrize("kind", libraries.ALL)
@pytest.mark.parametrize("size", [5, 1e6])
def test_it_goes_into_every_library_with_a_switch(kind, size):
    for price, best in (1, 1 - 3 * size), (4 * size, 0):
        lib = kind()
        xs, on = [lib.var(0, size) for _ in "abc"], lib.binary()
        bq.add_to(lib.model, signed(), xs, active=on)
        found = lib.minimize(price * on - 3 * xs[0] - 2 * xs[1] - xs[2])
        assert found == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([a + b == 1], "sympy.Eq"),
        ([a < 1], "not a sympy Eq"),
        ([a * b <= 1], "not linear"),
        ([sympy.sqrt(2) * a <= 1], "rational"),
        (["a <= 1"], "not a sympy Eq"),
        ([Symbol("a") + b <= 1], "two different symbols"),
    ],
)
def test_a_bad_relation_is_named(rows, message):
    with pytest.raises(bq.BicliquesError, match=message):
        bq.Formulation.from_sympy(rows, {1: a, 2: b})


def test_the_integers_that_were_listed_survive_a_round_trip():
    a, b, z = sympy.symbols("a b z")
    rows = [sympy.Eq(a + b, 1), a >= 0, b >= 0, a <= z, b <= 1 - z]
    rows += [z >= 0, z <= 1]
    made = bq.Formulation.from_sympy(rows, {1: a, 2: b}, integers=[z])
    again = bq.Formulation.from_sympy(made.to_sympy(), {1: a, 2: b})
    assert (again.size, again.size.binary) == (made.size, 1)


def two_weights(more=(), integers=None, z=None, **declared):
    a, b = sympy.symbols("a b", **declared or {"nonnegative": True})
    z = sympy.Symbol("z", integer=True) if z is None else z
    rows = [sympy.Eq(a + b, 1), a <= z, b <= 1 - z, z >= 0, z <= 1]
    return bq.Formulation.from_sympy(
        [*rows, *(x(a) for x in more)], {1: a, 2: b}, integers
    )


def test_a_declaration_is_a_bound_or_is_refused():
    for fact in "even", "nonzero":
        with pytest.raises(bq.InvalidInput, match=f"declared {fact}"):
            two_weights(z=sympy.Symbol("z", integer=True, **{fact: True}))
    with pytest.raises(bq.InvalidInput, match="never to be 0"):
        two_weights(positive=True)
    z = sympy.Symbol("z", positive=True)
    with pytest.raises(bq.InvalidFormulation, match="cuts off"):
        bq.verify(two_weights(z=z, integers=[z]), bq.sos1(2))


def test_a_tiny_coefficient_stays_exact_beside_an_infinite_bound():
    u = sympy.Symbol("u", nonnegative=True)
    assert bq.verify(two_weights(), bq.sos1(2)).size.binary == 1
    with pytest.raises(bq.InvalidFormulation, match="cuts off"):
        bq.verify(two_weights([lambda a: 2 * a + u / 10**400 <= 1]), bq.sos1(2))
    with pytest.raises(bq.InvalidInput, match="infeasible"):
        bq.is_ideal(two_weights([lambda a: a >= 2]))


@pytest.mark.parametrize(
    "call", ["check()", "ThreadPoolExecutor().submit(check).result()"]
)
def test_exact_arithmetic_leaves_a_program_s_signals_alone(call):
    program = f"""
import os, signal, time
from concurrent.futures import ThreadPoolExecutor
import bicliques as bq
heard, numbers = set(), {{signal.SIGINT, signal.SIGALRM, signal.SIGHUP}}
for number in numbers:
    signal.signal(number, lambda number, _: heard.add(number))
check = lambda: bq.is_ideal(bq.formulate(bq.sos2(4)))
assert {call}
for number in numbers:
    signal.raise_signal(number)
assert heard == numbers
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
