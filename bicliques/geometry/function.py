"""Piecewise-linear functions, as unions of polytopes that can be evaluated."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from attrs import field, frozen

from bicliques.constraints.grids import Grid
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import Array, counted
from bicliques.geometry import numbers
from bicliques.geometry.lines import line
from bicliques.geometry.union import TOLERANCE, PolytopeUnion, split


@frozen(init=False, repr=False)
class PiecewiseLinear(PolytopeUnion):
    """The graph of a function that is linear on each of some simplices.

    The first `inputs` coordinates are its arguments, and the rest its values.
    """

    inputs: int = field(init=False)

    def __init__(self, disjunction: Disjunction, table: Array, inputs: int):
        """From a checked table; users call `piecewise` and its siblings."""
        PolytopeUnion.__attrs_init__(self, disjunction, *split(disjunction, table))
        object.__setattr__(self, "inputs", inputs)

    def __call__(self, *at: Any) -> Any:
        """The value at a point, or a tuple of values; arrays give an array.

        At a jump this is the value from the left.

        >>> from bicliques import piecewise
        >>> piecewise([30, 20, 10, 0], [35, 30, 20, 0])(15)
        25.0
        """
        if len(at) == 1 < self.inputs:
            at = tuple(np.atleast_1d(numbers.read("the point", at[0])).T)
        if len(at) != self.inputs:
            raise InvalidInput(f"this function takes {counted(self.inputs, 'number')}")
        given = [numbers.read("the point", x).astype(float) for x in at]
        try:
            points = np.stack(np.broadcast_arrays(*given), axis=-1)
        except ValueError:
            shapes = " and ".join(str(x.shape) for x in given)
            raise InvalidInput(
                f"arrays of shapes {shapes} do not go together"
            ) from None
        values = np.zeros((*points.shape[:-1], self.dimension - self.inputs))
        for index in np.ndindex(points.shape[:-1]):
            piece, weights = self.locate(points[index])
            corners = self.points[self._pieces.row(piece), self.inputs :]
            nearest = corners[weights.argmax()]  # so that a flat piece stays flat
            values[index] = nearest + weights @ (corners - nearest)
        if values.shape[-1] == 1:
            return values[..., 0] if values.ndim > 1 else float(values[0])
        return values if values.ndim > 1 else tuple(values.tolist())

    def locate(self, at: Any) -> tuple[int, Array]:
        """The first piece that holds these arguments, and its nodes' weights there."""
        self.check_numeric()
        point, found = np.asarray(at, float), []
        slack = TOLERANCE * np.minimum(1, self._span)
        slack = slack + 1e-9 * np.minimum(self._span, abs(point))
        for piece in self._near(point, slack):
            corners = self.points[self._pieces.row(piece), : self.inputs] - point
            weights = _barycentric(np.ldexp(corners, -np.frexp(self._span)[1]))
            rounding = 1e-14 * weights @ abs(corners)
            miss = ((abs(weights @ corners) - rounding) / slack).max()
            found.append((max(miss, 1e-6), piece, weights))
        if not found or min(found)[0] > 1:
            shown = ", ".join(map(str, point.tolist()))
            raise InvalidInput(f"({shown}) is outside the domain of the function")
        return min(found)[1:]

    def extended(self, low: Any = None, high: Any = None) -> "PiecewiseLinear":
        """A function of one variable, with its end segments carried on to there.

        >>> from bicliques import piecewise
        >>> piecewise([1, 2, 3], [5, 7, 8]).extended(0, 10)([0, 10])
        array([ 3., 15.])
        """
        self.check_numeric()
        if self.inputs != 1:
            raise InvalidInput("extended applies only to a function of one variable")
        old, xs = self.exact(), self.points[:, 0]
        table = old.copy()
        for name, end, sign in (("low", low, -1), ("high", high, 1)):
            if end is None:
                continue
            at = numbers.exactly(numbers.limits(name, [end])[0])
            ends = np.flatnonzero(sign * xs == (sign * xs).max())
            v = ends[-1 if sign > 0 else 0]
            if sign * float(at) < sign * xs[v]:
                raise InvalidInput(
                    f"{name} is {end}, but the function reaches {xs[v]:g}"
                )
            if float(at) == xs[v]:
                continue
            piece = self._pieces.row(self._pieces.rows[self._pieces.columns == v][0])
            if len(piece) < 2:
                raise InvalidInput(
                    f"at {xs[v]:g} there is a lone point, and no segment"
                )
            step = old[piece[1]] - old[piece[0]]
            table[v] = [at, *(old[v] + step * (at - old[v, 0]) / step[0])[1:]]
        return PiecewiseLinear(self.disjunction, table, 1)

    def subs(self, values: Mapping[Any, Any]) -> "PiecewiseLinear":
        """The function with numbers or expressions for its symbols, or their names.

        >>> from bicliques import piecewise
        >>> from sympy.abc import a, c
        >>> piecewise([0, a], [0, c]).subs({a: 2, c: 6})(1)
        3.0
        """
        old = self.exact()
        table = numbers.finite("the result", numbers.substituted(old, values))
        if self.inputs == 1 and numbers.unknown(old[:, 0]).any():
            return PiecewiseLinear(*line(table), 1)
        if isinstance(self.disjunction, Grid):
            shape = self.disjunction.shape
            for i, size in enumerate(shape):
                axis = np.moveaxis(table[:, i].reshape(shape), i, 0).reshape(size, -1)
                numbers.is_descending(f"axis {i + 1}", axis[:, 0], False)
        return PiecewiseLinear(self.disjunction, table, self.inputs)

    @cached_property
    def _span(self) -> Array:
        span = np.ptp(self.points[:, : self.inputs], axis=0)
        return np.where(span > 0, span, 1)


def _barycentric(corners: Array) -> Array:
    """The weights that come nearest to 0. They are measured from the nearest corner, so
    that a far one costs no accuracy."""
    first = int(abs(corners).max(axis=1).argmin())
    edges = np.delete(corners, first, axis=0) - corners[first]
    if len(edges) == corners.shape[1]:
        rest = np.linalg.solve(edges.T, -corners[first])
    else:  # a lone point, or a grid with one line
        rest = np.linalg.lstsq(edges.T, -corners[first])[0]
    weights = np.array([*rest[:first], 1 - rest.sum(), *rest[first:]]).clip(0)
    return np.asarray(weights / weights.sum())
