"""Free space: what is left of a polygon once obstacles are taken out of it.

All the outlines are laid on one precision grid at once, so that edges which should
coincide do. Each face between them is then wholly free or wholly blocked.
"""

from collections.abc import Iterable
from math import ceil, isqrt, log10
from typing import Any, TypeAlias

import numpy as np

from bicliques.core.arguments import items, positive, require
from bicliques.core.errors import InvalidInput
from bicliques.core.limits import check_limit
from bicliques.geometry import numbers
from bicliques.geometry.meshes import polytopes
from bicliques.geometry.planar import make_pairwise
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats

Corners: TypeAlias = dict[tuple[float, ...], Any]  # as given, by their nearest floats
_A_TILE = 500  # corners; triangulating a face takes more than linear time


def free_space(
    boundary: Any, obstacles: Iterable[Any] = (), *, grid_size: float | None = None
) -> PolytopeUnion:
    """The points (x, y) within the boundary and inside no obstacle, as triangles.

    Each polygon is Shapely's, or a list of its corners in order. Obstacles may touch,
    overlap and cross the boundary. Corners are rounded to multiples of `grid_size`, by
    default and at least about 1e-9 of the room, and a gap of no width is then closed.
    The result is checked against the polygons, and is pairwise.

    >>> room = free_space([(0, 0), (9, 0), (9, 9), (0, 9)], [[(2, 2), (7, 2), (4, 7)]])
    >>> room.contains((1, 1)), room.contains((4, 4)), room.is_pairwise
    (True, False, True)
    """
    shapely, exact = require("shapely", "geometry"), Corners()
    if isinstance(obstacles, shapely.Geometry):
        obstacles = [obstacles]
    room = _polygon("the boundary", boundary, exact)
    given = enumerate(items("obstacles", obstacles))
    blocked = np.array(
        [_polygon(f"obstacle {i}", one, exact) for i, one in given], object
    )
    if room.is_empty:
        raise InvalidInput("the boundary is empty")
    count = int(shapely.get_num_coordinates([room, *blocked]).sum())
    check_limit("outline", count, "corners of polygons")
    finest = _finest_grid(np.reshape(room.bounds, (2, 2)))
    grid = (
        finest if grid_size is None else max(finest, positive("grid_size", grid_size))
    )
    cells = _triangles(room, blocked, grid, isqrt(count // (4 * _A_TILE)) * 2)
    # Rounding can still leave a seam a step wide, and its triangles are as thin.
    cells = cells[shapely.area(cells) > finest * shapely.length(cells) / 2]
    _check(cells, room, blocked, grid)
    if not len(cells):
        raise InvalidInput("the obstacles leave no free space")
    corners = shapely.get_coordinates(cells).reshape(-1, 4, 2)[:, :3]
    if grid_size is None:
        corners = _restored(corners, shapely.get_coordinates([room, *blocked]), grid)
    ordered = sorted(sorted(map(tuple, cell)) for cell in corners.tolist())
    return make_pairwise(polytopes([exact.get(p, p) for p in cell] for cell in ordered))


def _polygon(name: str, given: Any, exact: Corners) -> Any:
    """A valid Shapely polygon. `exact` notes what its corners were rounded from."""
    shapely = require("shapely", "geometry")
    if not isinstance(given, shapely.Geometry):
        corners = numbers.point_list(name, given)
        if corners.shape[1] != 2 or len(corners) < 3:
            raise InvalidInput(f"{name} must be three or more points (x, y)")
        rounded = list(map(tuple, corners.astype(float).tolist()))
        exact.update(zip(rounded, corners.tolist(), strict=True))
        given = shapely.Polygon(rounded)
    if given.geom_type not in ("Polygon", "MultiPolygon") or given.has_z:
        raise InvalidInput(f"{name} must be a polygon in the plane, not {given!r}")
    if not given.is_valid:
        reason = shapely.is_valid_reason(given)
        raise InvalidInput(f"{name} is flat or crosses itself: {reason}")
    return given


def _finest_grid(box: Floats) -> float:
    """A power of ten, well above the rounding of a float this far from 0."""
    least = max(3e-10 * np.ptp(box, axis=0).max(), 32 * np.spacing(abs(box).max()))
    return float(f"1e{ceil(log10(least))}")


def _triangles(room: Any, blocked: Any, grid: float, tiles: int) -> Any:
    shapely = require("shapely", "geometry")
    lines = list(shapely.get_parts(shapely.boundary([room, *blocked])))
    x0, y0, x1, y1 = room.bounds
    for t in (np.arange(1, tiles) - 0.0137) / tiles:  # off any round number
        x, y = x0 + t * (x1 - x0), y0 + t * (y1 - y0)
        lines += map(shapely.LineString, ([(x, y0), (x, y1)], [(x0, y), (x1, y)]))
    drawing = shapely.MultiLineString([line for line in lines if not line.is_empty])
    noded = shapely.unary_union(drawing, grid_size=grid)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
    faces = shapely.normalize(faces)
    cells, face = shapely.get_parts(
        shapely.constrained_delaunay_triangles(faces), return_index=True
    )
    # A face is judged at the centre of its fattest triangle, far from any rounding.
    fatness = shapely.area(cells) / shapely.length(cells)
    order = np.lexsort((-fatness, face))
    _, first, which = np.unique(face[order], return_index=True, return_inverse=True)
    centres = shapely.centroid(cells[order[first]])
    shapely.prepare(inside := shapely.normalize(room))
    free = shapely.contains(inside, centres)
    free[shapely.STRtree(centres).query(blocked, "intersects")[1]] = False
    return cells[order[free[which]]]


def _check(cells: Any, room: Any, blocked: Any, grid: float) -> None:
    """Refuse a result that the grid's steps cannot account for."""
    shapely = require("shapely", "geometry")
    advice = f"on a grid of {grid:g}; try another grid_size"
    within = shapely.intersection(blocked, room, grid_size=grid)
    vanished = shapely.area(within) == 0
    deep = shapely.intersects(blocked, room.buffer(-2 * grid, join_style="mitre"))
    for i in np.flatnonzero(vanished & deep):
        raise InvalidInput(f"obstacle {i} vanishes {advice}")
    cores = shapely.buffer(blocked, -2 * grid, join_style="mitre")
    for i in shapely.STRtree(cells).query(cores, "intersects")[0]:
        raise InvalidInput(f"free space meets the inside of obstacle {i} {advice}")
    solid = shapely.buffer(within[~vanished], 0)  # without any stray lines
    wanted = room.area - shapely.union_all(solid, grid_size=grid).area
    found, rim = shapely.area(cells).sum(), room.length + shapely.length(within).sum()
    if abs(found - wanted) > 4 * grid * rim:
        raise InvalidInput(
            f"free space has the area {found:g}, not {wanted:g}, {advice}"
        )


def _restored(corners: Floats, given: Floats, grid: float) -> Floats:
    """Each corner that is just a rounded one of the user's, as it was given."""
    cell = map(tuple, (given / grid).round().tolist())
    original = dict(reversed(list(zip(cell, given.tolist(), strict=True))))
    flat = corners.reshape(-1, 2)
    keys = map(tuple, (flat / grid).round().tolist())
    return np.reshape(list(map(original.get, keys, flat.tolist())), corners.shape)
