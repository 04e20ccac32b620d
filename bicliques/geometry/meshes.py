"""Functions on scattered points, and unions of any polytopes."""

from collections.abc import Iterable, Sized
from math import comb, prod
from typing import Any

import numpy as np

from bicliques.core.arguments import items
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput
from bicliques.core.families import Explicit, Lattice
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array, Nodes
from bicliques.geometry import labels, numbers
from bicliques.geometry.breakpoints import check_values
from bicliques.geometry.delaunay import Sample, noise_of, triangulate
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.simplices import check_cells
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.sparse import Sparse

# In a Delaunay triangulation of random points, by dimension.
_CELLS_A_POINT = (1, 2, 7, 32, 187, 1300, 10_000, 100_000, 1_000_000)


def polytopes(vertex_lists: Iterable[Any], rays: Any = ()) -> PolytopeUnion:
    """The union of the convex hulls of some lists of points, each plus the rays' cone.

    They may overlap. Nodes are 1..n, in order of first appearance.

    >>> polytopes([[(0, 0), (1, 0)], [(1, 0), (1, 1)]]).disjunction
    Disjunction([{1, 2}, {2, 3}])
    """
    node: dict[tuple[Any, ...], int] = {}
    sets, total = [], 0
    if isinstance(vertex_lists, Sized):
        check_limit("points", len(vertex_lists), "polytopes")
    for i, vertices in enumerate(items("vertex_lists", vertex_lists)):
        points = numbers.point_list(f"vertex_lists[{i}]", vertices)
        if node and points.shape[1] != len(first := next(iter(node))):
            raise InvalidInput(
                f"vertex_lists[{i}] has points of {points.shape[1]} coordinates, "
                f"and those before it have {len(first)}"
            )
        total += len(points)
        check_limit("points", total, "points")
        sets.append([node.setdefault(tuple(p), len(node) + 1) for p in points.tolist()])
    return PolytopeUnion(Disjunction(sets), list(node), rays)


def piecewise_mesh(points: Any, values: Any, cells: Any = None) -> PiecewiseLinear:
    """A function of any number of variables, linear on each simplex of a mesh.

    `values` has a number, or a row of them, for each point; or it is a callable of
    the coordinates. `cells` lists simplices by 0-based point numbers, which are the
    nodes; the default is the Delaunay triangulation. Points in no cell are dropped,
    and those that differ only by rounding are merged.

    >>> piecewise_mesh([(0, 0), (2, 0), (0, 2)], [0, 2, 4], [(0, 1, 2)])(0.5, 0.5)
    1.5
    """
    given = numbers.point_list("points", points)
    n, inputs = given.shape
    simplices = None if cells is None else _read_cells(cells, n, inputs + 1)
    if simplices is None:
        each = _CELLS_A_POINT[min(inputs, len(_CELLS_A_POINT)) - 1]
        likely = min(each * n, comb(n, inputs + 1))
        check_limit("corners", likely * (inputs + 1), "likely corners of cells")
    labels.check_rows("values", values, points, given)
    if numbers.is_function(values):
        values = numbers.sample("values", values, given.tolist())
    values = check_values("values", numbers.read("values", values), (n,))
    table = numbers.side_by_side([given, numbers.finite("values", values)])
    at, heights = np.split(numbers.floats("points", table), [inputs], axis=1)
    ranks = _ranks(at)
    first = _first_copies(at, heights, ranks)
    if simplices is None:
        kept = np.unique(first)
        lattice = _lattice(ranks[kept])
        sample = Sample(at[kept], heights[kept], noise_of(at), lattice)
        simplices = triangulate(sample, kept)
    else:
        simplices = np.sort(first[simplices], axis=1)
        once = np.sort(np.unique(simplices, axis=0, return_index=True)[1])
        check_cells(at, simplices := simplices[once], once)
    used, members = np.unique(simplices, return_inverse=True)
    sets = Sparse.of_table(np.sort(members.reshape(simplices.shape), axis=1))
    family, lattice = Explicit(len(used), sets), _lattice(_ranks(at[used]))
    if lattice is not None and inputs > 1:
        family = Lattice(len(used), sets, places=lattice)
    mesh = Disjunction.implicit(Nodes(used.tolist()), family)
    return PiecewiseLinear(mesh, table[used], inputs)


def _ranks(points: Floats) -> Ints:
    """Each coordinate's place among the values of its axis, but for rounding."""
    order = np.argsort(points, axis=0)
    steps = np.diff(np.take_along_axis(points, order, 0), axis=0, prepend=np.nan)
    ranks = np.empty(points.shape, np.int64)
    np.put_along_axis(ranks, order, (steps > _rounding(points)).cumsum(axis=0), 0)
    return ranks


def _rounding(table: Floats) -> Floats:
    """For each column, a few units in the last place."""
    return np.asarray(8 * np.spacing(abs(table).max(axis=0)))


def _first_copies(points: Floats, values: Floats, ranks: Ints) -> Ints:
    """For each point, the first that differs from it only by rounding."""
    _, index, group = np.unique(ranks, axis=0, return_index=True, return_inverse=True)
    first: Ints = index[group.ravel()]
    slack = _rounding(values) + 1e-12 * np.ptp(values, axis=0)
    for i in np.flatnonzero((abs(values - values[first]) > slack).any(axis=1)):
        how = "" if (points[i] == points[first[i]]).all() else ", but for rounding,"
        raise InvalidInput(
            f"points[{i}] repeats points[{first[i]}]{how} with another value"
        )
    return first


def _lattice(ranks: Ints) -> Ints | None:
    """The numbers of distinct points in the shape of their grid, if they fill one."""
    shape = (ranks.max(axis=0) + 1).tolist()
    if prod(shape) != len(ranks):
        return None
    return np.argsort(np.ravel_multi_index(tuple(ranks.T), shape)).reshape(shape)


def _read_cells(cells: Any, n: int, corners: int) -> Array:
    if isinstance(cells, Sized):
        check_limit("corners", len(cells) * corners, "corners of cells")
    are_integers = type(cells) is np.ndarray and cells.dtype.kind in "iu" and cells.size
    if (
        are_integers
        and cells.shape[1:] == (corners,)
        and 0 <= cells.min() <= cells.max() < n
    ):
        return np.asarray(cells)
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
