"""Functions given at breakpoints: on a line, or on a grid."""

from collections.abc import Iterable
from itertools import product
from math import prod
from typing import Any

import numpy as np
from more_itertools import duplicates_everseen

from bicliques.constraints.grids import (
    check_shape,
    diagonal_table,
    grid,
    grid_triangulation,
)
from bicliques.constraints.lines import sos2
from bicliques.core.errors import InvalidInput
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array
from bicliques.geometry import labels, numbers
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.lines import line
from bicliques.geometry.union import PolytopeUnion


def piecewise(xs: Any, ys: Any, *more: Any) -> PiecewiseLinear:
    """The function through the points (xs[i], ys[i]). Its coordinates are (x, y).

    `ys` may be a callable. Further outputs, on the same weights, follow it, or are
    further columns of it. A repeated x is a jump. Nodes are 1..n by ascending x.
    Any number may be a sympy expression, and symbols are taken to be in order.

    >>> fixed_charge = piecewise([0, 0, 10], [0, 5, 25])
    >>> fixed_charge.disjunction, fixed_charge(0), fixed_charge(1)
    (Disjunction([{1}, {2, 3}]), 0.0, 7.0)
    """
    x = numbers.vector("xs", xs, symbols=True)
    names = ["ys", *(f"output {i + 2}" for i in range(len(more)))]
    for name, y in zip(names, (ys, *more), strict=True):
        labels.check_rows(name, y, xs, x)
    outputs: list[Any] = [
        y
        if numbers.is_function(y)
        else check_values(name, numbers.read(name, y, True), x.shape)
        for name, y in zip(names, (ys, *more), strict=True)
    ]
    if x[-1] != x[-1]:
        x, outputs = _without_padding(x, outputs)
    rounded = numbers.floats("xs", x)
    plain = (rounded[1:] > rounded[:-1]).all() and -np.inf < rounded[0] <= rounded[
        -1
    ] < np.inf
    if not plain:
        numbers.is_descending("xs", numbers.finite("xs", x), True)
    for i, (name, y) in enumerate(zip(names, outputs, strict=True)):
        if numbers.is_function(y):
            y = check_values(
                name, numbers.sample(name, y, zip(x.tolist()), True), x.shape
            )
        outputs[i] = numbers.finite(name, y)
    table = numbers.side_by_side([x, *outputs])
    if plain:
        return PiecewiseLinear(sos2(len(x)), table, 1)
    return PiecewiseLinear(*line(table), 1)


def _without_padding(x: Array, outputs: list[Any]) -> tuple[Array, list[Any]]:
    """Drop the trailing points whose coordinates are all NaN."""
    table = numbers.side_by_side(
        [x, *(y for y in outputs if not numbers.is_function(y))]
    )
    missing = np.isnan(numbers.floats("xs", table)) & ~numbers.unknown(table)
    real = np.flatnonzero(~missing.all(axis=1))
    n = real[-1] + 1 if len(real) else 1
    return x[:n], [y if numbers.is_function(y) else y[:n] for y in outputs]


def check_values(name: str, values: Array, shape: tuple[int, ...]) -> Array:
    """`values`, which must have a number, or a row of numbers, at each place."""
    if values.ndim == len(shape) + 1 and values.shape[-1]:
        outputs = values.shape[-1]
        if values.shape[:-1] != shape == (outputs,):
            outputs = len(values)  # the outputs were given a row each
        shape = (*shape, outputs)
    check_shape(name, values.shape, shape)
    return values


def piecewise_grid(
    xs: Any, ys: Any, values: Any, diagonals: Any = "union_jack"
) -> PiecewiseLinear:
    """A function of two variables on a triangulated grid, as (x, y, z).

    `values[i][j]` is its value (or row of values) at `xs[i]`, `ys[j]`; or `values`
    is a callable of x and y. `diagonals` is as for `grid_triangulation`, where the
    lowest corner is that of least x and y. Node (i, j) counts up the axes from 1.

    >>> piecewise_grid([0, 1], [0, 1], lambda x, y: x * y, "k1")(0.5, 0.25)
    0.25
    """
    axes = numbers.vector("xs", xs, True), numbers.vector("ys", ys, True)
    (xs, ys), values = labels.heeded(axes, values)
    (x, down), (y, across) = _axis("xs", xs, True), _axis("ys", ys, True)
    shape = len(x), len(y)
    check_limit("corners", 6 * prod(shape), "corners of triangles")
    if not isinstance(diagonals, str):
        diagonals = diagonal_table(*shape, diagonals)[::down, ::across]
    tri = grid_triangulation(*shape, diagonals)
    if numbers.is_function(values):
        flat = numbers.sample("values", values, product(x.tolist(), y.tolist()), True)
        values = flat.reshape(shape + flat.shape[1:])
    table = check_values("values", numbers.read("values", values, True), shape)
    table = numbers.finite("values", table)[::down, ::across].reshape(prod(shape), -1)
    columns = [*corners([x[::down], y[::across]]), table]
    return PiecewiseLinear(tri, numbers.side_by_side(columns), 2)


def multilinear(*axes: Any) -> PolytopeUnion:
    """(x1, ..., xn, x1 * ... * xn), relaxed to its convex hull on each cell of a grid.

    >>> multilinear([0, 1, 2], [0, 3]).points[-1]
    array([2., 3., 6.])
    """
    read = [_axis(f"axes[{i}]", axis) for i, axis in enumerate(axes)]
    count = prod(max(1, 2 * len(axis) - 2) for axis, _ in read)
    check_limit("corners", count, "corners of cells")
    pairs = prod(3 * len(axis) - 2 for axis, _ in read)
    check_limit("pairs", pairs, "pairs of points in a common cell")
    cells = grid(*(len(axis) for axis, _ in read))
    ascending = [axis[::step] for axis, step in read]
    largest = prod(float(abs(axis.astype(float)).max()) for axis in ascending)
    if largest < numbers.LARGEST_EXACT and all(a.dtype != object for a in ascending):
        columns = corners([axis.astype(float) for axis in ascending])
    else:
        columns = corners(map(numbers.exact_table, ascending))
    return PolytopeUnion(cells, numbers.side_by_side([*columns, np.prod(columns, 0)]))


def _axis(name: str, values: Any, symbols: bool = False) -> tuple[Array, int]:
    """The breakpoints as given, and the step that reads them in ascending order."""
    axis = numbers.finite(name, numbers.vector(name, values, symbols))
    for twice in duplicates_everseen(axis[numbers.unknown(axis)]):
        raise InvalidInput(f"{name} has {twice} twice")
    return axis, -1 if numbers.is_descending(name, axis, False) else 1


def corners(axes: Iterable[Array]) -> list[Array]:
    """Each coordinate of every point of a grid, with the last axis varying fastest."""
    return [column.ravel() for column in np.meshgrid(*axes, indexing="ij")]
