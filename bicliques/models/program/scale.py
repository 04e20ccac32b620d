"""Which numbers a solver's tolerances can spoil. docs/limits.md states the sizes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bicliques.constraints.grids import Grid
from bicliques.core import highs
from bicliques.core.families import Windows
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Flags, Floats
from bicliques.linear.sparse import Sparse

# The most that may multiply a binary: for one input, for several, and for an output.
ONE_INPUT, INPUT, OUTPUT = 1e4, 2e4, 1e6
LARGE = 1e8  # an output, past which it is better counted in larger units
LARGE_IF_UNEVEN = 1e10  # later, since larger units blur the short pieces
_MANY = 64  # pieces
_UNEVEN = 1e3
_VAST = 1e8  # a span, past which short pieces beside it need more care


class Trusted(NamedTuple):
    """What a solver got right in every trial: the least slope over a wide input, and
    the largest span of an output. The defaults are those of HiGHS and CBC."""

    slope: float = 2e-7
    output: float = 2e11


_LOPSIDED = Trusted(slope=2e-6, output=2e10)  # HiGHS's, and so the most for any solver


def origins(points: Floats) -> Floats:
    """For points of shape (..., N, D), the place nearest 0 in their box; or 0 itself in
    a coordinate where that is near enough."""
    low, high = points.min(-2), points.max(-2)
    nearest = np.maximum(low, 0) + np.minimum(high, 0)
    is_far = abs(nearest) > np.minimum(100 * (high - low), 1e3)
    return np.where(is_far, nearest, 0.0)


def is_ordinary(moved: Floats, origins: Floats) -> bool:
    """A quick test, of points measured from their origins, that all is well."""
    sizes = abs(moved)
    most = max(2 * sizes.max(), abs(origins).max())
    return bool(
        most <= ONE_INPUT
        and sizes.min(where=sizes > 0, initial=1) > 1e-6 * max(1, most)
    )


def inputs_of(region: PolytopeUnion) -> int:
    return region.inputs if isinstance(region, PiecewiseLinear) else region.dimension


def safe_sizes(region: PolytopeUnion) -> Floats:
    sizes, inputs = np.full(region.dimension, OUTPUT), inputs_of(region)
    sizes[:inputs] = ONE_INPUT if inputs == 1 else INPUT
    return sizes


def spread(region: PolytopeUnion) -> tuple[Flags, Flags]:
    """The coordinates that a binary which is all but 0 could move by enough to matter;
    and those of them that are uneven, with jumps or with pieces of unlike size.

    In an even one it moves the point by a small share of a piece, as it would in any
    units. That matters only beside the origin, and only if a piece is wide.
    """
    safe, span = safe_sizes(region), np.ptp(region.points, axis=0)
    wide, uneven, d = span > safe, span > safe, region.disjunction
    chain = isinstance(d.family, Windows) and d.family.k > 1
    for c in np.flatnonzero(wide & (chain or isinstance(d, Grid) or d.count > _MANY)):
        extents = np.sort(region.boxes[1][:, c] - region.boxes[0][:, c])
        moving = extents[extents > 0]
        if len(moving) and span[c] <= 1.001 * moving.sum():  # no jump is of any size
            if safe[c] < OUTPUT:  # an input: compare its longest and shortest pieces
                wide[c] = moving[-1] > safe[c]
                uneven[c] = moving[-1] > _UNEVEN * moving[0]
            else:  # an output may have flat pieces, so go by the lower quartile
                even = span[c] <= _UNEVEN * len(moving) * moving[(len(moving) - 1) // 4]
                wide[c] = moving[-1] > safe[c] and not even
    return wide, wide & uneven


def is_lopsided(region: PolytopeUnion) -> bool:
    """Does a coordinate have a vast span, and a piece under a 10,000th of it?"""
    span = np.ptp(region.points, axis=0)
    if span.max() <= _VAST:
        return False
    extents = region.boxes[1] - region.boxes[0]
    return bool(((span > _VAST) & (extents > 0) & (extents < 1e-4 * span)).any())


def _trusted_in(region: PolytopeUnion, width: float, solver: Trusted) -> Trusted:
    """What holds of a solver's limits in a region whose inputs span `width`."""
    slope = (solver if width > ONE_INPUT else Trusted()).slope
    if not is_lopsided(region):
        return Trusted(slope, solver.output)
    output = min(solver.output, _LOPSIDED.output) if width > _VAST else solver.output
    return Trusted(max(slope, _LOPSIDED.slope), output)


def of_bound(size: float) -> list[str]:
    large = size > 1e6 * ONE_INPUT
    return [f"a bound of {size:g} is more than solvers resolve"] if large else []


def of_coefficients(rows: Sparse, name: Callable[[int], str]) -> list[str]:
    """`name` gives that of a column."""
    tiny = np.flatnonzero((abs(rows.values) <= highs.DROPPED) & (rows.values != 0))
    if not len(tiny):
        return []
    return [
        f"HiGHS drops tiny coefficients: {len(tiny)} are 1e-9 or less, such as one of "
        f"{name(rows.columns[tiny[0]])}"
    ]


def of_region(region: PolytopeUnion, ours: bool, trusted: Trusted) -> list[str]:
    """What no formulation can put right, or only one that is `ours` to choose."""
    origin, span = origins(region.points), np.ptp(region.points, axis=0)
    moved, inputs = abs(region.points - origin), inputs_of(region)
    noise = 1e-14 * abs(region.points).max(axis=0)  # such as sin(pi), as well dropped
    output = np.arange(len(span)) >= inputs
    width = span[:inputs].max()
    slope, largest = _trusted_in(region, width, trusted)
    faults = {
        "spans more than solvers resolve; use larger units": (
            span > np.where(output, largest, 2e9)
        ),
        "is too far from 0 for double precision; subtract an origin": (
            abs(origin) > 1e11 * np.maximum(1, span / 1e5)
        ),
        "has values of 1e-9 or less, which solvers drop; use smaller units": (
            ((moved <= 1e-9) & (moved > noise)).any(axis=0)
        ),
        "varies by less than a solver's tolerance; use smaller units": (
            (span > noise) & (span < 1e-6)
        ),
        "has slopes too small for solvers to tell apart; use smaller units for it, or "
        "larger ones for the input": output & (span > noise) & (span < slope * width),
        "is so wide that a solver's tolerances can move it; give add_to the region "
        "with no method, cover or codes, or use larger units": (
            (not ours) & (spread(region)[0] | (span > 10 * LARGE))
        ),
    }
    return [f"coordinate {at.argmax() + 1} {x}" for x, at in faults.items() if at.any()]
