"""Which of a region's numbers need a guard against a solver's tolerances, and which no
guard makes safe. docs/limits.md states the sizes."""

from typing import NamedTuple

import numpy as np

from bicliques.constraints.grids import Grid
from bicliques.core.errors import InvalidInput
from bicliques.core.families import Windows
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats
from bicliques.linear.guards import SAFE

# The most that may multiply a binary: for one input, for several, and for an output.
ONE_INPUT, INPUT, OUTPUT = SAFE, 2e4, 1e6
SMALL = 1e-2  # a span, below which a tolerance on its row would show
_WIDEST_INPUT, _WIDEST_OUTPUT = 2e9, 2e11
_LEAST_OUTPUT = 1e-6
_FURTHEST = 1e11  # from 0, for a span of up to 1e5
_FLAT = 1e-6  # a change, as a share of the value, that is within any solver's gap
_MANY = 64  # pieces
_UNEVEN = 1e3


class Solver(NamedTuple):
    """What it resolves. The defaults are those of HiGHS and CBC, and serve where the
    solver is not known."""

    least_span: float = 1e-4  # of an input
    least_slope: float = 2e-7  # over a wide input
    relative_tolerance: float = 0  # the share of its right side by which a row may fail


def origins(points: Floats) -> Floats:
    """For points of shape (..., N, D), the place nearest 0 in their box; or 0 itself in
    a coordinate where that is near enough."""
    low, high = points.min(-2), points.max(-2)
    nearest = np.maximum(low, 0) + np.minimum(high, 0)
    is_far = abs(nearest) > np.minimum(100 * (high - low), 1e3)
    return np.where(is_far, nearest, 0.0)


def is_ordinary(moved: Floats, origins: Floats) -> bool:
    """A quick test, of points measured from their origins, that all is well."""
    sizes = abs(moved).max(-2).ravel().tolist()
    is_narrow = max(2 * max(sizes), abs(origins).max()) <= ONE_INPUT
    return bool(is_narrow) and min(filter(None, sizes), default=SMALL) >= SMALL


def inputs_of(region: PolytopeUnion) -> int:
    return region.inputs if isinstance(region, PiecewiseLinear) else region.dimension


def safe_sizes(region: PolytopeUnion) -> Floats:
    sizes, inputs = np.full(region.dimension, OUTPUT), inputs_of(region)
    sizes[:inputs] = ONE_INPUT if inputs == 1 else INPUT
    return sizes


class Spread(NamedTuple):
    """A region is `wide` if a binary that is all but 0 could move a point by enough to
    matter. It is `uneven` if it is wide, and has jumps or pieces of unlike size."""

    wide: bool
    uneven: bool


def spread(region: PolytopeUnion) -> Spread:
    """In an even region the point moves by a small share of a piece, as it would in any
    units. That matters only beside the origin, and only if a piece is wide."""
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
    return Spread(bool(wide.any()), bool((wide & uneven).any()))


def check(region: PolytopeUnion, solver: Solver) -> None:
    """Refuse what no formulation can put right."""
    inputs, origin = inputs_of(region), origins(region.points)
    spans, sizes = np.ptp(region.points, axis=0), abs(region.points).max(axis=0)
    for c, (span, size) in enumerate(zip(spans.tolist(), sizes.tolist(), strict=True)):
        name, is_input = f"coordinate {c + 1}", c < inputs
        if span > (widest := _WIDEST_INPUT if is_input else _WIDEST_OUTPUT):
            raise InvalidInput(
                f"{name} spans {span:g}, and solvers resolve at most {widest:g}; end "
                f"it at the most that could be used, or {_in_units(span)}"
            )
        if abs(origin[c]) > _FURTHEST * max(1, span / 1e5):
            raise InvalidInput(
                f"{name} is too far from 0 for a solver to resolve its span of "
                f"{span:g}; measure it from {origin[c]:g}"
            )
        if is_input and 0 < span < 100 * solver.relative_tolerance * abs(origin[c]):
            raise InvalidInput(
                f"{name} spans {span:g}, and so far from 0 SCIP lets it slip by "
                f"{solver.relative_tolerance * abs(origin[c]):g}; measure it from "
                f"{origin[c]:g}, or first lower the parameter numerics/feastol"
            )
        # A coordinate may be constant but for rounding, and an output all but constant.
        is_varied = is_input and span > 1e-14 * size
        seen, least = (span, solver.least_span) if is_varied else (size, _LEAST_OUTPUT)
        if 0 < seen < least:
            raise InvalidInput(
                f"{name} stays within {seen:g}, which a solver's tolerance would blur; "
                f"{_in_units(seen)}"
            )
        if not is_input and (slope := _wide_slope(region, c)) < solver.least_slope:
            raise InvalidInput(
                f"{name} has slopes of about {slope:.1g} over a wide input, and the "
                f"solver resolves none below {solver.least_slope:g}; use larger units "
                "for the input or smaller ones for the output, in the objective too"
            )


def _in_units(size: float) -> str:
    """The remedy: a power of 1,000 that brings this size below a million."""
    thousands = np.log10(size) // 3
    return f"count it in units of {1e3 ** (thousands - (size > 1)):g}"


def _wide_slope(region: PolytopeUnion, c: int) -> float:
    """The mean slope of an output, over the pieces on which it is not flat. It counts
    as infinite if their inputs are too short for a tolerance on it to add up."""
    extents = region.boxes[1] - region.boxes[0]
    sloped = extents[extents[:, c] > _FLAT * abs(region.points[:, c]).max()]
    inputs = inputs_of(region)
    run = sloped[:, :inputs].max(axis=1).sum()
    is_wide = min(run, np.ptp(region.points[:, :inputs], axis=0).max()) > ONE_INPUT
    return float(sloped[:, c].sum() / run) if is_wide else np.inf
