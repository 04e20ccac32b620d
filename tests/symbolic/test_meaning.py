"""An expression has one meaning, however it is read, built, copied or evaluated."""

import copy
import pickle
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from sympy import Eq

from bicliques.symbolic import expressions as ours
from bicliques.symbolic.arrays import Points, flags_at, integers_at
from bicliques.symbolic.bounds import at_least, bounds, is_surely, without_the_obvious
from bicliques.symbolic.meaning import Op, value_of
from bicliques.symbolic.reading import name_of, read
from bicliques.symbolic.writing import to_sympy
from tests.expressions import D, Maker, N, data, j, k, v

KEYS = {x: name_of(x).key for x in (N, k, v, j)}
DATA = {name_of(D(v)).key: ours.Lookup(name_of(D(v)), data)}
SMALL = [
    dict(zip((N, k, v), x, strict=True))
    for x in product((1, 2, 9), (1, 3), (-2, 0, 1, 2, 5))
]
SIZES = [at for at in SMALL if at[v] >= 1]
VAST = [{N: 2**70 + 1, k: 3, v: -(2**61)}, {N: 2**31 + 1, k: 2**40, v: 2**33}]
SEEDS = range(12)


def value(x, at):
    return value_of(x, {KEYS[symbol]: Fraction(n) for symbol, n in at.items()})


def drawn(seed, count=40, **options):
    maker = Maker(random.Random(seed), **options)
    return [maker.condition(2) if i % 2 else maker.number(3) for i in range(count)]


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_read_has_python_s_value(seed):
    for made in drawn(seed, uses_data=True):
        x = ours.substituted(read(made.symbolic), DATA)
        assert pickle.loads(pickle.dumps(x)) == copy.deepcopy(x) == x
        for at in SMALL:
            assert value(x, at) == made.plain(at), (x, at)


@pytest.mark.parametrize("seed", SEEDS)
def test_values_may_be_given_in_any_order_and_through_other_sizes(seed):
    m = ours.symbol(name_of(j))
    for made in drawn(seed):
        for at in SMALL[::3]:
            x = ours.substituted(read(made.symbolic), {KEYS[N]: 2 * m - 3})
            for symbol, n in [(k, at[k]), (j, Fraction(at[N] + 3, 2)), (v, at[v])]:
                x = ours.substituted(x, {KEYS[symbol]: ours.constant(n)})
            assert value_of(x, {}) == made.plain(at), (made.symbolic, at)


@pytest.mark.parametrize("seed", SEEDS)
def test_arrays_give_the_same_or_give_up_only_where_they_must(seed):
    answered = 0
    for i, made in enumerate(drawn(seed, uses_data=True)):
        x = ours.substituted(read(made.symbolic), DATA)
        for some in SMALL, VAST, [at for at in SMALL if made.plain(at) is not None]:
            if not some or (some is VAST and x.ops & {Op.FLOOR_LOG, Op.CEILING_LOG}):
                continue
            columns = {KEYS[s]: np.array([at[s] for at in some]) for s in (N, k, v)}
            points = Points(columns, len(some))
            found = flags_at([x], points, {}) if i % 2 else integers_at(x, points)
            if found is not None:
                answered += 1
                assert np.ravel(found).tolist() == list(map(made.plain, some)), x
    assert answered >= 25


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_plain_to_see_is_so(seed):
    seen = 0
    for i, made in enumerate(drawn(seed, 120)):
        x, values = read(made.symbolic), list(map(made.plain, SIZES))
        if i % 2:
            assert not is_surely(x) or set(values) == {True}, x
            assert [value(without_the_obvious(x), at) for at in SIZES] == values
        elif (found := bounds(x)) is not None:
            seen += 1
            assert all(isinstance(n, Fraction) for n in values), x
            assert found.low <= min(values) <= max(values) <= found.high, x
            assert not found.is_whole or all(n % 1 == 0 for n in values), x
            greater = [value(at_least(1, x), at) for at in SIZES]
            assert greater == [max(1, n) for n in values]
    assert seen >= 5


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_what_a_user_gets_back_has_the_same_value(seed):
    for made in drawn(seed, powers=False):
        again = read(to_sympy(read(made.symbolic)))
        for at in SMALL:
            assert made.plain(at) in (None, value(again, at)), (again, at)


def test_true_or_undefined_is_true_in_either_order():
    undefined = read(1 / (v - 2) > 0)
    for other, wanted in (v >= 2, [True, None]), (v < 2, [None, False]):
        for a, b in (undefined, read(other)), (read(other), undefined):
            assert [value(a | b, {v: 2}), value(a & b, {v: 2})] == wanted


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        (sympy.Sum(j, (j, 1, v)), [0, 1, 6]),
        (sympy.Sum(j * k, (j, 3, v), (k, 1, 2)), [-9, -6, 9]),
        (sympy.Sum(1 / j, (j, v, 1)), [None, 1, Fraction(-1, 2)]),
        (sympy.Sum(j, (j, 1, v / 3)), [0, None, 1]),
        (sympy.Product(j + 1, (j, 1, v)), [1, 2, 24]),
        (sympy.floor(sympy.sqrt(v + 1)), [1, 1, 2]),
        (sympy.factorial(v - 1), [None, 1, 2]),
        (v + 1 <= sympy.pi, [True, True, False]),
        (sympy.log(v + 5, 2) >= 3, [False, False, True]),
        (sympy.ceiling(sympy.log(v + 4, 4)), [1, 2, 2]),
        (sympy.floor(sympy.log(9, v + 1)), [None, 3, 1]),
        (sympy.Implies(v > 0, v > 2), [True, False, True]),
        (sympy.Equivalent(v > 0, v > 2, v > 1), [True, False, True]),
        (sympy.ITE(v > 0, v > 2, v < 1), [True, False, True]),
        (Eq(v, sympy.Float("1e400") / 10**400), [False, True, False]),
        (v > -sympy.oo, [True, True, True]),
    ],
)
def test_the_rarer_things_that_a_user_may_type(typed, wanted):
    assert [value(read(sympy.S(typed)), {v: n}) for n in (0, 1, 3)] == wanted


def test_a_bound_index_captures_no_value():
    total = read(sympy.Sum(j * v, (j, 1, 3)))
    moved = ours.substituted(total, {KEYS[v]: read(j + 1), KEYS[j]: ours.ZERO})
    assert value(moved, {j: 1}) == 12


def test_one_expression_typed_in_two_orders_is_one_value():
    a, b = read(N), read(k)
    assert (a + b) * 2 - a == b + (a + b) and a * b * a == b * (a * a)
    assert (a > b) & (b > 1) == ~~((b > 1) & ~(a <= b)) and a * 0 + b / 1 == b
    assert a / a != ours.ONE and b / a - b / a != ours.ZERO
