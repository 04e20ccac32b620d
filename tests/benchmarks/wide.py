"""Models with a limit that stands for "no limit", against brute force, in each solver.

A cell has the number of wrong optima, and the solver's seconds for all the models.
"""

import re
import resource
import subprocess
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import bicliques as bq
from tests.benchmarks import exact
from tests.benchmarks.common import header, parser, row
from tests.models.add import libraries
from tests.oracles import is_solved


class ShortCut(libraries.Highspy):
    """`solve`, with a curve beside the model that makes it take its short cut."""

    def minimize(self, objective):
        at, x, y = np.arange(65), self.var(), self.var()
        added = bq.add_to(self.model, bq.piecewise(at, (at * 7) % 13), x, y)
        self.require(x >= 5)
        self.model.setObjective(objective + y)
        return bq.solve(self.model, added, time_limit=self.seconds).objective


SOLVERS = {
    "HiGHS": libraries.Highspy,
    "solve": ShortCut,
    "Gurobi": libraries.Gurobipy,
    "SCIP": libraries.Pyscipopt,
}
if libraries.has_cbc():
    SOLVERS["CBC"] = libraries.Cbc
SECONDS = 10


class Result(NamedTuple):
    found: float | None
    best: float
    seconds: float

    @property
    def is_right(self):
        """To within twice the solvers' usual gap."""
        error = 2e-4 * abs(self.best) + 1e-5
        return self.found is not None and abs(self.found - self.best) <= error


def _clock():
    """The processor's time, with that of any program which was called."""
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def judged(solve, best):
    start = _clock()
    try:
        found = solve()
    except Exception:  # SCIP and CBC give up by raising
        found = None
    return Result(found, float(best), _clock() - start)


def opened(solver):
    (lib := SOLVERS[solver]()).limit(SECONDS)
    return lib


def tariff(rng, width, charged=True):
    limits = 100 * np.sort(rng.choice(np.arange(1, 50), rng.integers(3), replace=False))
    rates = rng.integers(4, 49, len(limits) + 1) / 4
    fixed = 10 * int(rng.integers(10, 600))
    all_units = rng.random() < 0.25
    return bq.tiers([0, *limits, width], rates, all_units, fixed * charged), fixed


def tariffs(solver, seed, method="auto"):
    """Two to four tariffs with fixed charges, whose last tiers end at 1e4 to 1e9."""
    rng, lib = np.random.default_rng(seed), opened(solver)
    kind = ("met", "spot", "switched", "stock", "free supply", "deep")[seed % 6]
    width = 10.0 ** (4 + seed // 6 % 6)
    count, is_switched = int(rng.integers(2, 5)), kind == "switched"
    drawn = [tariff(rng, width, not is_switched) for _ in range(count)]
    functions, charges = zip(*drawn, strict=True)
    costs = [exact.joining(f.points.tolist()) for f in functions]
    xs, ys = ([lib.var(0) for _ in functions] for _ in "xy")
    switches = [lib.binary() for _ in functions] if is_switched else None
    bq.add_to(lib.model, functions, xs, ys, active=switches, method=method)
    demand = int(10 ** rng.uniform(0, 3.9))
    if kind == "stock":
        demands, holding = (
            rng.integers(1, 2 + demand, count).tolist(),
            int(rng.integers(1, 9)),
        )
        stocks = [0, *(lib.var(0) for _ in xs[1:]), 0]
        for t, x in enumerate(xs):
            lib.require(x + stocks[t] - stocks[t + 1] == demands[t])
        best = exact.least_with_stock(costs, demands, holding)
        return judged(lambda: lib.minimize(sum(ys) + holding * sum(stocks)), best)
    if kind == "switched":
        ys += [charge * on for charge, on in zip(charges, switches, strict=True)]
        costs = [
            exact.joining([(0, 0), *np.add(f.points, (0, charge)).tolist()])
            for f, charge in drawn
        ]
    elif kind == "deep":
        demand = int(width * rng.uniform(0.1, count - 0.1))
    elif kind == "spot":
        price = int(rng.integers(5, 60))
        xs.append(spot := lib.var(0))
        ys.append(price * spot)
        surplus = (-count * width, 0)  # which is thrown away
        costs.append(exact.joining([surplus, (0, 0), (demand, demand * price)]))
    elif kind == "free supply":
        free = int(width * rng.uniform(0.05, 0.5))
        xs.append(lib.var(0, free))
        costs.append(exact.joining([(0, 0), (free, 0)]))
        demand += free
    lib.require(sum(xs) >= demand if kind == "spot" else sum(xs) == demand)
    return judged(lambda: lib.minimize(sum(ys)), exact.least_sum(costs, demand))


def thresholds(solver, seed, method="auto"):
    """A purchase falls just short of a far limit: that of a discount on all units, or
    the least amount that a supplier sells. SCIP's own tolerance is 1e-6 of it."""
    rng, lib = np.random.default_rng(seed), opened(solver)
    limit = int(10 ** rng.uniform(4, 8.5))
    demand = limit - int(np.ceil(limit * rng.uniform(3e-6, 9e-6)))
    points = [(limit, 3 * limit), (2 * limit, 6 * limit)][: 1 + seed % 3]
    if seed % 3 == 2:
        thing = bq.tiers([0, limit, 2 * limit], [5, 3], all_units=True)
        own = exact.joining(thing.points.tolist())
    else:
        thing = bq.polytopes([[(0, 0)], points])
        own = exact.joining([(0, 0)]) + exact.joining(points)
    if seed % 2 and seed % 3 < 2:  # or the purchase is tiny beside it
        demand = limit - demand
    x, y, spot = lib.var(0), lib.var(0), lib.var(0)
    bq.add_to(lib.model, thing, x, y, method=method)
    lib.require(x + spot == demand)
    costs = [own, exact.joining([(0, 0), (demand, 7 * demand)])]
    return judged(lambda: lib.minimize(y + 7 * spot), exact.least_sum(costs, demand))


class Lots(NamedTuple):
    """In each period the amount is from `lower` to `upper`, and is 0 without a set-up.
    `sign` times the amount goes into stock."""

    demands: list
    setups: list
    holding: int
    sign: int
    lower: float
    upper: float

    @staticmethod
    def drawn(seed):
        rng, most = np.random.default_rng(seed), 10.0 ** (4 + seed // 3 % 6)
        periods, signs = rng.integers(6, 13), ("+", "-", "both")[seed % 3]
        demands = rng.integers(1, 200, periods)
        if signs == "both":
            demands[1:] *= rng.choice([1, 1, -1], periods - 1)
        return Lots(
            demands.tolist(),
            (10 * rng.integers(10, 200, periods)).tolist(),
            int(rng.integers(1, 6)),
            -1 if signs == "-" else 1,
            0 if signs == "+" else -most,
            0 if signs == "-" else most,
        )

    @property
    def best(self):
        return exact.least_lots(self.demands, self.setups, self.holding)

    def text(self, by_sets):
        """An LP file, where z is 1 in an idle period."""
        periods, sign = range(len(self.demands)), "+-"[self.sign < 0]
        lines = ["Minimize", " cost:"]
        lines += [f" + {self.holding} s{t} + {self.setups[t]} on{t}" for t in periods]
        lines.append("Subject To")
        for t, demand in enumerate(self.demands):
            before = f"+ s{t - 1}" if t else ""
            lines.append(f" stock{t}: {sign} x{t} {before} - s{t} = {demand}")
            lines.append(f" either{t}: on{t} + idle{t} = 1")
            relation = "<=" if not self.lower else "=" if self.upper else ">="
            lines += [] if by_sets else [f" off{t}: on{t} = 0 -> x{t} {relation} 0"]
        lines.append("Bounds")
        lines += [f" {self.lower} <= x{t} <= {self.upper}" for t in periods]
        lines += ["Binaries", *(f" on{t}" for t in periods)]
        if by_sets:
            lines += ["SOS", *(f" set{t}: S1:: x{t}:1 idle{t}:2" for t in periods)]
        return "\n".join([*lines, "End", ""])


def lots_by_add_to(solver, seed):
    lots, lib = Lots.drawn(seed), opened(solver)
    stock, cost = 0, 0
    for demand, setup in zip(lots.demands, lots.setups, strict=True):
        x, idle, after = lib.var(lots.lower, lots.upper), lib.binary(), lib.var(0)
        bq.add_to(lib.model, bq.sos1(2), x, idle)
        lib.require(stock + lots.sign * x - after == demand)
        stock, cost = after, cost + lots.holding * after + setup * (1 - idle)
    return judged(lambda: lib.minimize(cost), lots.best)


def lots_in_a_file(solver, seed, by_sets):
    lots = Lots.drawn(seed)
    return from_text(solver, lots.text(by_sets), lots.best)


def semi_continuous(solver, seed):
    """Suppliers that sell nothing or at least a lot, and a dearer one that sells any
    amount. A surplus costs nothing."""
    rng, most = np.random.default_rng(seed), 10.0 ** (4 + seed % 6)
    lots = (10 ** rng.uniform(0, min(6, np.log10(most) - 1), 4)).round().tolist()
    prices, spot = rng.integers(1, 9, 4).tolist(), int(rng.integers(10, 60))
    demand, each = int(np.ceil(min(lots) * rng.uniform(0.01, 2))), range(4)
    lines = ["Minimize", f" cost: {spot} spot", *(f" + {prices[i]} x{i}" for i in each)]
    lines += ["Subject To", f" need: spot + x0 + x1 + x2 + x3 >= {demand}", "Bounds"]
    lines += [f" {lots[i]} <= x{i} <= {most}" for i in each]
    lines += ["Semi-Continuous", " x0 x1 x2 x3", "End", ""]
    costs = [
        exact.joining([(0, 0)]) + exact.joining([(lot, c * lot), (most, c * most)])
        for lot, c in zip(lots, prices, strict=True)
    ]
    costs.append(exact.joining([(-4 * most, 0), (0, 0), (demand, spot * demand)]))
    return from_text(solver, "\n".join(lines), exact.least_sum(costs, demand))


def tariffs_as_weights(solver, seed):
    """Each is an SOS2 on the weights of its points, as Pyomo's `Piecewise` writes it.
    A fixed charge is a first piece of length 1, or else is on the weights' sum."""
    rng, width = np.random.default_rng(seed), 10.0 ** (4 + seed // 2 % 4)
    goal, rows, sets, switches, costs = [], [], [], [], []
    for i in range(rng.integers(1, 4)):
        limits = 100 * rng.choice(np.arange(1, 50), rng.integers(1, 3), replace=False)
        xs, fixed = [0, 1, *np.sort(limits), width], 10 * int(rng.integers(10, 600))
        ys = np.append(0, np.diff(xs) * rng.integers(4, 49, len(xs) - 1) / 4).cumsum()
        points = np.column_stack([xs, ys + fixed])
        if seed % 2:
            costs.append(exact.joining([(0, 0), *points.tolist()]))
            goal.append(f" + {fixed} on{i}")
            switches.append(f" on{i}")
        else:
            costs.append(exact.joining([(0, 0), *points[1:].tolist()]))
            ys[1:] += fixed
        weights = [f"w{i}_{v}" for v in range(len(xs))]
        for name, at in (f"x{i}", xs), (f"y{i}", ys):
            terms = (f"+ {a} {w}" for a, w in zip(at, weights, strict=True))
            rows.append(f" {' '.join(terms)} - {name} = 0")
        rows.append(f" {' + '.join(weights)} {f'- on{i} = 0' if seed % 2 else '= 1'}")
        order = (f"{w}:{v}" for v, w in enumerate(weights, 1))
        sets.append(f" set{i}: S2:: {' '.join(order)}")
        goal.append(f" + y{i}")
    deep = int(width * rng.uniform(0.1, 0.9))
    demand = deep if seed % 5 == 0 else int(10 ** rng.uniform(0.4, 3.9))
    rows.append(f" {' + '.join(f'x{i}' for i in range(len(sets)))} = {demand}")
    lines = ["Minimize", " cost:", *goal, "Subject To", *rows]
    lines += ["Binaries", *switches, "SOS", *sets, "End", ""]
    return from_text(solver, "\n".join(lines), exact.least_sum(costs, demand))


def from_text(solver, text, best):
    """`solve` gets the file itself, and a solver gets what `reformulate` writes."""
    with tempfile.TemporaryDirectory() as folder:
        given, plain = Path(folder, "given.lp"), Path(folder, "plain.mps")
        given.write_text(text)
        if solver == "solve":
            return judged(lambda: bq.solve(given, time_limit=SECONDS).objective, best)
        bq.reformulate(given).write(plain)
        return judged(partial(_optimum_of_file, opened(solver), plain), best)


def _optimum_of_file(lib, path):
    if lib.module == "highspy":
        lib.model.readModel(str(path))
        lib.model.setOptionValue("time_limit", float(SECONDS))
        return lib.model.getObjectiveValue() if is_solved(lib.model) else None
    if lib.module == "gurobipy":
        model = lib.lib.read(str(path), lib.lib.Env(params={"OutputFlag": 0}))
        model.optimize()
        return model.ObjVal
    if lib.module == "pyscipopt":
        lib.model.readProblem(str(path))
        lib.model.setParam("limits/time", SECONDS)
        lib.model.optimize()
        return lib.model.getObjVal() if lib.model.getStatus() == "optimal" else None
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        cbc, answer = lib.lib.PULP_CBC_CMD().path, path.with_suffix(".answer")
    command = [cbc, path, "sec", str(SECONDS), "solve", "solu", answer]
    subprocess.run(command, capture_output=True, check=True)
    return float(re.match(r"Optimal - objective value (\S+)", answer.read_text())[1])


METHODS = ["biclique", "multiple_choice", "incremental", "zigzag", "disaggregated_log"]
FAMILIES = {
    "tariffs": tariffs,
    "tariffs, by a chosen method": lambda solver, seed: tariffs(
        solver, seed, METHODS[seed % len(METHODS)]
    ),
    "tariffs, by SOS2 in a file": tariffs_as_weights,
    "lot sizing, by add_to": lots_by_add_to,
    "lot sizing, by sets in a file": partial(lots_in_a_file, by_sets=True),
    "lot sizing, by indicators": partial(lots_in_a_file, by_sets=False),
    "semi-continuous": semi_continuous,
    "just short of a far limit": thresholds,
}


def cell(family, solver, seeds):
    results = {seed: FAMILIES[family](solver, seed) for seed in seeds}
    wrong = [seed for seed, result in results.items() if not result.is_right]
    seconds = sum(result.seconds for result in results.values())
    which = f" (seeds {', '.join(map(str, wrong[:6]))})" if wrong else ""
    return f"{len(wrong)}{which}, {seconds:.2f} s"


def main():
    options = parser(__doc__, data=False)
    options.add_argument("--models", type=int, default=200, help="tariffs: ten times")
    options.add_argument("--first", type=int, default=100_000, help="the first seed")
    args = options.parse_args()
    header("models", "count", *SOLVERS)
    with ProcessPoolExecutor(2) as pool:
        for family in FAMILIES:
            count = (
                1 if args.quick else args.models * (10 if family == "tariffs" else 1)
            )
            seeds = range(args.first, args.first + count)
            cells = [pool.submit(cell, family, solver, seeds) for solver in SOLVERS]
            row(family, count, *(one.result() for one in cells))


if __name__ == "__main__":
    main()
