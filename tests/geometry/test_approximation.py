import math
import pickle

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy.abc import x

import bicliques as bq
from tests import oracles

# Rebennack and Kallrath's functions, and the fewest segments known at 0.1 and 0.01.
FEWEST = [
    (x**2, -3.5, 3.5, 8, 25),
    (sp.log(x), 1, 32, 3, 9),
    (sp.sin(x), 0, 2 * sp.pi, 5, 13),
    (sp.tanh(x), -5, 5, 3, 9),
    (sp.sin(x) / x, 1, 12, 3, 9),
    (2 * x**2 + x**3, -2.5, 2.5, 11, 34),
    (sp.exp(-100 * (x - 2) ** 2), 0, 3, 4, 11),
]
AWKWARD = [
    (sp.sqrt(x), 0, 4),
    (x ** sp.Rational(1, 3) + x**0.6, 0, 2),
    (sp.sqrt(2 - x**2), -sp.sqrt(2), sp.sqrt(2)),
    (sp.sqrt(x - x**2), 0, 1),
    (sp.Abs(sp.sin(3 * x)) + sp.Max(x, 1 - x, 0.7) - sp.Min(x**2, 2), -1, 3),
    (
        sp.Piecewise(
            (x**2, x < 1), (sp.sqrt(x - 1) + 1, (x >= 1) & (x < 5)), (3, True)
        ),
        0,
        6,
    ),
    (sp.asin(x) + 2 * sp.acos(x) + sp.atan(5 * x) + sp.tan(x), -1, 1),
    (sp.cosh(x) - sp.sinh(x / 2) + 2**x + sp.asinh(x) + x**-2, 0.5, 2),
    (x**x + x * sp.Heaviside(x - 1) - sp.Heaviside(x - 1) * 1, 0.1, 0.9),
    (sp.Integer(3), 0, 1),
    (sp.expand((x - 1) ** 8), 0, 2),
]


def gaps(f, expression, more=()):
    ends = f.points[[0, -1], 0]
    at = np.concatenate([np.linspace(*ends, 20_001), f.points[:, 0], more])
    with np.errstate(invalid="ignore"):
        # sympy 1.13 cannot take the Max of a number and an array.
        exact = sp.lambdify(x, expression.rewrite(sp.Piecewise), "numpy")
        return np.interp(at, *f.points.T) - exact(at)


@pytest.mark.parametrize(
    ("expression", "low", "high", "coarse", "fine"), FEWEST, ids=str
)
def test_close_to_the_fewest_segments(expression, low, high, coarse, fine):
    for tolerance, fewest in ((0.1, coarse), (0.01, fine)):
        f = bq.approximate(expression, (x, low, high), tolerance=tolerance)
        assert f.disjunction.count <= fewest + 1
        assert f.proved and abs(gaps(f, expression)).max() <= f.error <= tolerance


@pytest.mark.parametrize(("side", "sign"), [("below", -1), ("above", 1)])
@pytest.mark.parametrize(
    ("expression", "low", "high"), AWKWARD, ids=range(len(AWKWARD))
)
def test_kinks_and_infinite_slopes_from_one_side(expression, low, high, side, sign):
    f = bq.approximate(expression, (x, low, high), 0.02, side)
    found = sign * gaps(f, expression)
    assert f.proved and 0 <= found.min() <= found.max() <= f.error <= 0.02
    assert f.points[[0, -1], 0] == pytest.approx([float(low), float(high)])


@given(st.lists(st.integers(-9, 9), min_size=4, max_size=4), st.integers(-3, 6))
def test_any_cubic_in_any_units(factors, power):
    size = 10.0**power
    cubic = size * sum(c * (x / size) ** k for k, c in enumerate(factors))
    f = bq.approximate(cubic, (x, -size, size), 0.3 * size)
    assert abs(gaps(f, cubic)).max() <= f.error <= 0.3 * size


def test_a_spike_between_the_samples_is_found():
    spike = sp.exp(-1e16 * (x - 0.123456789) ** 2)
    f = bq.approximate(spike, (x, 0, 100), 0.05)
    near = 0.123456789 + np.linspace(-5e-8, 5e-8, 999)
    assert f.proved and abs(gaps(f, spike, near)).max() <= 0.05


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (1 / (x - 1.25), r"pole.* x = 1\.25"),
        (1e-14 / (x - sp.sqrt(2)), r"pole.* x = 1\.41421"),
        (sp.tan(x), r"pole.* x = 1\.57079"),
        (sp.log(x), "x = 0;"),
        (sp.sqrt(1.5 - x), r"domain.* x = 1\.50"),
        (sp.sqrt((x - 0.7) ** 2 - 1e-11), r"domain.* x = 0\.(69999|70000)"),
        (sp.floor(x + 0.5), r"jumps.* x = [01]\.5"),
        (
            sp.Piecewise((1, sp.Abs(x - 0.3) < 1e-9), (0, True)),
            r"jumps.* x = 0\.(3|2999)",
        ),
        (sp.Piecewise((x, x < 1)), "x = 1"),
        (lambda t: 1 / (t - 1.3), r"pole.* x = 1\.3"),
        (lambda t: t > 0.4, r"jumps.* x = 0\.4"),
        (x * sp.Symbol("a"), "has a"),
        ("x**2", "never evaluated"),
        (sp.sin(1e7 * x), "'segments' limit"),
        (1e12 * x**2, "'segments' limit"),
    ],
)
def test_an_error_says_where(expression, message):
    with pytest.raises(bq.BicliquesError, match=message):
        bq.approximate(expression, (x, 0, 2), 0.01)


def test_what_has_no_interval_form_is_sampled():
    for given_as in (math.erf, sp.erf(x)):
        f = bq.approximate(given_as, (x, -2, 2), 0.01, "below")
        found = [math.erf(t) - f(t) for t in np.linspace(-2, 2, 301)]
        assert not f.proved and 0 <= min(found) <= max(found) <= f.error <= 0.01
    assert pickle.loads(pickle.dumps(f)) == f


def test_a_band_holds_the_graph_and_little_else():
    band = bq.enclose(sp.sin(x), (x, 0, 7), tolerance=0.05)
    like = bq.piecewise(range(band.disjunction.count + 1), np.sin)
    for method in ("auto", "biclique"):
        ours, its = (bq.formulate(f, method).system.integer.sum() for f in (band, like))
        assert ours <= its
    for at in np.linspace(0, 7, 15):
        model = oracles.quiet_model()
        y = model.addVariable(lb=-9)
        bq.add_to(model, band, at, y)
        least, most = (
            (solve(y), model.val(y))[1] for solve in (model.minimize, model.maximize)
        )
        assert np.sin(at) - 0.05 <= least <= np.sin(at) <= most <= np.sin(at) + 0.05


@pytest.mark.parametrize(
    ("formula", "low", "high", "proved"),
    [
        (x**2.0, -1, 1, True),
        (sp.Piecewise((x * sp.log(x), x > 0), (0, True)), 0, 1, False),
        (sp.Piecewise((1, sp.Eq(x, 0)), (sp.sin(x) / x, True)), -3, 4, False),
        (sp.Piecewise((x, x < 2), (sp.oo, True)), 0, 1, True),
        (sp.Abs(1 / (1 + sp.I * x)), 0, 1, False),
        (sp.Derivative(sp.sin(x), x), 0, 1, True),
        (sp.asinh(x), -1e4, 1e4, True),
        *((f(x), 0.5, 3, True) for f in (sp.sech, sp.coth, sp.csch)),
        *((f(x), 1.5, 3, True) for f in (sp.asec, sp.acoth, sp.acsch)),
        (sp.acot(x), 0, 3, True),
        (sp.acot(x), -3, -1, True),
    ],
    ids=str,
)
def test_formulas_as_people_type_them(formula, low, high, proved):
    f = bq.approximate(formula, (x, low, high), 0.01)
    assert f.proved == proved
    for at in np.linspace(low, high, 22).tolist():
        assert abs(f(at) - complex(formula.doit().subs(x, at))) <= f.error <= 0.01


def test_a_guard_hides_no_pole_and_a_long_proof_is_refused():
    with pytest.raises(bq.InvalidInput, match="pole"):
        bq.approximate(sp.Piecewise((1 / x, x > 0), (0, True)), (x, 0, 1), 0.01)
    with pytest.raises(bq.TooLarge, match="proof"):
        bq.approximate(sp.expand((x - 1) ** 20), (x, 0, 2), 0.001)
