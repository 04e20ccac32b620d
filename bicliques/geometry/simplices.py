"""Checking that simplices, in any dimension, meet only in common faces."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from bicliques.core import words
from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import Array

_ROUNDING = 1e-12
_FEW = 200  # boxes, of which every pair is tried
_A_BATCH = 20_000  # pairs


def to_unit_box(points: Array) -> Array:
    """The points with each axis scaled to 0..1, so that units do not matter."""
    span = np.ptp(points, axis=0)
    return np.asarray((points - points.min(axis=0)) / np.where(span > 0, span, 1))


def _volumes(corners: Array) -> Array:
    """Signed volumes, up to a factor; zero where rounding could account for them."""
    edges = corners[..., 1:, :] - corners[..., :1, :]
    volume = np.linalg.det(edges)
    noise = _ROUNDING * abs(edges).max(axis=(-1, -2)) ** (edges.shape[-1] - 1)
    return np.where(abs(volume) > noise, volume, 0)


def are_flat(points: Array, cells: Array) -> Array:
    return np.asarray(_volumes(to_unit_box(points)[cells]) == 0)


def barycentric_maps(points: Array, cells: Array) -> Array:
    """For each cell, the matrix that takes (point, 1) to its corners' weights."""
    return np.linalg.inv(np.dstack([points[cells], np.ones(cells.shape)]))


def check_cells(points: Array, cells: Array, numbers: Array) -> None:
    """Refuse flat cells, and two that meet in more than a face. `numbers` name them."""
    if (flat := are_flat(points, cells)).any():
        raise InvalidInput(f"cell {numbers[flat.argmax()]} is flat")
    points = to_unit_box(points)
    maps = barycentric_maps(points, cells)
    lifted = np.column_stack([points, np.ones(len(points))])
    for i, j in _neighbours(points[cells]):
        for _ in "ij":
            # Most pairs lie on either side of a facet, touching only where shared.
            same = cells[i][:, :, None] == cells[j][:, None, :]
            beyond = (lifted[cells[j]] @ maps[i] < -1e-7) | same.any(axis=1)[..., None]
            unsettled = ~(beyond.all(axis=1) & ~same.any(axis=2)).any(axis=1)
            i, j = j[unsettled], i[unsettled]
        if len(i) and (bad := _meet_badly(points, cells[i], cells[j])).any():
            one, other = sorted(numbers[[i[bad][0], j[bad][0]]].tolist())
            raise InvalidInput(
                f"cell {one} and cell {other} overlap, or a vertex of one lies inside "
                "an edge or face of the other"
            )


def _neighbours(corners: Array) -> Iterator[tuple[Array, Array]]:
    """Batches of the pairs of cells whose boxes meet.

    Space is halved until few boxes are left in each part. A pair belongs to the part
    that holds the lowest corner of what its boxes share.
    """
    low, high = corners.min(axis=1), corners.max(axis=1) + _ROUNDING
    pending, batch, size = [(np.arange(len(low)), low.min(axis=0))], [], 0
    while pending:
        some, floor = pending.pop()
        lows, highs = low[some], high[some]
        cuts = np.median(np.maximum(lows, floor), axis=0)
        below, above = lows < cuts, highs >= cuts
        work = below.sum(axis=0) ** 2 + above.sum(axis=0) ** 2
        if len(some) > _FEW and work[axis := work.argmin()] < 0.97 * len(some) ** 2:
            raised = np.where(np.arange(len(floor)) == axis, cuts, floor)
            pending += [(some[below[:, axis]], floor), (some[above[:, axis]], raised)]
            continue
        for rows in words.in_blocks(np.arange(len(some)), len(some)):
            meet = rows[:, None] < np.arange(len(some))
            for start, end, least in zip(lows.T, highs.T, floor, strict=True):
                shared = np.maximum(start[rows, None], start)
                meet &= (shared >= least) & (shared <= np.minimum(end[rows, None], end))
            i, j = np.nonzero(meet)
            batch.append(np.stack([some[rows[i]], some[j]]))
            size += len(i)
            if size > _A_BATCH:
                yield from _chunks(batch)
                batch, size = [], 0
    yield from _chunks(batch)


def _chunks(batch: list[Array]) -> Iterator[tuple[Array, Array]]:
    if batch:
        pairs = np.hstack(batch)
        for some in np.array_split(pairs, 1 + pairs.shape[1] // _A_BATCH, axis=1):
            yield some[0], some[1]


def _meet_badly(points: Array, ones: Array, others: Array) -> Array:
    """Is some point a mix of each cell's corners, and not just of shared ones?

    The difference of the two mixes is an affine dependence, at least 0 on one
    cell's own corners and at most 0 on the other's. If there is one, there is one
    on d + 2 points, whose coefficients are volumes by Cramer's rule.
    """
    k, same = ones.shape[1], ones[:, :, None] == others[:, None, :]
    corners = points[np.hstack([ones, others])]
    own = np.hstack([1 * ~same.any(axis=2), -1 * ~same.any(axis=1)])
    volume = {s: _volumes(corners[:, s]) for s in combinations(range(2 * k), k)}
    bad = np.zeros(len(ones), bool)
    for s in combinations(range(2 * k), k + 1):
        signs = np.array(
            [
                (-1) ** t * volume[s[:t] + s[t + 1 :]] * own[:, v]
                for t, v in enumerate(s)
            ]
        )
        bad |= (signs > 0).any(axis=0) != (signs < 0).any(axis=0)
    return bad


class Facets(NamedTuple):
    """Facet number k * i + j is cell i without its corner j. The facets `one` are the
    same as the facets `other`, and the `lone` ones are in just one cell."""

    corners: Array
    one: Array
    other: Array
    lone: Array

    @staticmethod
    def of(cells: Array) -> "Facets":
        """Each cell's k corners must be sorted."""
        k = cells.shape[1]
        each = np.stack([np.delete(cells, j, 1) for j in range(k)], 1).reshape(
            -1, k - 1
        )
        order = np.lexsort(each.T)
        same = (each[order[1:]] == each[order[:-1]]).all(axis=1)
        lone = order[~(np.append(same, False) | np.append(False, same))]
        return Facets(each, order[:-1][same], order[1:][same], lone)
