"""Large widths, far origins and other units, at the solvers' default tolerances."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bicliques as bq
from tests.benchmarks import sums, wide
from tests.models.add import libraries

SOLVERS = [libraries.Highspy, libraries.Gurobipy, libraries.Pyscipopt, libraries.Cbc]
WIDTHS = [1e5, 1e7, 1e8, 1e9]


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
    if lib.module == "pyscipopt" and abs(origin) > 1e8:  # its tolerance is relative
        with pytest.raises(bq.InvalidInput, match="measure it from"):
            bq.add_to(lib.model, f, x, y, active=on, method=method)
        return
    bq.add_to(lib.model, f, x, y, active=on, method=method)
    side = np.sign(origin).item()
    lib.require(side * x >= 5)
    assert lib.minimize(y + 100 * on) == pytest.approx(101, abs=1e-2)
    lib.require(x >= origin + 15)
    lib.require(x <= origin + 21)
    assert lib.minimize(y) == pytest.approx(4.5, abs=1e-2)


def test_map_coordinates(lib):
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
        units[1] = max(units[1], 1e-3 * units[0])  # a gentler slope may be refused
    else:
        width = 10.0 ** rng.integers(4, 10)
        xs, ys = np.append(xs, width), np.append(ys, width * rng.uniform(0.5, 3))
    (x0, y0), (dx, dy) = origin.tolist(), units.tolist()
    x, y, rest, cost, on = lib.var(), lib.var(), lib.var(0), lib.var(), lib.binary()
    f = bq.piecewise(x0 + dx * xs, y0 + dy * ys)
    added = bq.add_to(lib.model, f, x, y, active=on if switched else None)
    lib.require(on == 1)
    lib.require(x + dx * rest >= x0 + dx * need)
    lib.require(y == y0 + dy * cost)
    best = float(exact_least(xs, ys, need, price))
    assert lib.minimize(cost + price * rest) == pytest.approx(best, rel=2e-4, abs=2e-2)
    assert added.solution().piece is not None


CHARGED = bq.tiers([0, 40, 1e9], [1, 2], fixed=1000)
GUARDED = [{"method": name} for name in bq.methods(CHARGED)]
GUARDED += [
    {"cover": bq.find_cover(CHARGED.disjunction)},
    {"codes": ["00", "01", "11"]},
]


@pytest.mark.parametrize("options", GUARDED, ids=str)
def test_a_chosen_method_is_guarded_and_keeps_its_binaries(lib, options):
    best, added = buy(lib, CHARGED, 5, 500, **options)
    assert best == pytest.approx(1005, abs=1e-2)
    plain = bq.formulate(CHARGED, **options)
    assert added.formulation.method == plain.method
    assert len(added.binaries) == plain.size.binary + plain.size.integer
    assert lib.value(added.weights[3]) == pytest.approx(5 / 40, abs=1e-4)


def test_a_given_formulation_is_guarded(lib):
    best, _ = buy(lib, bq.formulate(CHARGED, "biclique"), 5, 500)
    assert best == pytest.approx(1005, abs=1e-2)


@pytest.mark.parametrize("kind", [libraries.Gurobipy, libraries.Pyscipopt])
def test_a_solver_s_own_set_gives_way_to_guarded_binaries(kind):
    best, added = buy(kind(), CHARGED, 5, 500, method="native")
    assert added.formulation.method == "multiple_choice"
    assert best == pytest.approx(1005, abs=1e-2)


def test_a_guarded_method_s_binaries_still_choose_the_piece():
    found = set()
    for values in (0, 0), (0, 1), (1, 0), (1, 1):
        lib = libraries.Highspy()
        added = bq.add_to(
            lib.model, CHARGED, x := lib.var(), lib.var(), method="biclique"
        )
        for binary, value in zip(added.binaries, values, strict=True):
            lib.fix(binary, value)
        if (least := lib.minimize(x)) is not None:
            found.add((round(least), round(-lib.minimize(-x))))
    assert found == {(0, 0), (0, 40), (40, 10**9)}


@pytest.mark.parametrize("method", bq.methods(bq.sos2(5)))
@pytest.mark.parametrize("xs", [[0, 2e5, 5e5, 8e5, 1e6], [0, 10, 1e3, 1e5, 1e6]])
def test_each_method_takes_inputs_that_span_a_million(lib, method, xs):
    x, y = lib.var(xs[2] + 0.25 * (xs[3] - xs[2])), lib.var()
    bq.add_to(lib.model, bq.piecewise(xs, [0, 8, 3, 15, 9]), x, y, method=method)
    assert lib.minimize(y) == pytest.approx(6, abs=1e-3)


def test_scip_s_own_indicators_are_removed_with_the_rest():
    lib = libraries.Pyscipopt()
    x = [lib.var(-1e9, 1e9), lib.var(0, 1e9)]
    added = bq.add_to(lib.model, bq.sos1(2), x)
    kinds = [row.getConshdlrName() for row in lib.model.getConss()]
    assert kinds.count("indicator") == 3
    lib.require(x[0] <= -3)
    assert lib.minimize(-x[1]) == pytest.approx(0, abs=1e-4)
    added.remove()
    assert len(lib.names()[1]) == 1
    assert lib.minimize(-x[1]) == pytest.approx(-1e9)


def test_a_large_bound_that_is_a_parameter_stays_live():
    lib = libraries.Pyomo()
    lib.model.most = most = lib.lib.Param(initialize=1e7, mutable=True)
    x = [lib.var(), lib.var()]
    for one in x:
        one.bounds = -most, most
    bq.add_to(lib.model, bq.sos1(2), x)
    for most.value in 1e7, 5e7, 2e6:
        assert lib.minimize(x[0] - 2 * x[1]) == pytest.approx(-2 * most.value, 2e-4)
        assert lib.minimize(3 * x[0] - x[1]) == pytest.approx(-3 * most.value, 2e-4)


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
        added = bq.add_to(lib.model, f, lib.var(), lib.var(), active=lib.binary())
        assert lib.model.getNumCol() == 3 + added.formulation.template.system.width


CASES = [
    (
        [
            bq.piecewise([0, 820e3, 1e6], [0, 16.28e9, 19.24e9]),
            bq.piecewise([0, 180e3, 1e6], [0, 4.74e9, 14.42e9]),
        ],
        1.2e6,
        1.839074e10,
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
            bq.piecewise([0, 590e6, 840e6, 1e9], [0, 391e3, 519e3, 624e3]),
            bq.piecewise([0, 20e6, 480e6, 1e9], [0, 9e3, 305e3, 994e3]),
        ],
        360e6,
        227.78e3,
    ),
]


def is_right(solver, problem):
    return sums.attempt(solver, problem, lambda: sums.least(problem)).is_right


@pytest.mark.parametrize("solver", wide.SOLVERS)
@pytest.mark.parametrize(("functions", "total", "best"), CASES)
def test_sums_of_money(solver, functions, total, best):
    problem = sums.Sum(functions, total)
    assert float(sums.least(problem)) == pytest.approx(best, rel=2e-5)
    assert is_right(solver, problem)


def test_tariffs_just_above_a_large_free_supply(lib):
    functions = [
        bq.tiers([0, 800, 3700, 1e9], [1, 3.75, 8], fixed=5920),
        bq.tiers([0, 1e9], [1.5], fixed=3200),
        bq.tiers([0, 1e9], [4.75], fixed=2960),
    ]
    xs, ys = ([lib.var(0) for _ in functions] for _ in "xy")
    bq.add_to(lib.model, functions, xs, ys)
    lib.require(sum(xs) + lib.var(0, 272_228_175) == 272_228_265)
    assert lib.minimize(sum(ys)) == pytest.approx(3335, abs=0.1)


@pytest.mark.parametrize("solver", wide.SOLVERS)
def test_tariffs_beside_a_dear_supply(solver):
    functions = [
        bq.tiers([0, 1e9], [5], fixed=570),
        bq.tiers([0, 1e9], [3.75], fixed=1320),
        bq.tiers([0, 3800, 3900, 1e9], [11.75, 10.25, 7.5], fixed=1670),
        bq.tiers([0, 1900, 1e9], [10, 5.5], fixed=3360),
    ]
    assert sums.attempt(solver, sums.Sum(functions, 70, 50), lambda: 920).is_right


@pytest.mark.parametrize("solver", wide.SOLVERS)
@pytest.mark.parametrize("family", wide.FAMILIES)
def test_a_sample_of_models_with_no_real_limit(solver, family):
    """These seeds have each kind of model, at the greatest widths."""
    seeds = range(24, 36) if "tariffs" in family else range(12, 18)
    assert [x for x in seeds if not wide.FAMILIES[family](solver, x).is_right] == []


@pytest.mark.parametrize("solver", wide.SOLVERS)
@pytest.mark.parametrize("cell", [(1e-3, 1e6), (1e3, 1e10), (1e9, 1e6), (1e9, 1e10)])
def test_random_sums(solver, cell):
    for seed in range(1000, 1008):
        assert is_right(solver, sums.random_sum(*cell, seed)), seed


@pytest.mark.parametrize("solver", wide.SOLVERS)
@pytest.mark.parametrize("cell", [(1e8, 1), (1e9, 0.01), (1e9, 10)])
def test_short_pieces_beside_a_very_long_one(solver, cell):
    for seed in range(100, 110):
        assert is_right(solver, sums.random_tails(*cell, seed)), seed


@pytest.mark.parametrize(
    ("thing", "remedy"),
    [
        (bq.tiers([0, 1e15], [2], fixed=100), "input spans 1e.15.*of 1e.06"),
        (bq.piecewise([0, 1], [0, 1e12]), "output spans"),
        (bq.piecewise([0, 1e-7, 2e-7], [0, 80, 90]), "input.*units of 1e-09"),
        (bq.piecewise([0, 1, 2], [0, 8e-10, 9e-10]), "output.*units of 1e-12"),
        (bq.piecewise([1e13, 1e13 + 5], [0, 1]), "measure it from 1e.13"),
        (bq.piecewise([0, 1e9], [0, 1]), "slopes of about 1e-09"),
    ],
)
def test_what_no_guard_makes_safe_is_refused(lib, thing, remedy):
    x, y = lib.var(), lib.var()
    before = lib.names()
    with pytest.raises(bq.InvalidInput, match=remedy):
        bq.add_to(lib.model, thing, x, y)
    assert lib.names() == before


def test_each_output_must_have_a_slope_that_solvers_resolve(lib):
    f = bq.piecewise([0, 1e4, 1e9], [0, 2e-6, 2e-6], [0, 0, 1])
    with pytest.raises(bq.InvalidInput, match="output 2 has slopes"):
        bq.add_to(lib.model, f, lib.var(), lib.var(), lib.var())


def test_a_bound_that_no_guard_makes_safe_is_refused(lib):
    with pytest.raises(bq.InvalidInput, match=r"v2 may reach 1e\+12"):
        bq.add_to(lib.model, bq.sos1(2), lib.var(0, 5), lib.var(-1e12, 0))


@pytest.mark.parametrize("solver", wide.SOLVERS)
@pytest.mark.parametrize(
    ("width", "output", "seed"),
    [(1e3, 1e-3, 2043), (1e6, 1, 2054), (1e6, 0.05, 2002), (1e6, 0.05, 2038)],
)
def test_gentle_slopes(solver, width, output, seed):
    assert is_right(solver, sums.random_sum(width, output, seed))


@pytest.mark.parametrize(
    ("xs", "ys"),
    [
        ([5000, 1e4], [81, 100]),
        ([2500, 5000, 7500, 1e4], [81, 82, 83, 2000]),
        (np.arange(1, 101), 80 + np.sqrt(np.arange(1, 101))),
    ],
)
@pytest.mark.parametrize("method", ["auto", "biclique"])
def test_a_short_steep_piece_is_not_passed_over(lib, xs, ys, method):
    f = bq.piecewise([0, 5e-3, *xs], [0, 80, *ys])
    assert buy(lib, f, 2e-3, 1e6, method=method)[0] == pytest.approx(32, abs=0.05)


def test_large_steps_under_a_switch(lib):
    x, y, on = lib.var(6e8), lib.var(), lib.binary()
    bq.add_to(lib.model, bq.steps([0, 5e8, 1e9], [1e10, 2e10]), x, y, active=on)
    assert lib.minimize(y + 1e9 * on) == pytest.approx(2.1e10)


def test_scip_is_refused_an_output_that_others_resolve():
    lib = libraries.Pyscipopt()
    with pytest.raises(bq.InvalidInput, match="units of 1000"):
        bq.add_to(lib.model, bq.piecewise([0, 1], [0, 1e11]), lib.var(), lib.var())


@pytest.mark.parametrize(
    ("thing", "need", "best"),
    [
        (bq.tiers([0, 1e9], [0], fixed=100), 5, 100),
        (bq.steps([0, 100, 1e9], [1, 2]), 101, 2),
        (bq.piecewise([0, 100, 1e9], [0, 50, 50]), 500, 50),
        (bq.piecewise(np.arange(9), lambda x: np.exp(-(x**2))), 8, 0),
        (bq.piecewise([0, 1], [5, 5 + 1e-8]), 1, 5),
    ],
)
def test_flat_pieces_and_tiny_values_are_ordinary(lib, thing, need, best):
    assert buy(lib, thing, need, 500)[0] == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("width", WIDTHS)
def test_a_small_amount_of_a_wide_curve(lib, width):
    curve = bq.piecewise(width * np.arange(9) / 8, width * np.sqrt(np.arange(9)) / 8)
    best, added = buy(lib, curve, 5, 500)
    assert best == pytest.approx(5, abs=1e-2)
    assert added.formulation.method == "multiple_choice"


@pytest.mark.parametrize("kind", [*libraries.ALL, libraries.Cbc])
@pytest.mark.parametrize(("sense", "sign"), [("==", -1), (">=", 1), ("<=", -1)])
def test_large_outputs_of_both_signs(kind, sense, sign):
    lib, unit = kind(), 1e9 if kind is libraries.Pyscipopt else 1e10
    f = bq.piecewise([1, 2, 3, 4], np.array([3, -8, 6, -1]) * unit)
    x, y, on = lib.var(), lib.var(), lib.binary()
    added = bq.add_to(lib.model, f, x, y, sense=sense, active=on)
    lib.require(x == 2.25)
    assert lib.minimize(sign * y) == pytest.approx(sign * -4.5 * unit)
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
