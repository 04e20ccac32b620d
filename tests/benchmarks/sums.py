"""Sums of functions at every scale, against brute force, in four solvers.

Each problem minimises the sum of two to four random functions, whose inputs sum to a
total. A cell of the table is a width and a size of output. It counts the wrong optima
in HiGHS, `solve`, Gurobi, SCIP and CBC. An "r" means that `add_to` refused every sum,
and a "*" some. A second table is for a few short pieces, and one of the whole width.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import NamedTuple

import numpy as np

import bicliques as bq
from tests.benchmarks import exact
from tests.benchmarks.common import header, parser, row
from tests.benchmarks.wide import SOLVERS, judged, opened

WIDTHS = [1e-3, 1, 1e3, 1e6, 1e9]
OUTPUTS = [1e-3, 1, 1e3, 1e6, 1e9, 1e11, 1e12]
TAIL_WIDTHS = [1e5, 1e7, 1e8, 1e9]
TAIL_SLOPES = [1e-4, 0.01, 1, 10, 50]


class Sum(NamedTuple):
    """With a `price`, the total is a demand, and any of it can be bought elsewhere."""

    functions: list
    total: float
    price: float | None = None


def random_sum(width, output, seed):
    """Rising curves, wavy ones, curves with jumps, or tariffs that are mostly their
    last tier. The total is anywhere, or for a tariff and some others small."""
    rng, kind = np.random.default_rng(seed), seed % 4

    def function():
        count = rng.integers(2, 7)
        limits = np.sort(rng.choice(np.arange(1, 100), count - 1, replace=False)) / 100
        if kind == 3:
            limits *= max(5000 / width, 1e-5) if width > 5000 else 0.5
            rates = np.sort(rng.uniform(0.5, 1, count))[::-1] * output / width
            fixed = rng.uniform(0, 0.3) * rates[0] * limits[0] * width
            xs = width * np.array([0, *limits, 1])
            return bq.tiers(xs, rates, bool(rng.integers(2)), fixed)
        xs = np.repeat([0, *limits, 1], 1 + (kind == 2) * rng.integers(0, 2, count + 1))
        ys = rng.uniform(0.02, 1, len(xs))
        ys = ys if kind == 1 else np.sort(ys)
        ys = (ys - ys.min()) / np.ptp(ys) * rng.uniform(0.5, 1)
        return bq.piecewise(width * xs, output * ys)

    functions = [function() for _ in range(rng.integers(2, 5))]
    reach = sum(f.points[-2 if kind == 3 else -1, 0] for f in functions)
    if kind == 0 and seed % 3 == 0:
        reach = min(reach, max(1e3, 1e-6 * width))
    return Sum(functions, rng.uniform(0.02, 0.98) * reach)


def short_pieces(rng):
    """The breakpoints of a small rising curve, with jumps."""
    count = rng.integers(2, 8)
    xs = np.append(0, rng.choice([0, 10, 25, 60], count).cumsum()).astype(float)
    xs[-1] += 10
    return xs, np.append(0, rng.integers(1, 200, count).cumsum()).astype(float)


def random_tails(width, slope, seed):
    """Rising curves with jumps, whose last piece is all but the whole width. The demand
    is within the short pieces, or a little past them."""
    rng = np.random.default_rng(seed)

    def function():
        xs, ys = short_pieces(rng)
        last = width * rng.uniform(0.5, 2)
        return bq.piecewise(np.append(xs, width), slope * np.append(ys, last))

    functions = [function() for _ in range(1 + seed % 3)]
    demand = rng.integers(1, 1.3 * sum(f.points[-2, 0] for f in functions))
    return Sum(functions, int(demand), slope * int(rng.integers(2, 30)))


def least(problem):
    costs = [exact.joining(f.points.tolist()) for f in problem.functions]
    if problem.price:
        elsewhere = (problem.total, problem.total * problem.price)
        costs.append(exact.joining([(0, 0), elsewhere]))
    return exact.least_sum(costs, problem.total)


def attempt(solver, problem, best, method="auto"):
    """`best` gives the optimum, and is not called if `add_to` refuses."""
    lib = opened(solver)
    xs, ys = ([lib.var(0) for _ in problem.functions] for _ in "xy")
    bq.add_to(lib.model, problem.functions, xs, ys, method=method)
    if problem.price:
        lib.require(sum(xs, elsewhere := lib.var(0)) >= problem.total)
        ys.append(problem.price * elsewhere)
    else:
        lib.require(sum(xs) == problem.total)
    return judged(lambda: lib.minimize(sum(ys)), best())


def cell(task):
    make, width, size, seeds, method = task
    wrong, refused = dict.fromkeys(SOLVERS, 0), dict.fromkeys(SOLVERS, 0)
    for seed in seeds:
        problem = make(width, size, seed)
        best = cache(partial(least, problem))
        for solver in SOLVERS:
            try:
                wrong[solver] += not attempt(solver, problem, best, method).is_right
            except bq.InvalidInput:
                refused[solver] += 1
    each = [
        "r" if count == len(seeds) else f"{wrong[solver]}{'*' * bool(count)}"
        for solver, count in refused.items()
    ]
    return "/".join(each) if len(set(each)) > 1 else each[0]


def main():
    options = parser(__doc__, data=False)
    options.add_argument("--sums", type=int, default=300, help="in each cell")
    options.add_argument("--first", type=int, default=500_000, help="the first seed")
    options.add_argument("--jobs", type=int, default=2)
    options.add_argument("--method", default="auto")
    args = options.parse_args()
    seeds = range(args.first, args.first + (1 if args.quick else args.sums))
    with ProcessPoolExecutor(args.jobs) as pool:
        for make, widths, title, sizes in (
            (random_sum, WIDTHS, "outputs", OUTPUTS),
            (random_tails, TAIL_WIDTHS, "last slope", TAIL_SLOPES),
        ):
            header("width", *(f"{title} {size:g}" for size in sizes))
            for width in widths[: 1 if args.quick else None]:
                tasks = [(make, width, size, seeds, args.method) for size in sizes]
                row(f"{width:g}", *pool.map(cell, tasks))


if __name__ == "__main__":
    main()
