"""Bracket the optimum of a dispatch with valve-point costs, to 0.01%.

    python docs/examples/valve_point.py [UNITS.csv DEMAND]

The file has the columns low, high, a, b, c, e and f. A unit makes x from low to high,
at the cost a x^2 + b x + c + |e sin(f (low - x))|. With no file the fleet is seeded.
Functions that are proved to lie below the costs give a lower bound, and the true cost
of the dispatch found is an upper one.
"""

import csv
import json
import sys
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
import sympy
from sympy.abc import x

import bicliques as bq

GAP = 1e-4


class Unit(NamedTuple):
    low: float
    high: float
    a: float
    b: float
    c: float
    e: float
    f: float

    def cost(self, power: Any, sin: Any = np.sin) -> Any:
        ripple = abs(self.e * sin(self.f * (self.low - power)))
        return self.a * power**2 + self.b * power + self.c + ripple


@cache
def below(unit: Unit, tolerance: float) -> bq.PiecewiseLinear:
    curve = unit.cost(x, sympy.sin)
    return bq.approximate(curve, (x, unit.low, unit.high), tolerance, side="below")


def bracket(units: list[Unit], demand: float) -> tuple[float, float]:
    """A rough pass tells the size of the cost, and so the tolerance that is needed."""
    tolerance = max(unit.e for unit in units) / 10 + 1
    while True:
        model = highspy.Highs()
        model.silent()
        model.setOptionValue("mip_rel_gap", GAP / 10)
        power, cost = (model.addVariables(len(units), lb=-np.inf) for _ in range(2))
        bq.add_to(model, [below(unit, tolerance) for unit in units], power, cost)
        model.addConstr(power.sum() == demand)
        model.minimize(cost.sum())
        if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise ValueError(f"these units cannot make {demand:g}")
        lower = model.getInfo().mip_dual_bound
        upper = sum(map(Unit.cost, units, model.vals(power)))
        if upper - lower <= GAP * abs(upper):
            return lower, upper
        tolerance = min(tolerance / 2, 0.85 * GAP * abs(lower) / len(units))


def seeded() -> list[Unit]:
    rng = np.random.default_rng(0)
    ends = (20, 150, 0.001, 7.5, 200, 100, 0.03), (60, 250, 0.003, 8.5, 400, 200, 0.06)
    return [Unit(*row) for row in rng.uniform(*ends, (4, 7)).round(4).tolist()]


def read(path: Path) -> list[Unit]:
    data = path.read_bytes()
    text = data.decode(json.detect_encoding(data), "replace")
    lines = [line for line in text.splitlines() if line.strip(' \t,;"')]
    header = next((i for i, line in enumerate(lines) if "high" in line.lower()), None)
    if header is None or not lines[header + 1 :]:
        raise ValueError(f"expected the columns {', '.join(Unit._fields)}, and rows")
    mark = max(",;\t|", key=lines[header].count)
    names, *rows = csv.reader(lines[header:], delimiter=mark, skipinitialspace=True)
    names = [name.strip().lower() for name in names]
    units = []
    for i, row in enumerate(rows, 1):
        cells = dict(zip(names, row, strict=False))
        try:  # where the comma parts no columns, it is the decimal mark
            texts = [cells[name] for name in Unit._fields]
            units.append(
                Unit(*(float(t if mark == "," else t.replace(",", ".")) for t in texts))
            )
        except (KeyError, ValueError) as error:
            raise ValueError(f"unit {i} lacks a number: {error}") from None
        if not np.isfinite(units[-1]).all():
            raise ValueError(f"unit {i} has a number that is not finite")
        if any(map(str.strip, row[len(names) :])):
            raise ValueError(f"unit {i} has more cells than there are columns")
    return units


if __name__ == "__main__":
    try:
        if len(sys.argv) not in (1, 3):
            raise ValueError("give a file and a demand, or neither")
        units = read(Path(sys.argv[1])) if sys.argv[1:] else seeded()
        lower, upper = bracket(units, float(sys.argv[2]) if sys.argv[1:] else 500)
    except (OSError, ValueError, csv.Error) as error:
        sys.exit(f"valve_point: {error}")
    print(f"the least cost is from {lower:.2f} to {upper:.2f}")
