"""Whether a quadratic objective is convex, in time that goes with its products."""

import numpy as np

from bicliques.linear.model import Matrix, Objective
from bicliques.linear.sparse import Sparse

_ROUNDING = 1e-9  # added to a diagonal of ones, so that a singular matrix passes
_STEPS = 2000


def is_convex(objective: Objective, matrix: Matrix) -> bool:
    """Or concave, if it is maximised. A product with a fixed column is linear."""
    if not objective.squares:
        return True
    is_fixed = matrix.lower == matrix.upper
    pairs = np.array(list(objective.squares))
    values = np.array(list(objective.squares.values()))
    kept = (values != 0) & ~is_fixed[pairs].any(axis=1)
    (i, j), values = pairs[kept].T, values[kept] * objective.sign
    diagonal = 2 * np.bincount(i[i == j], values[i == j], len(is_fixed))
    if (diagonal[i] <= 0).any() or (diagonal[j] <= 0).any():
        return False
    # With ones on the diagonal, the verdict does not depend on the columns' units.
    values = values / np.sqrt(diagonal[i] * diagonal[j])
    hessian = Sparse.of_entries(
        len(diagonal), np.append(i, j), np.append(j, i), np.tile(values, 2)
    )
    return not _curves_down(hessian)


def _curves_down(hessian: Sparse) -> bool:
    """Do conjugate gradients meet a direction d with d'Hd < 0?

    Until they do, the residual cannot shrink along an eigenvector whose value is
    negative. So once it has vanished from a random start, there is no such vector.
    If the steps run out first, any such value is a tiny share of the largest one.
    """
    residual = direction = np.random.default_rng(0).normal(size=len(hessian))
    for _ in range(_STEPS):
        if (size := residual @ residual) < 1e-20:
            break
        image = hessian @ direction + _ROUNDING * direction
        if (curvature := direction @ image) <= 0:
            return True
        residual = residual - size / curvature * image
        direction = residual + residual @ residual / size * direction
    return False
