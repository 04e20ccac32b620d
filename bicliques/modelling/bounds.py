"""The bounds of a bare disjunction's variables: their own, and those of `bounds=`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.linear.arrays import Flags, Floats
from bicliques.modelling.library import Adapter, name_of, ranges_of
from bicliques.modelling.lineup import Entries

_INFINITE = 1e20  # to the solvers


class Gates(NamedTuple):
    """Entry e's variable v lies from `lower[e, v]` to `upper[e, v]`. It needs a row
    to say so where that is tighter than its own bounds."""

    lower: Floats
    upper: Floats
    tighter_below: Flags
    tighter_above: Flags

    def of(self, entries: Sequence[int]) -> "Gates":
        at = list(entries)
        return Gates(
            self.lower[at],
            self.upper[at],
            self.tighter_below[at],
            self.tighter_above[at],
        )


def read_gates(adapter: Adapter, entries: Entries) -> Gates:
    flat = [x for row in entries.variables for x in row]
    shape = len(entries.variables), len(entries.variables[0])
    ranges = ranges_of(adapter, flat)
    lower = own_lower = np.reshape([float(of.lower) for of in ranges], shape)
    upper = own_upper = np.reshape([float(of.upper) for of in ranges], shape)
    if entries.bounds is not None:
        least, most = entries.bounds[..., 0], entries.bounds[..., 1]
        unstated = np.where(own_lower > -_INFINITE, own_lower, 0)
        lower = np.maximum(own_lower, np.where(np.isnan(least), unstated, least))
        upper = np.minimum(own_upper, most)
    usable = (lower > -_INFINITE) & (lower <= upper) & (upper < _INFINITE)
    if not usable.all():
        i = int(usable.argmin())
        name, low, high = name_of(adapter, flat[i]), lower.flat[i], upper.flat[i]
        if low > high:
            raise InvalidInput(
                f"with its bounds, {name} must be at least {low:g} and at most {high:g}"
            )
        raise InvalidInput(
            f"{name} ranges from {low:g} to {high:g}, but a disjunction needs finite "
            "bounds: declare them, or pass bounds=(lower, upper)"
        )
    return Gates(lower, upper, lower > own_lower, upper < own_upper)
