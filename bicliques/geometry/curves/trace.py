"""A curve as many short chords, with a bound on how far it strays from each."""

from typing import NamedTuple

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.linear.arrays import Floats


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
