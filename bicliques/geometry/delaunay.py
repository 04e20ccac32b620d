"""A Delaunay triangulation that rounding has not spoiled.

The plain one comes first, and is kept if it is sound. Otherwise the axes are scaled,
and then ties are broken more and more firmly.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bicliques.constraints.grids import simplex_grid
from bicliques.core.arguments import require
from bicliques.core.errors import InvalidInput
from bicliques.geometry.simplices import Facets, are_flat, barycentric_maps, to_unit_box
from bicliques.linear.arrays import Flags, Floats, Ints


class Sample(NamedTuple):
    """`noise` is how far rounding may have moved a point, as a share of the span.
    `lattice` holds the points' numbers in the shape of their grid, if they fill one."""

    points: Floats
    values: Floats
    noise: float
    lattice: Ints | None


def noise_of(points: Floats) -> float:
    """A solver's tolerance, or what single precision or a few decimals have left."""
    span, steps = np.ptp(points, axis=0), [0.0]
    if (points % 1).any() and (points.astype(np.float32) == points).all():
        steps.append(float(np.spacing(np.float32(abs(points).max()))))
    decimals = next((k for k in range(8) if (points.round(k) == points).all()), 0)
    steps.append(10.0**-decimals if decimals >= 4 else 0.0)
    return float(np.clip(2 * max(steps) / (span.min() or 1), 1e-6, 2e-4))


def triangulate(sample: Sample, names: Ints) -> Ints:
    """The cells, by the `names` of their points."""
    points = sample.points
    n, d = points.shape
    if n == 1 or d == 1:
        order = names[np.argsort(points[:, 0])]
        return np.column_stack([order[:-1], order[1:]]) if n > 1 else order[None]
    if np.linalg.matrix_rank(to_unit_box(points) - to_unit_box(points)[0], 1e-10) < d:
        raise InvalidInput(
            f"the points span fewer than {d} dimensions, so cells are flat"
        )
    tried, lost = [], 0
    for attempt in _attempts(sample):
        cells, faults = _without_slivers(sample, attempt[~are_flat(points, attempt)])
        if len(missing := np.setdiff1d(np.arange(n), cells)):
            lost = missing[0]
            continue
        tried.append((faults, cells))
        if faults <= len(cells) // 2000:  # as many thin cells as chance makes
            break
    if not tried:
        raise InvalidInput(
            f"points[{names[lost]}] is too close to others to triangulate; give cells"
        )
    cells = min(tried, key=lambda pair: pair[0])[1]
    return np.unique(np.sort(names[cells], axis=1), axis=0)


def _attempts(sample: Sample) -> Iterator[Ints]:
    points, span = sample.points, np.ptp(sample.points, axis=0)
    # Qhull loses points if one axis is tiny beside another.
    alike = span.max() < 1e4 * span.min()
    centred = points - points.mean(axis=0) if alike else to_unit_box(points)
    yield _plain(points, centred, sample.lattice is not None and len(points) > 100)
    if sample.lattice is not None:
        simplices = simplex_grid(*sample.lattice.shape).family.listed()
        yield sample.lattice.ravel()[simplices.columns].reshape(len(simplices), -1)
    yield _plain(points, unit := to_unit_box(points) - 0.5)
    spacing = len(points) ** (-1 / points.shape[1])
    for firmness in (1e-3, 5e-2):
        yield _lower_hull(unit, firmness * spacing**2)


def _plain(points: Floats, centred: Floats, sure_to_tie: bool = False) -> Ints:
    """Points on one sphere tie, as a lattice's do. Past two dimensions, Qhull's flat
    cells then hide faces that disagree."""
    solid = points.shape[1] > 2
    if not (solid and sure_to_tie):
        cells: Ints = require("scipy.spatial", "geometry").Delaunay(centred).simplices
        if not (solid and are_flat(points, cells).any()):
            return cells
    return _lower_hull(centred / abs(centred).max(), 1e-7)


def _lower_hull(points: Floats, jitter: float) -> Ints:
    """Of the points lifted to a paraboloid, with their ties broken at random."""
    n, d = points.shape
    heights = (points**2).sum(axis=1) + jitter * np.random.default_rng(0).random(n)
    spatial = require("scipy.spatial", "geometry")
    hull = spatial.ConvexHull(np.column_stack([points, heights]))
    return np.asarray(hull.simplices[hull.equations[:, d] < 0])


def _without_slivers(sample: Sample, cells: Ints) -> tuple[Ints, int]:
    """The cells, and how many of them still give the function two values.

    A sliver is no thicker than the noise. If the function changes much across one, all
    those on the rim are peeled off.
    """
    unit, d = to_unit_box(sample.points), sample.points.shape[1]
    maps = barycentric_maps(unit, cells)[:, :d]
    slopes = np.linalg.norm(maps, axis=1)  # of each corner's weight
    corners = unit[cells]
    size = np.ptp(corners, axis=1).max(axis=1)
    thickness = 1 / slopes.max(axis=1)
    thin = (thickness < sample.noise) & (thickness < 1e-2 * size)
    change = np.linalg.norm(maps @ to_unit_box(sample.values)[cells], axis=1).max(
        axis=1
    )
    double = thin & (change * thickness > 1e-3)
    if not double.any():
        return cells, 0
    kept = np.ones(len(cells), bool)
    while (outer := thin & _on_rim(cells, kept)).any():
        uses = np.bincount(cells[kept].ravel(), minlength=len(unit))
        before = kept.sum()
        for i in np.flatnonzero(outer):
            if (uses[cells[i]] > 1).all():  # no point is lost with it
                uses[cells[i]] -= 1
                kept[i] = False
        if kept.sum() == before:
            break
    return cells[kept], int((double & kept).sum())


def _on_rim(cells: Ints, kept: Flags) -> Flags:
    """The kept cells that have a facet which no other kept cell has."""
    lone, k = Facets.of(np.sort(cells[kept], axis=1)).lone, cells.shape[1]
    found = np.zeros(len(cells), bool)
    found[np.flatnonzero(kept)[lone // k]] = True
    return found
