"""Each library's own idioms."""

import pickle

import cvxpy as cp
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
import xarray as xr
from pyomo import gdp

import bicliques as bq
from tests.models.add import libraries

F = bq.piecewise([0, 50, 100], [0, 8, 10])
G = bq.piecewise([0, 100], [0, 40])


def most(lib, variables):
    return round(-lib.minimize(-sum(variables)), 5)


def filled(variable, number):
    try:
        return variable.fillna(number)
    except ValueError:  # the lowest linopy fills only an expression with a number
        return variable.to_linexpr() + number * variable.isnull()


def test_linopy_constants_are_values():
    lib, hours = libraries.Linopy(), [pd.RangeIndex(3, name="hour")]
    level = lib.model.add_variables(50, 50, coords=hours)
    out = lib.model.add_variables(0, 100, coords=hours)
    bq.add_to(lib.model, F, filled(level.shift(hour=1), 25), out, sense="<=")
    assert most(lib, [out.sum()]) == 20


def test_linopy_labels_may_repeat():
    lib, hours = libraries.Linopy(), [pd.Index([1, 2, 2, 3], name="hour")]
    level = lib.model.add_variables(50, 50, coords=hours)
    out = lib.model.add_variables(0, 100, coords=hours)
    added = bq.add_to(lib.model, F, level, out)
    assert most(lib, [out.sum()]) == 32
    assert len(added.solution()) == 4


@pytest.mark.parametrize("spelling", ["masked", "filled", "fewer labels"])
def test_linopy_status_of_some_units(spelling):
    lib, units = libraries.Linopy(), pd.Index(["a", "b"], name="unit")
    m, plant = lib.model, bq.piecewise([10, 20], [5, 8])
    p, cost = (m.add_variables(0, coords=[units]) for _ in range(2))
    on = m.add_variables(
        coords=[units], binary=True, mask=pd.Series([False, True], units)
    )
    on = {"masked": on, "filled": filled(on, 1), "fewer labels": on.sel(unit=["b"])}
    curves = xr.DataArray(np.array([plant, plant]), [units])
    bq.add_to(m, curves, p, cost, active=on[spelling])
    assert lib.minimize(cost.sum()) == pytest.approx(5)


def test_linopy_arithmetic_keeps_a_mask_that_all_coordinates_share():
    lib, units = libraries.Linopy(), pd.Index(["a", "b"], name="unit")
    options = {"coords": [units], "mask": pd.Series([False, True], units)}
    p, cost = (lib.model.add_variables(0, **options) for _ in range(2))
    added = bq.add_to(lib.model, bq.piecewise([10, 20], [5, 8]), 2 * p, 1 * cost)
    assert list(added) == ["b"]
    assert lib.minimize(cost.sum()) == pytest.approx(5)


def test_pyomo_members_that_are_made_on_first_use():
    lib = libraries.Pyomo()
    m = lib.model
    m.x = pyo.Var(range(3), bounds=(0, 50), dense=False)
    m.y = pyo.Var(range(3), bounds=(0, 99), dense=False)
    with pytest.raises(bq.InvalidInput):
        bq.add_to(m, [F, G], m.x, m.y)
    assert len(m.x) == 0
    bq.add_to(m, F, m.x, m.y)
    assert most(lib, [m.y[i] for i in range(3)]) == 24


def test_pyomo_fixing_is_no_bound():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(2), domain=pyo.NonNegativeReals)
    m.x.fix(0)
    for variables in (m.x, [2 * m.x[0], m.x[1] + 0 * m.x[0]]):
        with pytest.raises(bq.InvalidInput, match="bounds="):
            bq.add_to(m, bq.sos1(2), variables)


@pytest.mark.parametrize("dense", [True, False])
def test_pyomo_slices(dense):
    lib = libraries.Pyomo()
    m = lib.model
    m.x = pyo.Var(["a", "b"], [1, 2], bounds=(0, 50), dense=dense)
    m.y = pyo.Var([2, 1], bounds=(0, 99))
    added = bq.add_to(m, {1: F, 2: G}, m.x["a", :], m.y)
    assert most(lib, m.y.values()) == 28
    assert m.y[2].value == pytest.approx(20) and set(added) == {1, 2}


def test_pyomo_switches_and_curves_with_fewer_indices():
    lib = libraries.Pyomo()
    m = lib.model
    m.arcs = pyo.Set(initialize=[("a", "b"), ("b", "c")])
    m.t, m.s = pyo.Set(initialize=[1, 2]), pyo.Set(initialize=["dry", "wet"])
    m.x = pyo.Var(m.arcs, m.t, m.s, bounds=(0, 50))
    m.y = pyo.Var(m.arcs, m.t, m.s, bounds=(0, 99))
    m.on = pyo.Var(m.arcs, m.t, domain=pyo.Binary)
    m.on["a", "b", 2].fix(0)
    bq.add_to(m, {("b", "c"): G, ("a", "b"): F}, m.x, m.y, active=m.on)
    assert most(lib, m.y.values()) == 2 * 8 + 4 * 20


@pytest.mark.parametrize("transformation", ["gdp.bigm", "gdp.hull"])
@pytest.mark.parametrize("method", ["auto", "zigzag", "incremental"])
def test_pyomo_disjuncts(transformation, method):
    lib = libraries.Pyomo()
    m = lib.model
    m.x, m.y = pyo.Var(bounds=(0, 25)), pyo.Var(bounds=(0, 99))
    m.mode = gdp.Disjunct([0, 1])
    m.either = gdp.Disjunction(expr=[m.mode[0], m.mode[1]])
    wavy = bq.piecewise(range(0, 60, 10), [0, 3, 1, 9, 2, 30])
    for block, curve in zip(m.mode.values(), (F, wavy), strict=True):
        bq.add_to(block, curve, m.x, m.y, method=method)
    pyo.TransformationFactory(transformation).apply_to(m)
    assert most(lib, [m.y]) == 5


def test_pyomo_loose_blocks_copies_and_parameters():
    lib = libraries.Pyomo()
    m = lib.model
    m.x, m.y = pyo.Var(bounds=(0, 25)), pyo.Var(bounds=(0, 99))
    m.xs = pyo.Param([1, 2, 3], initialize={3: 100, 1: 0, 2: 50})
    m.ys = pyo.Param([1, 2, 3], initialize={1: 0, 2: 8, 3: 10}, mutable=True)
    for live in m.ys, list(m.ys.values()):
        with pytest.raises(bq.WrongType, match=r"pyo\.value"):
            bq.piecewise(m.xs, live)
    assert bq.piecewise(m.xs, [pyo.value(m.ys[i]) for i in m.xs]) == F
    block = pyo.Block(concrete=True)
    bq.add_to(block, F, m.x, m.y)
    m.block = block
    for lib.root in (m.clone(), pickle.loads(pickle.dumps(m)), m):
        assert most(lib, [lib.root.y]) == 4


def test_pyomo_build_actions():
    lib, m = libraries.Pyomo(), pyo.AbstractModel()
    m.x, m.y = pyo.Var(bounds=(0, 25)), pyo.Var(bounds=(0, 99))
    m.build = pyo.BuildAction(rule=lambda m: bq.add_to(m, F, m.x, m.y))
    lib.root = m.create_instance()
    assert most(lib, [lib.root.y]) == 4


def test_pyomo_units_and_kernel():
    pytest.importorskip("pint")
    from pyomo.util.check_units import assert_units_consistent

    lib = libraries.Pyomo()
    m = lib.model
    m.x = pyo.Var(bounds=(0, 25), units=pyo.units.MW)
    m.y = pyo.Var(bounds=(0, 99), units=pyo.units.kg)
    bq.add_to(m, F, 2 * m.x, m.y)
    assert_units_consistent(m)
    assert most(lib, [m.y]) == 8
    with pytest.raises(bq.WrongType, match="kernel"):
        bq.add_to(pmo.block(), F, pmo.variable(), pmo.variable())


def test_cvxpy_problems_get_a_recipe():
    x, y = cp.Variable(), cp.Variable()
    problem = cp.Problem(cp.Maximize(y), [x <= 25, y <= 99])
    with pytest.raises(bq.WrongType, match=r"added\.constraints"):
        bq.add_to(problem, F, x, y)
    added = bq.add_to([], F, x, y)
    problem = cp.Problem(problem.objective, problem.constraints + added.constraints)
    assert problem.solve(solver="HIGHS") == pytest.approx(4)


@pytest.mark.parametrize("kind", [libraries.Gurobipy, libraries.Pyscipopt])
def test_names_stay_distinct_when_the_user_deletes(kind):
    lib = kind()
    x, y = lib.var(), lib.var()
    first, _ = (bq.add_to(lib.model, F, x, y) for _ in range(2))
    delete = lib.model.remove if kind is libraries.Gurobipy else lib.model.delVar
    for variable in (*first.weights.values(), *first.binaries):
        delete(variable)
    bq.add_to(lib.model, F, x, y)
    assert all(len(set(names)) == len(names) for names in lib.names())


def test_contains_leaves_the_threads_of_highs_alone():
    lib = libraries.Highspy()
    lib.model.resetGlobalScheduler(True)
    assert F.contains((25, 4))
    lib.model.setOptionValue("threads", 3)
    assert lib.minimize(lib.var(1, 2)) == 1
    lib.model.resetGlobalScheduler(True)
