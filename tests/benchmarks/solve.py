"""Solve seeded problems of many kinds, by our methods and by the peers' own.

Every model is built in Pyomo, written to a file, and solved on one thread. Times are
the processor's, a time-out counts as the limit, and means are geometric. The rule of
"auto" is chosen on the tuning half of the instances, and reported on the other.
"""

import json
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from tests.benchmarks import families, models
from tests.benchmarks.common import header, parser, row

HALVES = {"tuning": (0, 1), "unseen": (2, 3, 4)}
FAMILIES = {family.__name__: family for family in families.SEGMENTS}
ONE, TWO = (
    [f.__name__ for f in some] for some in (families.ONE_INPUT, families.TWO_INPUTS)
)
FLOOR = 0.1  # seconds; differences below it are noise


class Case(NamedTuple):
    solver: str
    family: str
    size: int
    seed: int
    method: str
    limit: float


def methods_for(family, solver):
    if solver != "highs":
        ours = ["auto", "multiple_choice", "biclique", "zigzag"]
        return [*ours, "pyomo SOS2", *["native"] * (solver == "gurobi")]
    if family == "scheduling":
        return ["auto", "biclique", "convex_combination", "pyomo windows"]
    ours = ["auto", "multiple_choice", "biclique", "zigzag"]
    if family in ONE:
        return [
            *ours,
            "bisected_choice",
            "incremental",
            *(f"pyomo {form}" for form in models.PIECEWISE),
        ]
    if family == "meshes":
        ours = ["auto", "multiple_choice", "multiway", "split", "disaggregated_log"]
    return [*ours, *(f"pyomo {form}" for form in models.CONTRIB)]


def run(case):
    """The seconds and the optimum; or None if the method does not apply."""
    if case.family in FAMILIES:
        rng = np.random.default_rng([case.size, case.seed])
        problem = FAMILIES[case.family](case.size, rng)
    else:  # a folder of public instances
        problem = families.public_transport(
            Path(case.family, f"1d-{case.size}-{case.seed}")
        )
    try:
        return models.solve(problem, case.method, case.solver, case.seed, case.limit)
    except models.Inapplicable:
        return None


def results_of(cases, path, jobs):
    """Each is appended to the file as it ends, and none that is there is run again."""
    found = {}
    for line in path.read_text().splitlines() if path and path.exists() else ():
        if line.endswith("}"):  # the last may have been cut off
            record = json.loads(line)
            found[Case(*record["case"])] = record["result"]
    with ProcessPoolExecutor(jobs) as pool:
        running = {pool.submit(run, case): case for case in cases if case not in found}
        try:
            for future in as_completed(running):
                found[case := running[future]] = future.result()
                if path:
                    with path.open("a") as file:
                        file.write(
                            "\n" + json.dumps({"case": case, "result": found[case]})
                        )
        finally:
            pool.shutdown(cancel_futures=True)
    return {case: found[case] for case in cases}


def check_optima(results):
    optima = defaultdict(dict)
    for case, result in results.items():
        if result and result[1] is not None:
            optima[case.family, case.size, case.seed][case.method] = result[1]
    for instance, by_method in optima.items():
        values = list(by_method.values())
        assert np.ptp(values) <= 2e-4 * max(map(abs, values)), (instance, by_method)


def means_of(results):
    """By family and method, where the method applies to all the family's instances."""
    times = defaultdict(lambda: defaultdict(list))
    for case, result in results.items():
        times[case.family][case.method].append(result and max(result[0], FLOOR))
    return {
        family: {m: geometric_mean(ts) for m, ts in by_method.items() if all(ts)}
        for family, by_method in times.items()
    }


def is_peer(method):
    return method.startswith(("pyomo", "native"))


def best(times, peers):
    """The fastest of the peers, or of our own methods."""
    among = [m for m in times if is_peer(m) == peers and m != "auto"]
    return min(among, key=times.get, default="auto")


def report(means):
    header("family", "`auto`, s", "best peer", "ratio to it", "our best", "ratio to it")
    ratios = {}
    for family, times in means.items():
        peer, own = best(times, True), best(times, False)
        ratios[family] = times["auto"] / times[peer], times["auto"] / times[own]
        shown = [f"{ratio:.2f}" for ratio in ratios[family]]
        row(family, f"{times['auto']:.2f}", peer, shown[0], own, shown[1])
    if not set(FAMILIES) <= set(means):
        return
    # A single formulation has another name, or a nearest kin, in two inputs.
    names = {f"pyomo {a}": f"pyomo {b}" for a, b in models.COUNTERPARTS.items()}
    singles = {
        name: geometric_mean(
            times["auto"] / times.get(name, times.get(other, max(times.values())))
            for times in map(means.get, ONE + TWO)
        )
        for name, other in names.items()
    }
    to_peers, single = (
        [peer for peer, _ in ratios.values()],
        max(singles, key=singles.get),
    )
    header("`auto`, against", "ratio")
    for name, ratio in {
        "the best peer of each family, over all": geometric_mean(to_peers),
        "the same, on the worst family": max(to_peers),
        f"the best single formulation ({single}), in one and two inputs": singles[
            single
        ],
        "our own best method, on the worst family": max(r[1] for r in ratios.values()),
        "the best peer, in two inputs": geometric_mean(ratios[f][0] for f in TWO),
    }.items():
        row(name, f"{ratio:.2f}")


def main():
    options = parser(__doc__, data=False)
    options.add_argument("--half", choices=HALVES, default="unseen")
    options.add_argument("--solver", choices=models.SOLVERS, default="highs")
    options.add_argument("--families", nargs="+", choices=FAMILIES)
    options.add_argument("--sizes", nargs="+", type=int)
    options.add_argument("--methods", nargs="+", help='as in "auto >=" or "pyomo MC"')
    options.add_argument("--limit", type=float, default=8.0, help="seconds for a solve")
    options.add_argument("--jobs", type=int, default=2)
    options.add_argument("--results", type=Path, help="a file to resume from")
    args = options.parse_args()
    seeds, names = HALVES[args.half], FAMILIES if args.solver == "highs" else ONE
    if args.quick:
        seeds, args.sizes, args.limit, args.jobs = seeds[:1], [3, 8], 0.2, 1
        names = ["valve_point", "meshes", "tables"]
    cases = [
        Case(args.solver, name, size, seed, method, args.limit)
        for seed in seeds
        for name in args.families or names
        for size in families.SEGMENTS[FAMILIES[name]]
        if size in (args.sizes or [size])
        for method in dict.fromkeys(
            ["auto", *(args.methods or methods_for(name, args.solver))]
        )
    ]
    results = results_of(cases, args.results, args.jobs)
    check_optima(results)
    report(means_of(results))


if __name__ == "__main__":
    main()
