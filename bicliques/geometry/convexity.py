"""Merging pieces where a one-sided model cannot tell the difference.

Above a convex stretch of a function, its breakpoints' convex hull adds no point,
so the stretch can be one alternative.
"""

import numpy as np

from bicliques.core import words
from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Windows
from bicliques.core.nodes import Array
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.lines import stretches
from bicliques.geometry.simplices import Facets, barycentric_maps, to_unit_box
from bicliques.geometry.union import PolytopeUnion

# Bends that together move the function by less than this share of its range are
# taken for rounding.
_ROUNDING = 1e-10


def one_sided(region: PolytopeUnion, sense: str) -> Disjunction:
    """The alternatives that suffice when the last coordinate has this sense."""
    if (
        sense == "=="
        or not isinstance(region, PiecewiseLinear)
        or region.dimension > region.inputs + 1
        or region.disjunction.count == 1
        or region.free_symbols
    ):
        return region.disjunction
    points = to_unit_box(region.points)
    at, height = points[:, :-1], points[:, -1] * (1 if sense == ">=" else -1)
    if region.inputs == 1 and _is_line(region):
        merged = _convex_stretches(region.points[:, 0], height)
        same = merged.nodes == region.nodes
        return merged if same else Disjunction.implicit(region.nodes, merged.family)
    cells, corners = region.disjunction.family.listed(), region.inputs + 1
    if (cells.lengths == corners).all() and _is_convex(
        at, height, cells.columns.reshape(-1, corners)
    ):
        return Disjunction.implicit(region.nodes, Windows(len(at), len(at)))
    return region.disjunction


def _is_line(function: PiecewiseLinear) -> bool:
    """Do the nodes ascend, with a segment wherever x moves?"""
    run = np.diff(function.points[:, 0])
    line = stretches(run > 0, np.zeros(len(run) - 1, bool))
    return bool((run >= 0).all()) and line.family == function.disjunction.family


def _convex_stretches(x: Array, height: Array) -> Disjunction:
    run = np.diff(x) / (np.ptp(x) or 1)
    slope = np.diff(height) / np.where(run > 0, run, 1)
    return stretches(run > 0, np.diff(slope) >= -_ROUNDING / len(x))


def _is_convex(at: Array, height: Array, cells: Array) -> bool:
    """Is the domain convex, and does the function bend upwards across every facet?"""
    k, maps = cells.shape[1], barycentric_maps(at, cells)
    lifted = np.column_stack([at, np.ones(len(at))])
    facets, one, other, outer = Facets.of(cells)
    apex = cells.ravel()[other]
    weights = np.einsum("fi,fij->fj", lifted[apex], maps[one // k])
    bend = height[apex] - (weights * height[cells[one // k]]).sum(axis=1)
    if (bend < -max(_ROUNDING / len(cells), 1e-14)).any():
        return False
    rim = lifted[np.unique(facets[outer])]
    return all(
        (maps[some // k, :, some % k] @ rim.T > -1e-9).all()
        for some in words.in_blocks(outer, len(rim))
    )
