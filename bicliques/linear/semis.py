"""A semi-continuous column as an ordinary one, with an integer and two rows.

Let the column x be 0, or from `near` to `far`. For a binary n and `step = far`, the two
rows `near * n <= x <= step * n` say just that. But if `far` is much further out, a
solver's tolerance on n would let x leave 0. Then the step is shorter, and n may pass
1. The ranges of x for n = 1, 2, ... overlap as long as `step >= 2 * near`, so together
they still hold every value from `near` on.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from attrs import evolve

from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.model import LinearModel
from bicliques.linear.sparse import Sparse

_STEP = 1000  # times `near`, at the most


class WithoutSemis(NamedTuple):
    """The new columns and rows of the `model` come last. Its new integer k belongs to
    the column `counted[k]`, and has the step `steps[k]`."""

    model: LinearModel
    counted: Ints
    steps: Floats

    def extended(self, values: Floats) -> Floats:
        """A solution of the first model, as one of this."""
        integers = np.ceil(abs(values[self.counted]) / self.steps - 1e-9)
        return np.append(values, integers)


def without_semis(model: LinearModel) -> WithoutSemis:
    lower, upper, hull = model.matrix.lower, model.matrix.upper, model.hull
    is_zero = model.semi & (lower > upper)
    counted = np.flatnonzero(model.semi & ~is_zero & ((lower > 0) | (upper < 0)))
    near, far = np.sort(abs(np.array([lower[counted], upper[counted]])), axis=0)
    steps = np.minimum(far, np.maximum(_STEP * near, 1))
    names, signs = [model.columns[j] for j in counted], np.sign(upper[counted])
    pairs = np.column_stack([counted, len(lower) + np.arange(len(counted))])  # x and n
    at_least, at_most = (
        Sparse.of_table(pairs, np.column_stack([signs, -end])) for end in (near, steps)
    )
    ordinary = (
        evolve(model, semi=np.zeros_like(model.semi))
        .with_bounds(np.where(is_zero, 0, hull.lower), np.where(is_zero, 0, hull.upper))
        .with_columns(
            [f"{x}_is_on" for x in names], 0, np.ceil(far / steps), integer=True
        )
        .with_rows([f"{x}_near" for x in names], at_least, 0, inf)
        .with_rows([f"{x}_far" for x in names], at_most, -inf, 0)
    )
    return WithoutSemis(ordinary, counted, steps)
