"""The best cover that we know of a named grid."""

import math
import time
from contextlib import suppress
from functools import lru_cache

from bicliques import covers
from bicliques.algebra.prune import without_spare_levels
from bicliques.algebra.union import union
from bicliques.constraints.grids import Grid, GridTriangulation, SimplexGrid
from bicliques.core.cover import Cover
from bicliques.core.errors import NotColourable
from bicliques.core.steps import tabulated
from bicliques.core.terms import SEARCHED
from bicliques.search.diagonals import diagonal_levels

SMALL_LATTICE = 200  # nodes, up to which a stencil is worth improving on
_SEARCHED_GRID = 20_000  # nodes of a triangulation


def grid_cover(grid: Grid, deadline: float) -> Cover:
    """With a deadline of 0, it is a closed form."""
    return (_remembered if deadline in (0, math.inf) else _pruned)(grid, deadline)


def _pruned(grid: Grid, deadline: float) -> Cover:
    cover = axes_first(grid, deadline)
    small = not deadline and len(grid.nodes) <= SMALL_LATTICE
    if small or not cover.derivation.is_closed_form:
        return without_spare_levels(cover, grid.conflict_graph)
    return cover


_remembered = lru_cache(maxsize=256)(_pruned)


def axes_first(grid: Grid, deadline: float = math.inf) -> Cover:
    """A cover of a grid that starts with the levels of `covers.multilinear`."""
    if isinstance(grid, SimplexGrid):
        return covers.simplex_grid(*grid.shape, pattern=grid.pattern)
    if not isinstance(grid, GridTriangulation):
        return covers.multilinear(*grid.shape)
    with suppress(NotColourable):
        return covers.chromatic(grid)
    best, n = covers.six_stencil(grid), len(grid.nodes)
    if time.monotonic() >= deadline:
        return best
    for depth in (4, 3) if n <= 200 else (4,) if n <= _SEARCHED_GRID else ():
        steps = 400 * n if depth == 3 else 20_000 + 150 * n
        if not (cover := with_diagonals(grid, depth, steps, 0, deadline)):
            break
        best = min(best, cover, key=lambda c: c.depth)
    return best


def with_diagonals(
    tri: GridTriangulation, depth: int, steps: int, seed: int, deadline: float
) -> Cover | None:
    """The axes' levels and `depth` more, if `steps` moves find them."""
    table = diagonal_levels(tri, depth, steps, seed, deadline)
    if table is None:
        return None
    return union(
        covers.multilinear(*tri.shape), tabulated("search", tri.nodes, table, SEARCHED)
    )
