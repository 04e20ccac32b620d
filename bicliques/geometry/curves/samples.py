"""A curve as many short chords, and tracing one by samples."""

from collections.abc import Callable
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.limits import LIMITS, check_limit
from bicliques.linear.arrays import Floats

_FIRST = 600  # cells


class Trace(NamedTuple):
    """The curve is within the straight joins of `ys - margins` and `ys + margins`."""

    xs: Floats
    ys: Floats
    margins: Floats

    @staticmethod
    def of(xs: Floats, ys: Floats, strays: Floats) -> "Trace":
        """From a bound for each chord."""
        padded = np.pad(strays, 1)
        return Trace(xs, ys, np.maximum(padded[:-1], padded[1:]))


def is_tiny(low: float, high: float) -> bool:
    """Can floats no longer part these usefully?"""
    return high - low <= max(4 * np.spacing(max(abs(low), abs(high))), 1e-200)


def fault(what: str, x: float) -> InvalidInput:
    shown = 0.0 if abs(x) < 1e-100 else x
    return InvalidInput(
        f"the function {what} at x = {shown:.9g}; split or shorten the range"
    )


class Sampled(NamedTuple):
    """`segments` is about how many an error of the given tolerance takes."""

    trace: Trace
    segments: float


def sampled_trace(
    function: Callable[[float], Any],
    low: float,
    high: float,
    tolerance: float,
    fineness: float,
) -> Sampled:
    known: dict[float, float] = {}

    def at(xs: Floats) -> Floats:
        for x in xs.tolist():
            if x not in known:
                known[x] = _value(function, x)
        return np.array([known[x] for x in xs.tolist()])

    def bends(xs: Floats) -> Floats:
        ys = at(xs)
        return np.asarray(abs(at((xs[1:] + xs[:-1]) / 2) - (ys[1:] + ys[:-1]) / 2))

    # Uneven steps, so that no period hides between them.
    steps = np.cumsum(1 + 0.5 * np.random.default_rng(0).random(_FIRST))
    xs = np.unique([low, *(low + (high - low) * steps[:-1] / steps[-1]), high])
    while True:
        found = bends(xs)
        segments = np.sqrt(found / (2 * tolerance)).sum()
        if not len(rough := np.flatnonzero(found > fineness / 2)):
            break
        worst = found.argmax()
        _check_worst(bends, xs[worst], xs[worst + 1], fineness / 2)
        if segments > LIMITS["segments"]:
            check_limit("segments", round(min(segments, 1e18)) + 1, "or more segments")
        xs = np.insert(xs, rough + 1, (xs[rough] + xs[rough + 1]) / 2)
    xs = np.array(sorted(known))  # the middles too, which leaves room for a kink
    return Sampled(Trace(xs, at(xs), np.full(len(xs), fineness)), float(segments))


def _check_worst(
    bends: Callable[[Floats], Floats], a: float, b: float, enough: float
) -> None:
    """Follow a bend down. One that outlasts the floats is a jump or a pole."""
    while not is_tiny(a, b):
        xs = np.array([a, (a + b) / 2, b])
        if (found := bends(xs)).max() <= enough:
            return
        a, b = xs[found.argmax() :][:2]
    raise fault("jumps, or has a pole,", a)


def _value(function: Callable[[float], Any], x: float) -> float:
    try:
        with np.errstate(all="ignore"):
            found = function(x)
    except (ZeroDivisionError, OverflowError):
        raise fault("has a pole, or no value,", x) from None
    except ValueError as error:
        raise fault(f"is outside its domain ({error})", x) from error
    try:
        number = complex(np.nan if found is None else np.asarray(found).item())
    except (TypeError, ValueError):
        raise WrongType(f"the function gives {found!r:.60}, not a number") from None
    if number.imag or not isfinite(number.real):
        raise fault("has a pole, or is outside its domain,", x)
    return number.real
