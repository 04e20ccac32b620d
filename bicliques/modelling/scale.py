"""Which numbers a solver's tolerances can spoil. docs/limits.md states the sizes."""

import numpy as np

from bicliques.constraints import Grid
from bicliques.core.families import Windows
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Flags, Floats

# The most that may multiply a binary: for one input, for several, and for an output.
ONE_INPUT, INPUT, OUTPUT = 1e4, 2e4, 1e6
_MANY = 64  # pieces
_UNEVEN = 1e3


def origins(points: Floats) -> Floats:
    """For points of shape (..., N, D), the place nearest 0 in their box; or 0 itself in
    a coordinate where that is near enough."""
    low, high = points.min(-2), points.max(-2)
    nearest = np.maximum(low, 0) + np.minimum(high, 0)
    return np.asarray(nearest * (abs(nearest) > np.minimum(100 * (high - low), 1e3)))


def is_ordinary(moved: Floats, origins: Floats) -> bool:
    """A quick test, of points measured from their origins, that all is well."""
    sizes = abs(moved)
    large = max(2 * sizes.max(), abs(origins).max()) > ONE_INPUT
    return not large and bool(sizes.min(where=sizes > 0, initial=1) > 1e-6)


def safe_sizes(region: PolytopeUnion) -> Floats:
    inputs = region.inputs if isinstance(region, PiecewiseLinear) else region.dimension
    sizes = np.full(region.dimension, OUTPUT)
    sizes[:inputs] = ONE_INPUT if inputs == 1 else INPUT
    return sizes


def wide_coordinates(region: PolytopeUnion) -> Flags:
    """Where a binary that is all but 0 could move a coordinate by enough to matter.

    In an unbroken function with no wide piece, it moves the point by a small share of a
    piece. The same goes for an output, if its pieces are of like size.
    """
    safe, span = safe_sizes(region), np.ptp(region.points, axis=0)
    wide: Flags = span > safe
    if not wide.any():
        return wide
    d, (low, high) = region.disjunction, region.boxes
    extents = np.sort(high - low, axis=0)
    chain = isinstance(d.family, Windows) and d.family.k > 1
    if not (chain or isinstance(d, Grid) or d.count > _MANY):
        return wide
    for c in np.flatnonzero(wide):
        moving = extents[extents[:, c] > 0, c]
        if len(moving) and span[c] <= 1.001 * moving.sum():  # no jump is of any size
            even = span[c] <= _UNEVEN * len(moving) * moving[(len(moving) - 1) // 4]
            wide[c] = moving[-1] > safe[c] and not (safe[c] == OUTPUT and even)
    return wide


def cautions(region: PolytopeUnion) -> list[str]:
    """What no formulation can put right."""
    origin, span = origins(region.points), np.ptp(region.points, axis=0)
    moved, largest = abs(region.points - origin), abs(region.points).max(axis=0)
    noise = 1e-14 * largest  # such as sin(pi), which is as well dropped
    faults = {
        "spans more than solvers resolve; use larger units": span
        >= 1e6 * safe_sizes(region),
        "is too far from 0 for double precision; subtract an origin": abs(origin)
        > 1e11 * np.maximum(1, span / 1e5),
        "has values of 1e-9 or less, which solvers drop; use smaller units": (
            (moved <= 1e-9) & (moved > noise)
        ).any(axis=0),
        "varies by less than a solver's tolerance; use smaller units": (span > noise)
        & (span < 1e-6),
    }
    return [
        f"coordinate {at.argmax() + 1} {text}"
        for text, at in faults.items()
        if at.any()
    ]
