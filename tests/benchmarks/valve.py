"""Bracket the valve-point optima to 0.01%, beside SCIP on the nonlinear model."""

import runpy
from pathlib import Path

import pyscipopt

from tests.benchmarks.common import header, parser, row, timed

EXAMPLE = runpy.run_path(
    str(Path(__file__).parents[2] / "docs/examples/valve_point.py")
)
# Certified by Pedroso, Kubo and Viana, arXiv 1404.4944.
OPTIMA = [(13, 1800, 17963.83), (13, 2520, 24169.92), (40, 10500, 121412.53)]
LIMIT = 120


def with_scip(units, demand):
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/gap": EXAMPLE["GAP"], "limits/time": LIMIT})
    power = [model.addVar(lb=unit.low, ub=unit.high) for unit in units]
    for unit, x in zip(units, power, strict=True):
        model.addCons(model.addVar(obj=1) >= unit.cost(x, pyscipopt.sin))
    model.addCons(pyscipopt.quicksum(power) == demand)
    model.optimize()
    return model.getGap()


def main():
    data = parser(__doc__).parse_args().data
    cases = [(EXAMPLE["seeded"](), 500, None)]
    if data:
        folder, read = data / "valve_point", EXAMPLE["read"]
        cases = [(read(folder / f"units{n}.csv"), *rest) for n, *rest in OPTIMA]
    header(
        "units", "demand", "bound", "true cost", "seconds", "SCIP's", "its gap", "ratio"
    )
    for units, demand, optimum in cases:
        EXAMPLE["below"].cache_clear()
        seconds, (lower, upper) = timed(EXAMPLE["bracket"], units, demand)
        assert optimum is None or lower - 0.005 <= optimum <= upper + 0.005
        theirs, gap = timed(with_scip, units, demand)
        figures = (
            f"{seconds:.1f}",
            f"{theirs:.1f}",
            f"{gap:.3%}",
            f"{seconds / theirs:.2f}",
        )
        row(len(units), demand, f"{lower:.2f}", f"{upper:.2f}", *figures)


if __name__ == "__main__":
    main()
