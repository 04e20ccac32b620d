"""Part-load cost curves in a PyPSA network, of which two units can be shut down.

    python docs/examples/pypsa_part_load.py

The optimum can be found by hand. Hydro costs 10 a MW up to 40 MW, and 30 beyond.

| load | dispatch | cost |
|---|---|---|
| 30 | hydro 30 | 300 |
| 90 | hydro 40, gas 50 | 400 + 1100 |
| 140 | hydro 40, coal 100 | 400 + 1900 |
"""

import logging
import warnings

import pypsa

import bicliques as bq

BY_HAND = 300 + 1500 + 2300
CURVES = {
    "coal": bq.piecewise([50, 75, 100], [1400, 1700, 1900]),
    "gas": bq.piecewise([20, 35, 50], [600, 900, 1100]),
    "hydro": bq.piecewise([0, 40, 60], [0, 400, 1000]),
}


def network() -> pypsa.Network:
    made = pypsa.Network()
    made.set_snapshots(range(3))
    made.add("Bus", "town")
    made.add("Load", "homes", bus="town", p_set=[30, 90, 140])
    for name, curve in CURVES.items():
        least, most = curve.points[[0, -1], 0]
        limits = {"p_nom": most, "p_min_pu": least / most, "committable": least > 0}
        # PyPSA wants some cost of its own. The objective below takes its place.
        made.add("Generator", name, bus="town", marginal_cost=1, **limits)
    return made


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    grid = network()
    model = grid.optimize.create_model()
    power, status = model["Generator-p"], model["Generator-status"]
    cost = model.add_variables(coords=power.coords, name="fuel")
    bq.add_to(model, CURVES, power, cost, active=status)  # hydro has no status
    model.add_objective(cost.sum(), overwrite=True)
    grid.optimize.solve_model(progress=False, output_flag=False)
    print(f"cost {model.objective.value:.0f}, and by hand {BY_HAND}")
    if abs(model.objective.value - BY_HAND) > 1e-3:
        raise SystemExit("these differ")
