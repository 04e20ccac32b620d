"""Read and write large LP and MPS files, and solve the public ones from their paths."""

import tempfile
import tracemalloc
from itertools import product
from pathlib import Path

import numpy as np
import pyscipopt

import bicliques as bq
from tests import oracles
from tests.benchmarks.common import header, parser, row, timed


def write_large(path, rows, digits=3):
    """With 20 nonzeros in each row."""
    rng, model = np.random.default_rng(0), oracles.quiet_model()
    model.addVars(rows, np.zeros(rows), rng.integers(1, 99, rows))
    columns = (np.arange(rows)[:, None] + np.arange(20) * (rows // 20)) % rows
    values = rng.uniform(1, 9, columns.size).round(digits)
    limits = np.full(rows, -np.inf), np.full(rows, 100)
    model.addRows(
        rows, *limits, values.size, np.arange(rows) * 20, columns.ravel(), values
    )
    model.writeModel(str(path))


def write_many(path, kind, count):
    each = range(count)
    rows = {
        "rows": (f" x{i} + y{i} <= 3" for i in each),
        "comments": (f"\\* note {i}" for i in each),
        "chained curves": (f" x{i + 1} - y{i} = 0" for i in each[:-1]),
        "indicators": (f" b = 1 -> x{i} + y{i} <= 3" for i in each),
    }
    lines = ["Maximize", *(f" + x{i} + y{i}" for i in each), "Subject To"]
    bounded = [0] if kind == "chained curves" else each
    lines += [*rows.get(kind, ()), "Bounds"]
    lines += (f" x{i} <= 2 y{i} <= 2" for i in bounded)
    lines += ["Binaries", " b", "SOS"]
    if kind == "sets":
        lines += (f" S1:: x{i}:1 y{i}:2" for i in each)
    if kind == "chained curves":
        curve = "0 (0, 0) (0.5, 1) (1, 1.2) 0.8"
        lines += ["Pwl", *(f" y{i} = x{i} {curve}" for i in reversed(each))]
    path.write_text("\n".join([*lines, "End"]))


def least_time(work, *args):
    return min(timed(work, *args)[0] for _ in range(3))


def memory(path):
    tracemalloc.start()
    bq.reformulate(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def by_scip(path):
    (model := pyscipopt.Model()).hideOutput()
    model.readProblem(str(path))
    model.setParams({"limits/time": 60, "limits/gap": 1e-4})
    model.optimize()


def main():
    args, folder = parser(__doc__).parse_args(), tempfile.TemporaryDirectory()
    size = 100 if args.quick else 50_000
    header(f"{20 * size:,} nonzeros", "seconds", "against HiGHS's reader")
    for suffix in "lp", "mps":
        write_large(path := Path(folder.name, f"large.{suffix}"), size)
        ours = least_time(bq.reformulate, path)
        theirs = least_time(oracles.quiet_model().readModel, str(path))
        row(suffix.upper(), f"{ours:.2f}", f"{ours / theirs:.1f}")
    header("writing them", "digits", "seconds", "against HiGHS's writer")
    for digits, suffix in product((3, 15), ("lp", "mps")):
        write_large(path := Path(folder.name, f"large.{suffix}"), size, digits)
        done = bq.reformulate(path)
        ours = least_time(done.write, path)
        theirs = least_time(done.model.writeModel, str(path))
        row(suffix.upper(), digits + 1, f"{ours:.2f}", f"{ours / theirs:.1f}")
    header("ten times the", "time", "memory")
    for kind in "rows", "sets", "indicators", "comments", "chained curves":
        found = []
        for count in size // 50, size // 5:
            write_many(path := Path(folder.name, "many.lp"), kind, count)
            found.append([least_time(bq.reformulate, path), memory(path)])
        row(kind, *(f"{ratio:.1f}" for ratio in np.divide(*found[::-1])))
    if args.data:
        header("file", "optimum", "seconds", "SCIP")
    for path in sorted((args.data / "models").iterdir()) if args.data else ():
        if path.stat().st_size > 4000 and path.stem != "sparse2":  # which has no bounds
            bound = 1e4 if path.stem.startswith("mcf") else None
            seconds, found = timed(bq.solve, path, bound=bound, time_limit=60)
            theirs = timed(by_scip, path)[0]
            row(
                f"`{path.name}`",
                f"{found.objective:.7g}",
                f"{seconds:.2f}",
                f"{theirs:.2f}",
            )


if __name__ == "__main__":
    main()
