"""Tariffs and tables, against direct evaluation."""

import io
from fractions import Fraction
from itertools import pairwise, product

import cvxpy as cp
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import bicliques as bq
from tests import oracles


@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(-2, 9)), min_size=1), st.data()
)
def test_tiers_and_steps(table, data):
    widths, rates = zip(*table, strict=True)
    first, fixed = (
        data.draw(st.sampled_from([0, 5])),
        data.draw(st.sampled_from([0, 7])),
    )
    limits = np.cumsum([first, *widths])
    at = data.draw(st.integers(2 * first + 1, 2 * limits[-1])) / 2
    rate = rates[sum(limits < at) - 1]
    inside = [np.clip(at - a, 0, b - a) for a, b in pairwise(limits)]
    for all_units, cost in (
        (False, np.dot(inside, rates)),
        (True, rate * (at - first)),
    ):
        f = bq.tiers(limits, rates, all_units, fixed)
        assert (f(first), f(at)) == pytest.approx((0, fixed + cost))
    assert bq.steps(limits, rates)(at) == pytest.approx(rate)


def test_tariffs_stay_exact_and_refuse_what_is_unclear():
    f = bq.tiers([0, 1, 3], [Fraction(1, 3), 1])
    assert f.exact().tolist() == [[0, 0], [1, Fraction(1, 3)], [3, Fraction(7, 3)]]
    for build in (bq.tiers, bq.steps):
        with pytest.raises(bq.InvalidInput, match="most that could be bought"):
            build([0, 10, np.inf], [2, 1])
        with pytest.raises(bq.InvalidInput, match="takes 3 limits"):
            build([10, 20], [2, 1])


def test_extended():
    f = bq.piecewise([1, 2, 2, 4], [1, 3, 5, 6], [0, 1, 1, 0])
    assert f.extended(0, 8) == bq.piecewise([0, 2, 2, 8], [-1, 3, 5, 8], [-1, 1, 1, -2])
    assert f.extended() == f.extended(1, 4) == f
    for bad, options in ((f, {"low": 2}), (f, {"high": np.inf})):
        with pytest.raises(bq.InvalidInput):
            bad.extended(**options)
    with pytest.raises(bq.InvalidInput, match="lone point"):
        bq.tiers([0, 5], [1], fixed=2).extended(low=-1)


def by_hand(axes, values, pattern, point):
    """The value, and the corners of the simplex, by sorting the local coordinates."""
    corner, local, steps = [], [], []
    for axis, t in zip(axes, point, strict=True):
        i = np.searchsorted(axis, t) - 1
        share, back = (t - axis[i]) / (axis[i + 1] - axis[i]), i % 2 and pattern != "k1"
        corner.append(i + bool(back))
        local.append(1 - share if back else share)
        steps.append(-1 if back else 1)
    total = values[tuple(corner)]
    for k in np.argsort(local)[::-1]:
        before = values[tuple(corner)]
        corner[k] += steps[k]
        total += local[k] * (values[tuple(corner)] - before)
    return total


@given(st.integers(0, 10**6), st.integers(1, 3), st.sampled_from(["union_jack", "k1"]))
def test_a_table_with_jumps_and_holes_in_a_model(seed, d, pattern):
    rng = np.random.default_rng(seed)
    axes = [
        np.cumsum([0, *rng.permutation([2, *rng.choice([0, 1, 3], 2)])])
        for _ in range(d)
    ]
    values = rng.integers(0, 50, [4] * d).astype(float)
    values[rng.random(values.shape) < rng.choice([0, 0.06])] = np.nan
    flip = tuple(slice(None, None, step) for step in rng.choice([1, -1], d))
    given_axes = [axis[step] for axis, step in zip(axes, flip, strict=True)]
    points = [[rng.uniform(axis[0], axis[-1]) for axis in axes] for _ in range(4)]
    expected = [by_hand(axes, values, pattern, point) for point in points]
    if np.isnan(expected).all():
        return
    f = bq.piecewise_table(given_axes, values[flip], pattern, missing="drop")
    assert f.is_pairwise == bq.Disjunction(f.sets).is_pairwise
    for (point, value), sign in zip(
        zip(points, expected, strict=True), (1, -1, 1, -1), strict=True
    ):
        model = oracles.quiet_model()
        y = model.addVariable(obj=sign)
        bq.add_to(model, f, *point, y)
        assert oracles.is_solved(model) != np.isnan(value)
        if not np.isnan(value):
            assert (model.val(y), f(*point)) == pytest.approx((value, value), abs=1e-4)


def test_only_the_simplices_at_a_hole_go():
    values = np.ones((3, 3, 3))
    values[0, 1, 1] = np.nan
    with pytest.raises(bq.InvalidInput, match=r"values\[0\]\[1\]\[1\]"):
        bq.piecewise_table([range(3)] * 3, values)
    f = bq.piecewise_table([range(3)] * 3, values, missing="drop")
    every = oracles.simplices((3, 3, 3), "union_jack")
    assert set(f.sets) == {s for s in every if (1, 2, 2) not in s}


def test_every_form_of_a_table_is_the_same_function():
    xs, ys, values = [3, 2, 1], [0, 0.5, 2, 4], np.arange(12).reshape(3, 4) ** 2
    frame = pd.DataFrame(values, xs, ys)
    lookup = dict(zip(product(xs, ys), values.flat, strict=True))
    for pattern, given_as in product(
        ("union_jack", "k1"),
        [
            ([xs, ys], values),
            ([xs, ys], lambda *at: lookup[at]),
            (frame,),
            (pd.read_csv(io.StringIO(frame.to_csv()), index_col=0),),
            (xr.DataArray(values, {"a": xs, "b": ys}),),
        ],
    ):
        made = bq.piecewise_table(*given_as, pattern=pattern)
        assert made == bq.piecewise_grid(xs, ys, values, pattern)
    with pytest.raises(bq.InvalidInput, match="another order"):
        bq.piecewise_table([xs[::-1], ys], frame)


def test_a_table_takes_few_binaries():
    axis = np.arange(9)
    for last in (axis, [0, 1, 2, 3, 3, 4, 5, 6, 7]):
        f = bq.piecewise_table([axis, axis, last], lambda x, y, z: x * y * z)
        assert bq.formulate(f).size.binary == 12


def test_labels_are_heeded():
    df = pd.DataFrame([[1, 2], [3, 4]], index=[10, 20], columns=[1, 2])
    for turned in (df.T, xr.DataArray(df).T):
        with pytest.raises(bq.InvalidInput, match="transpose"):
            bq.piecewise_table([[10, 20], [1, 2]], turned)
    for wrong in (df.iloc[::-1], df.T):
        with pytest.raises(bq.InvalidInput, match="labels"):
            bq.piecewise_grid([10, 20], [1, 2], wrong)
    assert bq.piecewise_grid([5, 6], [7, 8], pd.DataFrame(df.to_numpy()))(5, 8) == 2
    with pytest.raises(bq.InvalidInput, match="another order"):
        bq.piecewise(df[1], df[2].iloc[::-1])


def test_values_whose_labels_are_the_inputs_in_another_order_are_refused():
    ys = pd.Series({3: 30, 1: 10, 2: 20})
    model = pyo.ConcreteModel()
    model.ys = pyo.Param([3, 1, 2], initialize=ys.to_dict())
    for values in ys, ys.rename(str), xr.DataArray(ys), model.ys:
        for build, inputs in (
            (bq.piecewise, [1, 2, 3]),
            (bq.piecewise, pd.Series([1, 2, 3])),
            (bq.steps, [1, 2, 3, 4]),
            (bq.tiers, [0, 1, 2, 3]),
        ):
            with pytest.raises(bq.InvalidInput, match=r"order, \[3.*not \[1, 2, 3"):
                build(inputs, values)
    assert bq.piecewise([1, 2, 3], ys.sort_index())(1.5) == 15
    assert bq.piecewise([5, 6, 7], ys)(5) == 30
    rows = pd.DataFrame({"x": [3, 2, 1], "y": [30, 20, 10]}, index=[1, 2, 3])
    assert bq.piecewise(rows.x, rows.y)(3) == 30


def from_csv(header):
    """Row r has the values r + 0, r + 1 and so on."""
    width = header.count(",")
    rows = [",".join(map(str, [r, *range(r, r + width)])) for r in (10, 20)]
    return pd.read_csv(io.StringIO("\n".join([header, *rows])), index_col=0)


@pytest.mark.parametrize(
    "header",
    [
        "speed,0,1,1,2",
        "speed,2,1,1,0",
        "speed,-2,-1,-1,0",
        "speed,0,0,0.5,1",
        "speed,0,0.5,0.5,1",
        "speed,0,1,2,1",
        "speed,0.9,1,1,1.1",
        "speed,1.1,1,1,0.9",
        "0,0,1,2",
        "0,-1,0,1",
    ],
)
def test_a_label_that_pandas_renamed_is_refused(header):
    table, meant = from_csv(header), list(map(float, header.split(",")[1:]))
    for form in table, table.T, xr.DataArray(table):
        with pytest.raises(bq.InvalidInput, match="pandas renames"):
            bq.piecewise_table(form)
    if sorted(meant) in (meant, meant[::-1]):
        by_position = bq.piecewise_table([[10, 20], meant], table.to_numpy())
        assert bq.piecewise_table([table.index, meant], table) == by_position
        table.columns = meant
        assert bq.piecewise_table(table) == by_position


def test_a_renamed_label_is_refused_as_an_axis_too():
    table = from_csv("speed,0,1,1,2")
    axis = table.columns.astype(float)
    with pytest.raises(bq.InvalidInput, match="pandas renames"):
        bq.piecewise_grid(table.index, axis, table)
    with pytest.raises(bq.InvalidInput, match="pandas renames"):
        bq.piecewise(axis, table.loc[10])


@pytest.mark.parametrize(
    "header",
    [
        "speed,0.9,1,1.1",
        "speed,1.1,1,0.9",
        "speed,0,0.1,0.2,0.5,1",
        "speed,0,0.05,0.1,1",
        "speed,0,1.0,1.1,2",
        "speed,1,3,1.5",
        ",0,0.5,1",
        "0,0.1,0.2,0.3",
    ],
)
def test_a_header_of_fine_steps_is_read(header):
    f, meant = bq.piecewise_table(from_csv(header)), header.split(",")[1:]
    assert [f(10, float(y)) for y in meant] == [10 + i for i in range(len(meant))]


def test_a_parameter_that_can_change_is_refused():
    m = pyo.ConcreteModel()
    m.live = pyo.Param(initialize=9, mutable=True)
    m.lives = pyo.Param([1, 2], initialize={1: 0, 2: 9}, mutable=True)
    for live in m.live, m.lives[2], 2 * m.live, cp.Parameter(value=9):
        for build in (
            lambda p: bq.piecewise([0, p], [0, 1]),
            lambda p: bq.piecewise([0, 1], lambda x: p),
            lambda p: bq.piecewise([0, 1], pd.Series({"a": 0, "b": p}, dtype=object)),
            lambda p: bq.tiers([0, 1], [2], fixed=p),
            lambda p: bq.piecewise_table([[0, 1]] * 2, [[0, 1], [2, p]]),
            lambda p: bq.polytopes([[(0, 0), (1, p)]]),
            lambda p: bq.approximate(abs, (0, p), 0.1),
        ):
            with pytest.raises(bq.WrongType, match=r"pass (pyo|its )\.value"):
                build(live)
    with pytest.raises(bq.WrongType, match=r"pyo\.value\(lives\[1\]\)"):
        bq.piecewise([0, 1], m.lives)


def test_a_parameter_that_cannot_change_is_read():
    m = pyo.ConcreteModel()
    m.xs, m.fee = pyo.Set(initialize=[0, 4]), pyo.Param(initialize=3)
    m.ys = pyo.Param(m.xs, initialize={4: 8, 0: 0})
    assert bq.piecewise(m.xs, m.ys)(1) == 2
    assert bq.tiers(m.xs, [2], fixed=m.fee)(1) == 5


def test_labels_that_are_out_of_order_are_sorted():
    xs, ys = [20, 10, 30], [3, 1, 2]
    df = pd.DataFrame(np.multiply.outer(xs, ys), xs, ys)
    for f in (
        bq.piecewise_table(df),
        bq.piecewise_table(xr.DataArray(df)),
        bq.piecewise_grid(df.index, df.columns, df),
    ):
        assert [f(x, y) for x in xs for y in ys] == df.to_numpy().ravel().tolist()
    for point in ([15], [[10, 20], [1, 2, 3]]):
        with pytest.raises(bq.InvalidInput):
            f(*point)
