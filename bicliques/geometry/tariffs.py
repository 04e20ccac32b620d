"""Price lists as functions of the amount bought."""

from typing import Any

import numpy as np

from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array, counted
from bicliques.geometry import labels, numbers
from bicliques.geometry.breakpoints import piecewise
from bicliques.geometry.function import PiecewiseLinear


def tiers(
    limits: Any, rates: Any, all_units: bool = False, fixed: Any = 0
) -> PiecewiseLinear:
    """The cost of an amount, at `rates[i]` a unit from `limits[i]` to `limits[i + 1]`.

    Units count from the first limit, where the cost is 0. With `all_units`, the rate of
    the tier that is reached applies to them all. `fixed` is paid on any amount above
    the first limit.

    >>> [tiers([0, 100, 500], [5, 4], all_units)(200) for all_units in (False, True)]
    [900.0, 800.0]
    """
    if np.ndim(all_units) or all_units not in (True, False, None):
        raise WrongType(
            f"all_units must be True or False, not {all_units!r:.60}; "
            "give a fixed charge as fixed="
        )
    ends, each = _read(limits, "rates", rates)
    charge = numbers.finite("fixed", numbers.vector("fixed", [fixed], symbols=True))
    if all_units:
        costs = np.repeat(each, 2) * (_paired(ends) - ends[0])
    else:
        costs = _paired(np.append(0, np.cumsum(each * np.diff(ends))))
    costs = costs + numbers.exactly(charge[0])
    return piecewise([ends[0], *_paired(ends)], [0, *costs])


def steps(limits: Any, values: Any) -> PiecewiseLinear:
    """The function that is `values[i]` from `limits[i]` to `limits[i + 1]`.

    >>> trucks = steps([0, 20, 40, 60], [1, 2, 3])
    >>> trucks(20), trucks(21)
    (1.0, 2.0)
    """
    ends, each = _read(limits, "values", values)
    return piecewise(_paired(ends), np.repeat(each, 2))


def _read(limits: Any, name: str, values: Any) -> tuple[Array, Array]:
    ends = numbers.limits("limits", limits)
    check_limit("points", 2 * len(ends) - 2, "ends of tiers")
    each = numbers.finite(name, numbers.vector(name, values, symbols=True))
    if len(ends) != len(each) + 1:
        raise InvalidInput(
            f"{name} has {counted(len(each), 'number')}, which takes {len(each) + 1} "
            f"limits, the lowest and the highest included, not {len(ends)}"
        )
    labels.check_rows(name, values, limits, ends)
    if numbers.is_descending("limits", ends, False):
        raise InvalidInput("limits must ascend")
    return numbers.exact_table(ends), numbers.exact_table(each)


def _paired(ends: Array) -> Array:
    """The two ends of each tier."""
    return np.repeat(ends, 2)[1:-1]
