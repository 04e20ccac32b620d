"""Prove covers for every size, and refute one that first fails far out."""

import sympy
from sympy import Eq, Mod, ceiling, floor, log

import bicliques as bq
from bicliques.covers import symbolic
from tests.benchmarks.common import header, parser, row, timed
from tests.tools import uncited

M, N, k, v, j = sympy.symbols("M N k v j", integer=True)
D = sympy.Function("D")


def kiln():
    """The tutorial's."""
    hours, digit = [(v, 1, 3 * N)], Mod(floor((v - 1) / (3 * 2**j)), 2)
    digits = [(j, 0, ceiling(log(N, 2)) - 1)]
    shifts = bq.SymbolicCover(hours, digits, Eq(digit, 0), Eq(digit, 1))
    ends = bq.SymbolicCover(hours, a=Eq(Mod(v, 3), 1), b=Eq(Mod(v, 3), 0))
    apart = bq.SymbolicGraph(
        hours, lambda a, b: (b - a >= 2) | (b > a) & Eq(Mod(a, 3), 0)
    )
    return shifts | ends, apart


def slip():
    gray = symbolic.gray_code(N)
    b = gray.b & ~(Eq(j, 14) & Eq(v, 10240))
    return bq.SymbolicCover(gray.nodes, gray.levels, gray.a, b), bq.sos2(N)


CASES = {
    "SOSk by blocks": lambda: (symbolic.sosk_blocks(N, k), bq.sosk(N, k)),
    "Union Jack": lambda: (symbolic.union_jack(M, N), bq.grid_triangulation(M, N)),
    "nine stencils": lambda: (
        symbolic.nine_stencil(M, N, D),
        bq.grid_triangulation(M, N, D),
    ),
    "Gray code": lambda: (symbolic.gray_code(N), bq.sos2(N)),
    "the tutorial's": kiln,
    "Gray code, less one node of one level": slip,
}


def verdict(cover, graph):
    try:
        return f"proved for {bq.verify(uncited(cover), graph).proved}"
    except bq.InvalidCover as error:
        return f"refuted at {error.sizes}"


def main():
    args = parser(__doc__, data=False).parse_args()
    header("cover", "result", "seconds")
    for name in list(CASES)[: 2 if args.quick else None]:
        seconds, found = timed(verdict, *CASES[name]())
        row(name, found, f"{seconds:.1f}")


if __name__ == "__main__":
    main()
