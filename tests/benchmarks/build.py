"""The time to build many functions into a model, beside the library's own way.

Ours is `piecewise` for each function and one `add_to` with the default method.
Each figure is the least of five runs, taken in turn with its peer's.
"""

import tracemalloc
import warnings

import highspy
import linopy
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import xarray as xr

import bicliques as bq
from tests.benchmarks.common import header, parser, row, timed
from tests.models.add import libraries as adapters


def curves(count, points):
    rng = np.random.default_rng([count, points])
    return rng.uniform(0.5, 1, (2, count, points)).cumsum(axis=2)


def in_pyomo(xs):
    model = pyo.ConcreteModel()
    model.i = pyo.RangeSet(0, len(xs) - 1)
    model.x = pyo.Var(model.i, bounds=lambda _, i: (xs[i, 0], xs[i, -1]))
    model.y = pyo.Var(model.i)
    return model, model.x, model.y


def in_linopy(xs):
    model, index = linopy.Model(), pd.RangeIndex(len(xs), name="i")
    return model, *(model.add_variables(coords=[index], name=name) for name in "xy")


def in_highspy(xs):
    model = highspy.Highs()
    model.silent()
    return model, model.addVariables(len(xs)), model.addVariables(len(xs))


def in_any(kind):
    def made(xs):
        lib = kind()
        return lib.model, *(lib.array(len(xs), 0, 1e3)[0] for _ in "xy")

    return made


def ours(xs, ys, model, x, y):
    return bq.add_to(model, list(map(bq.piecewise, xs, ys)), x, y)


def ours_one_by_one(xs, ys, model, x, y):
    return [
        bq.add_to(model, bq.piecewise(xs[i], ys[i]), x[i], y[i]) for i in range(len(xs))
    ]


def pyomo_log(xs, ys, model, x, y):
    model.f = pyo.Piecewise(
        model.i,
        y,
        x,
        pw_pts=dict(enumerate(xs.tolist())),
        f_rule=dict(enumerate(ys.tolist())),
        pw_repn="LOG",
        pw_constr_type="EQ",
        warning_tol=-1.0,
    )


def linopy_incremental(xs, ys, model, x, y):
    tables = (
        xr.DataArray(t, {"i": x.coords["i"]}, ("i", "_breakpoint")) for t in (xs, ys)
    )
    with warnings.catch_warnings(action="ignore"):
        model.add_piecewise_formulation(
            *zip((x, y), tables, strict=True), method="incremental"
        )


def best_times(data, cases, repeats):
    runs = [
        [timed(add, *data, *library(data[0]))[0] for add, library in cases]
        for _ in range(repeats)
    ]
    return np.min(runs, axis=0)


def peak_memory(data, library):
    made = library(data[0])
    tracemalloc.start()
    ours(*data, *made)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    quick = parser(__doc__).parse_args().quick
    sizes, repeats = (
        ([(3, 5)], 1)
        if quick
        else ([(500, 5), (500, 9), (1000, 17), (1000, 33), (100, 1025)], 5)
    )
    libraries = {"Pyomo": in_pyomo, "linopy": in_linopy, "highspy": in_highspy}
    header("functions x points", "into", "seconds", "peer", "its seconds", "ratio")
    for count, points in sizes:
        cases = [(pyomo_log, in_pyomo), (linopy_incremental, in_linopy)]
        cases += [(ours, library) for library in libraries.values()]
        cases += [(ours_one_by_one, in_pyomo), (ours_one_by_one, in_highspy)]
        log, incremental, *times = best_times(curves(count, points), cases, repeats)
        names = [*libraries, "Pyomo, a call each", "highspy, a call each"]
        for name, seconds in zip(names, times, strict=True):
            peer, its = (
                ("incremental", incremental) if name == "linopy" else ("Pyomo LOG", log)
            )
            figures = f"{seconds:.3f}", peer, f"{its:.3f}", f"{seconds / its:.3f}"
            row(f"{count} x {points}", name, *figures)
    count, points = (3, 5) if quick else (500, 17)
    others = adapters.Pulp, adapters.Gurobipy, adapters.Pyscipopt, adapters.Cvxpy
    libraries |= {kind.module: in_any(kind) for kind in others}
    header(f"{10 * count} against {count} functions", "time", "Python's memory")
    for name, library in libraries.items():
        few, many = curves(count, points), curves(10 * count, points)
        small, large = (
            best_times(d, [(ours, library)], repeats)[0] for d in (few, many)
        )
        memory = peak_memory(many, library) / peak_memory(few, library)
        row(name, f"{large / small:.1f} x", f"{memory:.1f} x")


if __name__ == "__main__":
    main()
