"""Sets whose members are the weights of a curve with a wide piece.

A weight is at most 1, but in a row such as x = 3001 w2 + 5e7 w3 a tolerance on w3 moves
x by hundreds. So it is guarded as if it were that large.
"""

from collections.abc import Sequence

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.geometry.scale import SAFE_OUTPUT, UNEVEN
from bicliques.linear.arrays import Flags, Floats
from bicliques.linear.guards import LARGEST, SAFE
from bicliques.linear.model import Matrix
from bicliques.linear.sparse import Sparse
from bicliques.models.program.sets import OrderedSet
from bicliques.models.program.totals import Total

_WIDEST = 5e7


def wide_curves(
    matrix: Matrix, sets: Sequence[OrderedSet], totals: dict[int, Total]
) -> dict[int, Floats]:
    """For each such set, the largest factor on each member, within a guard's reach."""
    weights = {s: x.size for s, x in totals.items() if x.is_alone and x.size <= SAFE}
    largest = max(weights.values(), default=0) * abs(matrix.rows.values).max(initial=0)
    if largest <= SAFE / 2:  # then no step is wide, even from below 0 to above
        return {}
    by_column, factors = matrix.rows.transpose(len(matrix.lower)), {}
    for s, size in weights.items():
        if matrix.integer[(one := sets[s]).members].all():
            continue
        points = size * _coordinates(by_column.take(one.members))
        if (is_wide := _are_wide(one, np.diff(points))).any():
            sizes = abs(points[is_wide]).max(axis=0)
            factors[s] = sizes * min(1, LARGEST / sizes.max()) / size
    return factors


def _are_wide(one: OrderedSet, steps: Floats) -> Flags:
    """For each coordinate, from its steps. The input is taken to be the narrowest that
    is in order. Another needs a guard only if its steps are vast, or of unlike size."""
    longest = abs(steps).max(axis=1, initial=0)
    shortest = abs(steps).min(axis=1, initial=np.inf)
    is_in_order = (steps >= 0).all(axis=1) | (steps <= 0).all(axis=1)
    width = longest[is_in_order & (longest > 0)].min(initial=np.inf)
    is_input, is_uneven = is_in_order & (longest == width), longest > UNEVEN * shortest
    if one.k == 2 and width > _WIDEST and (is_input & is_uneven).any():
        raise InvalidInput(
            f"the set {one.name} is a curve with a piece of {width:.3g} beside a short "
            f"one, and its weights resolve at most {_WIDEST:g}; end it at the most "
            "that could be used, or state it by piecewise and add_to"
        )
    safe = np.where(is_in_order, SAFE, SAFE_OUTPUT)
    return np.asarray((longest > safe) & (is_input | is_uneven | (longest > _WIDEST)))


def _coordinates(columns: Sparse) -> Floats:
    """From the members' columns, a table of the rows that hold half of them or more."""
    _, row, counts = np.unique(columns.columns, return_inverse=True, return_counts=True)
    is_full = 2 * counts + 1 >= len(columns)
    place, kept = is_full.cumsum() - 1, is_full[row]
    table = np.zeros((is_full.sum(), len(columns)))
    table[place[row[kept]], columns.rows[kept]] = columns.values[kept]
    return table
