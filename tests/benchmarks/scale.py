"""Build, verify and formulate at full size and at a tenth; and the cost of importing.

Each case runs in a process of its own, three times, and the least time counts.
"""

import compileall
import resource
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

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
