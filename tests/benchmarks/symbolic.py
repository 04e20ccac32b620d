"""Time `subs`, refutation, `prune`, `pack`, and a long derivation for every size."""

import pickle
import random
from functools import partial

import sympy
from sympy import Eq

import bicliques as bq
from bicliques import covers
from bicliques.covers import symbolic
from tests.benchmarks.common import header, parser, row, timed
from tests.slips import SLIPS

M, N, k, v, j = sympy.symbols("M N k v j", integer=True)
D = sympy.Function("D")


def best(work, *given):
    return min(timed(work, *given)[0] for _ in range(3))


def closed_forms(nodes):
    side, rng = int(nodes**0.5), random.Random(0)
    table = [[rng.randrange(2) for _ in range(side - 1)] for _ in range(side - 1)]
    square = {M: side, N: side}
    return {
        "gray_code": (
            symbolic.gray_code(N),
            {N: nodes},
            partial(covers.gray_code, nodes),
        ),
        **{
            f"sosk_blocks, k = {width}": (
                symbolic.sosk_blocks(N, k),
                {N: nodes, k: width},
                partial(covers.sosk_blocks, nodes, width),
            )
            for width in (3, 30)
        },
        "union_jack": (
            symbolic.union_jack(M, N),
            square,
            lambda: covers.chromatic(bq.grid_triangulation(side, side)),
        ),
        "nine_stencil": (
            symbolic.nine_stencil(M, N, D),
            square | {D: lambda x, y: table[x - 1][y - 1]},
            lambda: covers.nine_stencil(bq.grid_triangulation(side, side, table)),
        ),
    }


def refutation(cover, graph):
    try:
        bq.verify(cover, graph)
    except bq.InvalidCover as error:
        return {size: n for size, n in error.sizes.items() if size != D}
    raise AssertionError("a slip was proved")


def long_derivation(steps):
    stars = cover = bq.SymbolicCover([(v, 1, N)], [(j, 1, N)], Eq(v, j), v >= j + k)
    for _ in range(steps // 3):
        cover = bq.group_by_blocks((cover | stars).named("x"), 1)
    return cover.subs({k: 2}).subs({N: 9}), pickle.dumps(cover), bq.explain(cover)


def main():
    quick = parser(__doc__, data=False).parse_args().quick
    header("closed form", "`subs`, in seconds", "against the numeric construction")
    for name, (cover, sizes, numeric) in closed_forms(100 if quick else 10**5).items():
        seconds = best(cover.subs, sizes)
        row(name, f"{seconds:.3f}", f"{seconds / best(numeric):.2f}")
    header("slip", "refuted at", "seconds")
    for name in list(SLIPS)[: 1 if quick else None]:
        seconds, sizes = timed(refutation, *SLIPS[name]())
        row(name, sizes, f"{seconds:.2f}")
    header("work", "seconds")
    line = bq.sos2(30 if quick else 1000)
    stars = covers.stars(line)
    row(f"`prune` of {stars.depth} stars", f"{timed(bq.prune, stars)[0]:.2f}")
    row(f"`pack` of {stars.depth} stars", f"{timed(bq.pack, stars, line)[0]:.2f}")
    for steps in (30,) if quick else (300, 3000):
        row(f"a derivation of {steps} steps", f"{best(long_derivation, steps):.2f}")


if __name__ == "__main__":
    main()
