"""Depths and times of `find_cover` on products, twins and trees, as lists of sets."""

from random import Random

import networkx as nx

import bicliques as bq
from bicliques.covers.paths import lg
from tests.benchmarks.common import header, parser, row, timed


def cases(n, side, ring):
    rng, product = Random(7), bq.disjunctions.product
    yield (
        "SOS2 on a cycle of 32, times SOS2(9)",
        product(bq.sos2(32, cyclic=True), bq.sos2(9)).sets,
    )
    yield (
        f"SOS3({side}) times SOS2({side})",
        product(bq.sosk(side, 3), bq.sos2(side)).sets,
    )
    quads = [[(r, (i + j) % ring) for r in "io" for j in (0, 1)] for i in range(ring)]
    yield f"an annulus of {ring:,} quadrilaterals", quads
    code = [rng.randrange(n) for _ in range(n - 2)]
    yield "a uniformly random tree", nx.from_prufer_sequence(code).edges
    yield (
        "a tree, each node under any earlier one",
        [(v, rng.randrange(v)) for v in range(1, n)],
    )
    yield "a binary tree", [(v, (v - 1) // 2) for v in range(1, n)]
    yield "a star", [(v, 0) for v in range(1, n)]
    yield (
        "a tree with hubs (Barabási and Albert)",
        nx.barabasi_albert_graph(n, 1, 7).edges,
    )
    for k in 5, 10:
        windows = [range(v, min(n, v + rng.randint(2, k))) for v in range(n)]
        yield f"windows of 2 to {k} nodes", windows


def main():
    quick = parser(__doc__, data=False).parse_args().quick
    unit, _ = timed(bq.find_cover, bq.sos2(100 if quick else 10**6))
    header("case", "nodes", "lg d", "depth", "time")
    for name, sets in cases(*((12, 6, 8) if quick else (50_000, 200, 2**16))):
        seconds, cover = timed(bq.find_cover, d := bq.Disjunction(sets))
        row(
            name, f"{len(d.nodes):,}", lg(d.count), cover.depth, f"{seconds / unit:.1f}"
        )


if __name__ == "__main__":
    main()
