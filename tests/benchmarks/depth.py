"""The depths of our covers, beside the paper's and the best published."""

import numpy as np
from scipy.spatial import Delaunay

import bicliques as bq
from bicliques.covers.paths import lg
from tests.benchmarks.common import header, parser, row, timed

PUBLISHED = {"small0": 8, "small4": 7, "medium0": 10, "hc": 14, "domino": 20}
MESHES = ["small0", "small4", "medium0", "kroA100", "rd400", "pr1002"]


def delaunay(n):
    return bq.Disjunction(Delaunay(np.random.default_rng(0).random((n, 2))).simplices)


def cases(data, quick):
    """A name, a graph, the paper's depth, the best published, and whether to minimise.

    Published are the bound of Lyu, Hicks and Huchette for SOSk, and the six-stencil.
    """
    for n, k in (
        [(12, 3)]
        if quick
        else [(22, 3), (26, 3), (40, 3), (25, 4), (44, 4), (1000, 10)]
    ):
        paper = min(
            bq.covers.sosk_blocks(n, k).depth, bq.covers.sosk_halves(n, k).depth
        )
        yield f"SOS{k}({n})", bq.sosk(n, k), paper, lg(n - k + 1) + k - 2, True
    for m in [3] if quick else [9, 17, 65, 129]:
        tri = bq.grid_triangulation(
            m, m, np.random.default_rng(m).random((m - 1, m - 1)) < 0.5
        )
        depths = bq.covers.nine_stencil(tri).depth, bq.covers.six_stencil(tri).depth
        yield f"random {m} x {m} triangulation", tri, *depths, m < 65
    if data:
        for name in MESHES:
            mesh = bq.Disjunction(
                np.loadtxt(data / "meshes" / f"{name}.cells.txt", int)
            )
            yield name, mesh, "", PUBLISHED.get(name, ""), True
        for name in ("hc", "domino"):
            pairs = np.loadtxt(data / "graphs" / f"{name}.txt", int)
            edges = [(("user", u), ("permission", p)) for u, p in pairs]
            graph = bq.Graph({v for edge in edges for v in edge}, edges)
            yield name, graph, "", PUBLISHED[name], True
    for n in [10] if quick else [10_000] if data else [18, 41, 100, 400, 1000, 10_000]:
        yield f"Delaunay, {n:,} points", delaunay(n), "", "", n < 10_000


def main():
    options = parser(__doc__)
    options.add_argument("--limit", type=float, default=60)
    args = options.parse_args()
    ours = "`find_cover`", "seconds", "`minimum_cover`", "seconds", "lower bound"
    header("case", "lg d", "paper", "best published", *ours)
    for name, g, paper, published, minimise in cases(args.data, args.quick):
        seconds, cover = timed(bq.find_cover, g)
        cells = [cover.depth, f"{seconds:.1f}"]
        if minimise:
            seconds, found = timed(bq.minimum_cover, g, args.limit)
            cells += [
                found.cover.depth,
                f"{seconds:.1f}",
                f"{found.lower_bound} ({found.proof})",
            ]
        else:
            proof, bound = next(iter(bq.lower_bounds(g).items()))
            cells += ["", "", f"{bound} ({proof})"]
        row(name, lg(g.count) if hasattr(g, "count") else "", paper, published, *cells)


if __name__ == "__main__":
    main()
