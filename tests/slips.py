"""The paper's covers for every size, with room for a slip in each number."""

import sympy
from sympy import Eq, Mod, ceiling, floor, log

import bicliques as bq
from bicliques import SymbolicCover
from bicliques.covers import symbolic

M, N, k, v, w, x, y, j = sympy.symbols("M N k v w x y j", integer=True)
D = sympy.Function("D")
LINE, GRAY = bq.sosk(N, k), symbolic.gray_code(N)


def gray(shift=1, low=0, top=0, high=0, levels=1):
    phase = Mod(v - shift + 2 ** (j - 1), 2 ** (j + 1))
    a, b = (phase > low) & (phase < 2**j + top), phase > 2**j + high
    spans = [(v, 1, N)], [(j, 1, ceiling(log(N - levels, 2)))]
    return SymbolicCover(*spans, a, b), bq.sos2(N)


def blocks(near=0, far=0, modulo=0, count=0, stars=0):
    b = (v >= j + k + near) & (v <= j + 2 * k + far)
    some = SymbolicCover([(v, 1, N)], [(j, 1 + stars, N)], Eq(v, j), b)
    coarse = bq.group_by_blocks(symbolic.gray_code(ceiling(N / k) + count), k, N)
    return coarse | bq.stick(some, within=LINE, modulo=3 * k + modulo), LINE


def jack(*residues):
    p, q, r, s = (Eq(Mod(z, 2), c) for z, c in zip((v, w, v, w), residues, strict=True))
    diagonals = SymbolicCover([(v, 1, M), (w, 1, N)], a=p & q, b=r & s)
    return symbolic.gray_code(M) * GRAY | diagonals, bq.grid_triangulation(M, N)


def stencil(modulo=(3, 3), rises=1, corner=sympy.Min):
    tri = bq.grid_triangulation(M, N, D)
    is_cut = Eq(v - x, w - y) ^ Eq(D(corner(v, x), sympy.Min(w, y)), rises)
    b = Eq(abs(v - x), 1) & Eq(abs(w - y), 1) & is_cut
    grid, centres = [(v, 1, M), (w, 1, N)], [(x, 1, M), (y, 1, N)]
    stars = SymbolicCover(grid, centres, Eq(v, x) & Eq(w, y), b)
    return symbolic.gray_code(M) * GRAY | bq.stick(
        stars, within=tri, modulo=modulo
    ), tri


def bisection():
    """SOSk's windows, split at each power of two; the right sides end one too soon."""
    half, last = 2 ** (j - 1), N - k + 1
    first = 1 + 2 * half * (x - 1)
    a = (v >= first) & (v < first + half)
    b = (v >= first + half - 1 + k) & (v < sympy.Min(last, first + 2 * half - 1) + k)
    levels = [
        (j, 1, ceiling(log(sympy.Max(last, 1), 2))),
        (x, 1, floor(last / (2 * half))),
    ]
    return SymbolicCover([(v, 1, N)], levels, a, b), LINE


def far_corner():
    """Union Jack, less the level's one node at (11, 12)."""
    a = Eq(Mod(v, 2), 1) & Eq(Mod(w, 2), 0) & ~(Eq(v, 11) & Eq(w, 12))
    diagonals = SymbolicCover(
        [(v, 1, M), (w, 1, N)], a=a, b=Eq(Mod(v, 2), 0) & Eq(Mod(w, 2), 1)
    )
    return symbolic.gray_code(M) * GRAY | diagonals, bq.grid_triangulation(M, N)


SLIPS = {
    "Gray code, a level short": lambda: gray(levels=2),
    "SOSk's blocks, stars too short": lambda: blocks(far=-2),
    "SOSk's blocks, a modulus too small": lambda: blocks(modulo=-1),
    "SOSk's bisection, a split short": bisection,
    "nine stencils, a modulus too small": lambda: stencil(modulo=(2, 3)),
    "Union Jack, less one node": far_corner,
}
