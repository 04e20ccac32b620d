"""A semi-continuous column as an ordinary one, with an integer and two rows.

Let the column x be 0, or from `near` to `far`. For a binary n and `step = far`, the two
rows `near * n <= x <= step * n` say just that. But if `far` is much further out, a
solver's tolerance on n would let x leave 0. Then the step is shorter, and n may pass
1. The ranges of x for n = 1, 2, ... overlap as long as `step >= 2 * near`, so together
they still hold every value from `near` on. A step that is still large gets a guard.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from attrs import evolve

from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.draft import Draft, Slot, Terms
from bicliques.linear.guards import LARGEST, SAFE, zero_unless
from bicliques.linear.model import LinearModel
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import GE, LE

_STEP = 1000  # times `near`, at the most


class WithoutSemis(NamedTuple):
    """The new columns and rows of the `model` come last. Its new integer k belongs to
    the column `counted[k]`, and has the step `steps[k]`. Any guards follow those."""

    model: LinearModel
    counted: Ints
    steps: Floats

    def extended(self, values: Floats) -> Floats:
        """A start for the first model, as one for this. The solver finds the guards."""
        start = np.full(len(self.model.columns), inf)
        known = np.append(
            values, np.ceil(abs(values[self.counted]) / self.steps - 1e-9)
        )
        start[: len(known)] = known
        return start


def without_semis(model: LinearModel) -> WithoutSemis:
    lower, upper, hull = model.matrix.lower, model.matrix.upper, model.hull
    is_zero = model.semi & (lower > upper)
    counted = np.flatnonzero(model.semi & ~is_zero & ((lower > 0) | (upper < 0)))
    near, far = np.sort(abs(np.array([lower[counted], upper[counted]])), axis=0)
    longest = np.minimum(_STEP * near, np.maximum(LARGEST, 2 * near))
    steps = np.minimum(far, longest.clip(1))
    names, draft = [model.columns[j] for j in counted], Draft()
    for name, most in zip(names, np.ceil(far / steps).tolist(), strict=True):
        draft.column(f"{name}_is_on", most, integer=True)
    row_names = []
    for n, (j, name) in enumerate(zip(counted.tolist(), names, strict=True)):
        size: Terms = {Slot(j): np.sign(upper[j])}
        draft.row({**size, n: -near[n]}, GE)
        _at_most(draft, size, steps[n], n)
        row_names += [f"{name}_near", f"{name}_far"]
        row_names += [f"{name}_guard"] * (len(draft.rows) - len(row_names))
    system, width = draft.system(), len(lower)
    place = np.append(width + np.arange(system.width), np.arange(width))
    rows = Sparse(system.rows.starts, place[system.rows.columns], system.rows.values)
    ordinary = (
        evolve(model, semi=np.zeros_like(model.semi))
        .with_bounds(np.where(is_zero, 0, hull.lower), np.where(is_zero, 0, hull.upper))
        .with_columns([x.symbol for x in draft.columns], 0, system.upper, integer=True)
        .with_rows(row_names, rows, *system.limits)
    )
    return WithoutSemis(ordinary, counted, steps)


def _at_most(draft: Draft, size: Terms, step: float, n: int) -> None:
    """`size <= step * n`."""
    if step <= SAFE:
        draft.row({**size, n: -step}, LE)
        return
    first, most = len(draft.columns), draft.columns[n].upper
    zero_unless(draft, {n: 1}, size, 0, step)
    rungs = draft.columns[first:]  # whose bounds are for n = 1
    draft.columns[first:] = [x._replace(upper=x.upper * most) for x in rungs]
