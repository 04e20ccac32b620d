"""Functions of any number of inputs, from a table of values on a grid."""

import itertools
from collections.abc import Sequence
from math import factorial, prod
from typing import Any

import numpy as np

from bicliques.algebra.product import product
from bicliques.algebra.union import union
from bicliques.constraints.grids import PATTERNS, simplex_grid
from bicliques.core.arguments import items, one_of
from bicliques.core.disjunction import Disjunction, irredundant
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.families import PartlyCovered
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array, Nodes
from bicliques.covers.grids import diagonal_planes
from bicliques.covers.paths import chain
from bicliques.geometry import labels, numbers
from bicliques.geometry.breakpoints import check_values, corners, piecewise
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.lines import stretches
from bicliques.linear.arrays import Flags, Ints
from bicliques.linear.sparse import Sparse


def piecewise_table(
    axes: Any, values: Any = None, pattern: str = "union_jack", missing: str = "error"
) -> PiecewiseLinear:
    """The function that is linear on each simplex of `simplex_grid`, through a table.

    `values[i][j]` is its value (or row of values) at `axes[0][i]`, `axes[1][j]`, and so
    on; or `values` is a callable; or `axes` is a DataFrame or DataArray that has both.
    A repeated value on an axis is a jump. With `missing="drop"`, each simplex that
    touches a NaN is left out. A node counts up the axes from 1.

    >>> piecewise_table([[0, 1]] * 3, lambda x, y, z: x + 2 * y * z)(1, 0.5, 0.25)
    1.5
    """
    one_of("pattern", pattern, PATTERNS)
    one_of("missing", missing, ("error", "drop"))
    given, values = _unlabelled(axes, values)
    read = [numbers.finite(f"axes[{i}]", axis) for i, axis in enumerate(given)]
    shape = tuple(map(len, read))
    cells = prod(max(1, size - 1) for size in shape)
    check_limit("corners", cells * factorial(len(shape) + 1), "corners of simplices")
    order = tuple(
        slice(None, None, -1 if numbers.is_descending(f"axes[{i}]", axis, True) else 1)
        for i, axis in enumerate(read)
    )
    if numbers.is_function(values):
        flat = numbers.sample(
            "values", values, itertools.product(*(x.tolist() for x in read))
        )
        values = flat.reshape(shape + flat.shape[1:])
    table = check_values("values", numbers.read("values", values), shape)
    absent = np.isnan(numbers.floats("values", table))
    if missing == "error" and absent.any():
        at = "".join(f"[{i}]" for i in np.argwhere(absent)[0])
        raise InvalidInput(
            f'values{at} is nan; missing="drop" would leave a hole there'
        )
    table = numbers.finite("values", np.where(absent, 0, table))[order]
    ascending = [axis[step] for axis, step in zip(read, order, strict=True)]
    if len(shape) == 1 and not absent.any():
        return piecewise(ascending[0], table)
    points = numbers.side_by_side([*corners(ascending), table.reshape(prod(shape), -1)])
    holes = np.asarray(absent[order].reshape(prod(shape), -1).any(axis=1))
    joined = [axis[1:] != axis[:-1] for axis in ascending]
    whole = simplex_grid(*shape, pattern=pattern)
    if not holes.any() and all(flags.all() for flags in joined):
        return PiecewiseLinear(whole, points, len(shape))
    left, kept = _broken(whole, pattern, joined, holes)
    return PiecewiseLinear(left, points[kept], len(shape))


def _broken(
    whole: Disjunction, pattern: str, joined: Sequence[Flags], holes: Flags
) -> tuple[Disjunction, Ints]:
    """The grid, cut at its jumps and with its holes; and the nodes that are left."""
    blocks = [np.append(0, np.cumsum(~flags)) for flags in joined]
    block = np.ravel_multi_index(corners(blocks), [b[-1] + 1 for b in blocks])
    simplices = whole.family.listed().columns.reshape(whole.count, -1)
    across = np.ptp(block[simplices], axis=1) > 0
    rows = simplices[~across].tolist()
    if across.any():  # what lies on each side of a jump stays, unless a cell holds it
        rows += [
            s[block[s] == b].tolist() for s in simplices[across] for b in set(block[s])
        ]
        rows = sorted(irredundant(rows), key=lambda row: block[row[0]])
    sets = Sparse.of_rows(rows)
    sets = sets.take(np.flatnonzero(sets @ holes == 0))
    if not len(sets):
        raise InvalidInput("every simplex touches a missing value")
    kept, members = np.unique(sets.columns, return_inverse=True)
    lines = (chain(stretches(flags, np.zeros_like(flags[1:]))) for flags in joined)
    cells = product(*lines)
    sides = union(cells, *diagonal_planes(cells, pattern)).sides[:, kept]
    family = PartlyCovered(
        len(kept), Sparse.of(sets.lengths, members), not holes.any(), sides=sides
    )
    nodes = whole.nodes.at(kept) if len(joined) > 1 else (kept + 1).tolist()
    return Disjunction.implicit(Nodes(nodes), family), kept


def _unlabelled(axes: Any, values: Any) -> tuple[list[Array], Any]:
    """The axes and the values, from either or both of which labels may come."""
    if values is None:
        if (indexes := labels.indexes_of(axes)) is None:
            raise WrongType("give axes and values, or one DataFrame or DataArray")
        axes, values = labels.axes_of(axes, indexes), axes
    given = [numbers.vector(f"axes[{i}]", x) for i, x in enumerate(items("axes", axes))]
    if not given:
        raise InvalidInput("a table needs at least one axis")
    return labels.heeded(given, values)
