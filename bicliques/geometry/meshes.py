"""Functions on scattered points, and unions of any polytopes."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from bicliques.core.arguments import items, require
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import Array
from bicliques.geometry import numbers
from bicliques.geometry.breakpoints import check_values
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.simplices import are_flat, check_cells, to_unit_box
from bicliques.geometry.union import PolytopeUnion


def polytopes(vertex_lists: Iterable[Any], rays: Any = ()) -> PolytopeUnion:
    """The union of the convex hulls of some lists of points, each plus the rays' cone.

    They may overlap. Nodes are 1..n, in order of first appearance.

    >>> polytopes([[(0, 0), (1, 0)], [(1, 0), (1, 1)]]).disjunction
    Disjunction([{1, 2}, {2, 3}])
    """
    node: dict[tuple[Any, ...], int] = {}
    sets = []
    for i, vertices in enumerate(items("vertex_lists", vertex_lists)):
        points = numbers.point_list(f"vertex_lists[{i}]", vertices)
        if node and points.shape[1] != len(first := next(iter(node))):
            raise InvalidInput(
                f"vertex_lists[{i}] has points of {points.shape[1]} coordinates, "
                f"and those before it have {len(first)}"
            )
        sets.append([node.setdefault(tuple(p), len(node) + 1) for p in points.tolist()])
    return PolytopeUnion(Disjunction(sets), list(node), rays)


def piecewise_mesh(points: Any, values: Any, cells: Any = None) -> PiecewiseLinear:
    """A function of any number of variables, linear on each simplex of a mesh.

    `values` has a number, or a row of them, for each point; or it is a callable of
    the coordinates. `cells` lists simplices by 0-based point numbers, which are the
    nodes; the default is the Delaunay triangulation. Points in no cell are dropped.

    >>> piecewise_mesh([(0, 0), (2, 0), (0, 2)], [0, 2, 4], [(0, 1, 2)])(0.5, 0.5)
    1.5
    """
    given = numbers.point_list("points", points)
    n, inputs = given.shape
    if numbers.is_function(values):
        values = numbers.sample("values", values, given.tolist())
    values = check_values("values", numbers.read("values", values), (n,))
    table = numbers.side_by_side([given, numbers.finite("values", values)])
    at, seen = given.astype(float), dict[tuple[float, ...], int]()
    first = np.array([seen.setdefault(tuple(p), i) for i, p in enumerate(at.tolist())])
    for i in np.flatnonzero((table != table[first]).any(axis=1)):
        raise InvalidInput(f"points[{i}] repeats points[{first[i]}] with another value")
    if cells is None:
        kept = np.unique(first)
        simplices = _delaunay(at[kept], kept)
    else:
        simplices = np.sort(first[_read_cells(cells, n, inputs + 1)], axis=1)
        once = np.sort(np.unique(simplices, axis=0, return_index=True)[1])
        check_cells(at, simplices[once], once)
    mesh = Disjunction(simplices.tolist())
    return PiecewiseLinear(mesh, table[list(mesh.nodes)], inputs)


def _read_cells(cells: Any, n: int, corners: int) -> Array:
    rows = [list(items(f"cell {i}", c)) for i, c in enumerate(items("cells", cells))]
    if not rows:
        raise InvalidInput("cells is empty")
    for i, row in enumerate(rows):
        if len(row) != corners or not all(
            v in range(n) for v in numbers.read(f"cell {i}", row).tolist()
        ):
            raise InvalidInput(
                f"cell {i} must be {corners} point numbers from 0 to {n - 1}"
            )
    return np.array(rows, int)


def _delaunay(points: Array, names: Array) -> Array:
    """The cells, by the `names` of their points."""
    n, d = points.shape
    if n == 1 or d == 1:
        order = names[np.argsort(points[:, 0])]
        return np.column_stack([order[:-1], order[1:]]) if n > 1 else order[None]
    if np.linalg.matrix_rank(to_unit_box(points) - to_unit_box(points)[0], 1e-10) < d:
        raise InvalidInput(
            f"the points span fewer than {d} dimensions, so cells are flat"
        )
    spatial, span = require("scipy.spatial", "geometry"), np.ptp(points, axis=0)
    # Qhull loses points if one axis is tiny beside another.
    alike = span.max() < 1e4 * span.min()
    centred = points - points.mean(axis=0) if alike else to_unit_box(points)
    cells = spatial.Delaunay(centred).simplices
    if d > 2 and are_flat(points, cells).any():
        # Points on one sphere tie, and Qhull's flat cells hide faces that disagree.
        # Break the ties in the lifting to a paraboloid, and take the lower hull.
        centred = centred / abs(centred).max()
        heights = (centred**2).sum(axis=1) + 1e-7 * np.random.default_rng(0).random(n)
        hull = spatial.ConvexHull(np.column_stack([centred, heights]))
        cells = hull.simplices[hull.equations[:, d] < 0]
    cells = cells[~are_flat(points, cells)]
    for lost in np.setdiff1d(np.arange(n), cells):
        raise InvalidInput(
            f"points[{names[lost]}] is too close to others to triangulate; give cells"
        )
    return np.unique(np.sort(names[cells], axis=1), axis=0)
