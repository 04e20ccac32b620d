"""One period of dispatch, with every generator added in one call, in three libraries.

    python docs/examples/dispatch.py [CURVES.json]

The file is a list of {"mw": [...], "cost": [...]}, of any lengths. With no file the
curves are seeded. A generator that is off makes nothing and costs nothing.
"""

import json
import sys
from pathlib import Path

import highspy
import linopy
import numpy as np
import pandas as pd
import pyomo.environ as pyo

import bicliques as bq

GAP = 1e-9


def with_highspy(curves: list[bq.PiecewiseLinear], demand: float) -> float:
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", GAP)
    power, cost = (model.addVariables(len(curves), lb=-np.inf) for _ in range(2))
    on = model.addBinaries(len(curves))
    bq.add_to(model, curves, power, cost, active=on, sense=">=")
    model.addConstr(power.sum() == demand)
    model.minimize(cost.sum())
    if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise ValueError(f"no choice of these units makes {demand:g} MW")
    return model.getObjectiveValue()


def with_pyomo(curves: list[bq.PiecewiseLinear], demand: float) -> float:
    model, units = pyo.ConcreteModel(), range(len(curves))
    model.power, model.cost = pyo.Var(units), pyo.Var(units)
    model.on = pyo.Var(units, domain=pyo.Binary)
    bq.add_to(model, curves, model.power, model.cost, active=model.on, sense=">=")
    model.demand = pyo.Constraint(expr=sum(model.power.values()) == demand)
    model.total = pyo.Objective(expr=sum(model.cost.values()))
    pyo.SolverFactory("appsi_highs").solve(model, options={"mip_rel_gap": GAP})
    return pyo.value(model.total)


def with_linopy(curves: list[bq.PiecewiseLinear], demand: float) -> float:
    model, units = linopy.Model(), [pd.RangeIndex(len(curves), name="unit")]
    power, cost = (model.add_variables(coords=units) for _ in range(2))
    on = model.add_variables(coords=units, binary=True)
    bq.add_to(model, curves, power, cost, active=on, sense=">=")
    model.add_constraints(power.sum() == demand)
    model.add_objective(cost.sum())
    model.solve("highs", progress=False, output_flag=False, mip_rel_gap=GAP)
    return model.objective.value


def seeded() -> list[dict[str, np.ndarray]]:
    rng = np.random.default_rng(0)
    steps = [rng.uniform(10, 50, (2, 1 + i % 6)).cumsum(axis=1) for i in range(30)]
    return [{"mw": mw, "cost": 20 * cost} for mw, cost in steps]


def read(path: Path) -> list[bq.PiecewiseLinear]:
    data = path.read_bytes()
    # Editors save UTF-8, UTF-16 or a legacy code page, and only ASCII matters here.
    units = json.loads(data.decode(json.detect_encoding(data), "replace"))
    if not isinstance(units, list) or not units:
        raise ValueError("expected a list of one or more units")
    curves = []
    for i, unit in enumerate(units):
        if not isinstance(unit, dict) or not {"mw", "cost"} <= set(unit):
            raise ValueError(f'unit {i} needs "mw" and "cost"')
        curves.append(bq.piecewise(unit["mw"], unit["cost"]))
    return curves


if __name__ == "__main__":
    curves = [bq.piecewise(unit["mw"], unit["cost"]) for unit in seeded()]
    try:
        curves = read(Path(sys.argv[1])) if len(sys.argv) > 1 else curves
        demand = 0.6 * sum(curve.points[-1, 0] for curve in curves)
        for solve in (with_highspy, with_pyomo, with_linopy):
            print(
                f"{solve.__name__.removeprefix('with_')}: {solve(curves, demand):.2f}"
            )
    except (OSError, ValueError, RecursionError, bq.BicliquesError) as error:
        sys.exit(f"dispatch: {error}")
