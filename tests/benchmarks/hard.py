"""`solve` on problems that take a plain run 10 s or more, and SCIP's own SOS2 on them.

Times are from the built model to the answer, on one thread. `solve` was tuned on seed
0.
"""

import json
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import pyscipopt

import bicliques as bq
from tests.benchmarks import families, models
from tests.benchmarks.common import header, parser, row

HARD = {
    "concave transport": partial(families.transport, 16, size=9),
    "valve-point dispatch": partial(families.valve_point, 512, size=40),
    "knapsack, long curves": partial(families.knapsack, 256, size=100),
    "knapsack, short curves": partial(families.knapsack, 16, size=4000),
    "wavy curves": partial(families.wavy, 64, size=30, bends=8),
    "concave curves": partial(families.concave, 32, size=17),
    "unit commitment": partial(families.commitment, 32, size=6),
    "tariffs with jumps": partial(families.tariffs, 16, size=7),
}
# SCIP's own sets suit these: a few curves under a few rows.
FEW = {
    f"knapsack, 25 curves of {segments}": partial(families.knapsack, segments, size=25)
    for segments in (32, 256, 1024)
}
QUICK = {"wavy curves": partial(families.wavy, 8, size=8)}


def by_solve(problem, seed, limit):
    model, added = models.in_highspy(problem, seed)
    return lambda: bq.solve(model, added, time_limit=limit).objective


def plainly(problem, seed, limit):
    model, _ = models.in_highspy(problem, seed)
    model.setOptionValue("time_limit", float(limit))

    def run():
        model.run()
        is_found = model.getInfo().primal_solution_status == 2
        return model.getObjectiveValue() if is_found else None

    return run


def by_scip(problem, seed, limit):
    (model := pyscipopt.Model()).hideOutput()
    model.setParams({"limits/time": limit, "limits/gap": 1e-4})
    model.setParam("randomization/randomseedshift", seed)
    xs, switches = [], []
    for f in problem.functions:
        weights = [model.addVar(ub=1, obj=y) for y in f.points[:, 1]]
        xs.append(model.addVar())
        switches += [model.addVar(vtype="B")] if problem.switched else []
        model.addCons(pyscipopt.quicksum(weights) == (switches[-1] if switches else 1))
        terms = (x * w for x, w in zip(f.points[:, 0], weights, strict=True))
        model.addCons(pyscipopt.quicksum(terms) == xs[-1])
        model.addConsSOS2(weights)  # at a jump, a cost that lies between gains nothing
    for factors, *ends in zip(*problem[1:4], strict=True):
        terms = (c * x for c, x in zip(factors, xs + switches, strict=True) if c)
        ends = [end if np.isfinite(end) else None for end in ends]
        model.addCons(pyscipopt.ExprCons(pyscipopt.quicksum(terms), *ends))

    def run():
        model.optimize()
        return model.getObjVal() if model.getNSols() else None

    return run


WAYS = {"solve": by_solve, "plain": plainly, "scip": by_scip}


def measured(case):
    make, seed, way, limit = case
    run = WAYS[way](make(np.random.default_rng(seed)), seed, limit)
    start = time.perf_counter()
    objective = run()
    return time.perf_counter() - start, objective


def excess(ours, theirs):
    """By what share is our answer worse?"""
    if ours is None or theirs is None:
        return 0 if theirs is None else np.inf
    return (ours - theirs) / max(1, abs(theirs))


def main():
    options = parser(__doc__, data=False)
    options.add_argument("--seeds", nargs="+", type=int, default=[1, 2])
    options.add_argument("--limit", type=float, default=30.0)
    options.add_argument(
        "--early", type=float, default=3.0, help="a second, short limit"
    )
    options.add_argument("--jobs", type=int, default=2)
    options.add_argument("--results", type=Path, help="a file to resume from")
    options.add_argument("--few", action="store_true", help="small knapsacks instead")
    args = options.parse_args()
    tier, path = QUICK if args.quick else FEW if args.few else HARD, args.results
    found = json.loads(path.read_text()) if path and path.exists() else {}
    runs = [(way, args.limit) for way in WAYS] + [
        (way, args.early) for way in ("solve", "plain")
    ]
    cases = {
        f"{name} {seed} {way} {limit}": (make, seed, way, limit)
        for way, limit in runs[::-1]
        for seed in args.seeds
        for name, make in tier.items()
    }
    left = [key for key in cases if key not in found]
    with ProcessPoolExecutor(args.jobs) as pool:
        for key, result in zip(
            left, pool.map(measured, map(cases.get, left)), strict=True
        ):
            found[key] = result
            if path:
                path.write_text(json.dumps(found, indent=0))

    def results(name, way, limit=args.limit):
        return [found[f"{name} {seed} {way} {limit}"] for seed in args.seeds]

    header(
        "family",
        "`solve`, s",
        "against a plain run",
        "against SCIP",
        "answer worse by",
    )
    ratios = []
    for name in tier:
        ours, *others = (
            geometric_mean(t for t, _ in results(name, way)) for way in WAYS
        )
        ratios.append([ours / other for other in others])
        worst = max(
            excess(a, b)
            for limit in (args.limit, args.early)
            for (_, a), (_, b) in zip(
                results(name, "solve", limit),
                results(name, "plain", limit),
                strict=True,
            )
        )
        row(
            name,
            f"{ours:.1f}",
            *(f"{x:.2f}" for x in ratios[-1]),
            f"{max(0, worst):.1%}",
        )
    row(
        "**all**",
        "",
        *(f"**{geometric_mean(x):.2f}**" for x in np.transpose(ratios)),
        "",
    )


if __name__ == "__main__":
    main()
