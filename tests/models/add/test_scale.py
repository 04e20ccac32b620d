"""Large widths, far origins and other units, at the solvers' default tolerances."""

import warnings
from contextlib import nullcontext
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bicliques as bq
from tests.benchmarks import sums
from tests.models.add import libraries

SOLVERS = [libraries.Highspy, libraries.Gurobipy, libraries.Pyscipopt, libraries.Cbc]
WARY = [libraries.Gurobipy, libraries.Pyscipopt]  # they warn sooner
LEAST_SLOPE = {libraries.Gurobipy: 2e-3, libraries.Pyscipopt: 2e-6}  # with no warning
WIDTHS = [1e5, 1e7, 1e8, 1e9]
pytestmark = pytest.mark.filterwarnings("error::bicliques.ScaleWarning")


@pytest.fixture(params=SOLVERS, ids=lambda kind: kind.__name__)
def lib(request):
    return request.param()


def buy(lib, cost, need, elsewhere, **options):
    x, y, rest = lib.var(0), lib.var(), lib.var(0)
    added = bq.add_to(lib.model, cost, x, y, **options)
    lib.require(x + rest >= need)
    return lib.minimize(y + elsewhere * rest), added


@pytest.mark.parametrize("sense", ["==", ">="])
@pytest.mark.parametrize("width", WIDTHS)
def test_a_last_tier_that_never_ends(lib, width, sense):
    xs, ys = [0, 100, 100, 500, 500, width], [0, 500, 400, 2000, 1500, 3 * width]
    best, added = buy(lib, bq.piecewise(xs, ys), 60, 6, sense=sense)
    assert best == pytest.approx(300, abs=1e-2)
    assert added.violation() < 1e-2
    assert (added.solution().piece, len(added.binaries)) == (0, 3)
    assert lib.value(added.weights[2]) == pytest.approx(0.6, abs=1e-4)


@pytest.mark.parametrize("width", WIDTHS)
def test_a_fixed_charge_is_paid(lib, width):
    cost = bq.piecewise([0, 0, width], [0, 1000, 1000 + width])
    assert buy(lib, cost, 5, 500)[0] == pytest.approx(1005, abs=1e-2)


@pytest.mark.parametrize("width", WIDTHS)
def test_a_switch_holds_a_wide_piece(lib, width):
    x, y, on = lib.var(5), lib.var(), lib.binary()
    bq.add_to(lib.model, bq.piecewise([0, width], [0, width]), x, y, active=on)
    assert lib.minimize(y + 1000 * on) == pytest.approx(1005, abs=1e-2)


@pytest.mark.parametrize("width", WIDTHS)
def test_a_far_piece_is_not_reached_by_a_little(lib, width):
    x = lib.var(12)
    bq.add_to(lib.model, bq.polytopes([[0, 10], [width, width + 10]]), x)
    assert lib.minimize(x) == pytest.approx(width, abs=0.1)


@pytest.mark.parametrize("method", ["auto", "incremental", "zigzag"])
@pytest.mark.parametrize("bound", [1e6, 1e9, -1e9])
def test_large_bounds_on_a_bare_disjunction(lib, bound, method):
    x = [lib.var(*sorted([0, bound])) for _ in range(6)]
    bq.add_to(lib.model, bq.sos2(6), x, method=method)
    sign = np.sign(bound).item()
    lib.require(sign * x[0] >= 1)
    assert lib.minimize(-sign * (x[1] + 2 * x[4])) == pytest.approx(-abs(bound))
    lib.require(sign * x[4] >= 1)
    assert lib.minimize(x[0]) is None


@pytest.mark.parametrize("method", ["auto", "biclique", "incremental"])
@pytest.mark.parametrize("origin", [1e6, 1.7e9, -1e9])
def test_a_far_origin_under_a_switch(lib, origin, method):
    f = bq.piecewise(origin + np.array([0, 10, 20, 30]), [9, 1, 8, 3])
    x, y, on = lib.var(), lib.var(), lib.binary()
    bq.add_to(lib.model, f, x, y, active=on, method=method)
    side = np.sign(origin).item()
    lib.require(side * x >= 5)
    assert lib.minimize(y + 100 * on) == pytest.approx(101, abs=1e-2)
    if lib.module != "pyscipopt":  # which lets these rows fail by 1e-6 of their size
        lib.require(x >= origin + 15)
        lib.require(x <= origin + 21)
        assert lib.minimize(y) == pytest.approx(4.5, abs=1e-2)


def test_map_coordinates(lib):
    if lib.module == "pyscipopt":
        lib.model.setParam("numerics/feastol", 1e-9)  # its tolerance is relative

    def box(a, b, c, d):
        return np.add([(a, b), (c, b), (c, d), (a, d)], (500_000, 5_400_000))

    free = bq.free_space(
        box(0, 0, 100, 100), [box(20, 20, 50, 60), box(60, 10, 80, 90)]
    )
    at, gaps = (lib.var(), lib.var()), (lib.var(), lib.var())
    bq.add_to(lib.model, free, *at)
    for x, gap, target in zip(at, gaps, (500_022, 5_400_058), strict=True):
        lib.require(gap >= x - target)
        lib.require(gap >= target - x)
    assert lib.minimize(gaps[0] + gaps[1]) == pytest.approx(2, abs=1e-3)


def exact_least(xs, ys, need, price):
    """Of y + price * max(0, need - x), which is linear between these points."""
    points = list(zip(map(Fraction, xs), map(Fraction, ys), strict=True))
    for (a, fa), (b, fb) in pairwise(list(points)):
        if a < need < b:
            points.append((need, fa + (fb - fa) * (need - a) / (b - a)))
    return min(y + price * max(0, need - x) for x, y in points)


@pytest.mark.parametrize("kind", SOLVERS)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["origin", "units", "stretch"]),
    st.booleans(),
)
def test_the_optimum_stays_where_exact_arithmetic_puts_it(kind, seed, change, switched):
    rng, lib = np.random.default_rng(seed), kind()
    xs, ys = sums.short_pieces(rng)
    need, price = int(rng.integers(1, xs[-1])), int(rng.integers(2, 30))
    origin, units = np.zeros(2), np.ones(2)
    if change == "origin":
        most = 6 if kind is libraries.Pyscipopt else 9  # its tolerance is relative
        origin = rng.choice([-1, 1], 2) * 10.0 ** rng.integers(3, most + 1, 2)
    elif change == "units":
        units = 10.0 ** rng.integers(-3, 7, 2)
        units[1] = max(units[1], 1e-6 * units[0])  # the least that HiGHS is sure of
    else:
        width = 10.0 ** rng.integers(4, 10)
        xs, ys = np.append(xs, width), np.append(ys, width * rng.uniform(0.5, 3))
    (x0, y0), (dx, dy) = origin.tolist(), units.tolist()
    x, y, rest, cost, on = lib.var(), lib.var(), lib.var(0), lib.var(), lib.binary()
    f = bq.piecewise(x0 + dx * xs, y0 + dy * ys)
    with warnings.catch_warnings():
        if kind in WARY and dy * ys[-1] < LEAST_SLOPE[kind] * dx * xs[-1]:
            warnings.filterwarnings("ignore", ".* slopes too small", bq.ScaleWarning)
        added = bq.add_to(lib.model, f, x, y, active=on if switched else None)
    lib.require(on == 1)
    lib.require(x + dx * rest >= x0 + dx * need)
    lib.require(y == y0 + dy * cost)
    best = float(exact_least(xs, ys, need, price))
    assert lib.minimize(cost + price * rest) == pytest.approx(best, rel=2e-4, abs=2e-2)
    assert added.solution().piece is not None


def test_a_chosen_method_warns_and_its_violation_shows():
    lib, cost = libraries.Highspy(), bq.piecewise([0, 0, 1e7], [0, 1000, 1000 + 1e7])
    with pytest.warns(bq.ScaleWarning, match="no method"):
        best, added = buy(lib, cost, 5, 500, method="biclique")
    assert (best, added.violation()) == pytest.approx((5, 5), abs=1e-2)
    with pytest.warns(bq.ScaleWarning, match="from the nearest piece") as caught:
        added.solution()
    assert caught[0].filename == __file__


def test_violation_measures_the_user_s_own_variables():
    lib = libraries.Pyomo()
    x, y, on, amounts = lib.var(), lib.var(), lib.binary(), lib.array(4, -9, 9)[1]
    f = bq.piecewise([0, 10, 10, 20], [0, 10, 15, 15])
    exact = bq.add_to(lib.model, f, x, y, active=on)
    above = bq.add_to(lib.model, [f], [x], [y], sense=">=")
    bare = [
        bq.add_to(lib.model, d, amounts) for d in (bq.sos2(4), bq.covers.gray_code(4))
    ]
    lib.require(on == 1)
    lib.minimize(y)
    for x.value, y.value, both in [
        (4, 7, (1.5, 0)),
        (10, 12, (2, 0)),
        (23, 1, (13, 13)),
    ]:
        assert (exact.violation(), above.violation()) == pytest.approx(both)
    on.value = 0
    assert exact.violation() == 23
    for variable, value in zip(amounts, [2, 5, -7, 0.5], strict=True):
        variable.value = value
    assert [added.violation() for added in bare] == [2, 2]


def test_ordinary_numbers_gain_no_variable():
    for f in (
        bq.piecewise([400, 900, 1320], [4e5, 5e5, 5.7e5]),
        bq.piecewise(np.linspace(0, 1e5, 33), lambda x: 1e5 * np.sqrt(x)),
    ):
        lib = libraries.Highspy()
        with warnings.catch_warnings(action="error"):
            added = bq.add_to(lib.model, f, lib.var(), lib.var(), active=lib.binary())
        assert lib.model.getNumCol() == 3 + added.formulation.template.system.width


CASES = [
    (
        [
            bq.piecewise([0, 820e3, 1e6], [0, 81.4e9, 96.2e9]),
            bq.piecewise([0, 180e3, 1e6], [0, 23.7e9, 72.1e9]),
        ],
        1.2e6,
        9.19537e10,
    ),
    (
        [
            bq.tiers([0, 1900, 3200, 1e8], [7.5, 4.11, 3.89], fixed=1930),
            bq.tiers([0, 3700, 4100, 1e8], [5.11, 4.71, 2.86], True, 5),
            bq.tiers([0, 700, 3900, 1e8], [4.5, 3.09, 1.13], fixed=688),
        ],
        4995,
        14290.7,
    ),
    (
        [
            bq.piecewise([0, 590e6, 840e6, 1e9], [0, 391, 519, 624]),
            bq.piecewise([0, 20e6, 480e6, 1e9], [0, 9, 305, 994]),
        ],
        360e6,
        227.78,
    ),
]


@pytest.mark.parametrize("kind", SOLVERS)
@pytest.mark.parametrize(("functions", "total", "best"), CASES)
def test_sums_of_money(kind, functions, total, best):
    problem = sums.Sum(functions, total)
    assert sums.least(problem) == pytest.approx(best, rel=2e-5)
    right, warned = sums.attempt(kind, problem)
    assert right and (kind in WARY or not warned)


@pytest.mark.parametrize("kind", SOLVERS)
@pytest.mark.parametrize("cell", [(1e3, 1e11), (1e6, 1e11), (1e9, 1e6), (1e9, 1e11)])
def test_random_sums(kind, cell):
    for seed in range(1000, 1012):
        right, warned = sums.attempt(kind, sums.random_sum(*cell, seed))
        long_tariff = cell == (1e9, 1e11) and seed % 4 == 3
        assert right and (kind in WARY or warned == long_tariff), seed


@pytest.mark.parametrize("kind", SOLVERS)
@pytest.mark.parametrize("cell", [(1e8, 1), (1e9, 0.01), (1e9, 1), (1e9, 10)])
def test_short_pieces_beside_a_very_long_one(kind, cell):
    for seed in range(100, 120):
        assert sums.attempt(kind, sums.random_tails(*cell, seed))[0], seed


def test_a_large_output_beside_short_pieces_warns():
    lib, functions = libraries.Highspy(), sums.random_tails(1e9, 50, 2165).functions
    for f in functions:  # HiGHS stalls on their sum
        with pytest.warns(bq.ScaleWarning, match="coordinate 2 .* larger units"):
            bq.add_to(lib.model, f, lib.var(), lib.var())


def test_a_gentle_slope_beside_short_pieces_warns():
    assert sums.attempt(libraries.Highspy, sums.random_sum(1e9, 1e3, 3))[1]


@pytest.mark.parametrize(
    ("kind", "cell", "seed"),
    [
        (libraries.Gurobipy, (1e6, 1), 1172),
        (libraries.Gurobipy, (1e6, 1e3), 1296),
        (libraries.Pyscipopt, (1e9, 1e3), 1111),
        (libraries.Pyscipopt, (1e6, 1e11), 1037),
    ],
)
def test_a_solver_s_own_weak_cells_warn(kind, cell, seed):
    assert sums.attempt(kind, sums.random_sum(*cell, seed))[1]


@pytest.mark.parametrize("cell", [(1, 1e12), (1e9, 1e12), (1e9, 1), (1e9, 100)])
def test_what_is_not_guaranteed_warns(cell):
    for seed in range(4):
        assert sums.attempt(libraries.Gurobipy, sums.random_sum(*cell, seed))[1]


@pytest.mark.parametrize("width", WIDTHS)
def test_a_small_amount_of_a_wide_curve(lib, width):
    curve = bq.piecewise(width * np.arange(9) / 8, width * np.sqrt(np.arange(9)) / 8)
    best, added = buy(lib, curve, 5, 500)
    assert best == pytest.approx(5, abs=1e-2)
    assert added.formulation.method == "multiple_choice"


@pytest.mark.parametrize("kind", [*libraries.ALL, libraries.Cbc])
@pytest.mark.parametrize(("sense", "sign"), [("==", -1), (">=", 1), ("<=", -1)])
def test_large_outputs_of_both_signs(kind, sense, sign):
    lib, f = kind(), bq.piecewise([1, 2, 3, 4], np.array([3, -8, 6, -1]) * 1e10)
    x, y, on = lib.var(), lib.var(), lib.binary()
    wary = kind is libraries.Pyscipopt
    with pytest.warns(bq.ScaleWarning, match="larger units") if wary else nullcontext():
        added = bq.add_to(lib.model, f, x, y, sense=sense, active=on)
    lib.require(x == 2.25)
    assert lib.minimize(sign * y) == pytest.approx(sign * -4.5e10)
    assert lib.value(added.weights[3]) == pytest.approx(
        added.solution().weights[3], abs=1e-6
    )


@pytest.mark.parametrize(
    ("at", "price"), [(70, 20), (20, 30), (1095, 25), (5000, 25), (10050, 25)]
)
def test_prices_come_from_fixing_the_integers(at, price):
    lib = libraries.Highspy()
    model, x, y = lib.model, lib.var(), lib.var()
    added = bq.add_to(model, bq.tiers([0, 50, 100, 2e4], [30, 20, 25]), x, y)
    demand = model.addConstr(x == at)
    lib.minimize(y)
    assert len(added.integers) > len(added.binaries)
    for variable, value in zip(added.integers, model.vals(added.integers), strict=True):
        model.changeColBounds(variable.index, round(value), round(value))
        model.setContinuous(variable)
    lib.minimize(y)
    assert model.constrDual(demand) == pytest.approx(price)
