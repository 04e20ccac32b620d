"""Constraints for every size, as their users would state them."""

from sympy import Eq, Function, Max, ceiling, floor, log, symbols

import bicliques as bq

M, N, k, v, w, i, j, t = symbols("M N k v w i j t", integer=True)
D = Function("D")
HALF = floor(N / 2) + 1
LINE = [(v, 1, N)]


def windows(width):
    return bq.SymbolicDisjunction(LINE, [(i, 1, N)], (v >= i) & (v < i + width))


def ring(n=N):
    holds = Eq(v, i) | Eq(v, i + 1) | (Eq(i, n) & Eq(v, 1))
    return bq.SymbolicDisjunction([(v, 1, n)], [(i, 1, n)], holds)


def kiln():
    """N firings of three nodes each, of which the first two or the last two burn."""
    holds = (v >= 3 * i - 3 + j) & (v <= 3 * i - 2 + j)
    return bq.SymbolicDisjunction([(v, 1, 3 * N)], [(i, 1, N), (j, 1, 2)], holds)


def triangles(rises):
    """Each cell (i, j) less one corner. `rises` is a condition on the cell."""
    in_cell = (v >= i) & (v <= i + 1) & (w >= j) & (w <= j + 1)
    column = Eq(v, i + t)
    left_out = column & ((rises & Eq(w, j + 1 - t)) | (~rises & Eq(w, j + t)))
    cells = [(i, 1, M), (j, 1, N), (t, 0, 1)]
    return bq.SymbolicDisjunction(
        [(v, 1, M + 1), (w, 1, N + 1)], cells, in_cell & ~left_out
    )


def doubled(smaller, half=HALF):
    return bq.restrict(bq.reflect_double(smaller.subs({N: half})), LINE)


def reflected(step=doubled, **changes):
    """The paper's recursion for SOS2."""
    options = {"until": N <= 2, "depth": ceiling(log(Max(N - 1, 1), 2))} | changes
    return bq.by_induction(bq.sos2(N), step, **options)
