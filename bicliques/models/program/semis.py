"""A semi-continuous column as an ordinary one, with an integer and two rows.

Let the column x be 0, or from `near` to `far`. The rows near n <= x <= step n say just
that, for a binary n and step = far. If `far` is much further out, a solver's tolerance
on n would let x leave 0. Then n counts shorter steps. With step >= 2 near, the ranges
for n = 1, 2, ... overlap, so together they still hold every value from `near` on.
"""

from typing import Any, NamedTuple

import numpy as np

from bicliques.core import highs
from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import GE, LE, LinearSystem

_STEP = 1000  # times `near`, at the most


class Counted(NamedTuple):
    """The columns that got an integer, in the order of those, and the step of each."""

    columns: Ints
    steps: Floats

    def integers(self, values: Floats) -> Floats:
        """Those that go with these values of the model's earlier columns."""
        return np.ceil(abs(values[self.columns]) / self.steps - 1e-9)


def replace_semis(model: Any, semis: Ints) -> Counted:
    """Make these columns of a highspy model ordinary."""
    lower, upper, integer, _ = highs.columns(model, semis.tolist())
    is_empty = lower > upper  # so that it can only be 0
    lower, upper = np.where(is_empty, 0, lower), np.where(is_empty, 0, upper)
    highs.set_kinds(model, semis, integer)
    highs.set_bounds(model, semis, lower.clip(max=0), upper.clip(0))
    has_gap = (lower > 0) | (upper < 0)
    sign = np.sign(upper[has_gap])
    near, far = np.sort(abs(np.array([lower, upper])[:, has_gap]), axis=0)
    step = np.minimum(far, np.maximum(_STEP * near, 1))
    count = len(step)
    pairs = np.column_stack([count + np.arange(count), np.arange(count)])  # x and n
    rows = Sparse.stack(
        Sparse.of_table(pairs, np.column_stack([sign, -end])) for end in (near, step)
    )
    senses = np.repeat(np.array([GE, LE], np.int8), count)
    system = LinearSystem(
        np.zeros(count),
        np.ceil(far / step),
        np.ones(count, bool),
        rows,
        senses,
        np.zeros(2 * count),
    )
    highs.append(model, system, semis[has_gap].tolist())
    return Counted(semis[has_gap], step)
