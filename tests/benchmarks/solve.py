"""Solve transportation problems with HiGHS, by our methods and by Pyomo's own.

Every model is built in Pyomo, on the same triangles, written to a file and solved
on one thread. A time-out counts as the limit. Means are geometric, shifted by 1 s.
"""

import runpy
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.piecewise import PiecewiseLinearFunction, Triangulation

import bicliques as bq
from tests.benchmarks.common import header, parser, row, timed

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "docs/examples/transport.py"))
PYOMO = {
    1: ["MC", "INC", "DLOG", "LOG", "DCC", "CC"],
    2: [
        "disaggregated_logarithmic",
        "incremental",
        "multiple_choice",
        "disaggregated_convex_combination",
        "convex_combination",
    ],
}


def instance_of(name, data):
    """A name is as in 1d-8-2: variables, segments an axis, and a number."""
    if data:
        return EXAMPLE["read"](data / "transport" / name)
    variables, segments, seed = map(int, name.replace("d", "").split("-"))
    made = EXAMPLE["seeded"](3 if segments < 4 else 10 // variables, segments, seed)
    if variables == 2:
        tables = np.hypot(made.costs[:, :, None], made.costs[:, None, :])
        return made._replace(costs=tables.reshape(len(tables), -1))
    return made


def model_of(instance, method):
    model, functions = pyo.ConcreteModel(), instance.functions()
    arcs, width = range(len(functions)), len(instance.demand)
    goods, ends = range(instance.commodities), instance.breakpoints[:, [0, -1]].tolist()
    model.flow = pyo.Var(goods, arcs, bounds=lambda _, k, a: tuple(ends[a]))
    model.cost = pyo.Var(arcs)
    model.total = pyo.Objective(expr=sum(model.cost.values()))
    model.balance = pyo.ConstraintList()
    flows = [[model.flow[k, a] for a in arcs] for k in goods]
    for flow in flows:
        for i, supply in enumerate(instance.supply):
            model.balance.add(sum(flow[i * width : (i + 1) * width]) == supply)
        for j, demand in enumerate(instance.demand):
            model.balance.add(sum(flow[j::width]) == demand)
    if len(flows) == 2:
        for a in arcs:
            model.balance.add(flows[0][a] + flows[1][a] <= 1.5 * ends[a][1])
    if method.startswith("pyomo "):
        add_pyomo(model, functions, flows, method.removeprefix("pyomo "))
    else:
        name, *sense = method.split()
        options = {"method": name, "sense": "".join(sense) or "=="}
        bq.add_to(model, functions, *flows, model.cost, **options)
    return model


def add_pyomo(model, functions, flows, method):
    for a, f in enumerate(functions):
        if len(flows) == 1:
            xs, ys = f.points.T.tolist()
            options = {"pw_constr_type": "EQ", "pw_repn": method, "force_pw": True}
            piece = pyo.Piecewise(
                model.cost[a],
                flows[0][a],
                pw_pts=xs,
                f_rule=ys,
                warning_tol=-1.0,
                **options,
            )
            model.add_component(f"f{a}", piece)
            continue
        table = {(x, y): z for x, y, z in f.points.tolist()}
        piece = PiecewiseLinearFunction(
            tabular_data=table, triangulation=Triangulation.OrderedJ1
        )
        model.add_component(f"f{a}", piece)
        at = dict(zip(f.nodes, table, strict=True))
        theirs = {frozenset(piece._points[v] for v in s) for s in piece._simplices}
        assert theirs == {frozenset(map(at.get, s)) for s in f.sets}, "other triangles"
        model.balance.add(model.cost[a] == piece(flows[0][a], flows[1][a]))
    if len(flows) == 2:
        pyo.TransformationFactory(f"contrib.piecewise.{method}").apply_to(model)


def solve(name, method, seed, data, limit):
    """The seconds taken, and the optimum if it was proved."""
    solver = highspy.Highs()
    solver.silent()
    with tempfile.TemporaryDirectory() as folder:
        model_of(instance_of(name, data), method).write(path := f"{folder}/model.lp")
        solver.readModel(path)
    for option in {"threads": 1, "random_seed": seed, "time_limit": limit}.items():
        solver.setOptionValue(*option)
    seconds, _ = timed(solver.run)
    status = solver.getModelStatus().name
    assert status in ("kOptimal", "kTimeLimit"), (name, method, status)
    optimum = solver.getObjectiveValue() if status == "kOptimal" else None
    print(name, method, seed, f"{seconds:.1f} s", optimum, file=sys.stderr, flush=True)
    return min(seconds, limit), optimum


def mean(runs):
    return np.exp(np.mean([np.log(seconds + 1) for seconds, _ in runs])) - 1


def compare(names, args):
    sample = instance_of(names[0], args.data)
    methods = args.methods or [
        "auto",
        *(m for m in bq.methods(sample.functions()[0]) if m != "multiway"),
        *(f"pyomo {method}" for method in PYOMO[sample.commodities]),
    ]
    cases = list(product(names, methods, range(args.seeds)))
    with ProcessPoolExecutor(args.jobs) as pool:
        futures = [pool.submit(solve, *case, args.data, args.limit) for case in cases]
        found = {case: f.result() for case, f in zip(cases, futures, strict=True)}
    for name in names:
        optima = [o for case, (_, o) in found.items() if case[0] == name and o]
        assert not optima or np.ptp(optima) <= 2e-4 * max(optima), (name, optima)

    def runs(method, among=names):
        return [run for (n, m, _), run in found.items() if m == method and n in among]

    peers = [mean(runs(m)) for m in methods if m.startswith("pyomo ")]
    header("method", *names, "mean", "time-outs", "ratio to Pyomo's best")
    for method in sorted(methods, key=lambda m: mean(runs(m))):
        every = runs(method)
        row(
            method,
            *(f"{mean(runs(method, [name])):.1f}" for name in names),
            f"{mean(every):.1f}",
            f"{sum(optimum is None for _, optimum in every)}/{len(every)}",
            f"{mean(every) / min(peers):.2f}" if peers else "",
        )


def main():
    options = parser(__doc__)
    options.add_argument("--instances", nargs="+")
    options.add_argument(
        "--methods", nargs="+", help='as in auto, "auto >=", "pyomo MC"'
    )
    options.add_argument("--seeds", type=int, default=2)
    options.add_argument("--limit", type=float, default=60)
    options.add_argument("--jobs", type=int, default=1)
    args = options.parse_args()
    names = args.instances or [
        "1d-8-1",
        "1d-8-2",
        "1d-16-1",
        "1d-16-2",
        "2d-8-1",
        "2d-8-2",
    ]
    if args.quick:
        names, args.seeds = ["1d-2-1", "2d-2-1"], 1
    for kind in ("1d", "2d"):
        if some := [name for name in names if name.startswith(kind)]:
            compare(some, args)


if __name__ == "__main__":
    main()
