"""Do all solvers find the same optimum in the files that we write?

It tries CBC, CPLEX and Xpress too, where they are installed.
"""

import shutil
import tempfile
import warnings
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import bicliques as bq
from tests.benchmarks.common import header, parser, row
from tests.writing import drawn, solvers


def installed():
    has = {"CBC": shutil.which("cbc"), "CPLEX": find_spec("cplex")}
    has["Xpress"] = find_spec("xpress")
    return solvers.USUAL | {x: solve for x, solve in solvers.OTHERS.items() if has[x]}


def verdict(solve, path, best):
    try:
        found = solve(path)
    except Exception:  # each library has errors of its own
        return "refused"
    return "right" if solvers.agree(found, best) else "wrong"


def main():
    options = parser(__doc__, data=False)
    options.add_argument("--seeds", nargs=2, type=int, default=[2000, 3000])
    args, folder = options.parse_args(), tempfile.TemporaryDirectory()
    each, counts = installed(), Counter()
    for seed in range(2) if args.quick else range(*args.seeds):
        model = drawn.drawn(seed)
        best = drawn.optimum(model)
        for suffix in ".lp", ".mps":
            with warnings.catch_warnings(action="ignore"):  # of the names
                path = Path(folder.name, f"model{suffix}")
                bq.Reformulated(drawn.in_highspy(model)).write(path)
            for name, solve in each.items():
                if name == "CBC" and model.hessian is not None:
                    continue  # it has no quadratic objective
                counts[name, suffix, found := verdict(solve, path, best)] += 1
                if found != "right":
                    print(f"seed {seed}, {suffix}, {name}: {found}")
    verdicts = "right", "wrong", "refused"
    header("reader", "format", *verdicts)
    for name in each:
        for suffix in ".lp", ".mps":
            row(name, suffix, *(counts[name, suffix, x] for x in verdicts))


if __name__ == "__main__":
    main()
