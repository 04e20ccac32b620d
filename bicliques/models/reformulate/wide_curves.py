"""Sets whose members are the weights of a curve with a wide piece.

A weight is at most 1, but in a row such as x = 3001 w2 + 1e7 w3 a tolerance on w3 moves
x by 100. So it is guarded as if it were that large.
"""

from collections.abc import Sequence

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.geometry.scale import UNEVEN
from bicliques.linear.arrays import Flags, Floats
from bicliques.linear.guards import LARGEST, SAFE
from bicliques.linear.model import Matrix
from bicliques.linear.sparse import Sparse
from bicliques.models.program.sets import OrderedSet
from bicliques.models.program.totals import Total

_LARGEST_INPUT = 2e7  # past it, a tolerance on the bound of a weight shows


def wide_curves(
    matrix: Matrix, sets: Sequence[OrderedSet], totals: dict[int, Total]
) -> dict[int, Floats]:
    """By the number of each such set, its members' largest coefficients in the wide
    rows. They are scaled down if they are more than a guard can switch off."""
    weights = {s: x.size for s, x in totals.items() if x.is_alone and x.size <= SAFE}
    largest = max(weights.values(), default=0) * abs(matrix.rows.values).max(initial=0)
    if largest <= SAFE / 2:  # then no step is wide, even from below 0 to above
        return {}
    by_column, factors = matrix.rows.transpose(len(matrix.lower)), {}
    for s, size in weights.items():
        if matrix.integer[(one := sets[s]).members].all():
            continue
        points = size * _coordinates(by_column.take(one.members))
        is_wide = _are_wide(one, points)
        if is_wide.any():
            sizes = abs(points[is_wide]).max(axis=0)
            factors[s] = sizes * min(1, LARGEST / sizes.max()) / size
    return factors


def _are_wide(one: OrderedSet, points: Floats) -> Flags:
    """Which rows of `points` need a guard; it refuses any that is too large for one.

    The first row that only rises, or only falls, is taken for the input. A later one
    may be the input after all, so it is guarded if its steps are of unlike size.
    """
    steps, sizes = np.diff(points), abs(points).max(axis=1)
    longest = abs(steps).max(axis=1, initial=0)
    shortest = abs(steps).min(axis=1, initial=np.inf)
    is_in_order = (longest > 0) & ((steps >= 0).all(axis=1) | (steps <= 0).all(axis=1))
    is_input = is_in_order & (is_in_order.cumsum() == 1)
    limits = np.where(is_input, _LARGEST_INPUT, LARGEST)
    if one.k == 2 and (is_too_large := sizes > limits).any():
        c = is_too_large.argmax()
        raise InvalidInput(
            f"the set {one.name} is a curve that reaches {sizes[c]:.3g}, and weights "
            f"resolve at most {limits[c]:g}; end it at the most that could be used, "
            "change its units or origin, or state it by piecewise and add_to"
        )
    is_uneven = is_in_order & (longest > UNEVEN * shortest)
    return np.asarray((longest > SAFE) & (is_input | is_uneven))


def _coordinates(columns: Sparse) -> Floats:
    """The members' coefficients in each row that holds about half of them or more."""
    _, row, counts = np.unique(columns.columns, return_inverse=True, return_counts=True)
    is_full = 2 * counts + 1 >= len(columns)
    place, kept = is_full.cumsum() - 1, is_full[row]
    table = np.zeros((is_full.sum(), len(columns)))
    table[place[row[kept]], columns.rows[kept]] = columns.values[kept]
    return table
