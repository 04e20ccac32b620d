"""How far a point is from one polytope, in its worst coordinate."""

import numpy as np

from bicliques.core import highs
from bicliques.linear.arrays import Floats
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import GE, LE, LinearSystem


def gap(corners: Floats, rays: Floats) -> float:
    """From 0 to the hull of the corners plus the cone of the rays.

    The linear program starts at the nearest corner, and measures each move from there
    in its own units. So a corner that is very far away costs no accuracy.
    """
    nearest = corners[abs(corners).max(axis=1).argmin()]
    steps = (corners - nearest)[(corners != nearest).any(axis=1)]
    if not nearest.any() or not len(steps) + len(rays):
        return float(abs(nearest).max())
    lengths = abs(steps).max(axis=1)
    moves = np.vstack([steps / lengths[:, None], rays]).T
    balance, worst = np.sqrt(lengths.max(initial=1)), np.ones((len(nearest), 1))
    shares = np.pad(balance / lengths, (0, len(rays) + 1)).clip(max=1e14)
    upper = np.append(lengths, np.full(len(rays) + 1, np.inf))
    system = LinearSystem(
        np.zeros(len(upper)),
        upper,
        upper < 0,
        Sparse.of_dense(np.block([[moves, -worst], [moves, worst], [shares]])),
        np.repeat(np.array([LE, GE, LE], np.int8), [len(nearest), len(nearest), 1]),
        np.concatenate([-nearest, -nearest, [balance]]),
    )
    model = highs.quiet()
    highs.set_options(
        model, small_matrix_value=1e-12, primal_feasibility_tolerance=1e-9
    )
    highs.append(model, system)
    highs.set_costs(model, np.ones(1), np.array([len(upper) - 1]))
    highs.run_apart(model)
    # Whatever the solver made of it, measure from a point that is in the polytope.
    amounts = highs.values(model)[:-1].clip(0)
    amounts[: len(steps)] /= max(1, (amounts[: len(steps)] / lengths).sum())
    return float(min(abs(nearest + moves @ amounts).max(), abs(nearest).max()))
