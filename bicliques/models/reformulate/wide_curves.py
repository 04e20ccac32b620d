"""Sets whose members are the weights of a curve with a wide piece.

A weight is at most 1, but in a row such as x = 3001 w2 + 5e7 w3 a tolerance on w3 moves
x by hundreds. So it is guarded as if it were that large.
"""

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.geometry.scale import SAFE_OUTPUT, UNEVEN
from bicliques.linear.arrays import Floats
from bicliques.linear.guards import LARGEST, SAFE
from bicliques.linear.model import Matrix
from bicliques.linear.sparse import Sparse
from bicliques.models.program.totals import Total

_WIDEST = 5e7


def wide_curves(
    matrix: Matrix, members: Sparse, totals: dict[int, Total]
) -> dict[int, Floats]:
    """For each such set, the largest factor on each member. A row that holds most of
    them is taken for a coordinate of the curve, and for an input if it is in order."""
    most = max((total.size for total in totals.values()), default=0)
    if 2 * most * abs(matrix.rows.values).max(initial=0) <= SAFE:
        return {}
    by_column, factors = matrix.rows.transpose(len(matrix.lower)), {}
    for s, total in totals.items():
        points = _coordinates(by_column.take(members.row(s)))
        steps = total.size * np.diff(points)
        longest = abs(steps).max(axis=1, initial=0)
        shortest = abs(steps).min(axis=1, initial=np.inf)
        is_input = (steps >= 0).all(axis=1) | (steps <= 0).all(axis=1)
        is_uneven = is_input & (longest > np.maximum(SAFE, UNEVEN * shortest))
        width = longest[is_input & (longest > 0)].min(initial=np.inf)
        if is_uneven.any() and width > _WIDEST:
            raise InvalidInput(
                f"{matrix.name(members.row(s)[0])} is a weight of a curve that has a "
                f"piece of {width:.3g} beside a short one, and weights resolve at most "
                f"{_WIDEST:g}; end it at the most that could be used, or state it by "
                "piecewise and add_to"
            )
        if (is_wide := is_uneven | (longest > SAFE_OUTPUT)).any():
            factors[s] = abs(points[is_wide]).max(axis=0)
            factors[s] /= max(1, total.size * factors[s].max() / LARGEST)
    return factors


def _coordinates(columns: Sparse) -> Floats:
    """From the members' columns, a table of the rows that hold about half or more."""
    _, row, counts = np.unique(columns.columns, return_inverse=True, return_counts=True)
    is_full = 2 * counts + 1 >= len(columns)
    place, kept = is_full.cumsum() - 1, is_full[row]
    table = np.zeros((is_full.sum(), len(columns)))
    table[place[row[kept]], columns.rows[kept]] = columns.values[kept]
    return table
