"""From a solution of the smaller problem to one that the user's model holds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bicliques.core import highs
from bicliques.linear.arrays import Flags, Floats, Ints
from bicliques.linear.sparse import Sparse
from bicliques.models.program.totals import ALWAYS
from bicliques.models.solve.relaxed import Choice, Relaxed
from bicliques.models.solve.watch import Watch, solution_of

_AT_ONCE = {"presolve": "off", "mip_heuristic_run_feasibility_jump": False}
_GRACE = 10.0  # seconds that finishing may take, past any limit


class Original(NamedTuple):
    """A choice in the user's model, whose weights are `terms @ x + base * switch`.

    With `xs`, the breakpoints of a curve, its weights must be moved to one segment.
    """

    terms: Sparse
    base: Floats
    xs: Floats | None = None


def completed(
    whole: Relaxed, pairs: Sequence[tuple[Choice, Original]], gone: Flags, watch: Watch
) -> Floats | None:
    """Hold each choice to the alternative that was found, and the user's integers to
    their values. HiGHS then fills in the formulations' own columns."""
    found, width = watch.values, len(whole.costs)
    assert found is not None
    used, rows, limits = np.ones(width, bool), [], []
    for choice, (terms, base, xs) in pairs:
        on = 1 if choice.switch == ALWAYS else round(found[choice.switch])
        others = np.setdiff1d(np.arange(len(base)), _support(choice, found, xs))
        outside = terms.take(others)
        if (terms.lengths == 1).all() and not base.any():
            used[outside.columns] = False
        else:
            rows.append(
                Sparse.of([len(outside.columns)], outside.columns, outside.values)
            )
            limits.append(-on * base[others].sum())
    theirs = np.zeros(width, bool)
    known = min(width, len(gone))
    theirs[:known] = whole.matrix.integer[:known] & ~gone[:known]
    theirs &= whole.kinds == 1
    lower, upper = whole.lower.copy(), whole.matrix.upper.copy()
    lower[theirs] = upper[theirs] = found[np.flatnonzero(theirs)].round()
    matrix = whole.matrix._replace(
        upper=upper,
        rows=Sparse.stack([whole.matrix.rows, *rows]),
        least=np.append(whole.matrix.least, np.full(len(limits), -np.inf)),
        most=np.append(whole.matrix.most, limits),
    )
    held = whole._replace(matrix=matrix, lower=lower)
    model = watch.model(time_limit=_GRACE, mip_rel_gap=0.0, mip_max_nodes=10_000)
    held.add_rest(model, columns := held.add_columns(model, np.flatnonzero(used), True))
    model.run()
    return None if (values := solution_of(model)) is None else columns @ values


def _support(choice: Choice, values: Floats, xs: Floats | None) -> Ints:
    """The nodes of the alternative that has the most weight."""
    weights, sets = (
        values[choice.weights].clip(0),
        choice.joined(np.arange(choice.d.count)),
    )
    nodes = sets.row(int((sets @ weights).argmax()))
    if xs is None or len(nodes) <= 2:
        return nodes
    x = weights[nodes] @ xs[nodes] / (weights[nodes].sum() or 1)
    after = int(np.clip(xs[nodes].searchsorted(x), 1, len(nodes) - 1))
    return nodes[after - 1 : after + 1]


def hand_over(model: Any, values: Floats | None, is_optimal: bool) -> None:
    """HiGHS reports only a solution that a run gave. So start one from these values,
    and let it stop at once: for want of a gap to close, or else of time."""
    model.clearSolver()
    if values is None:
        return
    stop = (
        {"mip_abs_gap": np.inf, "time_limit": np.inf}
        if is_optimal
        else {"time_limit": 0.0}
    )
    with highs.options(model, _AT_ONCE | stop | {"output_flag": False}):
        model.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)
        model.run()
