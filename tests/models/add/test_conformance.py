"""One suite, which every adapter runs with a real solver."""

from functools import partial, reduce
from operator import add

import numpy as np
import pytest
from hypothesis import settings
from hypothesis.stateful import run_state_machine_as_test

import bicliques as bq
from tests.models.add import libraries
from tests.models.add.changes import Changes

approx = partial(pytest.approx, abs=1e-5)
WAVE = bq.piecewise([1, 2, 3, 4, 5, 6], [2, 7, 1, 6, 3, 8])
METHODS = bq.methods(WAVE)


def total(terms):
    return reduce(add, terms)


@pytest.fixture(params=libraries.ALL, ids=lambda kind: kind.__name__)
def lib(request):
    return request.param()


@pytest.mark.parametrize("method", METHODS)
def test_a_function_is_exact_and_can_be_switched_off(lib, method):
    x, y, on = lib.var(), lib.var(), lib.binary()
    added = bq.add_to(lib.model, WAVE, x, y, method=method, active=on)
    lib.require(x == 3.25 * on)
    assert lib.minimize(-y) == approx(-2.25)
    solution = added.solution()
    assert (solution.piece, solution.nodes) == (2, {3, 4})
    assert solution.weights == approx({1: 0, 2: 0, 3: 0.75, 4: 0.25, 5: 0, 6: 0})
    assert {v: lib.value(w) for v, w in added.weights.items()} == approx(
        solution.weights
    )
    assert len(added.binaries) == added.formulation.system.integer.sum()
    assert lib.minimize(y - 3 * on) == approx(2.25 - 3)
    assert lib.minimize(100 * on - y) == approx(0)
    assert added.solution().piece is None


def test_expressions_numbers_and_a_variable_used_twice(lib):
    x, y, off = lib.var(), lib.var(), lib.binary()
    bq.add_to(lib.model, WAVE, 2 * x + 1, y - x + 3 * x, active=1 - off)
    bq.add_to(lib.model, bq.piecewise([0, 4], [1, 5]), 0.25, x)
    assert lib.minimize(y) == approx(WAVE(3.5) - 2.5)


def test_a_switch_may_also_be_a_coordinate(lib):
    y, on = lib.var(), lib.binary()
    bq.add_to(lib.model, WAVE, on, y, active=on, method="incremental")
    assert lib.minimize(-y) == approx(-2)


@pytest.mark.parametrize(("sense", "sign"), [(">=", 1), ("<=", -1)])
def test_sense(lib, sense, sign):
    x, y = lib.var(1.5, 1.5), lib.var(-50, 50)
    added = bq.add_to(
        lib.model, bq.piecewise(range(5), lambda x: sign * x * x), x, y, sense=sense
    )
    assert added.binaries == ()
    assert lib.minimize(sign * y) == approx(2.5)
    assert added.solution().piece == 1
    assert lib.minimize(-sign * y) == approx(-50)


def test_several_outputs_and_two_inputs(lib):
    x, y, heat, power = lib.var(0.5, 0.5), lib.var(1.25, 1.25), lib.var(), lib.var()
    f = bq.piecewise_grid(range(3), range(3), lambda x, y: (x * y, (x - y) ** 3), "k1")
    bq.add_to(lib.model, f, x, y, heat, power)
    lib.minimize(heat + power)
    assert (lib.value(heat), lib.value(power)) == approx(f(0.5, 1.25))


def test_rays(lib):
    x, y = lib.var(), lib.var(9, 9)
    bq.add_to(lib.model, bq.polytopes([[(0, 10)], [(2, 0), (3, 1)]], [(0, 1)]), x, y)
    assert lib.minimize(x) == approx(2)


def test_an_array_with_one_function_or_one_each(lib):
    (xs, x), (ys, y), (zs, z) = (lib.array(3, -9, 9) for _ in range(3))
    each = [WAVE, bq.piecewise([2.5], [4]), bq.piecewise([0, 2, 2, 3], [0, 1, 5, 7])]
    bq.add_to(lib.model, WAVE, xs, ys)
    added = bq.add_to(lib.model, each, x, zs, active=[1, True, lib.binary()])
    for entry in x:
        lib.require(entry == 2.5)
    assert lib.minimize(total(y + z)) == approx(3 * 4 + 4 + 4 + 6)
    assert {i: s.piece for i, s in added.solution().items()} == {0: 1, 1: 0, 2: 1}
    assert lib.value(added.weights[2][4]) == approx(0.5)
    assert len(added.binaries[1]) == 0


@pytest.mark.parametrize(
    ("d", "best"),
    [
        (bq.sos1(5), 10),
        (bq.sos2(5), 12),
        (bq.sosk(5, 3), 20),
        (bq.cardinality(5, 2), 18),
    ],
    ids=repr,
)
def test_a_bare_disjunction_on_the_user_s_variables(lib, d, best):
    array, x = lib.array(5, 0, 2)
    added = bq.add_to(lib.model, d, array)
    goal = total([-c * v for c, v in zip([5, 1, 4, 1, 3], x, strict=True)])
    assert lib.minimize(goal) == approx(-best)
    positive = {v for v in d.nodes if lib.value(x[v - 1]) > 1e-5}
    assert positive == added.solution().nodes == d.sets[added.solution().piece]


def test_a_bare_disjunction_can_be_switched_off(lib):
    x, on = [lib.var(0, upper) for upper in (1, 20, 300)], lib.binary()
    bq.add_to(lib.model, bq.Disjunction(["ab", "bc"]), *x, active=on)
    assert lib.minimize(100 * on - total(x)) == approx(-220)
    assert lib.minimize(400 * on - total(x)) == approx(0)


def test_repeated_calls_never_clash(lib):
    x, y = lib.var(2.5, 2.5), lib.var()
    odd = ["x+", "x-", "50%", r"\input{x}", "e1", "_x"]
    for name in [None, None, "v1", "v1", "v1_2", *odd]:
        bq.add_to(lib.model, WAVE, x, y, name=name, method="biclique")
    assert all(len(set(names)) == len(names) for names in lib.names())
    assert lib.minimize(y) == approx(4)


def test_an_error_leaves_the_model_as_it_was(lib):
    x, y, on = lib.var(0, 9), lib.var(0, name="spill"), lib.binary()
    lib.require(x + y + on >= 1)
    before, cone = lib.names(), bq.polytopes([[(0, 0)]], [(1, 1)])
    attempts = [
        ("takes 2 variables", WAVE, [x], {}),
        ("affine", WAVE, [x, "y"], {}),
        ("finite", WAVE, [x, np.nan], {}),
        ("must be binary", WAVE, [x, y], {"active": x}),
        ("must be binary", WAVE, [x, y], {"active": 2 * on}),
        ("rays", cone, [x, y], {"active": on}),
        ("'zigzag'", WAVE, [x, y], {"method": "fastest"}),
        ("shape", WAVE, [[x, x], [y]], {}),
        ("shape", [WAVE] * 3, [[x, x], [y, y]], {}),
        ("spill", bq.sos1(2), [x, y], {}),
        ("bounds=", bq.sos1(2), [x, -y], {}),
        (r"bounds=\(lower", bq.sos1(2), [x, -y], {"bounds": 10}),
        ("not nan", bq.sos1(2), [x, y], {"bounds": np.nan}),
        ("pass its value", bq.sos1(2), [x, y], {"bounds": x}),
        ("at least 10", bq.sos1(2), [x, y], {"bounds": (10, 20)}),
        ("only to a bare", WAVE, [x, y], {"bounds": 5}),
        ("no axis", WAVE, [[x, x], [y, y]], {"along": 1}),
        ("sense", bq.sos1(2), [x, on], {"sense": ">="}),
        ("not pairwise", bq.cardinality(3, 2), [x, x, on], {"method": "biclique"}),
        ("not pairwise", bq.find_cover(bq.cardinality(3, 2)), [x, x, on], {}),
        ("thing must be", [WAVE, None], [[x, x], [y, y]], {}),
    ]
    if lib.module not in ("highspy", "pulp"):  # which have no products
        attempts.append(("affine", WAVE, [x, y * y], {}))
    if lib.module not in ("cvxpy", "pulp") or (
        not hasattr(lib.model, "addVariable") and lib.module == "pulp"
    ):
        stranger = type(lib)()
        twin, *_, far = [stranger.var() for _ in range(5)]  # the first in x's place
        attempts += [("another model", WAVE, [x, v], {}) for v in (twin, far)]
    for message, thing, variables, options in attempts:
        with pytest.raises(bq.BicliquesError, match=message):
            bq.add_to(lib.model, thing, *variables, **options)
        assert lib.names() == before


def test_there_is_no_solution_before_solving(lib):
    added = bq.add_to(lib.model, WAVE, lib.var(), lib.var())
    with pytest.raises(bq.SolverError, match="solve it first"):
        added.solution()


def test_an_unknown_node_has_no_weight(lib):
    added = bq.add_to(lib.model, WAVE, lib.var(), lib.var())
    assert 6 in added.weights and 7 not in added.weights
    with pytest.raises(bq.UnknownLabel, match="label 7"):
        added.weights[7]


@pytest.mark.parametrize("ys", [[0, 1e12, 0], [0, 1e-11, 0], [1e13, 1e13 + 1, 1e13]])
def test_a_scale_that_solvers_misread_is_refused(lib, ys):
    with pytest.raises(bq.InvalidInput, match="the output"):
        bq.add_to(lib.model, bq.piecewise(range(3), ys), lib.var(), lib.var())


F = bq.piecewise([0, 50, 100], [0, 8, 10])


def can_remove(lib):
    return lib.module != "pulp" or hasattr(lib.model, "_constraints")


def test_there_is_no_solution_to_an_infeasible_model(lib):
    x, y = lib.var(), lib.var()
    added = bq.add_to(lib.model, F, x, y)
    lib.require(x >= 150)
    assert lib.minimize(y) is None
    with pytest.raises(bq.SolverError):
        added.solution()


def test_one_variable_is_the_input_of_several_curves(lib):
    x, (ys, y) = lib.var(25, 25), lib.array(2, 0, 99)
    bq.add_to(lib.model, [F, bq.piecewise([0, 100], [0, 40])], x, ys)
    assert lib.minimize(-total(y)) == approx(-14)


def test_only_some_entries_have_a_switch(lib):
    x, y = ({k: lib.var(0, 99) for k in "ab"} for _ in range(2))
    plant = bq.piecewise([10, 20], [5, 8])
    bq.add_to(lib.model, plant, x, y, active={"b": lib.binary()})
    assert lib.minimize(total(y.values())) == approx(5)
    assert lib.value(y["a"]) == approx(5)


@pytest.mark.parametrize("method", ["auto", "incremental", "disaggregated_log"])
def test_a_bare_disjunction_on_signed_variables(lib, method):
    x = [lib.var(-3, 1), lib.var(-1, 2), lib.var(-4, 0), lib.var(-2, 7)]
    bq.add_to(lib.model, bq.sos2(4), x, method=method)
    assert lib.minimize(total(x)) == approx(-6)
    assert lib.minimize(x[0] - x[1] + x[2] + x[3]) == approx(-6)
    assert lib.minimize(2 * x[0] - x[3]) == approx(-7)


@pytest.mark.parametrize(
    ("bounds", "least", "most"),
    [(5, 0, 10), ((-2, 5), -4, 10), ([1, 2, 4], 0, 6), (([-3, -1, 0], 1), -4, 2)],
)
def test_bounds_are_enforced(lib, bounds, least, most):
    x = [lib.var(-9 if isinstance(bounds, tuple) else 0) for _ in range(3)]
    bq.add_to(lib.model, bq.sos2(3), x, bounds=bounds)
    assert lib.minimize(total(x)) == approx(least)
    assert lib.minimize(-total(x)) == approx(-most)


def test_removing_leaves_the_rest_as_it_was(lib):
    x, y, z = lib.var(0, 50), lib.var(0, 99), lib.var(0, 99)
    lib.require(x + y + z >= 0)
    first = bq.add_to(lib.model, F, x, y, name="curve")
    second = bq.add_to(lib.model, [F], [x], [z], method="incremental")
    assert first.constraints and second.constraints and second[0].constraints
    assert lib.minimize(-y - z) == approx(-16)
    if not can_remove(lib):
        with pytest.raises(bq.SolverError, match="cannot be removed"):
            first.remove()
        return
    first.remove()
    first.remove()
    assert lib.minimize(-y - z) == approx(-107)
    assert second.solution()[0].weights == approx({1: 0, 2: 1, 3: 0})
    assert lib.value(second[0].weights[2]) == approx(1)
    with pytest.raises(bq.SolverError, match="removed"):
        first.solution()
    lib.reopen()
    third = bq.add_to(lib.model, bq.piecewise([0, 50], [0, 1]), x, y, name="curve")
    assert all(len(set(names)) == len(names) for names in lib.names())
    assert lib.minimize(-y - z) == approx(-9)
    third.remove()
    second.remove()
    assert lib.minimize(-y - z) == approx(-198)


def test_one_entry_of_an_array_is_not_removed_alone(lib):
    added = bq.add_to(lib.model, F, lib.array(2, 0, 9)[0], lib.array(2, 0, 9)[0])
    with pytest.raises(bq.InvalidInput, match="whole result"):
        added[0].remove()


def test_constants_that_miss_the_curve_are_infeasible(lib):
    y = lib.var()
    bq.add_to(lib.model, bq.piecewise([1], [2]), 3, y)
    assert lib.minimize(y) is None


def test_a_model_that_changes_in_any_order(lib):
    steps = settings(max_examples=settings().max_examples // 10, stateful_step_count=25)
    run_state_machine_as_test(
        lambda: Changes(type(lib), can_remove(lib)), settings=steps
    )


@pytest.mark.parametrize(("lower", "upper", "end"), [(0, 9, 9), (-2, 5, -2)])
def test_a_bound_that_is_widened_later_is_noticed(lib, lower, upper, end):
    if lib.module == "cvxpy":
        pytest.skip("its bounds cannot change")
    x = [lib.var(0, 5), lib.var(0, 5)]
    added = bq.add_to(lib.model, bq.sos1(2), x)
    stated = bq.add_to(lib.model, bq.sos1(2), x, bounds=(0, 5))
    lib.bound(x[0], 1, 4)
    assert (lib.minimize(-total(x)), added.violation()) == approx((-4, 0))
    lib.reopen()
    lib.bound(x[0], lower, upper)
    assert (lib.minimize(-total(x)), stated.violation()) == approx((-5, 0))
    for read in added.solution, added.violation:
        with pytest.raises(bq.SolverError, match=f"v1.* may now reach {end},"):
            read()


@pytest.mark.parametrize("change", ["row", "bound"])
def test_there_is_no_solution_once_a_solve_has_failed(lib, change):
    x, y = lib.var(), lib.var()
    added = bq.add_to(lib.model, F, x, y)
    assert (lib.minimize(-y), added.solution().piece) == approx((-10, 1))
    lib.reopen()
    lib.require(x >= 150) if change == "row" else lib.bound(x, 150, 160)
    assert lib.minimize(y) is None
    for read in added.solution, added.violation:
        with pytest.raises(bq.SolverError, match="no solution"):
            read()


def test_a_weight_that_a_row_still_holds_is_zero_once_removed(lib):
    if not can_remove(lib):
        return
    x, y, z = lib.var(0, 50), lib.var(0, 99), lib.var(0, 9)
    added = bq.add_to(lib.model, F, x, y)
    lib.require(z <= 1 + 2 * added.weights[2])
    lib.require(x + y >= 0)
    assert lib.minimize(-z) == approx(-3)
    added.remove()
    assert lib.minimize(-z - y) == approx(-100)


class Unknown:
    def __iter__(self):
        return iter(())


def test_an_unknown_object_is_never_iterated(lib):
    x, y = lib.var(0, 9), lib.var(0, 9)
    for arguments, options in [
        ((F, x, y), {"active": Unknown()}),
        ((F, Unknown(), y), {}),
        ((Unknown(), x, y), {}),
        ((bq.sos1(2), x, y), {"bounds": Unknown()}),
    ]:
        with pytest.raises(bq.WrongType, match="Unknown"):
            bq.add_to(lib.model, *arguments, **options)
