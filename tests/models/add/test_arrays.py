"""Shapes, labels and masks, in the libraries that have them."""

import warnings

import linopy
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import xarray as xr

import bicliques as bq
from tests import oracles
from tests.models.add import libraries

CURVES = {
    "gas": bq.piecewise([0, 2, 4], [0, 6, 7]),
    "coal": bq.piecewise([0, 4], [0, 4]),
}


def test_pyomo_indices_align_by_label():
    lib = libraries.Pyomo()
    m = lib.model
    m.power = pyo.Var(["coal", "gas"], [1, 2], bounds=(0, 3))
    m.cost = pyo.Var(["gas", "coal"], [2, 1])
    m.on = pyo.Var([2, 1], domain=pyo.Binary)
    m.on[2].fix(0)
    added = bq.add_to(m, CURVES, m.power, m.cost, active=m.on, name="fuel")
    assert lib.minimize(-sum(m.cost.values())) == pytest.approx(-9.5)
    assert (m.cost["gas", 1].value, m.cost["gas", 2].value) == pytest.approx((6.5, 0))
    assert added["gas", 1].solution().piece == 1
    assert added["gas", 1].binaries[0].parent_block() is m.fuel
    m.other = pyo.Var(["gas", "oil"], [1, 2])
    with pytest.raises(bq.InvalidInput, match="'oil'"):
        bq.add_to(m, CURVES, m.power, m.other)


def test_pyomo_parameters_stay_mutable_and_block_rules_work():
    lib = libraries.Pyomo()
    m = lib.model
    m.need, m.y = pyo.Param(initialize=1, mutable=True), pyo.Var()

    @m.Block([0])
    def plant(block, _):
        bq.add_to(block, CURVES["gas"], 2 * m.need, m.y)

    assert lib.minimize(m.y) == pytest.approx(6)
    m.need = 1.5
    assert lib.minimize(m.y) == pytest.approx(6.5)


def test_a_disjunction_finds_its_nodes_among_the_labels():
    lib = libraries.Pyomo()
    m = lib.model
    m.x = pyo.Var(["b", "a", "c"], [1, 2], bounds=(0, 1))
    added = bq.add_to(m, bq.Disjunction(["ab", "bc"]), m.x)
    worth = {"a": 2, "b": 1, "c": 4}
    assert lib.minimize(-sum(worth[v] * x for (v, _), x in m.x.items())) == -10
    assert {t: s.nodes for t, s in added.solution().items()} == {1: {*"bc"}, 2: {*"bc"}}
    m.y = pyo.Var(["a", "b", "d"], bounds=(0, 1))
    with pytest.raises(bq.InvalidInput, match="needs a variable"):
        bq.add_to(m, bq.Disjunction(["ab", "bc"]), m.y)


def test_linopy_dimensions_align_by_name_and_masks_skip():
    lib = libraries.Linopy()
    m, unit = lib.model, pd.Index(["coal", "gas"], name="unit")
    hour = pd.Index([7, 8, 9], name="hour")
    mask = pd.DataFrame([[True, True, False], [True] * 3], unit, hour)
    power = m.add_variables(3, 3, coords=[unit, hour], mask=mask, name="power")
    cost = m.add_variables(0, coords=[hour, unit[::-1]], name="cost")
    on = m.add_variables(coords=[hour], binary=True, name="on")
    with pytest.raises(bq.InvalidInput, match=r"'coal'.* one coordinate is masked"):
        bq.add_to(m, pd.Series(CURVES), power, 1 * cost, active=on)
    assert not len(m.constraints)
    there = (1 * cost).where(xr.DataArray(mask[::-1]))
    added = bq.add_to(m, pd.Series(CURVES), power, there, active=on)
    assert lib.minimize(cost.sum()) == pytest.approx(2 * 3 + 3 * 6.5)
    assert float(cost.solution.sel(unit="gas", hour=9)) == pytest.approx(6.5)
    assert len(added) == 5
    assert ("coal", 9) not in added
    with pytest.raises(bq.InvalidInput, match="dimensions"):
        bq.add_to(m, CURVES, power, m.add_variables(coords={"day": [1]}))


def test_a_sequence_that_fits_two_named_dimensions_is_refused():
    m = linopy.Model()
    x = m.add_variables(coords={"unit": ["a", "b"], "hour": [1, 2]})
    with pytest.raises(bq.InvalidInput, match="several axes"):
        bq.add_to(m, list(CURVES.values()), x, 2 * x)


def test_a_sequence_runs_down_the_rows_of_an_array():
    m = oracles.quiet_model()
    x, y = m.addVariables(2, 3, lb=3, ub=3), m.addVariables(2, 3, obj=1)
    added = bq.add_to(m, list(CURVES.values()), x, y)
    assert oracles.is_solved(m)
    assert m.vals(y) == pytest.approx(np.array([[6.5] * 3, [3] * 3]))
    assert list(added)[-1] == (1, 2)
    assert len(bq.add_to(m, CURVES["gas"], [], [])) == 0


def test_a_disjunction_takes_rows_or_a_grid_of_variables():
    m = oracles.quiet_model()
    rows, square = (m.addVariables(*shape, ub=1, obj=-1) for shape in ((2, 4), (3, 3)))
    bq.add_to(m, bq.sos2(4), rows)
    bq.add_to(m, bq.grid_triangulation(3, 3), square)
    assert oracles.is_solved(m)
    assert m.getObjectiveValue() == pytest.approx(-2 * 2 - 3)


def test_a_cover_or_formulation_adds_its_own_weights():
    cover = bq.covers.gray_code(5)
    for thing in (cover, bq.formulate(cover), bq.sos2(5)):
        m = oracles.quiet_model()
        added = bq.add_to(m, thing)
        m.addConstr(added.weights[2] == 0.5)
        m.maximize(added.weights[3] + 2 * added.weights[4])
        assert added.solution().nodes == {2, 3}
        assert m.vals(added.binaries) == pytest.approx([0, 1])


def test_what_highs_refuses_is_rolled_back():
    m = oracles.quiet_model()
    x, y = m.addVariables(2)
    with pytest.raises(bq.SolverError):
        bq.add_to(m, bq.piecewise([0, 1, 2], [0, 1, 0]), x, 1e18 * y)
    assert (m.getNumCol(), m.getNumRow()) == (2, 0)


def test_rounding_noise_is_no_cause_for_a_warning():
    m = oracles.quiet_model()
    with warnings.catch_warnings(action="error"):
        added = bq.add_to(
            m, bq.piecewise(np.linspace(0, np.pi, 9), np.sin), *m.addVariables(2)
        )
    assert len(added.weights) == 9


def test_other_models_are_refused():
    for model in (object(), pyo.AbstractModel()):
        with pytest.raises(bq.WrongType, match="model must be"):
            bq.add_to(model, bq.sos2(3))
