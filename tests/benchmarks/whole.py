"""`solve` and a plain `add_to`, against Pyomo's best formulation for each family.

The peers are those that came near the best for a family in `tests.benchmarks.solve`.
They run at HiGHS's default options, and again at the options that `solve` sets.
"""

from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean

from tests.benchmarks.common import header, parser, row
from tests.benchmarks.solve import (
    FLOOR,
    HALVES,
    ONE,
    TWO,
    Case,
    check_optima,
    results_of,
)

PUBLIC = "public transport"
PEERS = defaultdict(
    lambda: ["LOG", "DLOG"],
    {
        PUBLIC: ["MC"],
        "transport": ["MC", "INC", "LOG"],
        "tariffs": ["INC", "LOG", "DLOG"],
        "commitment": ["LOG", "DLOG", "INC"],
        **{name: ["disaggregated_logarithmic", "multiple_choice"] for name in TWO},
    },
)


def instances(args):
    """A name, the family, a size and a seed."""
    if args.quick:
        return [(name, name, 8, 2) for name in ("valve_point", "grids")]
    found = [
        (name, name, size, seed)
        for name in ONE + TWO
        for size in ((8, 32, 256) if name in ONE else (8, 32, 128))
        for seed in HALVES["unseen"]
    ]
    public = [(size, i) for size in (4, 8, 16) for i in (1, 2)] if args.data else []
    return found + [(PUBLIC, str(args.data / "transport"), *one) for one in public]


def main():
    options = parser(__doc__)
    options.add_argument("--limit", type=float, default=20.0)
    options.add_argument("--jobs", type=int, default=2)
    options.add_argument("--results", type=Path, help="a file to resume from")
    args, names = options.parse_args(), {}
    for name, *instance in instances(args):
        solvers = ["highs"] + ["tuned"] * (name not in TWO)
        runs = [(solver, f"pyomo {form}") for solver in solvers for form in PEERS[name]]
        for solver, method in [("highs", "solve"), ("highs", "auto"), *runs]:
            names[
                Case(solver, *instance, method, 0.2 if args.quick else args.limit)
            ] = name
    check_optima(results := results_of(list(names), args.results, args.jobs))
    times, late = defaultdict(lambda: defaultdict(list)), defaultdict(list)
    for case, (seconds, optimum) in results.items():
        times[names[case]][case.solver, case.method].append(max(FLOOR, seconds))
        late[case.method.split()[0]].append(optimum is None)
    header(
        "family",
        "`solve`, s",
        "best peer",
        "`solve`",
        "with the same options",
        "`add_to` alone",
    )
    ratios = {}
    for name, runs in times.items():
        mean = {run: geometric_mean(each) for run, each in runs.items()}
        ours, plain = mean.pop(("highs", "solve")), mean.pop(("highs", "auto"))
        peer = min((run for run in mean if run[0] == "highs"), key=mean.get)
        tuned = min((t for run, t in mean.items() if run[0] == "tuned"), default=None)
        ratios[name] = ours / mean[peer], tuned and ours / tuned, plain / mean[peer]
        row(name, f"{ours:.2f}", f"`{peer[1].split()[1]}`", *map(_shown, ratios[name]))
    for title, some in (
        ("one input", set(ratios) - set(TWO)),
        ("two inputs", set(ratios) & set(TWO)),
    ):
        columns = zip(*map(ratios.get, some), strict=True)
        row(
            f"**{title}**",
            "",
            "",
            *(_shown(all(x) and geometric_mean(x)) for x in columns),
        )
    print(
        "\nRuns that reached the limit:",
        {k: f"{sum(x)} of {len(x)}" for k, x in late.items()},
    )


def _shown(ratio):
    return f"{ratio:.2f}" if ratio else ""


if __name__ == "__main__":
    main()
