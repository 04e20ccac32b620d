"""Build, verify and formulate at full size and at a tenth; the growth of each builder
in `geometry`; and the cost of importing.

Each case runs in a process of its own, three times, and the least time counts.
"""

import compileall
import resource
import subprocess
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import shapely
from scipy.spatial import Delaunay

import bicliques as bq
from tests.benchmarks.common import header, parser, row, timed


def sos2(nodes):
    return bq.sos2(nodes)


def union_jack(nodes):
    return bq.grid_triangulation(side := round(nodes**0.5), side)


def random_triangulation(nodes):
    side = round(nodes**0.5)
    rising = np.random.default_rng(0).random((side - 1, side - 1)) < 0.5
    return bq.grid_triangulation(side, side, rising)


def lattice(points, d):
    side = round(points ** (1 / d))
    return np.indices([side] * d).reshape(d, -1).T


def builders(n, d):
    """Each builder in `geometry`, with arguments of about n points in d dimensions."""
    axis = np.arange(round(n ** (1 / d)), dtype=float)
    scattered, table = np.random.default_rng(0).random((n, d)), np.ones([len(axis)] * d)
    cells = Delaunay(scattered).simplices
    found = {
        "piecewise_mesh": (scattered, scattered[:, 0]),
        "piecewise_mesh, with cells": (scattered, scattered[:, 0], cells),
        "piecewise_mesh, on a lattice": (lattice(n, d), table.ravel()),
        "multilinear": [axis] * d,
        "piecewise_table": ([axis] * d, table),
        "polytopes": [scattered[cells[:n]]],
    }
    if d == 2:
        corners = lattice(n // 4, 2)
        found |= {
            "piecewise": (np.arange(20.0 * n), np.ones(20 * n)),
            "piecewise_grid": (axis, axis, table),
            "free_space": (
                shapely.box(-1, -1, *corners[-1] + 1),
                shapely.box(
                    *corners.T, *(corners + scattered[: len(corners)] / 2 + 0.1).T
                ),
            ),
        }
    return found


def growth(name, arguments, repeats):
    """The least seconds of a builder, and the most that Python and NumPy allocate."""
    build = getattr(bq, name.partition(",")[0])
    seconds = min(timed(build, *arguments)[0] for _ in range(repeats))
    tracemalloc.start()
    build(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak])


def report_growth(few, repeats):
    header(f"{10 * few:,} against {few:,} points", "dimensions", "time", "memory")
    for d in (2, 3):
        small, large = builders(few, d), builders(10 * few, d)
        for name in small:
            ratios = growth(name, large[name], repeats) / growth(
                name, small[name], repeats
            )
            row(name, d, *(f"{ratio:.1f} x" for ratio in ratios))


def measure(make, nodes):
    def work():
        d = make(nodes)
        return bq.formulate(d, cover=bq.verify(bq.find_cover(d), d)).size

    return timed(work)[0], resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main():
    quick = parser(__doc__).parse_args().quick
    repeats = 1 if quick else 3
    cases = {sos2: 10**6, union_jack: 513**2, random_triangulation: 513**2}
    header("case", "nodes", "seconds", "GB", "times a tenth of the nodes")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for make, nodes in ({sos2: 100} if quick else cases).items():
            (seconds, memory), (tenth, _) = (
                min(pool.submit(measure, make, n).result() for _ in range(repeats))
                for n in (nodes, nodes // 10)
            )
            figures = f"{seconds:.1f}", f"{memory:.2f}", f"{seconds / tenth:.1f}"
            row(make.__name__.replace("_", " "), f"{nodes:,}", *figures)
    report_growth(40 if quick else 3000, repeats)
    compileall.compile_dir(bq.__path__[0], quiet=1)  # as pip does on installing
    commands = [[sys.executable, "-c", f"import {m}"] for m in ("bicliques", "numpy")]
    runs = [
        [timed(subprocess.check_call, c)[0] for c in commands]
        for _ in range(repeats**2)
    ]
    ours, theirs = np.min(runs, axis=0)
    print(f"\nimport bicliques: {ours:.3f} s, {ours / theirs:.2f} times import numpy")


if __name__ == "__main__":
    main()
