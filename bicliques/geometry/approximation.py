"""Piecewise-linear functions and bands that stay near a formula."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from math import nextafter
from typing import Any, NamedTuple

import numpy as np
from attrs import field, frozen

from bicliques.constraints.lines import sos2
from bicliques.core.arguments import items, one_of, positive
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.limits import check_limit
from bicliques.geometry import numbers
from bicliques.geometry.curves.corridor import fewest_links
from bicliques.geometry.curves.samples import Trace, sampled_trace
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats

# How far the result may be below and above the curve, in tolerances.
_SIDES = {"both": (1, 1), "below": (1, 0), "above": (0, 1)}
_FEW = 60  # segments, which get a finer trace and the least error that they allow


@frozen(init=False, repr=False)
class Approximation(PiecewiseLinear):
    """A function within `error` of a curve: for certain if `proved`, or by samples."""

    error: float = field(init=False)
    proved: bool = field(init=False)

    def __init__(self, corners: Floats, error: float, proved: bool):
        PiecewiseLinear.__init__(self, sos2(len(corners)), corners, 1)
        object.__setattr__(self, "error", error)
        object.__setattr__(self, "proved", proved)


@frozen(init=False, repr=False)
class Band(PolytopeUnion):
    """A region that holds a curve, and nothing further than `error` above or below."""

    error: float = field(init=False)
    proved: bool = field(init=False)

    def __init__(self, middle: Approximation):
        points = np.repeat(middle.points, 2, axis=0)
        points[:, 1] += np.tile([-middle.error, middle.error], len(middle.points))
        pieces = Disjunction(range(i, i + 4) for i in range(1, len(points) - 2, 2))
        PolytopeUnion.__init__(self, pieces, points)
        object.__setattr__(self, "error", 2 * middle.error)
        object.__setattr__(self, "proved", middle.proved)


def approximate(
    expression: Any, interval: Any, tolerance: float, side: str = "both"
) -> Approximation:
    """A continuous function within `tolerance` of a curve, in few segments.

    `interval` is (x, low, high). With `side` "below" or "above", it never crosses the
    curve. For a sympy expression the `error` is proved by interval arithmetic. A plain
    callable, or a function with no interval form, is sampled, and `proved` is False.

    >>> from sympy.abc import x
    >>> f = approximate(x**2, (x, -3.5, 3.5), tolerance=0.1)
    >>> f.disjunction.count, f.error <= 0.1, f.proved
    (8, True, True)
    """
    down, up = _SIDES[one_of("side", side, _SIDES)]
    tolerance = positive("tolerance", tolerance)
    trace, proved = _trace(expression, interval, tolerance * (down + up) / 2)
    best = _fit(trace, down, up, tolerance)
    if best is None:
        raise InvalidInput(f"floats cannot keep to a tolerance of {tolerance:g} here")
    check_limit("segments", len(best.corners) - 1, "segments")
    least, most = 0.0, tolerance
    for _ in range(6 if len(best.corners) <= _FEW else 0):
        found = _fit(trace, down, up, middle := (least + most) / 2)
        if found and len(found.corners) <= len(best.corners):
            best, most = found, middle
        else:
            least = middle
    return Approximation(best.corners, best.error, proved)


def enclose(expression: Any, interval: Any, tolerance: float) -> Band:
    """A band that holds a curve's whole graph, and nothing further than `tolerance`.

    It relaxes the equation y = f(x). Its pieces are a chain, like a function's.

    >>> from sympy.abc import x
    >>> band = enclose(x**2, (x, 0, 2), tolerance=0.1)
    >>> band.contains((1, 1)), band.contains((1, 1.11))
    (True, False)
    """
    return Band(approximate(expression, interval, positive("tolerance", tolerance) / 2))


def _trace(expression: Any, interval: Any, half: float) -> tuple[Trace, bool]:
    """For a corridor that is `half` wide on each side. Is it proved?"""
    from bicliques.geometry.curves.intervals import NoIntervalForm
    from bicliques.geometry.curves.proof import proved_trace

    *variable, low, high = _read_interval(interval)
    function, formula = _read_function(expression, *variable)
    # A margin of a share of the corridor costs half that share in segments.
    rough = 0.06 * half
    sampled = sampled_trace(function, low, high, half, rough)
    fineness = 0.015 * half if sampled.segments <= _FEW else rough
    if formula is not None:
        with suppress(NoIntervalForm):
            return proved_trace(formula, variable[0], sampled.trace, fineness), True
    if fineness != rough:
        sampled = sampled_trace(function, low, high, half, fineness)
    return sampled.trace, False


def _read_interval(interval: Any) -> list[Any]:
    """The variable, if any, and the ends as floats that are within the range."""
    given = list(items("the interval", interval))
    if len(given) not in (2, 3):
        raise InvalidInput(f"the interval must be (x, low, high), not {interval!r:.60}")
    ends = numbers.finite("the interval", numbers.vector("the interval", given[-2:]))
    low, high = numbers.floats("the interval", ends).tolist()
    if Fraction(low) < numbers.exactly(ends[0]):
        low = nextafter(low, high)
    if Fraction(high) > numbers.exactly(ends[1]):
        high = nextafter(high, low)
    if not low < high:
        raise InvalidInput(f"the interval runs from {low} to {high}; it must ascend")
    return [*given[:-2], low, high]


def _read_function(
    expression: Any, x: Any = None
) -> tuple[Callable[[float], Any], Any]:
    """A function of a float, and its sympy expression if it has one."""
    import sympy

    from bicliques.geometry.curves.intervals import exact

    if isinstance(expression, sympy.Lambda | sympy.FunctionClass) and x is not None:
        expression = expression(x)
    elif callable(expression) and not isinstance(expression, sympy.Basic):
        return expression, None
    if isinstance(expression, sympy.Poly):
        expression = expression.as_expr()
    if not isinstance(expression, sympy.Expr | int | float | Fraction):
        raise WrongType(
            f"expected a sympy expression or a function, not {expression!r:.60}; "
            "a string is never evaluated"
        )
    if not isinstance(x, sympy.Symbol):
        raise WrongType("the interval must be (x, low, high), with x a sympy Symbol")
    formula = sympy.sympify(expression, strict=True)
    undefined = formula.atoms(sympy.core.function.AppliedUndef)
    if others := (formula.free_symbols - {x}) | undefined:
        names = ", ".join(sorted(map(str, others)))
        raise InvalidInput(f"besides {x}, the expression has {names}; give it a value")
    # Floats are made exact, so that x**2.0 is a square and printing rounds nothing.
    formula = exact(formula).replace(sympy.Derivative, sympy.diff)
    try:
        quick = sympy.lambdify(x, formula, ["math", "mpmath"], dummify=True)
    except (NotImplementedError, ValueError, KeyError):
        raise InvalidInput(f"sympy cannot evaluate {formula!s:.60}") from None

    def function(at: float) -> Any:
        try:
            return quick(at)
        except (NameError, OverflowError, TypeError, ZeroDivisionError):
            found = formula.subs(x, sympy.Float(at) if at else 0).evalf()
            return complex(found) if found.is_number else found

    return function, formula


class _Fit(NamedTuple):
    corners: Floats
    error: float


def _fit(trace: Trace, down: int, up: int, tolerance: float) -> _Fit | None:
    """The path keeps a little inside the corridor, and is then checked against it."""
    xs, ys, margins = trace
    lower, upper = ys + margins - down * tolerance, ys - margins + up * tolerance
    rounding = 16 * np.spacing(abs(ys).max() + tolerance)
    for share in (1e-7, 1e-5, 1e-3, 3e-2):
        inset = share * tolerance + 4 * rounding
        if (upper - lower).min() <= 3 * inset:
            break
        corners = fewest_links(xs, lower + inset, upper - inset)
        corners = corners[np.unique(corners[:, 0], return_index=True)[1]]
        # Both are straight between these points.
        every = np.union1d(xs, corners[:, 0])
        gap = np.interp(every, *corners.T) - np.interp(every, xs, ys)
        slack = np.interp(every, xs, margins) + rounding
        above, below = (slack + gap).max(), (slack - gap).max()
        if below <= down * tolerance and above <= up * tolerance:
            return _Fit(corners, float(max(above, below)))
    return None
