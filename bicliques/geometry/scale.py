"""Which of a region's numbers need a guard against a solver's tolerances."""

from typing import NamedTuple

import numpy as np

from bicliques.constraints.grids import Grid
from bicliques.core.families import Windows
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats
from bicliques.linear.guards import SAFE

# The most that may multiply a binary with no guard. For a lone input it is SAFE.
_SAFE_AMONG_INPUTS, _SAFE_OUTPUT = 2e4, 1e6
SMALL = 1e-2  # a span, below which a tolerance on its row would show
UNEVEN = 1e3  # the ratio past which two pieces are of unlike size
LEAST_INPUT, WIDEST_INPUT = 1e-4, 2e9  # spans
_SLIVER = 1e4  # a piece is a sliver if the input spans more than this many of it
_MANY = 64  # pieces


def origins(points: Floats) -> Floats:
    """For points of shape (..., N, D), the place nearest 0 in their box; or 0 itself in
    a coordinate where that is near enough."""
    low, high = points.min(-2), points.max(-2)
    nearest = np.minimum(np.maximum(low, 0), high)
    is_far = abs(nearest) > np.minimum(100 * (high - low), 1e3)
    return np.where(is_far, nearest, 0.0)


def is_ordinary(points: Floats, inputs: int) -> bool:
    """A quick test, of several regions' points, that all is well: no number is large,
    no span is small beside the inputs, and no step is a sliver."""
    low, high = points.min(axis=1), points.max(axis=1)
    sizes = np.maximum(-low, high).max(axis=0).tolist()
    widest = 2 * max(sizes[:inputs])  # that a span can be
    if widest > SAFE or 2 * max(sizes) > _SAFE_OUTPUT:
        return False
    steps = points[:, 1:, 0] - points[:, :-1, 0]
    has_slivers = np.count_nonzero(steps[abs(steps) < widest / _SLIVER])
    least = min(filter(None, (high - low).ravel().tolist()), default=np.inf)
    return least >= max(SMALL, widest / UNEVEN) and not has_slivers


def inputs_of(region: PolytopeUnion) -> int:
    return region.inputs if isinstance(region, PiecewiseLinear) else region.dimension


def safe_sizes(region: PolytopeUnion) -> Floats:
    """In each coordinate, the most that may multiply a binary with no guard."""
    sizes, inputs = np.full(region.dimension, _SAFE_OUTPUT), inputs_of(region)
    sizes[:inputs] = SAFE if inputs == 1 else _SAFE_AMONG_INPUTS
    if length := _steep_sliver(region):
        # In any finer units, the input would be wider than a guard can switch off.
        finest = np.ptp(region.points[:, 0]) * SAFE / WIDEST_INPUT
        sizes[0] = min(SAFE, max(finest, UNEVEN * length))
    return sizes


def _steep_sliver(region: PolytopeUnion) -> float | None:
    """The length of a curve's shortest sliver that holds 1% of an output's change. One
    that is too short for any solver to resolve is left to act as a jump."""
    if inputs_of(region) > 1:
        return None
    extents, span = region.boxes[1] - region.boxes[0], np.ptp(region.points[:, 0])
    runs, rises = extents[:, 0], extents[:, 1:]
    is_short = (runs >= LEAST_INPUT) & (runs < span / _SLIVER)
    is_steep = (rises > rises.sum(axis=0) / 100).any(axis=1)
    return min(runs[is_short & is_steep].tolist(), default=None)


class Spread(NamedTuple):
    """A region is wide if a binary that is all but 0 could move a point by enough to
    matter. It is uneven if it is wide, and has jumps or pieces of unlike size."""

    is_wide: bool
    is_uneven: bool


def spread(region: PolytopeUnion) -> Spread:
    """In an even region the point moves by a small share of a piece, as it would in any
    units. That matters only beside the origin, and only if a piece is wide."""
    if _steep_sliver(region):
        return Spread(is_wide=True, is_uneven=True)
    safe, span = safe_sizes(region), np.ptp(region.points, axis=0)
    wide, uneven, d = span > safe, span > safe, region.disjunction
    chain = isinstance(d.family, Windows) and d.family.k > 1
    for c in np.flatnonzero(wide & (chain or isinstance(d, Grid) or d.count > _MANY)):
        extents = np.sort(region.boxes[1][:, c] - region.boxes[0][:, c])
        moving = extents[extents > 0]
        if len(moving) and span[c] <= 1.001 * moving.sum():  # no jump is of any size
            if c < inputs_of(region):  # compare the longest and the shortest piece
                wide[c] = moving[-1] > safe[c]
                uneven[c] = moving[-1] > UNEVEN * moving[0]
            else:  # an output may have flat pieces, so go by the lower quartile
                even = span[c] <= UNEVEN * len(moving) * moving[(len(moving) - 1) // 4]
                wide[c] = moving[-1] > safe[c] and not even
    return Spread(bool(wide.any()), bool((wide & uneven).any()))
