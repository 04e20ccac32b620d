"""`reformulate`, in solving and in building; and the method "native"."""

import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean

import numpy as np

import bicliques as bq
from tests.benchmarks import families
from tests.benchmarks.common import header, parser, row, timed
from tests.benchmarks.solve import FLOOR, ONE, Case, check_optima, results_of
from tests.models.add import libraries
from tests.tools import add_pulp_set

PEERS = {"convex_combination": "a binary for each window", "linopy": "linopy's own"}


def solving(args):
    names, sizes = (ONE[1:2], [8]) if args.quick else (ONE, [8, 32])
    cases = [
        Case("highs", name, size, seed, f"sets {method}", args.limit)
        for name in names
        for size in sizes
        for seed in [2, 3][: 2 - args.quick]
        for method in ("auto", *PEERS)
    ]
    check_optima(results := results_of(cases, args.results, args.jobs))
    times = defaultdict(lambda: defaultdict(list))
    for case, (seconds, _) in results.items():
        for name in case.family, "all":
            times[name][case.method[5:]].append(max(FLOOR, seconds))
    header("family", "seconds", *(f"against {peer}" for peer in PEERS.values()))
    for name in *names, "all":
        ours, *peers = map(geometric_mean, times[name].values())
        row(name, f"{ours:.2f}", *(f"{ours / peer:.2f}" for peer in peers))


def in_linopy(count, n=33):
    import linopy
    import pandas as pd

    model, axes = (
        linopy.Model(),
        [pd.RangeIndex(count, name="f"), pd.RangeIndex(n, name="v")],
    )
    w, x = model.add_variables(0, coords=axes), model.add_variables(coords=axes[:1])
    model.add_constraints(w.sum("v") == 1)
    model.add_constraints((w * pd.Series(range(n), axes[1])).sum("v") - x == 0)
    model.add_objective(x.sum())
    model.add_sos_constraints(w, 2, "v")
    return model, lambda path: model.to_file(path, progress=False)


def in_pyomo(count, n=33):
    import pyomo.environ as pyo

    m, each = pyo.ConcreteModel(), range(count)
    m.w, m.x = pyo.Var(each, range(n), bounds=(0, None)), pyo.Var(each)
    m.one = pyo.Constraint(
        each, rule=lambda m, f: sum(m.w[f, v] for v in range(n)) == 1
    )
    m.at = pyo.Constraint(
        each, rule=lambda m, f: sum(v * m.w[f, v] for v in range(n)) == m.x[f]
    )
    m.sets = pyo.SOSConstraint(
        each, rule=lambda m, f: [m.w[f, v] for v in range(n)], sos=2
    )
    m.cost = pyo.Objective(expr=sum(m.x.values()))
    return m, m.write


def in_pulp(count, n=33):
    import pulp

    model, xs = pulp.LpProblem("sets"), []
    for f in range(count):
        w = {model.add_variable(f"w{f}_{v}", 0): v for v in range(n)}
        xs.append(model.add_variable(f"x{f}"))
        model += pulp.lpSum(list(w)) == 1
        model += pulp.lpDot(list(w.values()), list(w)) == xs[-1]
        add_pulp_set(model, 2, f, w)
    model += pulp.lpSum(xs)
    return model, model.writeLP


def building(count):
    header(
        "library",
        "seconds",
        "against its writing the model",
        "against a tenth of the sets",
    )
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/model.lp"
        for make in in_pyomo, in_linopy, in_pulp:
            bq.reformulate(make(2)[0])
            runs = []
            for size in [count // 10, count] * 2:
                model, write = make(size)
                runs.append((timed(write, path)[0], timed(bq.reformulate, model)[0]))
            (_, tenth), (written, ours) = np.reshape(runs, (2, 2, 2)).min(axis=0)
            row(
                make.__name__[3:],
                f"{ours:.1f}",
                f"{ours / written:.1f}",
                f"{ours / tenth:.1f}",
            )


def native_seconds(kind, problem, by_hand, limit):
    lib, count = kind(), len(problem.functions)
    xs, ys = ([lib.var() for _ in range(count)] for _ in "xy")
    for f, x, y in zip(problem.functions, xs, ys, strict=True) if by_hand else ():
        w = [lib.var(0, 1) for _ in f.nodes]
        lib.require(sum(w) == 1)
        for z, column in zip((x, y), f.points.T.tolist(), strict=True):
            lib.require(z == sum(c * one for c, one in zip(column, w, strict=True)))
        order = list(range(1, len(w) + 1))
        lib.model.addSOS(
            2, w, order
        ) if kind is libraries.Gurobipy else lib.model.addConsSOS2(w, order)
    if not by_hand:
        bq.add_to(lib.model, problem.functions, xs, ys, method="native")
    for terms, least, most in zip(*problem[1:4], strict=True):
        total = sum(c * x for c, x in zip(terms.tolist(), xs, strict=True) if c)
        lib.require(total == most if least == most else total <= most)
    lib.limit(limit)
    start = time.process_time()
    lib.minimize(sum(ys))
    return max(FLOOR, time.process_time() - start)


def native(args):
    some = families.valve_point, families.knapsack, families.wavy, families.concave
    problems = [
        family(size, np.random.default_rng([size, seed]))
        for family in some[: 1 if args.quick else None]
        for size in [8, 32][: 2 - args.quick]
        for seed in [2, 3, 4][: 1 if args.quick else None]
    ]
    header("library", "`native`, against the same sets by hand")
    for kind in libraries.Gurobipy, libraries.Pyscipopt:
        ours, theirs = (
            geometric_mean(
                native_seconds(kind, p, by_hand, args.limit) for p in problems
            )
            for by_hand in (False, True)
        )
        row(kind.module, f"{ours / theirs:.2f}")


def main():
    options = parser(__doc__, data=False)
    options.add_argument("--limit", type=float, default=10.0)
    options.add_argument("--jobs", type=int, default=2)
    options.add_argument("--results", type=Path, help="a file to resume from")
    options.add_argument(
        "--parts", nargs="+", default=["solving", "building", "native"]
    )
    args = options.parse_args()
    if "solving" in args.parts:
        solving(args)
    if "building" in args.parts:
        building(20 if args.quick else 10_000)
    if "native" in args.parts:
        native(args)


if __name__ == "__main__":
    main()
