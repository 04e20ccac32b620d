from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
import pytest

import bicliques as bq

NAN = float("nan")


@pytest.mark.parametrize(
    "form",
    [
        tuple,
        iter,
        np.array,
        lambda xs: pd.Series(xs, index=[7, 5, 3, 1]),
        lambda xs: pd.Series(xs, dtype="Int64"),
        lambda xs: np.array(xs, np.uint8),
        lambda xs: list(map(float, xs)),
        lambda xs: map(Fraction, xs),
        lambda xs: list(map(Decimal, xs)),
        lambda xs: xs[::-1],
        lambda xs: [*xs, NAN, NAN],
        lambda xs: [xs[0], *xs, xs[-1]],
    ],
)
def test_every_form_of_the_same_points_is_the_same_function(form):
    f = bq.piecewise(form([0, 10, 20, 30]), form([0, 20, 30, 35]))
    assert f == bq.piecewise(range(0, 40, 10), [0, 20, 30, 35])
    assert f(15) == 25


@pytest.mark.parametrize(
    ("xs", "ys", "message"),
    [
        ([0, 2, 1, 3], [0] * 4, r"xs\[2\]"),
        ([3, 1, 2, 0], [0] * 4, r"xs\[2\]"),
        ([0, NAN, 2], [0, NAN, 2], r"xs\[1\]"),
        ([0, 1, NAN], [0, 1, 2], r"xs\[2\]"),
        ([0, 1, 2], [0, 1, NAN], r"ys\[2\]"),
        ([0, 1, np.inf], [0, 1, 2], r"xs\[2\]"),
        ([np.inf], [0], r"xs\[0\]"),
        ([NAN], [NAN], r"xs\[0\]"),
        ([0, 1], lambda x: NAN if x else 0, r"ys\[1\]"),
        ([0, 1, 2], [0, 1], r"\(2,\).*\(3,\)"),
        ([0, 1, 2], [[0, 1, 2], [3, 4, 5]], "transpose"),
        ([0, "1"], [0, 1], r"xs\[1\]"),
        ([0, 1], [0, None], r"ys\[1\]"),
        ([0, 1], [0, 1j], r"ys\[1\]"),
        ({0, 1}, [0, 1], "in order"),
        ([], [], "one or more"),
        (3, 4, "one or more"),
    ],
)
def test_bad_breakpoints_are_named(xs, ys, message):
    with pytest.raises(bq.BicliquesError, match=message):
        bq.piecewise(xs, ys)


def test_a_callable_is_called_once_at_each_breakpoint():
    calls = []
    bq.piecewise([3, 1, 1, 0], lambda x: calls.append(x) or x)
    bq.piecewise_grid([0, 1], [5, 4], lambda *at: calls.append(at) or 0)
    assert calls == [3, 1, 0, (0, 5), (0, 4), (1, 5), (1, 4)]


def test_a_jump_has_its_two_values_and_none_between():
    f = bq.piecewise([0, 1, 1, 2, 3, 3], [0, 1, 3, 4, 4, 9])
    assert [f.contains((1, y)) for y in (1, 2, 3)] == [True, False, True]
    assert [f.contains((3, y)) for y in (4, 5, 9)] == [True, False, True]
    assert bq.formulate(f, "biclique").size.binary == 2


@pytest.mark.parametrize("n", [1, 2])
def test_one_alternative_needs_no_binary(n):
    f = bq.piecewise(range(n), [5, 7][:n])
    assert f(0) == 5
    for method in bq.methods(f):
        assert not bq.formulate(f, method).system.integer.any()


def test_evaluation():
    f = bq.piecewise([0, 1, 3], [0, 2, 0], abs)
    assert f == bq.piecewise([0, 1, 3], [(0, 0), (2, 1), (0, 3)])
    assert f(2) == pytest.approx((1, 2))
    assert f([0.5, 3 + 1e-9]) == pytest.approx(np.array([[1, 0.5], [0, 3]]))
    with pytest.raises(bq.InvalidInput, match="outside the domain"):
        f(3.01)


@pytest.mark.parametrize(("down", "across"), list(product((1, -1), repeat=2)))
def test_descending_axes_give_the_same_surface(down, across):
    rng, xs, ys = np.random.default_rng(0), [0, 1, 3, 4], [0, 2, 5]
    values, rising = rng.random((4, 3)), rng.random((3, 2)) < 0.5
    flipped = xs[::down], ys[::across], values[::down, ::across]
    assert bq.piecewise_grid(*flipped) == bq.piecewise_grid(xs, ys, values)
    f = bq.piecewise_grid(*flipped, rising[::down, ::across])
    for (i, j), up in np.ndenumerate(rising):
        ends = values[i, j + (not up)], values[i + 1, j + up]
        centre = np.mean(xs[i : i + 2]), np.mean(ys[j : j + 2])
        assert f(*centre) == pytest.approx(np.mean(ends))


def test_bad_grids_are_named():
    with pytest.raises(bq.InvalidInput, match=r"\(3, 2\).*\(2, 3\).*transpose"):
        bq.piecewise_grid([0, 1], [0, 1, 2], np.zeros((3, 2)))
    with pytest.raises(bq.InvalidInput, match=r"values\[1\]\[0\]"):
        bq.piecewise_grid([0, 1], [0, 1], [[0, 0], [NAN, 0]])
    with pytest.raises(bq.InvalidInput, match=r"ys\[1\]"):
        bq.piecewise_grid([0, 1], [0, 0, 1], max)


def test_a_grid_with_one_line_is_a_function_of_the_other_axis():
    assert bq.piecewise_grid([7], [0, 1, 2], [[0, 4, 6]])(7, 1.5) == pytest.approx(5)


def test_multilinear_holds_the_product_and_tightens():
    coarse = bq.multilinear([0, 4], [-1, 3], [1, 2])
    fine = bq.multilinear([4, 1, 0], [-1, 0, 1, 3], [1, 2])
    for point in np.random.default_rng(0).uniform((0, -1, 1), (4, 3, 2), (20, 3)):
        assert fine.contains((*point, point.prod()))
    assert coarse.contains((1, 1, 1, 2))
    assert not fine.contains((1, 1, 1, 2))
    assert (
        bq.multilinear([0, 10**10 + 1], [0, 10**10]).exact()[-1, -1] == 10**20 + 10**10
    )


def test_values_beside_a_very_long_tier():
    assert bq.steps([0, 20, 40, 1e12], [300, 600, 900])(20.001) == pytest.approx(600)
    assert bq.piecewise([-1e12, 0], [-2e12, 0])(-1) == pytest.approx(-2)
    assert bq.piecewise([-1e12, 1e12], [0, 2])(0.3) == pytest.approx(1)
    with pytest.raises(bq.InvalidInput, match="outside"):
        bq.tiers([0, 100, 1e9], [5, 4])(-0.9)


def test_a_number_is_not_taken_for_all_units():
    with pytest.raises(bq.WrongType, match="fixed="):
        bq.tiers([0, 100, 200], [5, 4], 50)


def test_vast_inputs_are_refused():
    with pytest.raises(bq.TooLarge, match="tiers"):
        bq.steps(np.arange(2_600_001), np.ones(2_600_000))
    for vast in (range(10**10), range(10**30)):
        with pytest.raises(bq.TooLarge):
            bq.Disjunction([vast])
